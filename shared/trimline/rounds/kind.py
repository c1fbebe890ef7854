"""The rounds kind, as the registry sees it."""

from trimline.core.kind import Kind
from trimline.rounds.drawing import jobs
from trimline.rounds.plan import RoundsPlan
from trimline.rounds.problem import RoundsOrder, RoundsProblem, RoundsSettings, RoundsStock
from trimline.rounds.stock import stock_movement
from trimline.rounds.verify import verify

KIND = Kind(
    name="rounds",
    title="Round blanks",
    objective_name="coil_area_m2",
    sense="min",
    methods=("default",),
    # The widths are chosen for all orders together, so a book is split only to keep its messages small.
    comfortable_orders=1000,
    problem_type=RoundsProblem,
    order_type=RoundsOrder,
    stock_type=RoundsStock,
    settings_type=RoundsSettings,
    plan_type=RoundsPlan,
    verify=verify,
    jobs=jobs,
    stock_movement=stock_movement,
    continuous=True,
)
