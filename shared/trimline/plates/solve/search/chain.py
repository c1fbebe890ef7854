"""Accepts or rejects trials, in compiled code: less missing material comes first, and then the energy.

Every piece of the batch is on a slab or in the list of loose ones, before and after each move.
"""

from trimline.optimise.arrays import Floats, Ints, Table
from trimline.optimise.compiled import kernel, subroutine
from trimline.optimise.dice import below, tolerated, uniform
from trimline.plates.solve import tuning
from trimline.plates.solve.search.records import Chain, Shape, State
from trimline.plates.solve.search.scoring import score
from trimline.plates.solve.search.trials import copy_slab, draw_stock, queue, recreate, ruin

_NOW, _TRIAL, _BEST = 0, 1, 2


@subroutine
def _more_missing(ours: Floats, theirs: Floats) -> float:
    """By how much more is missing in the most urgent tier that differs."""
    for tier in range(len(ours)):
        if ours[tier] != theirs[tier]:
            return float(ours[tier] - theirs[tier])
    return 0.0


@subroutine
def _copy(source: Floats, target: Floats) -> None:
    for tier in range(len(source)):
        target[tier] = source[tier]


@subroutine
def _count_missing(shapes: Table[Shape], orders: Ints, sign: int, missing: Floats) -> None:
    for order in orders:
        missing[shapes[2 * order].tier] += sign * shapes[2 * order].urge


@subroutine
def _retry_loose(state: State, loose: Ints, taken: Ints) -> int:
    """Moves a few loose pieces to the end of their list and adds them to the taken. Returns their number."""
    retried = min(state.loose, 1 + below(state.dice, tuning.MOST_RETRIED))
    for index in range(retried):
        last, other = state.loose - 1 - index, below(state.dice, state.loose - index)
        loose[last], loose[other] = loose[other], loose[last]
        taken[state.taken] = loose[last]
        state.taken += 1
    return retried


@subroutine
def _mark_stale(state: State, stale: Ints, slab: int) -> None:
    if not stale[0, slab]:
        stale[0, slab], stale[1, state.stale] = 1, slab
        state.stale += 1


@subroutine
def _accept(chain: Chain) -> None:
    state, slabs, rows, emptied = chain.state[0], chain.slabs, chain.rows, False
    for index in range(state.drawn):
        slab = chain.trial_slabs[index]
        if slab.changed:
            target = slab.origin if slab.origin >= 0 else state.slabs
            state.over_best += slab.cost - (slabs[target].cost if slab.origin >= 0 else 0.0)
            state.slabs = max(state.slabs, target + 1)
            copy_slab(slab, chain.trial_rows[index], slabs, rows, target)
            _mark_stale(state, chain.stale, target)
            emptied |= slab.pieces == 0
    for target in range(state.slabs - 1 if emptied else -1, -1, -1):
        if slabs[target].pieces == 0:
            state.slabs -= 1
            copy_slab(slabs[state.slabs], rows[state.slabs], slabs, rows, target)
            _mark_stale(state, chain.stale, target)


@subroutine
def _reject(chain: Chain) -> None:
    state = chain.state[0]
    for index in range(state.drawn):
        slab = chain.trial_slabs[index]
        if slab.changed:
            draw_stock(state, chain.left, chain.stock[slab.source], -min(slab.pieces, 1))
            if slab.origin >= 0:
                draw_stock(state, chain.left, chain.stock[chain.slabs[slab.origin].source], 1)


@subroutine
def _remember(chain: Chain) -> None:
    state = chain.state[0]
    for slab in chain.stale[1, : state.stale]:
        copy_slab(chain.slabs[slab], chain.rows[slab], chain.best_slabs, chain.best_rows, slab)
        chain.stale[0, slab] = 0
    state.stale, state.best_slabs, state.over_best = 0, state.slabs, 0.0
    _copy(chain.shortfall[_NOW], chain.shortfall[_BEST])


@subroutine
def _energy_change(chain: Chain) -> float:
    state, change = chain.state[0], 0.0
    for index in range(state.drawn):
        slab, row = chain.trial_slabs[index], chain.trial_rows[index]
        if slab.changed:
            stock = chain.stock[slab.source]
            score(chain.shapes, stock, chain.charges[slab.source], state.fuss, slab, row, chain.stairs)
            change += slab.energy - (chain.slabs[slab.origin].energy if slab.origin >= 0 else 0.0)
            state.work += slab.pieces * (8 if stock.counts_remnants else 3)
    return change


@kernel
def run(chain: Chain, work: int, temperature: float, tolerance: float) -> None:
    """Makes moves for so much `work`. `tolerance` is the temperature for missing material."""
    state, shapes, shortfall = chain.state[0], chain.shapes, chain.shortfall
    for index in range(0 if state.work else state.slabs):
        slab, row = chain.slabs[index], chain.rows[index]
        score(
            shapes, chain.stock[slab.source], chain.charges[slab.source], state.fuss, slab, row, chain.stairs
        )
    end = state.work + work
    while state.work < end:
        ruin(chain)
        retried = _retry_loose(state, chain.loose, chain.taken)
        queue(
            state, shapes, chain.taken, chain.keys, retried > 0 and uniform(state.dice) < tuning.URGENT_CHANCE
        )
        placed, luck, missing = recreate(chain, retried > 0), tolerated(state.dice, 1.0), 0.0
        if retried:
            _copy(shortfall[_NOW], shortfall[_TRIAL])
            _count_missing(shapes, chain.loose[state.loose - retried : state.loose], -1, shortfall[_TRIAL])
            _count_missing(shapes, chain.taken[: state.unplaced], 1, shortfall[_TRIAL])
            missing = _more_missing(shortfall[_TRIAL], shortfall[_NOW])
            state.work += 15 * state.taken + shortfall.shape[1] // 4
        if (
            not placed
            or missing > luck * tolerance
            or (_energy_change(chain) > luck * temperature and not missing)
        ):
            _reject(chain)
            continue
        _accept(chain)
        state.loose += state.unplaced - retried
        for index in range(state.unplaced):
            chain.loose[state.loose - 1 - index] = chain.taken[index]
        if retried:
            _copy(shortfall[_TRIAL], shortfall[_NOW])
            missing = _more_missing(shortfall[_NOW], shortfall[_BEST])
        if missing < 0 or (missing == 0 and state.over_best < 0):
            _remember(chain)
