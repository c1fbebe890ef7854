"""The problem in the solver's units, and the one place that says which patterns and runs are legal.

Sizes are whole numbers. A kerf is added to every piece and to every capacity, so that n pieces pay for n − 1
cuts. Orders that can stand in for each other are merged into one item. Kernels compile `holds`, `place` and
`legal_runs` as they stand, so a limit that is added to `Space` holds in pricing and in every search.
"""

import math
import weakref
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from functools import cached_property
from itertools import product
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from trimline.core.eligibility import Eligibility
from trimline.core.fields import SIZE_DECIMALS, exact
from trimline.core.problem import urgency_tiers
from trimline.optimise.arrays import Flags, Floats, Ints, Record
from trimline.optimise.integers import Grid
from trimline.rolls.problem import MAX_PIECES, Quantity, RollsProblem, RollStock, Winding

UNLIMITED = 2**62
_TIER = attrgetter("tier")
_PER_MM: int = 10**SIZE_DECIMALS


@dataclass
class Space(Record):
    """What a pattern may still take, as its pieces are placed, the widest first.

    It is full enough to be cut once `room` is no more than `max_room`.
    """

    room: int
    max_room: int
    knives: int
    widths: int
    last_size: int = 0


def holds(space: Space, size: int, copies: int) -> bool:
    """Whether so many pieces of this size may be placed next."""
    return (
        copies <= space.knives
        and copies * size <= space.room
        and (space.widths > 0 or size == space.last_size)
    )


def place(space: Space, size: int, copies: int) -> None:
    """Takes what one or more pieces of this size use."""
    space.room -= copies * size
    space.knives -= copies
    space.widths -= size != space.last_size
    space.last_size = size


def legal_runs(runs: int, min_run: int, multiple: int) -> int:
    """The most times, up to `runs`, that a knife setting may be run."""
    if runs < min_run:
        return 0
    return runs - runs % multiple if multiple > 1 else runs


class Pattern(NamedTuple):
    """A line, and its pieces as item numbers in rising order, so the widest first."""

    line: int
    pieces: tuple[int, ...]


Solution = Counter[Pattern]
"""How many times each pattern is run."""


@dataclass(frozen=True)
class Line:
    """A stock line that can be cut. `min_run` is a multiple of `multiple`."""

    stock: RollStock
    space: Space
    cost: float
    min_run: int
    multiple: int

    def runs(self, runs: int) -> int:
        """The most times, up to `runs`, that a knife setting may be run on it."""
        return legal_runs(runs, self.min_run, self.multiple)


class Source(NamedTuple):
    """A line wound in one way, and the groups of items that may then share a set on it."""

    line: int
    groups: frozenset[int]


class Claim(NamedTuple):
    """An order's call on the pieces of its item."""

    order: str
    tier: int
    due: date
    quantity: Quantity


