"""The coil kind, without its solver."""

from trimline.coil.drawing import jobs
from trimline.coil.plan import CoilPlan
from trimline.coil.problem import CoilOrder, CoilProblem, CoilSettings, CoilStock
from trimline.coil.stock import stock_movement
from trimline.coil.verify import verify
from trimline.core.kind import Kind

KIND = Kind(
    name="coil",
    title="Coil slitting",
    objective_name="profit",
    sense="max",
    methods=("default", "heuristic"),
    comfortable_orders=500,
    problem_type=CoilProblem,
    order_type=CoilOrder,
    stock_type=CoilStock,
    settings_type=CoilSettings,
    plan_type=CoilPlan,
    verify=verify,
    jobs=jobs,
    stock_movement=stock_movement,
)
