"""Local search that refills one coil at a time, and learns which orders and lines are hard to satisfy.

No coil can change alone without pushing some order out of its window, so the windows and the hours are soft
here. Each has a weight, which rises for as long as it is broken, until some coil takes the fault over or
passes it on to another order. Whenever the trim is no better than the best plan's, all weights fall, until a
coil trades a fault for less trim. So the search stays among plans that would be better, and hunts for one
without a fault. The idea is that of Yagiura, Ibaraki and Glover's adaptive penalties for the generalised
assignment problem.

Invariant: every coil's own pattern is legal. `best` also keeps every cap and every line's hours.
"""

import math
import random
from typing import Annotated, Any, NamedTuple

import numpy as np

from trimline.coil.solve.whole import tuning
from trimline.coil.solve.whole.filling import Bench, fill, put_item
from trimline.coil.solve.whole.model import CLOSED, NO_LINE, Demand, Model, Solution, Tables, Way
from trimline.optimise.arrays import Floats, Ints, Record, Table, column, new_table
from trimline.optimise.compiled import kernel, routine, subroutine
from trimline.optimise.dice import Dice, below, new_dice, uniform

_SAME = 1e-9
_HEAVIEST = 1e15


class Pull(Record):
    """An order in the search: what is made, the weight of each fault, and the random tilt of one strip."""

    made: float
    need: float
    step: float
    """Added to any fault, so that a small one is worth mending too."""
    short: float
    over: float
    capped: float
    dearest: float
    tilt: float


class Shift(Record):
    """A line whose hours are limited."""

    minutes: float
    step: float
    kg_per_minute: float
    """What makes a minute too many as grave as a kilogram too few."""
    weight: float


class Temper(Record):
    """How a walk behaves, and how it stands."""

    dice: Annotated[Dice, 1]
    rise: float
    fall: float
    climb: float
    floor: float
    level: float
    noise: float
    lightest: float
    best_cost: float
    best_suffices: bool
    """Whether `best` makes all that is needed, so that only its cost is left to beat."""


class Walk(NamedTuple):
    """One search over the coils in `focus`, on which only the orders in `touched` can change."""

    temper: Table[Temper]
    pulls: Table[Pull]
    shifts: Table[Shift]
    focus: Ints
    touched: Ints
    now: Solution
    best: Solution
    costs: Floats
    knives: Ints
    shortfall: Floats
    best_shortfall: Floats


def _standing(model: Model, start: Solution, focus: Ints, touched: Ints) -> Walk:
    tiers, coils = int(column(model.tables.orders, "tier").max()) + 1, len(start.ways)
    return Walk(
        new_table(Temper, 1),
        new_table(Pull, len(model.least)),
        new_table(Shift, len(model.tables.line_minutes)),
        focus.copy(),
        touched,
        start.copy(),
        start.copy(),
        np.zeros(coils),
        np.zeros(coils, np.int64),
        np.zeros(tiers),
        np.full(tiers, math.inf),
    )


def new_walk(
    model: Model,
    start: Solution,
    focus: Ints,
    touched: Ints,
    needs: Floats,
    chance: random.Random,
    *,
    mending: bool,
    rationing: bool,
) -> Walk:
    """A walk that tries to make `needs`: more than now if `mending`, and maybe too much if `rationing`."""
    orders, ways, walk = model.tables.orders, model.tables.ways, _standing(model, start, focus, touched)
    kg_per_width = float(column(ways, "kg_per_width")[column(model.tables.coils, "first")[focus]].mean())
    strip_kg = kg_per_width * float(column(orders, "width")[touched].mean())
    step = tuning.drawn(tuning.SHORTAGE_STEP if rationing else tuning.FAULT_STEP, chance)
    weight = model.value * tuning.drawn(tuning.FAULT_PRICE, chance) / max(1.0, step)
    urgency = len(walk.shortfall) - 1 - column(orders, "tier")
    tier_ratio = min(tuning.TIER_RATIO, tuning.ALL_TIERS_RATIO ** (1 / len(walk.shortfall)))
    minutes = float((column(ways, "run_minutes") + column(ways, "setup_minutes")).mean()) or 1.0
    dearest = tuning.DEAREST_WEIGHT * model.value * tier_ratio**urgency
    _set(
        walk.pulls,
        need=needs,
        step=step * strip_kg,
        short=weight,
        over=weight,
        capped=weight,
        dearest=dearest,
    )
    _set(walk.shifts, step=step * minutes, kg_per_minute=strip_kg / minutes, weight=weight)
    _set(
        walk.temper,
        dice=new_dice(chance),
        rise=tuning.drawn(tuning.RISE, chance),
        fall=tuning.drawn(tuning.FALL, chance),
        climb=tuning.drawn(tuning.SHORTAGE_CLIMB if mending else tuning.CLIMB, chance),
        floor=tuning.drawn(tuning.FLOOR, chance),
        noise=tuning.drawn(tuning.NOISE, chance) * model.value * strip_kg,
        level=weight,
        lightest=tuning.LIGHTEST_WEIGHT * model.value,
    )
    _begin(model.tables, walk)
    return walk


