"""Packs a part of a plan into the annealer's records, anneals it, and unpacks the result."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from trimline.coil.solve import tuning
from trimline.coil.solve.model.records import LEAST_END, NANOMETRES, Coil, Cut
from trimline.coil.solve.model.rules import Model
from trimline.coil.solve.model.solution import Solution, Tally
from trimline.coil.solve.search.annealing import records
from trimline.coil.solve.search.annealing.records import Part, Scratch, State
from trimline.coil.solve.search.annealing.walk import BEST, CURRENT, begin, walk
from trimline.optimise.arrays import Ints, new_table
from trimline.optimise.cooling import cooling
from trimline.optimise.deadline import Deadline
from trimline.optimise.dice import new_dice


@dataclass(frozen=True)
class Schedule:
    """Temperatures are in the objective's unit. With `cap_first` the loss cap outranks short orders."""

    seed: int
    steps: int
    hot: float
    cold: float
    cap_first: bool = False


def fits_records(coils: Sequence[Coil], orders: Sequence[int]) -> bool:
    """Whether the annealer can hold so much."""
    sections = sum(len(coil.cuts) for coil in coils)
    return (
        len(orders) <= records.MAX_ORDERS
        and len(coils) <= records.MAX_COILS
        and sections <= records.MAX_SECTIONS
    )


def anneal(
    base: Solution, coils: Sequence[Coil], orders: Sequence[int], schedule: Schedule, deadline: Deadline
) -> list[list[Coil]]:
    """Lays out `orders` afresh in the place of `coils`, while the rest of `base` stays.

    Gives the best coils met and the last, or nothing if those it began with cannot be cut at any lengths.
    """
    model, chosen, generator = base.model, np.array(sorted(orders), np.int64), random.Random(schedule.seed)
    rest = base.tally.copy()
    for coil in coils:
        rest.add(coil, -1)
    mothers = _choose_mothers(rest, coils, chosen, generator)
    parts, states, scratches = new_table(Part, 1), new_table(State, 4), new_table(Scratch, 1)
    if not mothers or not _pack_supplies(parts[0], rest, chosen, mothers):
        return []
    _pack_orders(parts[0], base, rest, chosen, schedule)
    parts[0].dice = new_dice(generator)
    _pack_coils(states[CURRENT], model, coils, chosen.tolist(), mothers)
    if not begin(parts, states, scratches):
        return []
    stages = cooling(schedule.hot, schedule.cold, schedule.steps, deadline, stage_work=500)
    while some := list(islice(stages, tuning.STAGES_PER_CALL)):
        walk(parts, states, scratches, some[0][1], np.array([heat for heat, _ in some]))
    return [_unpack(states[place], model, chosen, mothers) for place in (BEST, CURRENT)]


def _choose_mothers(rest: Tally, coils: Sequence[Coil], orders: Ints, generator: random.Random) -> list[int]:
    """Those in use or underused, and a sample of the others that any of the orders fit, narrow to wide."""
    model, lines, used = rest.model, rest.model.mother_table["line"], {coil.mother for coil in coils}
    spare = np.flatnonzero((rest.line_coils < model.line_coils)[lines]).tolist()
    spare = generator.sample(spare, min(len(spare), 2 * records.MAX_SUPPLIES))
    spare += np.flatnonzero((rest.line_area < model.least_area - 1e-6)[lines]).tolist()
    for position in reversed(spare):
        if len(used) < records.MAX_SUPPLIES and model.takes(model.mothers[position])[orders].any():
            used.add(position)
    return sorted(used, key=lambda position: (model.mothers[position].widest, position))


def _pack_supplies(part: Any, rest: Tally, orders: Ints, chosen: list[int]) -> bool:
    model, supplies = rest.model, part.supplies[: len(chosen)]
    supplies["mother"] = table = model.mother_table[chosen]
    lines, bits = table["line"], 1 << np.arange(len(orders))
    supplies["coils"] = (model.line_coils - rest.line_coils)[lines]
    supplies["area"] = (model.most_area * (1 + 1e-12) - rest.line_area)[lines]
    supplies["owed"] = owed = ((model.least_area - rest.line_area) * (model.least_area > 0))[lines]
    mothers = [model.mothers[position] for position in chosen]
    supplies["allowed"] = np.array([model.takes(mother)[orders] for mother in mothers]) @ bits
    for gauge, mother in {mother.gauge: mother for mother in mothers}.items():
        for name, limits in zip(("shortest", "longest"), model.windows(mother), strict=True):
            supplies[name][table["gauge"] == gauge, : len(orders)] = limits[orders]
    clocks = sorted({mother.slitter for mother in mothers if model.minutes[mother.slitter] < np.inf})
    # A slitter beyond the last clock is not watched here, so what runs over on it is refused afterwards.
    clocks = clocks[: records.MAX_SLITTERS]
    supplies["clock"] = [clocks.index(one.slitter) if one.slitter in clocks else -1 for one in mothers]
    part.minutes[: len(clocks)] = (model.minutes - rest.minutes)[clocks]
    part.supply_count, part.clock_count, part.owes = len(chosen), len(clocks), (owed > 0).any()
    part.mixing = 0.0 if model.dear_scatter else tuning.MIXING
    return bool(supplies["allowed"].any())


