"""Turns knife settings into a plan's layouts, by giving each piece to an order, and back again."""

from collections import Counter, deque
from collections.abc import Iterable

from trimline.rolls.model import Claim, Cutting, Model, Pattern
from trimline.rolls.plan import RollLayout, RollsPlan
from trimline.rolls.problem import RollsProblem
from trimline.rolls.reasons import unplanned_orders

Run = tuple[Pattern, int]
"""A pattern with its pieces in any order across the stock, and how many times it is run."""


def plan_of(problem: RollsProblem, model: Model, runs: Iterable[Run]) -> RollsPlan:
    """The runs in the order given. Orders of one width are served one after another, so few are open."""
    runs = list(runs)
    made = model.made(Counter(dict(runs))).tolist()
    queues = [_shares(claims, pieces) for claims, pieces in zip(model.claims, made, strict=True)]
    layouts = []
    for pattern, left in runs:
        copies = Counter(pattern.pieces)
        while left:
            count = max(1, min(left, *(queues[item][0][1] // each for item, each in copies.items())))
            pieces = [_take(queues[item], count) for item in pattern.pieces]
            layouts.append(
                RollLayout(stock=model.sources[pattern.source].line.id, count=count, pieces=pieces)
            )
            left -= count
    return RollsPlan(layouts=layouts, unplanned=unplanned_orders(problem, layouts))


def cutting_of(model: Model, plan: RollsPlan) -> Cutting:
    items = {claim.order: item for item, claims in enumerate(model.claims) for claim in claims}
    sources = {source.line.id: position for position, source in enumerate(model.sources)}
    cutting: Cutting = Counter()
    for layout in plan.layouts:
        pieces = tuple(sorted(items[order] for order in layout.pieces))
        cutting[Pattern(sources[layout.stock], pieces)] += layout.count
    return cutting


def _shares(claims: list[Claim], pieces: int) -> deque[tuple[str, int]]:
    """Every order gets its least before any gets its nominal count, and that before any gets more."""
    shares = dict.fromkeys((claim.order for claim in claims), 0)
    for level in ("least", "nominal", "most"):
        for claim in claims:
            more = min(pieces, getattr(claim.quantity, level) - shares[claim.order])
            shares[claim.order] += more
            pieces -= more
    return deque((order, share) for order, share in shares.items() if share)


def _take(queue: deque[tuple[str, int]], pieces: int) -> str:
    order, share = queue.popleft()
    if share > pieces:
        queue.appendleft((order, share - pieces))
    return order
