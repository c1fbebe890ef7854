"""The annealing walk. It may pass through short orders and excess loss, at a price that adapts."""

import math

from trimline.coil.solve.search.annealing.edits import has_room, single_out, sweep, uniform
from trimline.coil.solve.search.annealing.lengths import evaluate
from trimline.coil.solve.search.annealing.moves import disturb, repair
from trimline.coil.solve.search.annealing.records import Record
from trimline.optimise.compiled import assign, inlined, kernel, routine

CURRENT, BEST, TRIAL, SPARE = range(4)
"""The places in the array of states."""

_MOST_REPAIRS = 3
_ADAPT_EVERY = 100
_STRICT = 1000.0


@kernel
def anneal(parts: Record, states: Record, scratches: Record, steps: int, hot: float, cold: float) -> float:
    """Walks from the current state, and leaves the best that it met. Returns how much better that is."""
    part, scratch, current, trial = parts[0], scratches[0], states[CURRENT], states[TRIAL]
    if not evaluate(part, current, scratch):
        return -math.inf
    start = _merit(part, current)
    assign(states[BEST], current)
    short_steps = excess_steps = 0
    for step in range(steps):
        temperature = hot * (cold / hot) ** (step / steps)
        threshold = _appeal(part, current) + temperature * math.log(1 - uniform(part))
        assign(trial, current)
        if not step or _propose(part, trial, scratch, threshold):
            fresh = not step or abs(trial.value - current.value) > 1e-11 * part.unit
            assign(states[CURRENT], trial)
            if fresh and _merit(part, current) > _merit(part, states[BEST]) - 2 * part.repeat:
                _polish(part, states, scratch)
        short_steps += current.shortfall > states[BEST].shortfall * (1 + 1e-9)
        excess_steps += current.excess > max(states[BEST].excess, 0.0) * (1 + 1e-9)
        if step % _ADAPT_EVERY == _ADAPT_EVERY - 1:
            part.pressure = _adapted(part.pressure, short_steps)
            part.cap_pressure = _adapted(part.cap_pressure, excess_steps)
            short_steps = excess_steps = 0
    return _merit(part, states[BEST]) - start


@routine
def _adapted(pressure: float, illegal_steps: int) -> float:
    return min(pressure * 1.15, 1e4) if illegal_steps > 0.5 * _ADAPT_EVERY else max(pressure / 1.15, 0.2)


@routine
def _appeal(part: Record, state: Record) -> float:
    """What the walk maximises."""
    appeal: float = state.value - part.pressure * state.short_penalty
    if state.excess > 0:
        appeal -= part.cap_pressure * part.unit * (0.005 + state.excess / part.coil_area)
    return appeal


@routine
def _merit(part: Record, state: Record) -> float:
    """What the best state maximises: no profit makes up for a short order or for excess loss."""
    faults = state.shortfall / part.coil_area
    if state.excess > 0:
        faults += part.excess_urgency * (0.01 + state.excess / part.coil_area)
    merit: float = state.value - _STRICT * part.unit * (faults + 0.01 * (state.short_orders != 0))
    return merit


@inlined
def _propose(part: Record, state: Record, scratch: Record, threshold: float) -> bool:
    """A disturbance and a few repairs. True as soon as the result is legal and reaches the threshold."""
    if not has_room(state):
        state.sections[int(uniform(part) * state.section_count)].knives = 0
    elif not state.section_count or (state.short_orders and uniform(part) < 0.3):
        repair(part, state)
    else:
        disturb(part, state)
    for _ in range(_MOST_REPAIRS + 1):
        sweep(state)
        if not evaluate(part, state, scratch):
            return False
        if state.idle_section >= 0 and uniform(part) < 0.7:
            state.sections[state.idle_section].knives = 0
        elif _appeal(part, state) >= threshold:
            return True
        elif not has_room(state):
            return False
        elif state.short_orders and uniform(part) < 0.8:
            repair(part, state)
        elif state.section_count and uniform(part) < 0.3:
            disturb(part, state)
        else:
            return False
    return False


@inlined
def _polish(part: Record, states: Record, scratch: Record) -> None:
    """Tries the trial state with a repeat less in each section, and with the end loss on fewer coils."""
    trial, spare = states[TRIAL], states[SPARE]
    for position in range(trial.section_count):
        assign(states[SPARE], trial)
        section = spare.sections[position]
        section.most_repeats = section.repeats - 1
        if (
            section.most_repeats
            and evaluate(part, spare, scratch)
            and _merit(part, spare) > _merit(part, trial)
        ):
            assign(states[TRIAL], spare)
    for position in range(trial.coil_count):
        if trial.coils[position].count > 1 and has_room(trial):
            assign(states[SPARE], trial)
            single_out(part, spare, position)
            for index in range(trial.section_count):
                spare.sections[index].length *= 0.5 if spare.sections[index].coil == position else 1.0
            if evaluate(part, spare, scratch) and _merit(part, spare) > _merit(part, trial):
                assign(states[TRIAL], spare)
    if _merit(part, trial) > _merit(part, states[BEST]):
        assign(states[BEST], trial)