@dataclass(frozen=True)
class Model:
    """Items, the widest first, each with its claims, the most urgent first.

    The items of one group are wound alike and may be cut from the same lines.
    """

    sizes: Ints
    groups: Ints
    optional: Flags
    least: Ints
    nominal: Ints
    most: Ints
    claims: list[list[Claim]]
    lines: list[Line]
    available: Ints
    sources: list[Source]
    setup_cost: float
    leftover_room: int
    """The unused capacity from which an offcut is a leftover."""
    kerf: float
    money: float
    """What a unit of cost adds to the objective: 0 where all stock is free, and its width stands in."""

    @cached_property
    def costs(self) -> Floats:
        """Of one piece of each line."""
        return np.array([line.cost for line in self.lines], np.float64)

    @cached_property
    def capacities(self) -> Ints:
        """Of each line."""
        return np.array([line.space.room for line in self.lines], np.int64)

    @cached_property
    def tiers(self) -> list[int]:
        """The ranks of urgency among the claims."""
        return sorted({claim.tier for item in self.claims for claim in item})

    @cached_property
    def size_list(self) -> list[int]:
        """`sizes`, for Python's own loops."""
        return [int(size) for size in self.sizes]

    @cached_property
    def twins(self) -> Flags:
        """The items that are as wide as another, and so may share the runs of a knife setting with it."""
        equal = self.sizes[1:] == self.sizes[:-1]
        return np.array(np.append(equal, False) | np.insert(equal, 0, False), np.bool_)[: len(self.sizes)]

    @cached_property
    def has_run_rules(self) -> bool:
        """Whether some line cannot run a setting just once."""
        return any(line.min_run > 1 for line in self.lines)

    @cached_property
    def is_loose(self) -> bool:
        """Whether dropping a piece never spoils a solution, so that demand need only be covered."""
        return not self.has_run_rules and all(line.space.max_room == UNLIMITED for line in self.lines)

    @cached_property
    def cost_step(self) -> float:
        """Every solution's stock cost is a multiple of this."""
        costs = [exact(cost) * runs for cost, runs in {(line.cost, line.multiple) for line in self.lines}]
        scale = math.lcm(*(cost.denominator for cost in costs))
        return float(Fraction(math.gcd(*(int(cost * scale) for cost in costs)), scale))

    @cached_property
    def _sources_of(self) -> dict[tuple[int, int], list[int]]:
        sources = defaultdict(list)
        for position, source in enumerate(self.sources):
            for group in source.groups:
                sources[source.line, group].append(position)
        return dict(sources)

    @cached_property
    def circles(self) -> Ints:
        """For each item, a number that it has in common with all that a chain of shared sets can join it
        to."""
        leaders: dict[int, set[int]] = {}
        for view in {source.groups for source in self.sources}:
            joined = set(view).union(
                *{id(leaders[group]): leaders[group] for group in view if group in leaders}.values()
            )
            leaders |= dict.fromkeys(joined, joined)
        numbers: dict[int, int] = {}
        return np.array(
            [numbers.setdefault(id(leaders[group]), len(numbers)) for group in self.groups.tolist()], np.int64
        )

    def source_of(self, pattern: Pattern) -> int | None:
        """A source of the pattern's line on which all its pieces may share a set."""
        groups = {int(self.groups[item]) for item in pattern.pieces}
        options = min((self._sources_of.get((pattern.line, group), []) for group in groups), key=len)
        return next((source for source in options if groups <= self.sources[source].groups), None)

    def allows(self, pattern: Pattern) -> bool:
        """Whether a pattern may be cut. No stock is opened for optional orders alone."""
        space = Space(**vars(self.lines[pattern.line].space))
        for item in pattern.pieces:
            if not holds(space, self.size_list[item], 1):
                return False
            place(space, self.size_list[item], 1)
        return (
            space.room <= space.max_room and self.is_wanted(pattern) and self.source_of(pattern) is not None
        )

    def is_wanted(self, pattern: Pattern) -> bool:
        """Whether a pattern holds a piece that is not optional."""
        return not all(map(self.optional.__getitem__, pattern.pieces))

    def setting(self, pattern: Pattern) -> tuple[int, ...]:
        """A pattern's knife setting: its line, and then its sizes."""
        return pattern.line, *map(self.size_list.__getitem__, pattern.pieces)

    def settings(self, solution: Solution) -> Counter[tuple[int, ...]]:
        """How often each knife setting is run."""
        runs: Counter[tuple[int, ...]] = Counter()
        for pattern, count in solution.items():
            runs[self.setting(pattern)] += count
        return runs

    def keeps_counts(self, solution: Solution) -> bool:
        """Whether a solution of legal patterns keeps to the stock, the orders' ranges and the run rules."""
        settings = self.settings(solution).items() if self.has_run_rules else ()
        return (
            all(self.lines[setting[0]].runs(runs) == runs for setting, runs in settings)
            and bool((self.used(solution) <= self.available).all())
            and bool((self.made(solution) <= self.most).all())
        )

    def room(self, pattern: Pattern) -> int:
        """The capacity that a pattern leaves unused."""
        return self.lines[pattern.line].space.room - sum(map(self.size_list.__getitem__, pattern.pieces))

    def made(self, solution: Solution) -> Ints:
        """The pieces of each item."""
        made = [0] * len(self.sizes)
        for pattern, runs in solution.items():
            for item in pattern.pieces:
                made[item] += runs
        return np.array(made, np.int64)

    def used(self, solution: Solution) -> Ints:
        """The pieces of each line."""
        used = [0] * len(self.lines)
        for pattern, runs in solution.items():
            used[pattern.line] += runs
        return np.array(used, np.int64)

    def cost(self, solution: Solution) -> float:
        """The cost of the stock alone, without rounding noise, so that equal costs compare equal."""
        return float(f"{self.used(solution) @ self.costs:.14g}")

    def round_up(self, bound: float) -> float:
        """The least stock cost that a bound with some numerical noise allows."""
        safe = max(0.0, bound * (1 - 1e-9))
        if not self.cost_step or not safe / self.cost_step < 1e15:
            return safe
        return float(f"{math.ceil(safe / self.cost_step - 1e-6) * self.cost_step:.15g}")

    def is_met(self, solution: Solution) -> bool:
        """Whether a solution makes the least of every item."""
        return bool((self.made(solution) >= self.least).all())

    def shortfall(self, solution: Solution) -> list[float]:
        """The width missing from each tier of urgency."""
        missing = dict.fromkeys(self.tiers, 0.0)
        for size, claims, left in zip(self.size_list, self.claims, self.made(solution).tolist(), strict=True):
            for claim in claims:
                if (left := left - claim.quantity.least) < 0:
                    missing[claim.tier] -= (size - self.kerf) * left
                    left = 0
        return list(missing.values())

    def due_by(self, tier: int) -> Ints:
        """The least of each item that the orders up to this tier need, as far as it can be cut."""
        due = [sum(claim.quantity.least for claim in item if claim.tier <= tier) for item in self.claims]
        return np.minimum(np.array(due, np.int64), self.least)

    def rationed(self, solution: Solution) -> "Model":
        """The model that asks for no more than `solution` makes."""
        return replace(self, least=np.minimum(self.least, self.made(solution)))


