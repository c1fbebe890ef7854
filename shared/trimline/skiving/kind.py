"""The skiving kind."""

from trimline.core.kind import Kind
from trimline.skiving.drawing import jobs, pyramid
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.problem import ReelStock, RollOrder, SkivingProblem, SkivingSettings
from trimline.skiving.stock import stock_movement
from trimline.skiving.verify import verify

KIND = Kind(
    name="skiving",
    title="Skiving and slitting",
    objective_name="reel_cost_m2",
    sense="min",
    methods=("default", "sequential", "value-correction"),
    comfortable_orders=1000,
    problem_type=SkivingProblem,
    order_type=RollOrder,
    stock_type=ReelStock,
    settings_type=SkivingSettings,
    plan_type=SkivingPlan,
    verify=verify,
    jobs=jobs,
    stock_movement=stock_movement,
    overview=pyramid,
    continuous=True,
)
