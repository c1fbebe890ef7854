"""Makes a trial by ruin and recreate, in compiled code.

A move copies a few related slabs, takes pieces off some of them, and puts each piece back where it costs
least, as in Gardeyn and Wauters' search for guillotine bin packing.
"""

import math
from collections.abc import MutableSequence, Sequence

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import routine, subroutine
from trimline.plates.solve.search.moves import MOST_TAKEN, NOWHERE, below, find_place, insert, sift, uniform
from trimline.plates.solve.search.records import Chain, Shape, Slab, State, Stock

MOST_DRAWN = 32
_NEIGHBOURS = 8


@subroutine
def copy_slab(slab: Slab, row: Ints, slabs: MutableSequence[Slab], rows: Ints, target: int) -> None:
    slabs[target] = slab
    for at in range(slab.pieces):
        rows[target, at] = row[at]


@subroutine
def draw_stock(state: State, left: Ints, stock: Stock, count: int) -> None:
    """Takes slabs from the stock, or with a negative `count` puts them back."""
    left[stock.line] -= count
    state.budget -= count * stock.outlay


@subroutine
def _pick_view(state: State, stock: Sequence[Stock], candidates: Ints, left: Ints, order: int) -> int:
    """A view of stock that the order fits and that can be had, mostly a cheap one; or -1."""
    count = candidates[order, 0]
    start = below(state, count if count <= 4 else 1 + below(state, count))
    for step in range(count):
        line = candidates[order, 1 + (start + step) % count]
        if left[line] > 0 and stock[line * state.ways].outlay <= state.budget:
            return int(line * state.ways + below(state, state.ways))
    return -1


@subroutine
def _pick_neighbour(
    state: State, stock: Sequence[Stock], slabs: Sequence[Slab], trial: Sequence[Slab]
) -> int:
    """A slab, by preference roomy and as thick as the first one drawn; or -1 if it is drawn already."""
    pick, rival = below(state, state.slabs), below(state, state.slabs)
    if slabs[rival].free_area > slabs[pick].free_area and uniform(state) < 0.5:
        pick = rival
    while state.drawn and state.slabs > _NEIGHBOURS and uniform(state) < 0.9:
        if stock[slabs[pick].source].thickness == stock[trial[0].source].thickness:
            break
        pick = below(state, state.slabs)
    for index in range(state.drawn):
        if trial[index].origin == pick:
            return -1
    return pick


@routine
def ruin(chain: Chain) -> None:
    """Draws slabs. The first few lose some pieces, a shelf or everything, or move to other stock."""
    state, stock, left = chain.state[0], chain.stock, chain.left
    state.drawn = state.opened = state.taken = state.unplaced = 0
    ruined = 1 + below(state, 3)
    for _ in range(min(3 * state.slabs, _NEIGHBOURS + 2)):
        pick = _pick_neighbour(state, stock, chain.slabs, chain.trial_slabs)
        if pick < 0:
            continue
        copy_slab(chain.slabs[pick], chain.rows[pick], chain.trial_slabs, chain.trial_rows, state.drawn)
        slab, row = chain.trial_slabs[state.drawn], chain.trial_rows[state.drawn]
        slab.origin, slab.changed = pick, state.drawn < ruined
        state.drawn += 1
        if not slab.changed:
            continue
        kind = uniform(state) if slab.pieces <= MOST_TAKEN else 1.0
        chance = 1.0 if kind < 0.12 else (0.5 + 3 * uniform(state)) / max(slab.pieces, 4)
        old = stock[slab.source]
        draw_stock(state, left, old, -1)
        if kind > 0.88 and kind < 1:
            view = _pick_view(state, stock, chain.candidates, left, row[0] >> 3)
            slab.source, chance = view if view >= 0 else slab.source, chance * 0.3
        new = stock[slab.source]
        slab.free_area += new.length * new.depth - old.length * old.depth
        sift(state, chain.shapes, new, slab, row, chance, chain.taken)
        draw_stock(state, left, new, min(slab.pieces, 1))
    state.work += 40 + 4 * state.taken


@subroutine
def queue(state: State, shapes: Sequence[Shape], taken: Ints, keys: Floats, by_urgency: bool) -> None:
    """Sorts the pieces for their return: roughly by area, by one of their sides, or at random."""
    kind, noise = uniform(state), uniform(state) * uniform(state)
    for index in range(state.taken):
        order = taken[index]
        shape = shapes[2 * order]
        size = (
            shape.along * shape.across
            if kind < 0.4
            else max(shape.along, shape.across)
            if kind < 0.55
            else 1.0
        )
        if kind > 0.7:
            size = min(shape.along, shape.across) if shape.rotates else shape.across
        key, at = math.log(size) + noise * uniform(state) - (100 * shape.tier if by_urgency else 0), index
        while at and keys[at - 1] < key:
            keys[at], taken[at] = keys[at - 1], taken[at - 1]
            at -= 1
        keys[at], taken[at] = key, order


@routine
def recreate(chain: Chain, may_fail: bool) -> bool:
    """Puts the taken pieces back. If it `may_fail`, those without a place gather at the front of `taken`."""
    state, shapes, stock, slabs, rows = (
        chain.state[0],
        chain.shapes,
        chain.stock,
        chain.trial_slabs,
        chain.trial_rows,
    )
    state.blink, on_new_slab, tries = (
        0.3 * uniform(state) * uniform(state),
        uniform(state) < 0.05,
        1 + below(state, 3),
    )
    for index in range(state.taken):
        order, chosen, opened = chain.taken[index], -1, -1
        area = shapes[2 * order].along * shapes[2 * order].across
        state.place_delta = NOWHERE / 2
        may_open = state.drawn < MOST_DRAWN and state.slabs + state.opened < len(chain.slabs)
        for option in range(state.drawn if on_new_slab and index == 0 else 0, state.drawn + tries * may_open):
            target = min(option, state.drawn)
            slab = slabs[target]
            if target == state.drawn:
                slab.source, slab.pieces = _pick_view(state, stock, chain.candidates, chain.left, order), 0
                if slab.source < 0 or (chosen >= 0 and opened < 0 and index > 1):
                    break
                slab.free_area = stock[slab.source].length * stock[slab.source].depth
            elif not 0 < slab.pieces < rows.shape[1] or slab.free_area < area:
                continue
            if find_place(state, shapes, stock[slab.source], slab, rows[target], order, chain.stairs):
                chosen, opened = target, slab.source if target == state.drawn else -1
        if chosen < 0:
            chain.taken[state.unplaced] = order
            state.unplaced += 1
            if not may_fail:
                return False
            continue
        slab = slabs[chosen]
        if opened >= 0:
            slab.source, slab.origin, slab.free_area = opened, -1, stock[opened].length * stock[opened].depth
            draw_stock(state, chain.left, stock[opened], 1)
            state.drawn, state.opened = state.drawn + 1, state.opened + 1
        insert(state, slab, rows[chosen])
        slab.free_area -= area
    return True
