"""The plates kind."""

from trimline.core.kind import Kind
from trimline.plates.drawing import jobs
from trimline.plates.plan import PlatesPlan
from trimline.plates.problem import PlatesOrder, PlatesProblem, PlatesSettings, Slab
from trimline.plates.stock import stock_movement
from trimline.plates.verify import verify

KIND = Kind(
    name="plates",
    title="Guillotine cutting of plates",
    objective_name="net_cost",
    sense="min",
    methods=("default",),
    comfortable_orders=500,
    problem_type=PlatesProblem,
    order_type=PlatesOrder,
    stock_type=Slab,
    settings_type=PlatesSettings,
    plan_type=PlatesPlan,
    verify=verify,
    jobs=jobs,
    stock_movement=stock_movement,
)
