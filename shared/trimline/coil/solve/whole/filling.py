"""The cheapest strips for one coil, where each order's cost is any function of its number of strips.

This is a multiple-choice knapsack, solved from the inside out like Pisinger's expanding core. A price on
width gives each order a best number of strips, and a bound. Any other number has a surcharge over that, so a
filling that beats the best known differs in only a few orders. The orders are taken by rising surcharge, and
every state is a whole filling, which may be too wide for the moment. Widths need lie on no grid.

Invariant: each filling that beats the best so far follows from a live state, or else costs at least `floor`.
"""

import math
from typing import NamedTuple

import numpy as np

from trimline.coil.solve.whole.model import Tables, Way
from trimline.optimise.arrays import Floats, Ints, Record, Table, column, new_table
from trimline.optimise.compiled import routine, subroutine

_GAIN = 1e-9
_SPREAD = 0x2545F491


class Item(Record):
    """An order on the bench. The costs of 0 to `most` strips start at `first`; that of none is 0."""

    order: int
    width: int
    firm: bool
    first: int
    most: int
    base: int
    chosen: int
    step: int
    slope: float
    surcharge: float
    adding: float
    """The least surcharge for a unit of width that is added, by this or any later item."""
    removing: float


class State(Record):
    """The filling `parent`, with `count` strips of `item` in place of its base number."""

    width: int
    strips: int
    firm: int
    cost: float
    parent: int
    item: int
    count: int
    beaten: bool


class Tally(Record):
    """What is on the bench, and how the last filling went."""

    items: int
    price: float
    anchor: int
    """The width at which the price on width adds nothing to a state's bound."""
    counting: bool
    """Whether states of one width differ by their strips, which is needed only if one is `barred`."""
    states: int
    alive: int
    best: float
    parent: int
    item: int
    count: int
    """With `parent` and `item`, the filling that costs `best`."""
    floor: float
    """No filling costs less. It is below the cost found only if the states ran out."""
    barred: float
    """The cheapest filling of the right width that had too many strips, or no firm order."""
    work: int


class Bench(NamedTuple):
    """The working memory of one thread."""

    tally: Table[Tally]
    items: Table[Item]
    costs: Floats
    ranked: Ints
    states: Table[State]
    live: Ints
    recent: Ints
    """A state for each hash of a width, by which most states of equal width are found."""


