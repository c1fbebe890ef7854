"""Makes a trial by ruin and recreate, in compiled code. The chain's own slabs are not touched.

A move copies a few related slabs, takes pieces off some of them, and puts each piece back where it costs
least, as in Gardeyn and Wauters' search for guillotine bin packing.
"""

import math

from trimline.optimise.arrays import Floats, Ints, Table
from trimline.optimise.compiled import assign, routine, subroutine
from trimline.optimise.dice import below, uniform
from trimline.plates.solve import tuning
from trimline.plates.solve.search.moves import NOWHERE, find_place, insert, sift
from trimline.plates.solve.search.records import Chain, Shape, Slab, State, Stock


@subroutine
def copy_slab(slab: Slab, row: Ints, slabs: Table[Slab], rows: Ints, target: int) -> None:
    """Into position `target`."""
    assign(slabs[target], slab)
    for at in range(slab.pieces):
        rows[target, at] = row[at]


@subroutine
def draw_stock(state: State, left: Ints, stock: Stock, count: int) -> None:
    """Takes slabs from the stock, or with a negative `count` puts them back."""
    left[stock.line] -= count
    state.budget -= count * stock.filled_cost


@subroutine
def _pick_view(state: State, stock: Table[Stock], candidates: Ints, left: Ints, order: int) -> int:
    """A view of stock that the order fits and that can be had, mostly a cheap one; or -1."""
    count = candidates[order, 0]
    start = below(state.dice, count if count <= 4 else 1 + below(state.dice, count))
    for step in range(count):
        line = candidates[order, 1 + (start + step) % count]
        if left[line] > 0 and stock[line * state.ways].filled_cost <= state.budget:
            return int(line * state.ways + below(state.dice, state.ways))
    return -1


@subroutine
def _pick_neighbour(state: State, stock: Table[Stock], slabs: Table[Slab], trial: Table[Slab]) -> int:
    """A slab, by preference roomy and as thick as the first one drawn; or -1 if it is drawn already."""
    pick, rival = below(state.dice, state.slabs), below(state.dice, state.slabs)
    if slabs[rival].free_area > slabs[pick].free_area and uniform(state.dice) < 0.5:
        pick = rival
    while state.drawn and state.slabs > tuning.NEIGHBOURS and uniform(state.dice) < tuning.LIKE_CHANCE:
        if stock[slabs[pick].source].thickness == stock[trial[0].source].thickness:
            break
        pick = below(state.dice, state.slabs)
    for index in range(state.drawn):
        if trial[index].origin == pick:
            return -1
    return pick


@routine
def ruin(chain: Chain) -> None:
    """Draws slabs. The first few lose some pieces, a shelf or everything, or move to other stock."""
    state, stock, left = chain.state[0], chain.stock, chain.left
    state.drawn = state.opened = state.taken = state.unplaced = 0
    ruined = 1 + below(state.dice, 3)
    for _ in range(min(3 * state.slabs, tuning.NEIGHBOURS + 2)):
        pick = _pick_neighbour(state, stock, chain.slabs, chain.trial_slabs)
        if pick < 0:
            continue
        copy_slab(chain.slabs[pick], chain.rows[pick], chain.trial_slabs, chain.trial_rows, state.drawn)
        slab, row = chain.trial_slabs[state.drawn], chain.trial_rows[state.drawn]
        slab.origin, slab.changed = pick, state.drawn < ruined
        state.drawn += 1
        if not slab.changed:
            continue
        fate = uniform(state.dice) if slab.pieces <= tuning.MOST_TAKEN else 1.0
        chance = (
            1.0 if fate < tuning.EMPTYING_CHANCE else (0.5 + 3 * uniform(state.dice)) / max(slab.pieces, 4)
        )
        old = stock[slab.source]
        draw_stock(state, left, old, -1)
        if 1 - tuning.MOVING_CHANCE < fate < 1:
            view = _pick_view(state, stock, chain.candidates, left, row[0] >> 3)
            slab.source, chance = view if view >= 0 else slab.source, chance / 3
        new = stock[slab.source]
        slab.free_area += new.length * new.depth - old.length * old.depth
        sift(state, chain.shapes, new, chain.charges[slab.source], slab, row, chance, chain.taken)
        draw_stock(state, left, new, min(slab.pieces, 1))
    state.work += 40 + 4 * state.taken


@subroutine
def queue(state: State, shapes: Table[Shape], taken: Ints, keys: Floats, by_urgency: bool) -> None:
    """Sorts the pieces for their return: roughly by area, by a side, or at random; optional ones last."""
    by, noise = below(state.dice, 7), uniform(state.dice) * uniform(state.dice)
    for index in range(state.taken):
        order = taken[index]
        shape = shapes[2 * order]
        short, long = min(shape.along, shape.across), max(shape.along, shape.across)
        size = (short * long, short * long, short * long, long, 1.0, short, shape.across)[by]
        key, at = math.log(size) + noise * uniform(state.dice) - 100 * shape.tier * by_urgency, index
        key -= 1e9 * (shape.urge == 0)
        while at and keys[at - 1] < key:
            keys[at], taken[at] = keys[at - 1], taken[at - 1]
            at -= 1
        keys[at], taken[at] = key, order


@routine
def recreate(chain: Chain, may_fail: bool) -> bool:
    """Puts the taken pieces back. If it `may_fail`, those without a place gather at the front of `taken`."""
    state, shapes, stock, rows = chain.state[0], chain.shapes, chain.stock, chain.trial_rows
    state.blink = tuning.BLINK * uniform(state.dice) * uniform(state.dice)
    on_new_slab, tries = uniform(state.dice) < tuning.NEW_SLAB_CHANCE, 1 + below(state.dice, 3)
    for index in range(state.taken):
        order, chosen, opened = chain.taken[index], -1, -1
        area, required = shapes[2 * order].along * shapes[2 * order].across, shapes[2 * order].urge > 0
        state.place_change = NOWHERE / 2 if required else 0.0
        may_open = (
            required and state.drawn < tuning.MOST_DRAWN and state.slabs + state.opened < len(chain.slabs)
        )
        for option in range(state.drawn if on_new_slab and index == 0 else 0, state.drawn + tries * may_open):
            target = min(option, state.drawn)
            slab = chain.trial_slabs[target]
            if target == state.drawn:
                slab.source, slab.pieces = _pick_view(state, stock, chain.candidates, chain.left, order), 0
                if slab.source < 0 or (chosen >= 0 and opened < 0 and index > 1):
                    break
                slab.free_area = stock[slab.source].length * stock[slab.source].depth
            elif not 0 < slab.pieces < rows.shape[1] or slab.free_area < area:
                continue
            charges = chain.charges[slab.source]
            if find_place(
                state, shapes, stock[slab.source], charges, slab, rows[target], order, chain.stairs
            ):
                chosen, opened = target, slab.source if target == state.drawn else -1
        if chosen < 0:
            chain.taken[state.unplaced] = order
            state.unplaced += 1
            if required and not may_fail:
                return False
            continue
        slab = chain.trial_slabs[chosen]
        if opened >= 0:
            slab.source, slab.origin, slab.free_area = opened, -1, stock[opened].length * stock[opened].depth
            draw_stock(state, chain.left, stock[opened], 1)
            state.drawn, state.opened = state.drawn + 1, state.opened + 1
        insert(state, slab, rows[chosen])
        slab.free_area -= area
    return True
