"""What a kind's verifier finds, and the checks that all verifiers need."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from trimline.core.plan import Fulfilment
from trimline.core.problem import Stock


@dataclass(frozen=True)
class Verdict:
    """The rules that a plan's layouts break, and every figure recomputed from them.

    Each violation starts with its place (`layouts[2].sections[0]: ...`). An order that falls short is no
    violation here: it shows in `fulfilment`, which lists every order. Names in `figures` end in their unit
    (see `core.units`), and `trim_ratio` is always among them. Wherever weights are known, so are `stock_kg`
    (all that is opened), `product_kg`, `leftover_kg` (back to stock) and `scrap_kg`; `scrap_ratio` is the
    scrap over the material used up, which is that opened less the leftovers.

    If each layout is sound and only a rule on the whole plan is broken, the figures are still given.
    """

    violations: list[str]
    objective: float = 0.0
    figures: dict[str, int | float] = field(default_factory=dict)
    fulfilment: list[Fulfilment] = field(default_factory=list)
    used: Mapping[str, int] = field(default_factory=dict)
    """The pieces taken from each stock line."""
    ties: tuple[float, ...] = ()
    """What decides between plans with one objective, weightiest first; less is better."""
    notes: list[str] = field(default_factory=list)
    """What a planner must know of what the plan rests on."""
    restated: Mapping[str, object] = field(default_factory=dict)
    """The kind's own fields of the plan that follow from its layouts, such as weights, worked out anew."""


def overdrawn_stock(stock: Iterable[Stock], used: Mapping[str, int]) -> list[str]:
    """A violation for each stock line of which more pieces are used than it holds."""
    return [
        f'stock "{line.id}": the plan uses {used[line.id]:,}, but the count is {line.count:,}'
        for line in stock
        if line.count is not None and used.get(line.id, 0) > line.count
    ]