def new_bench(tables: Tables, states: int) -> Bench:
    """A bench for any way of the model, with room for so many states."""
    widest, strips = column(tables.ways, "room").max(), column(tables.ways, "most_strips").max()
    costs = int((np.minimum(widest // column(tables.orders, "width"), strips) + 1).sum())
    return Bench(
        new_table(Tally, 1),
        new_table(Item, len(tables.orders)),
        np.zeros(costs),
        np.zeros(len(tables.orders), np.int64),
        new_table(State, states),
        np.zeros(states, np.int64),
        np.zeros(1 << min(16, states.bit_length()), np.int64),
    )


@subroutine
def put_item(bench: Bench, order: int, width: int, firm: bool, most: int) -> int:
    """Puts an order on the bench, and gives the place for its costs."""
    position = bench.tally[0].items
    item = bench.items[position]
    item.first = bench.items[position - 1].first + bench.items[position - 1].most + 1 if position else 0
    item.order, item.width, item.firm, item.most = order, width, firm, most
    bench.tally[0].items += 1
    bench.tally[0].work += 4 + 2 * most
    bench.costs[item.first] = 0.0
    return item.first


@subroutine
def _find_step(costs: Floats, item: Item) -> None:
    """The next corner of the lower hull of the item's costs."""
    item.slope = math.inf
    for count in range(item.base + 1, item.most + 1):
        slope = (costs[item.first + count] - costs[item.first + item.base]) / (
            (count - item.base) * item.width
        )
        if slope < item.slope:
            item.slope, item.step = slope, count


@subroutine
def _width_price(bench: Bench, way: Way) -> float:
    """Fills the width by falling gain, which sets each item's base. The gain at the break is the price."""
    items, width = bench.items, 0
    for position in range(bench.tally[0].items):
        items[position].base = 0
        _find_step(bench.costs, items[position])
    while True:
        best = 0
        for position in range(1, bench.tally[0].items):
            if items[position].slope < items[best].slope:
                best = position
        item = items[best]
        if item.slope == math.inf or (item.slope >= 0 and width >= way.least_fill):
            return 0.0
        width += (item.step - item.base) * item.width
        if width > way.room if item.slope < 0 else width >= way.least_fill:
            return -item.slope
        item.base = item.step
        _find_step(bench.costs, item)


@subroutine
def _rank_items(bench: Bench, price: float) -> None:
    items, costs, ranked = bench.items, bench.costs, bench.ranked
    for position in range(bench.tally[0].items):
        item = items[position]
        item.surcharge = item.adding = item.removing = math.inf
        for count in range(item.most + 1):
            change = (count - item.base) * item.width
            if change:
                surcharge = max(
                    0.0, costs[item.first + count] - costs[item.first + item.base] + price * change
                )
                item.surcharge = min(item.surcharge, surcharge)
                if change > 0:
                    item.adding = min(item.adding, surcharge / change)
                else:
                    item.removing = min(item.removing, surcharge / -change)
        place = position
        while place and items[ranked[place - 1]].surcharge > item.surcharge:
            ranked[place] = ranked[place - 1]
            place -= 1
        ranked[place] = position
    for place in range(bench.tally[0].items - 1, 0, -1):
        item, later = items[ranked[place - 1]], items[ranked[place]]
        item.adding, item.removing = min(item.adding, later.adding), min(item.removing, later.removing)


@subroutine
def _least_surcharge(way: Way, price: float, width: int, following: Item) -> float:
    """What a state must still pay to differ from itself, and to end at a legal width."""
    if width > way.room:
        mending = (width - way.room) * following.removing
    elif width < way.least_fill:
        mending = (way.least_fill - width) * following.adding
    else:
        mending = 0.0
    if price > 0 and width < way.room:
        mending = max(mending, (way.room - width) * min(price, following.adding))
    return max(mending, following.surcharge)


@subroutine
def is_legal(way: Way, width: int, strips: int, firm: int) -> bool:
    """Whether strips of this width and number, so many of them firm, may be cut."""
    return way.least_fill <= width <= way.room and strips <= way.most_strips and firm > 0


@subroutine
def _choose(bench: Bench, state: int) -> None:
    """Sets each item's `chosen` to its strips in a state."""
    for position in range(bench.tally[0].items):
        bench.items[position].chosen = bench.items[position].base
    while state > 0:
        bench.items[bench.states[state].item].chosen = bench.states[state].count
        state = bench.states[state].parent


@subroutine
def _thin_out(bench: Bench, way: Way, following: Item) -> None:
    """Keeps alive only the states that the items from `following` on could still make the best."""
    tally, kept = bench.tally[0], 0
    for position in range(tally.alive):
        state = bench.states[bench.live[position]]
        bound = state.cost + tally.price * (state.width - tally.anchor)
        if (
            not state.beaten
            and bound + _least_surcharge(way, tally.price, state.width, following) < tally.best - _GAIN
        ):
            bench.live[kept] = bench.live[position]
            kept += 1
    tally.work += tally.alive
    tally.alive = kept


@subroutine
def _extend(bench: Bench, way: Way, place: int, count: int, parents: int) -> None:
    """Tries `count` strips of the item at `place` in each of the first live states."""
    tally, states, item = bench.tally[0], bench.states, bench.items[bench.ranked[place]]
    following = bench.items[bench.ranked[min(place + 1, tally.items - 1)]]
    more, dearer = count - item.base, bench.costs[item.first + count] - bench.costs[item.first + item.base]
    for position in range(parents):
        parent = bench.live[position]
        width, cost = states[parent].width + more * item.width, states[parent].cost + dearer
        bound = cost + tally.price * (width - tally.anchor)
        if bound >= tally.best - _GAIN:
            continue
        strips, firm = states[parent].strips + more, states[parent].firm + more * item.firm
        if is_legal(way, width, strips, firm):
            if cost < tally.best - _GAIN:
                tally.best, tally.parent, tally.item, tally.count = cost, parent, bench.ranked[place], count
        elif strips and way.least_fill <= width <= way.room:
            tally.barred = min(tally.barred, cost)
        bound += _least_surcharge(way, tally.price, width, following)
        if place == tally.items - 1 or bound >= tally.best - _GAIN:
            continue
        key = width + tally.counting * (strips * 7919 + firm * 104_729)
        slot = ((key % 2_147_483_647) * _SPREAD >> 20) & (len(bench.recent) - 1)
        twin = states[bench.recent[slot]]
        same = bench.recent[slot] < tally.states and twin.width == width
        same = same and (not tally.counting or (twin.strips == strips and twin.firm == firm))
        if same and twin.cost <= cost + 1e-12:
            continue
        if tally.states == len(states):
            tally.floor = min(tally.floor, bound)
            continue
        twin.beaten = twin.beaten or same
        new = states[tally.states]
        new.width, new.strips, new.firm, new.cost, new.beaten = width, strips, firm, cost, False
        new.parent, new.item, new.count = parent, bench.ranked[place], count
        bench.recent[slot] = bench.live[tally.alive] = tally.states
        tally.alive += 1
        tally.states += 1
        tally.work += 3


@routine
def _expand(bench: Bench, way: Way) -> None:
    """Lowers the tally's `best` to the cheapest filling, and chooses that."""
    tally, root, ceiling = bench.tally[0], bench.states[0], bench.tally[0].best
    tally.states, tally.alive, tally.floor, tally.barred = 1, 1, math.inf, math.inf
    tally.parent, tally.item, bench.live[0], root.beaten = 0, -1, 0, False
    if not is_legal(way, root.width, root.strips, root.firm):
        tally.barred = root.cost if root.strips and way.least_fill <= root.width <= way.room else math.inf
    else:
        tally.best = min(tally.best, root.cost)
    bound = root.cost + tally.price * (root.width - tally.anchor)
    for place in range(tally.items):
        item = bench.items[bench.ranked[place]]
        _thin_out(bench, way, item)
        parents = tally.alive
        if not parents:
            break
        for count in range(item.most + 1):
            dearer = bench.costs[item.first + count] - bench.costs[item.first + item.base]
            if (
                count != item.base
                and bound + dearer + tally.price * (count - item.base) * item.width < tally.best
            ):
                tally.work += parents
                _extend(bench, way, place, count, parents)
    tally.floor = min(tally.floor, tally.best)
    if tally.best < ceiling:
        _choose(bench, tally.parent)
        if tally.item >= 0:
            bench.items[tally.item].chosen = tally.count


@routine
def fill(bench: Bench, way: Way, ceiling: float) -> float:
    """The least cost of a legal filling, whose strips are left in `chosen`; `ceiling` if none is cheaper."""
    tally, root = bench.tally[0], bench.states[0]
    price = _width_price(bench, way) if tally.items else 0.0
    root.width, root.strips, root.firm, root.cost = 0, 0, 0, 0.0
    for position in range(tally.items):
        item = bench.items[position]
        root.width += item.base * item.width
        root.strips += item.base
        root.firm += item.base * item.firm
        root.cost += bench.costs[item.first + item.base]
    tally.price, tally.anchor = price, way.room if price >= 0 else way.least_fill
    tally.states, tally.best, tally.floor, tally.counting = 0, ceiling, ceiling, False
    if root.cost + price * (root.width - tally.anchor) < ceiling - _GAIN:
        _rank_items(bench, price)
        _expand(bench, way)
        if tally.barred < tally.best - _GAIN:
            tally.counting = True
            _expand(bench, way)
    return tally.best