def _set(table: Table[Any], **fields: object) -> None:
    for name, value in fields.items():
        column(table, name)[:] = value


def rank(model: Model, solution: Solution) -> list[float]:
    """The weight missing in each tier of urgency, and the cost; infinite if a cap or the hours are broken."""
    walk = _standing(model, solution, np.arange(len(solution.ways)), np.arange(len(model.least)))
    _begin(model.tables, walk)
    return [*walk.best_shortfall.tolist(), float(walk.temper[0].best_cost)]


@subroutine
def _true_cost(order: Demand, made: float) -> float:
    over = (order.value - order.over_value) * max(0.0, made - order.most)
    return over + order.nominal_price * max(0.0, made - order.nominal) - order.value * made


@subroutine
def _felt_cost(order: Demand, pull: Pull, made: float) -> float:
    """Overproduction is never felt more than it costs; the other faults are not allowed at any price."""
    cost = order.nominal_price * max(0.0, made - order.nominal) - order.value * made
    if made < pull.need:
        cost += pull.short * (pull.need - made + pull.step)
    elif made > order.most:
        over = made - order.most
        cost += min((order.value - order.over_value) * over, pull.over * (over + pull.step))
        if made > order.cap:
            cost += pull.capped * (made - order.cap + pull.step)
    return cost


@subroutine
def _minutes(walk: Walk, way: Way, coil: int, knives: int) -> float:
    """The coil's time, with a set-up unless another coil has the same knives."""
    for other in range(len(walk.knives) if way.setup_minutes else 0):
        if walk.knives[other] == knives and other != coil:
            return way.run_minutes
    return way.run_minutes + way.setup_minutes


@subroutine
def _overtime(tables: Tables, walk: Walk, way: Way, minutes: float) -> float:
    """The felt cost of adding so many minutes to the way's line."""
    if way.line == NO_LINE:
        return 0.0
    shift = walk.shifts[way.line]
    over = shift.minutes + minutes - tables.line_minutes[way.line]
    if over <= 1e-6:
        return 0.0
    return float(
        shift.weight * shift.kg_per_minute * (minutes if over > minutes + 1e-6 else over + shift.step)
    )


@routine
def _book(tables: Tables, walk: Walk, coil: int, sign: int) -> float:
    """Adds a coil's pattern to the totals, or takes it off. Gives the felt cost of having it."""
    walk.costs[coil], walk.knives[coil] = 0.0, 0
    if walk.now.ways[coil] == CLOSED:
        return 0.0
    way = tables.ways[walk.now.ways[coil]]
    cost, felt, knives = way.cost, 0.0, way.knives
    for position in range(way.first, way.last):
        offer = tables.offers[position]
        strips = walk.now.strips[coil, offer.order]
        if strips:
            order, pull = tables.orders[offer.order], walk.pulls[offer.order]
            before = _felt_cost(order, pull, pull.made)
            pull.made += sign * strips * order.width * way.kg_per_width
            felt += sign * (_felt_cost(order, pull, pull.made) - before) + strips * pull.tilt
            cost += offer.charge
            knives += strips * order.knives
    if way.line != NO_LINE:
        minutes = _minutes(walk, way, coil, knives)
        walk.shifts[way.line].minutes -= minutes * (sign < 0)
        felt += _overtime(tables, walk, way, minutes)
        walk.shifts[way.line].minutes += minutes * (sign > 0)
    if sign > 0:
        walk.costs[coil], walk.knives[coil] = cost, knives
    return cost + felt


