"""The annealing walk. It may pass through short orders and broken limits, at a price that adapts.

The best state is judged strictly, so it is never less legal or less complete than the start.
"""

import math

from trimline.coil.solve.search.annealing.edits import below, has_room, single_out, sweep, uniform
from trimline.coil.solve.search.annealing.lengths import evaluate
from trimline.coil.solve.search.annealing.moves import disturb, repair
from trimline.coil.solve.search.annealing.records import Part, Scratch, State
from trimline.optimise.arrays import Floats, Table
from trimline.optimise.compiled import assign, inlined, kernel, routine
from trimline.optimise.dice import tolerated

CURRENT, BEST, TRIAL, SPARE = range(4)
"""The places in the table of states."""

_MOST_REPAIRS = 3
_ADAPT_EVERY = 100
_STRICT = 1000.0


@kernel
def begin(parts: Table[Part], states: Table[State], scratches: Table[Scratch]) -> bool:
    """Scores the current state, and makes it the best. False if it cannot be cut at any lengths."""
    if not evaluate(parts[0], states[CURRENT], scratches[0]):
        return False
    assign(states[BEST], states[CURRENT])
    assign(states[TRIAL], states[CURRENT])
    _polish(parts[0], states, scratches[0])
    return True


@kernel
def walk(
    parts: Table[Part], states: Table[State], scratches: Table[Scratch], steps: int, heats: Floats
) -> None:
    """Takes `steps` from the current state at each temperature."""
    for heat in heats:
        _stage(parts[0], states, scratches[0], steps, heat)


@routine
def _stage(part: Part, states: Table[State], scratch: Scratch, steps: int, heat: float) -> None:
    current, trial, best = states[CURRENT], states[TRIAL], states[BEST]
    short_steps = over_steps = 0
    for step in range(steps):
        threshold = _appeal(part, current) - tolerated(part.dice, heat)
        assign(trial, current)
        if _propose(part, trial, scratch, threshold):
            fresh = (
                abs(trial.value - current.value) > 1e-11 * part.unit or trial.shortfall != current.shortfall
            )
            assign(current, trial)
            if fresh and _merit(part, current) > _merit(part, best) - 2 * part.supplies[0].mother.repeat:
                _polish(part, states, scratch)
        short_steps += current.shortfall > best.shortfall * (1 + 1e-9)
        over_steps += current.excess > max(best.excess, 0.0) * (1 + 1e-9) or current.breach > 0
        if (step + 1) % _ADAPT_EVERY == 0 or step + 1 == steps:
            part.pressure = _adapted(part.pressure, short_steps / (step % _ADAPT_EVERY + 1))
            part.limit_pressure = _adapted(part.limit_pressure, over_steps / (step % _ADAPT_EVERY + 1))
            short_steps = over_steps = 0


@routine
def _adapted(pressure: float, illegal_share: float) -> float:
    return min(pressure * 1.15, 1e4) if illegal_share > 0.5 else max(pressure / 1.15, 0.005)


@routine
def _appeal(part: Part, state: State) -> float:
    """What the walk maximises."""
    over = max(state.excess, 0.0) / part.coil_kg + state.breach
    faults = part.pressure * state.short_penalty + (part.limit_pressure * (0.005 + over) if over > 0 else 0.0)
    return state.value - part.unit * faults


@routine
def _merit(part: Part, state: State) -> float:
    """What the best state maximises: no value makes up for a fault."""
    faults = state.shortfall / part.coil_kg + 0.01 * (state.short_orders != 0)
    if state.excess > 0:
        faults += part.excess_urgency * (0.01 + state.excess / part.coil_kg)
    if state.breach > 0:
        faults += 1e18 * (1 + math.log1p(state.breach))
    return state.value - _STRICT * part.unit * faults


@inlined
def _propose(part: Part, state: State, scratch: Scratch, threshold: float) -> bool:
    """A disturbance and a few repairs. True as soon as the result can be cut and reaches the threshold."""
    if not has_room(state):
        state.sections[below(part, state.section_count)].knives = 0
    elif not state.section_count or ((state.short_orders or state.breach > 0) and uniform(part) < 0.3):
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


@routine
def _polish(part: Part, states: Table[State], scratch: Scratch) -> None:
    """Tries the trial state with a repeat less in each section, and with the end loss on fewer coils."""
    trial, spare = states[TRIAL], states[SPARE]
    for position in range(trial.section_count if part.supplies[0].mother.repeat else 0):
        assign(spare, trial)
        section = spare.sections[position]
        section.most_repeats = section.repeats - 1
        if (
            section.most_repeats
            and evaluate(part, spare, scratch)
            and _merit(part, spare) > _merit(part, trial)
        ):
            assign(trial, spare)
    for position in range(trial.coil_count):
        if trial.coils[position].count > 1 and has_room(trial):
            assign(spare, trial)
            single_out(part, spare, position)
            for index in range(trial.section_count):
                spare.sections[index].length *= 0.5 if spare.sections[index].coil == position else 1.0
            if evaluate(part, spare, scratch) and _merit(part, spare) > _merit(part, trial):
                assign(trial, spare)
    if _merit(part, trial) > _merit(part, states[BEST]):
        assign(states[BEST], trial)
