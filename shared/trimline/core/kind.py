"""Everything about a kind of problem that needs no solver: its documents, verifier, drawings and stock."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from trimline.core.drawing import Drawing, Job
from trimline.core.plan import Layout, Plan
from trimline.core.problem import Aim, Order, Problem, Settings, Stock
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
    """With `sense`, the kind's usual aim. Use `aim_of` wherever there is a problem."""
    sense: Literal["min", "max"]
    methods: tuple[str, ...]
    """The choices for `--method`, starting with "default"."""
    comfortable_orders: int
    """The pipeline splits a material's open orders into instances of at most this many."""
    problem_type: type[ProblemT]
    order_type: type[Order]
    stock_type: type[Stock]
    settings_type: type[Settings]
    plan_type: type[PlanT]
    verify: Callable[[ProblemT, PlanT], Verdict]
    jobs: Callable[[ProblemT, PlanT, Units], list[Job]]
    """One job for each layout of a verified plan."""
    stock_movement: Callable[[ProblemT, PlanT], StockMovement]
    overview: Callable[[ProblemT, PlanT, Units], Drawing] | None = None
    """A drawing of the whole plan, to a scale of its own, where the layouts alone do not show enough."""
    continuous: bool = False
    """Whether a piece of stock runs on from one layout into the next, so that leftovers come at the end."""

    def aim_of(self, problem: ProblemT) -> Aim:
        """What the objective of this problem's plans measures."""
        return problem.aim or Aim(self.objective_name, self.sense)

    def plan_of(self, layouts: Sequence[Layout], **claims: object) -> PlanT:
        """A plan of these layouts, not yet verified."""
        return self.plan_type.model_validate({"layouts": list(layouts), **claims})