_BUILT: dict[int, Model] = {}


def model_of(problem: RollsProblem) -> Model:
    """Built once for all the steps. It leaves out the orders that fit no stock, and stock that fits none."""
    if id(problem) not in _BUILT:
        _BUILT[id(problem)] = _build(problem)
        weakref.finalize(problem, _BUILT.pop, id(problem), None)
    return _BUILT[id(problem)]


def _build(problem: RollsProblem) -> Model:
    rules, kerf = Eligibility(problem), problem.settings.kerf_mm
    groups: dict[tuple[Winding, int], int] = {}
    claims: dict[tuple[float, int, bool], list[Claim]] = defaultdict(list)
    for order, tier, kind in zip(
        problem.orders, urgency_tiers(problem.orders), rules.order_classes, strict=True
    ):
        if (quantity := problem.quantity(order)).most:
            group = groups.setdefault((problem.winding(order), kind), len(groups))
            due = date.max if order.optional else order.due or date.max
            claims[-order.width_mm, group, order.optional].append(Claim(order.id, tier, due, quantity))
    grid = Grid.of({kerf - width for width, _, _ in claims})
    narrowest = grid.steps(kerf - max((width for width, _, _ in claims), default=0))
    families, widest = _families(groups), [0] * len(groups)
    lines: list[Line] = []
    sources: list[Source] = []
    views: dict[tuple[int, float], list[frozenset[int]]] = {}
    for stock, kind in zip(problem.stock, rules.stock_classes, strict=True):
        if (line := _line(problem, stock, grid, narrowest)) is None:
            continue
        if (key := (kind, stock.length_m or math.inf)) not in views:
            suited = {
                group
                for (winding, asked), group in groups.items()
                if kind in rules.usable[asked] and (winding.length_m or 0) <= key[1]
            }
            views[key] = list(dict.fromkeys(filter(None, (family & suited for family in families))))
        for view in views[key]:
            sources.append(Source(len(lines), view))
            for group in view:
                widest[group] = max(widest[group], line.space.room)
        lines += [line] * bool(views[key])
    items = [key for key in sorted(claims) if grid.steps(kerf - key[0]) <= widest[key[1]]]
    is_free = not problem.settings.setup_cost and not any(line.cost for line in lines)
    counts = [UNLIMITED if line.stock.count is None else min(line.stock.count, UNLIMITED) for line in lines]
    leftover = problem.settings.min_leftover_mm
    totals = np.zeros((len(items), 3), np.int64)
    owners = np.repeat(np.arange(len(items)), [len(claims[key]) for key in items])
    np.add.at(
        totals,
        owners,
        np.array([claim.quantity for key in items for claim in claims[key]], np.int64).reshape(-1, 3),
    )
    least, nominal, most = totals.T.copy()
    model = Model(
        sizes=np.array([grid.steps(kerf - width) for width, _, _ in items], np.int64),
        groups=np.array([group for _, group, _ in items], np.int64),
        optional=np.array([optional for _, _, optional in items], np.bool_),
        least=least,
        nominal=nominal,
        most=most,
        claims=[sorted(claims[key], key=_TIER) for key in items],
        lines=[replace(line, cost=line.stock.width_mm) for line in lines] if is_free else lines,
        available=np.array(counts, np.int64),
        sources=sources,
        setup_cost=problem.settings.setup_cost,
        leftover_room=UNLIMITED if leftover is None else grid.steps(leftover + kerf),
        kerf=kerf * _PER_MM / grid.millionths,
        money=float(not is_free),
    )
    return _in_whole_runs(model) if model.has_run_rules else model