@routine
def _record(tables: Tables, walk: Walk) -> float:
    """Keeps the solution if it is legal and no worse than the best.

    Gives its cost with its faults forgiven.
    """
    temper, cost, forgiven, legal, suffices = walk.temper[0], 0.0, 0.0, True, True
    for tier in range(len(walk.shortfall)):
        walk.shortfall[tier] = 0.0
    for coil in walk.focus:
        cost += walk.costs[coil]
    for position in walk.touched:
        order, pull = tables.orders[position], walk.pulls[position]
        cost += _true_cost(order, pull.made)
        over = pull.made - order.most
        if over > 0:
            legal = legal and pull.made <= order.cap
            price = (order.value - order.over_value) * over
            forgiven += price if pull.made > order.cap or pull.over * (over + pull.step) < price else 0.0
        if order.least > 0 and pull.made < order.least:
            walk.shortfall[order.tier] += order.nominal - pull.made
            suffices = suffices and (pull.need <= 0 or pull.made >= pull.need)
    for line in range(len(walk.shifts)):
        legal = legal and walk.shifts[line].minutes <= tables.line_minutes[line] + 1e-6
    keep = legal and cost <= temper.best_cost + _SAME
    for tier in range(len(walk.shortfall) if legal else 0):
        if abs(walk.shortfall[tier] - walk.best_shortfall[tier]) > 1e-6:
            keep = walk.shortfall[tier] < walk.best_shortfall[tier]
            break
    if keep:
        temper.best_cost, temper.best_suffices = cost, suffices
        for tier in range(len(walk.shortfall)):
            walk.best_shortfall[tier] = walk.shortfall[tier]
        for coil in walk.focus:
            walk.best.ways[coil] = walk.now.ways[coil]
            for position in walk.touched:
                walk.best.strips[coil, position] = walk.now.strips[coil, position]
    return cost - forgiven


@kernel
def _begin(tables: Tables, walk: Walk) -> None:
    for coil in range(len(walk.costs)):
        _book(tables, walk, coil, 1 + 0 * coil)
    walk.temper[0].best_cost = math.inf
    _record(tables, walk)


