"""Everything about a kind of problem that needs no solver: its documents, verifier, drawings and stock."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from trimline.core.drawing import Drawing, Job
from trimline.core.fields import Document
from trimline.core.plan import Plan
from trimline.core.problem import Order, Problem, Stock
from trimline.core.units import Units
from trimline.core.verdict import Verdict

ProblemT = TypeVar("ProblemT", bound=Problem)
PlanT = TypeVar("PlanT", bound=Plan)


@dataclass(frozen=True)
class Leftover:
    """Identical reusable pieces that cutting leaves of the stock line `parent`.

    `line` is a stock line of the same kind without `id` and `count`. `value` is that of one piece, in the
    money of the objective, or in its measure of material where the kind has no prices.
    """

    parent: str
    count: int
    line: dict[str, object]
    value: float


@dataclass(frozen=True)
class StockMovement:
    """What cutting a plan does to the stock: whole pieces taken from each line, and what comes back."""

    used: dict[str, int]
    leftovers: list[Leftover]


@dataclass(frozen=True)
class Kind(Generic[ProblemT, PlanT]):
    """A kind of problem. Its package defines one, as `kind.KIND`, beside an `example.json`."""

    name: str
    title: str
    objective_name: str
    """The objective as a field name, ending in its unit if it has one: `profit`, `reel_area_m2`."""
    sense: Literal["min", "max"]
    methods: tuple[str, ...]
    """The choices for `--method`, starting with "default"."""
    comfortable_orders: int
    """The pipeline splits a material's open orders into instances of at most this many."""
    problem_type: type[ProblemT]
    order_type: type[Order]
    stock_type: type[Stock]
    settings_type: type[Document]
    plan_type: type[PlanT]
    verify: Callable[[ProblemT, PlanT], Verdict]
    jobs: Callable[[ProblemT, PlanT, Units], list[Job]]
    """One job for each layout of a verified plan."""
    stock_movement: Callable[[ProblemT, PlanT], StockMovement]
    overview: Callable[[ProblemT, PlanT, Units], Drawing] | None = None
    """A drawing of the whole plan, to a scale of its own, where the layouts alone do not show enough."""