def _pack_orders(part: Any, base: Solution, rest: Tally, chosen: Ints, schedule: Schedule) -> None:
    model, orders = base.model, part.orders[: len(chosen)]
    orders[:] = model.order_table[chosen]
    # Half of the slack is kept for rounding the lengths.
    orders["enough"] = np.where(orders["firm"], (orders["enough"] + orders["least"]) / 2, -np.inf)
    for name in ("enough", "least", "nominal", "most", "limit"):
        orders[name] -= rest.made[chosen]
    ranks = np.unique(-orders["tier"], return_inverse=True)[1] * (not base.complete)
    urgency = min(tuning.URGENCY_RATIO, tuning.MOST_URGENCY ** (1 / max(ranks.max(), 1))) ** ranks
    part.urgency[: len(chosen)], part.steepest = urgency, 30 * urgency.max()
    part.order_count, part.firm = len(chosen), orders["firm"] @ (1 << np.arange(len(chosen)))
    part.unit, part.coil_kg = model.unit, model.coil_kg
    part.pressure = part.limit_pressure = min(1.0, max(0.05, 15 * schedule.hot / model.unit))
    part.excess_urgency = 1e3 * urgency.max() if schedule.cap_first else 0.1
    if model.loss_cap is not None:
        part.loss_factor = 1 + model.loss_cap
        sold = np.minimum((base.tally.made - rest.made)[chosen], orders["most"]).sum()
        own = base.tally.stock_kg - rest.stock_kg - part.loss_factor * sold
        part.excess_elsewhere = base.excess - own - 1e-10 * base.tally.stock_kg


def _pack_coils(
    state: Any, model: Model, coils: Sequence[Coil], orders: list[int], mothers: list[int]
) -> None:
    cuts = [(position, cut) for position, coil in enumerate(coils) for cut in coil.cuts]
    state.coil_count, state.section_count = len(coils), len(cuts)
    for position, coil in enumerate(coils):
        state.coils[position] = mothers.index(coil.mother), coil.count, _ending(model, coil), 0, 0.0, 0
    for index, (position, (pattern, length, repeats)) in enumerate(cuts):
        strips = [0] * records.MAX_ORDERS
        for order, count in pattern:
            strips[orders.index(order)] = count
        held = repeats * (
            length > repeats * model.window(model.mothers[coils[position].mother], pattern)[1] - 1e-5
        )
        mask = sum(1 << orders.index(order) for order, _ in pattern)
        state.sections[index] = (
            position,
            length,
            repeats,
            held,
            mask,
            model.width_of(pattern),
            sum(strips),
            strips,
        )


def _ending(model: Model, coil: Coil) -> int:
    mother, end = model.mothers[coil.mother], model.end_of(coil)
    if end < mother.least_end:
        return records.FILL_UP if mother.end_charge or mother.least_end > LEAST_END else records.FREE
    if mother.gathering:
        return min(int(coil.width / NANOMETRES * end / mother.end_step + 1e-7), mother.end_steps - 1)
    return int(LEAST_END < mother.least_end > end - LEAST_END)


def _unpack(state: Any, model: Model, orders: Ints, mothers: list[int]) -> list[Coil]:
    cuts: list[list[Cut]] = [[] for _ in range(state.coil_count)]
    for coil, length, repeats, *_, strips in state.sections[: state.section_count].tolist():
        places = np.flatnonzero(strips)
        pattern = tuple(zip(orders[places].tolist(), strips[places].tolist(), strict=True))
        cuts[coil].append(Cut(pattern, length, repeats))
    return [
        model.rounded(Coil(mothers[supply], count, width, length, tuple(own)))
        for (supply, count, _, width, length, _), own in zip(state.coils.tolist(), cuts, strict=False)
    ]