@subroutine
def _lay_out(tables: Tables, walk: Walk, bench: Bench, way: Way) -> None:
    """Puts the way's orders on the bench, with the felt cost of each number of strips."""
    bench.tally[0].items = 0
    for position in range(way.first, way.last):
        offer = tables.offers[position]
        order, pull = tables.orders[offer.order], walk.pulls[offer.order]
        strip_kg, most = order.width * way.kg_per_width, min(way.room // order.width, way.most_strips)
        ample = order.cap if way.least_fill or order.over_value else order.most
        most = int(min(float(most), max(0.0, (ample - pull.made) / strip_kg) + tuning.STRIPS_TOO_MANY))
        first = put_item(bench, offer.order, order.width, order.firm, most)
        charge = offer.charge - _felt_cost(order, pull, pull.made)
        for strips in range(1, most + 1):
            felt = _felt_cost(order, pull, pull.made + strips * strip_kg)
            bench.costs[first + strips] = charge + felt + strips * pull.tilt


@subroutine
def _copy(tables: Tables, walk: Walk, bench: Bench, way: Way, other: int) -> float:
    """Chooses another coil's strips, so as to share its set-up. Gives their cost, if they are legal here."""
    cost, width, strips, firm, knives = 0.0, 0, 0, False, way.knives
    for position in range(bench.tally[0].items):
        item = bench.items[position]
        item.chosen = min(walk.now.strips[other, item.order], item.most)
        cost += bench.costs[item.first + item.chosen]
        width, strips = width + item.chosen * item.width, strips + item.chosen
        firm = firm or (item.firm and item.chosen > 0)
        knives += item.chosen * tables.orders[item.order].knives
    legal = firm and way.least_fill <= width <= way.room and strips <= way.most_strips
    return cost if legal and knives == walk.knives[other] else math.inf


@subroutine
def _take(walk: Walk, bench: Bench, coil: int, way: int) -> None:
    for position in walk.touched:
        walk.now.strips[coil, position] = 0
    walk.now.ways[coil] = way
    for position in range(0 if way == CLOSED else bench.tally[0].items):
        walk.now.strips[coil, bench.items[position].order] = bench.items[position].chosen


@routine
def _refill(tables: Tables, walk: Walk, bench: Bench, coil: int) -> bool:
    """Gives a coil the pattern that is felt to be cheapest, or closes it. Says whether that changed it."""
    temper, span, standing = walk.temper[0], tables.coils[coil], walk.now.ways[coil]
    trial = standing
    if standing == CLOSED or uniform(temper.dice) < tuning.OTHER_WAY:
        trial = span.first + below(temper.dice, span.last - span.first)
    way = tables.ways[trial]
    for position in range(way.first, way.last):
        walk.pulls[tables.offers[position].order].tilt = temper.noise * (uniform(temper.dice) - 0.5)
    felt = _book(tables, walk, coil, 0 * coil - 1) - _SAME
    changed = felt > 0
    if changed:
        felt = 0.0
        _take(walk, bench, coil, 0 * coil + CLOSED)
    _lay_out(tables, walk, bench, way)
    ceiling = felt - way.cost - _overtime(tables, walk, way, way.run_minutes + way.setup_minutes)
    cost = fill(bench, way, ceiling)
    if cost < ceiling:
        felt, changed = felt + cost - ceiling, True
        _take(walk, bench, coil, trial)
    if way.line != NO_LINE and way.setup_minutes:
        cost = _copy(tables, walk, bench, way, below(temper.dice, len(walk.knives)))
        if cost + way.cost + _overtime(tables, walk, way, way.run_minutes) < felt:
            changed = True
            _take(walk, bench, coil, trial)
    _book(tables, walk, coil, 1 + 0 * coil)
    return changed


@subroutine
def _adjust(tables: Tables, walk: Walk, promising: bool) -> None:
    """Raises the weight of each fault, and then scales all weights so that their mean is the level."""
    temper, total = walk.temper[0], 0.0
    temper.level *= 1 + temper.climb if promising else 1 - temper.fall
    temper.level = min(max(temper.level, temper.lightest), _HEAVIEST * temper.lightest)
    for position in walk.touched:
        order, pull = tables.orders[position], walk.pulls[position]
        rising, over = 1 + temper.rise * (0.5 + uniform(temper.dice)), pull.made - order.most
        if pull.made < pull.need:
            pull.short *= rising
        elif pull.made > order.cap:
            pull.capped *= rising
        elif over > 0 and pull.over * (over + pull.step) < (order.value - order.over_value) * over:
            pull.over *= rising
        total += pull.short + pull.over + pull.capped
    for line in range(len(walk.shifts)):
        if walk.shifts[line].minutes > tables.line_minutes[line] + 1e-6:
            walk.shifts[line].weight *= 1 + temper.rise
        total += walk.shifts[line].weight
    scale, least = (
        temper.level * (2 * len(walk.touched) + len(walk.shifts)) / total,
        temper.level * temper.floor,
    )
    for position in walk.touched:
        pull = walk.pulls[position]
        pull.short = min(max(pull.short * scale, least), pull.dearest)
        pull.over, pull.capped = max(pull.over * scale, least), max(pull.capped * scale, least)
    for line in range(len(walk.shifts)):
        walk.shifts[line].weight = max(walk.shifts[line].weight * scale, least)


@kernel
def wander(tables: Tables, walk: Walk, bench: Bench, work: int) -> None:
    """Sweeps over the focus in random order, and adjusts the weights after each sweep, for so much work."""
    temper, focus, tally = walk.temper[0], walk.focus, bench.tally[0]
    tally.work, forgiven = 0, _record(tables, walk)
    while tally.work < work:
        for place in range(len(focus)):
            other = place + below(temper.dice, len(focus) - place)
            focus[place], focus[other] = focus[other], focus[place]
            tally.work += 20
            if _refill(tables, walk, bench, focus[place]):
                forgiven = _record(tables, walk)
                tally.work += len(walk.touched)
        _adjust(tables, walk, not temper.best_suffices or forgiven < temper.best_cost - 1e3 * _SAME)
        tally.work += 2 * len(walk.touched)