def _line(problem: RollsProblem, stock: RollStock, grid: Grid, narrowest: int) -> Line | None:
    """None if nothing can be cut from it."""
    kerf = problem.settings.kerf_mm
    capacity = grid.steps(problem.usable_width_mm(stock) + kerf)
    min_fill = -grid.steps(-problem.term(stock, "min_used_width_mm") - kerf)
    space = Space(
        room=capacity,
        max_room=capacity - min_fill if min_fill > narrowest else UNLIMITED,
        knives=min(problem.term(stock, "max_pieces") or MAX_PIECES, MAX_PIECES),
        widths=problem.term(stock, "max_widths") or MAX_PIECES,
    )
    multiple = problem.term(stock, "run_multiple") or 1
    min_run = -(-(problem.term(stock, "min_run") or 1) // multiple) * multiple
    if max(narrowest, min_fill) > capacity or (stock.count is not None and stock.count < min_run):
        return None
    return Line(stock, space, stock.width_mm if stock.cost is None else stock.cost, min_run, multiple)


def _families(groups: dict[tuple[Winding, int], int]) -> list[frozenset[int]]:
    """The largest sets of groups whose rolls may be wound together."""
    members = defaultdict(list)
    for (winding, _), group in groups.items():
        members[winding].append(group)
    named = [any(value is not None for value in field) for field in zip(*members, strict=True)]
    families, waiting, seen = [], list(members), set(members)
    for winding in waiting:
        is_full = all(value is not None for value, counts in zip(winding, named, strict=True) if counts)
        if fuller := [] if is_full else [one for one in _joined(winding, members) if one != winding]:
            waiting += [one for one in dict.fromkeys(fuller) if one not in seen]
            seen.update(fuller)
        else:
            vaguer = map(Winding._make, product(*({value, None} for value in winding)))
            families.append(frozenset(group for one in vaguer for group in members.get(one, ())))
    return families


def _joined(winding: Winding, others: Iterable[Winding]) -> Iterable[Winding]:
    for other in others:
        pairs = list(zip(winding, other, strict=True))
        if all(first is None or second is None or first == second for first, second in pairs):
            yield Winding._make(second if first is None else first for first, second in pairs)


def _in_whole_runs(model: Model) -> Model:
    """Narrows each item's range to the amounts that legal runs can make. A twin can make any."""
    step = np.where(model.twins, 1, math.gcd(*(line.multiple for line in model.lines)))
    shortest = np.where(model.twins, 1, min(line.min_run for line in model.lines))
    most = np.where(model.most < shortest, 0, model.most // step * step)
    least = np.where(model.least > 0, np.maximum(-(-model.least // step) * step, shortest), 0)
    return replace(model, least=np.minimum(least, most), nominal=np.minimum(model.nominal, most), most=most)
