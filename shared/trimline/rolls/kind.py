"""The rolls kind, as the registry sees it."""

from trimline.core.kind import Kind
from trimline.rolls.drawing import jobs
from trimline.rolls.plan import RollsPlan
from trimline.rolls.problem import RollOrder, RollSettings, RollsProblem, RollStock
from trimline.rolls.stock import stock_movement
from trimline.rolls.verify import verify

KIND = Kind(
    name="rolls",
    title="Roll trim",
    objective_name="cost",
    sense="min",
    methods=("default", "annealing"),
    comfortable_orders=2000,
    problem_type=RollsProblem,
    order_type=RollOrder,
    stock_type=RollStock,
    settings_type=RollSettings,
    plan_type=RollsPlan,
    verify=verify,
    jobs=jobs,
    stock_movement=stock_movement,
)
