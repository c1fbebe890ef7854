"""Gives the sections of a set of layouts their best lengths, and scores the result."""

import math

from trimline.coil.book import MOST_COILS, NANOMETRES
from trimline.coil.coils import LEAST_END
from trimline.coil.solve.search.annealing.records import FILL_UP, Record
from trimline.coil.solve.search.annealing.simplex import WALL, maximise, shape
from trimline.optimise.compiled import inlined, routine

_TIE = 1e-9
"""The weight of the least tie-break, as a share of a coil's cost."""
_SHORT_SLOPE = 300.0


@routine
def evaluate(part: Record, state: Record, scratch: Record) -> bool:
    """False if the layouts break a rule at any lengths. Short orders and excess loss are only recorded."""
    if not (_measure_sections(part, state, scratch) and _measure_coils(part, state, scratch)):
        return False
    held = 1
    while held:
        _load_coils(part, state, scratch)
        _load_orders(part, state, scratch.tableau)
        maximise(scratch.tableau, 1e-10 * part.unit / part.coil_area)
        held = _count_repeats(state, scratch)
        if held < 0:
            return False
    _score_coils(part, state, scratch)
    _score_orders(part, state, scratch.tableau)
    return True


@inlined
def _measure_sections(part: Record, state: Record, scratch: Record) -> bool:
    for position in range(state.coil_count):
        coil, room = state.coils[position], scratch.rooms[position]
        coil.orders, coil.width = 0, part.mothers[coil.mother].narrowest
        room.sections, room.low = 0, 0.0
    for position in range(state.section_count):
        section, span = state.sections[position], scratch.spans[position]
        span.shortest, span.longest = 0.0, WALL
        for order in range(part.order_count):
            if section.strips[order]:
                span.shortest = max(span.shortest, part.orders[order].shortest)
                span.longest = min(span.longest, part.orders[order].longest)
        if span.shortest > span.longest or section.knives > part.max_strips or not section.knives:
            return False
        span.low, span.high = span.shortest, span.longest * (section.most_repeats or MOST_COILS)
        coil, room = state.coils[section.coil], scratch.rooms[section.coil]
        coil.orders |= section.orders
        coil.width = max(coil.width, section.width + part.edges)
        room.sections += 1
        room.low += span.low
    return True


@inlined
def _measure_coils(part: Record, state: Record, scratch: Record) -> bool:
    """Finds the length that each coil is paid for however little is cut, and the most that can be cut."""
    for position in range(state.coil_count):
        coil, room = state.coils[position], scratch.rooms[position]
        mother, width = part.mothers[coil.mother], coil.width / NANOMETRES
        coils, area = mother.coils - coil.count, mother.area
        for earlier in range(position if mother.coils < MOST_COILS // 2 or area < WALL else 0):
            other = state.coils[earlier]
            if part.mothers[other.mother].line == mother.line:
                coils -= other.count
                area -= other.count * other.width / NANOMETRES * other.length
        coil.length = min(mother.longest, area / (coil.count * width) * (1 + 1e-12))
        rolled_in_full = coil.ending > 0 or _metre_cost(part, mother, width) < part.end_leftover_m2 * width
        room.paid = coil.length if rolled_in_full else mother.shortest
        room.room = coil.length - max(coil.ending, 0) * (part.end_step / width + 1e-5)
        if coils < 0 or coil.width > mother.widest or coil.orders & ~mother.allowed:
            return False
        if coil.length < mother.shortest or room.low > room.room + 1e-9:
            return False
    return True


@routine
def _metre_cost(part: Record, mother: Record, width: float) -> float:
    cost: float = part.material_m2 * width + part.machine_m - part.short_coil / mother.longest
    return cost


@inlined
def _load_coils(part: Record, state: Record, scratch: Record) -> None:
    """A coil with one section needs no row: its costs are those of the section's own variable."""
    tableau = scratch.tableau
    tableau.columns, tableau.rows = state.section_count, part.order_count
    for position in range(state.coil_count):
        scratch.rooms[position].used = 0.0
    for position in range(state.section_count):
        section, span = state.sections[position], scratch.spans[position]
        section.length = min(max(section.length, span.low), span.high)
        scratch.rooms[section.coil].used += section.length
    for position in range(state.coil_count):
        room = scratch.rooms[position]
        room.row = tableau.rows if room.sections > 1 else -1
        tableau.rows += room.sections > 1
    for position in range(state.section_count):
        section, span = state.sections[position], scratch.spans[position]
        coil, room = state.coils[section.coil], scratch.rooms[section.coil]
        if room.used > room.room and room.used > room.low:
            share = max(room.room - room.low, 0.0) / (room.used - room.low)
            section.length = span.low + (section.length - span.low) * share
        for row in range(part.order_count, tableau.rows):
            tableau.rates[row, position] = row == room.row
        width, used = coil.width / NANOMETRES, min(room.used, room.room)
        # No metre is cut for nothing, and the fuller coil gets the last ones, which gathers the end loss.
        tie = 100 * _TIE * part.unit / part.coil_area * width * (used / coil.length - 2)
        before = tie - part.end_leftover_m2 * width
        after = min(
            before, tie - _metre_cost(part, part.mothers[coil.mother], width) - part.loss_price * width
        )
        if coil.ending == FILL_UP:
            before += 3 * part.unit / part.coil_area * width
        before, after = before * coil.count, after * coil.count
        variable = tableau.variables[position]
        if room.row < 0:
            shape(variable, span.low, room.paid, min(span.high, room.room), before, after, section.length)
        else:
            shape(variable, span.low, span.low, span.high, 0.0, 0.0, section.length)
            total = tableau.variables[tableau.columns + room.row]
            shape(total, 0.0, room.paid, room.room, before, after, used)


@inlined
def _load_orders(part: Record, state: Record, tableau: Record) -> None:
    sold_price = part.product_m2 + part.loss_price * part.loss_factor
    for row in range(part.order_count):
        order, variable = part.orders[row], tableau.variables[tableau.columns + row]
        width, made = order.width / NANOMETRES, 0.0
        for column in range(tableau.columns):
            section = state.sections[column]
            rate = width * section.strips[row] * state.coils[section.coil].count
            tableau.rates[row, column] = rate
            made += rate * section.length
        points, slopes = variable.points, variable.slopes
        points[0], points[1], points[2] = -WALL, order.least, order.nominal
        slopes[0] = sold_price + _SHORT_SLOPE * order.urgency * part.unit / part.coil_area
        slopes[1], slopes[2] = sold_price, sold_price - order.over_nominal_price
        last = 3 if order.over_nominal_price else 2
        points[last], points[last + 1] = order.most, WALL
        slopes[last] = part.overproduction_m2 - order.over_nominal_price
        segment = 0
        while made > points[segment + 1]:
            segment += 1
        variable.value, variable.below, variable.above = made, segment, segment


@inlined
def _count_repeats(state: Record, scratch: Record) -> int:
    """Holds each length that does not divide into legal product coils to a span that does.

    Returns how many it held, or -1 if one no longer fits its coil.
    """
    held = 0
    for position in range(state.section_count):
        section, span = state.sections[position], scratch.spans[position]
        section.length = min(max(scratch.tableau.variables[position].value, span.low), span.high)
        section.repeats = max(1, math.ceil((section.length - 1e-7) / span.longest))
        least, room = section.repeats * span.shortest, scratch.rooms[section.coil]
        if section.length < least - 1e-7 and span.low < least:
            held += 1
            if room.low - span.low + least > room.room + 1e-9:
                section.repeats -= 1
            room.low += section.repeats * span.shortest - span.low
            span.low, span.high = section.repeats * span.shortest, section.repeats * span.longest
            if room.low > room.room + 1e-9:
                return -1
    return held


@inlined
def _score_coils(part: Record, state: Record, scratch: Record) -> None:
    value, area = 0.0, 0.0
    state.idle_section = -1
    for position in range(state.coil_count):
        scratch.rooms[position].used = 0.0
    for position in range(state.section_count):
        section, room = state.sections[position], scratch.rooms[state.sections[position].coil]
        room.used += section.length
        value -= state.coils[section.coil].count * (part.knife_change + part.repeat * section.repeats)
        value -= _TIE * part.unit
        if section.length <= scratch.spans[position].shortest + 1e-6:
            state.idle_section = position
    for position in range(state.coil_count):
        coil, room = state.coils[position], scratch.rooms[position]
        mother, width = part.mothers[coil.mother], coil.width / NANOMETRES
        coil.length = max(room.paid, room.used)
        end = coil.length - room.used
        steps = min(int(width * end / part.end_step + 1e-7), part.end_steps - 1)
        cost = _metre_cost(part, mother, width) * coil.length + part.short_coil - mother.bonus
        cost -= part.end_leftover_m2 * width * end + part.end_loss_gathering * steps * steps
        if end >= LEAST_END:
            share = width * end / part.coil_area
            cost += part.end_loss_coil + _TIE * part.unit * (5 - share * share - 1000 * share)
        for order in range(part.order_count):
            cost += part.scatter * (coil.orders >> order & 1)
        value -= coil.count * cost
        area += coil.count * width * coil.length
    state.value, state.excess = value, area


@inlined
def _score_orders(part: Record, state: Record, tableau: Record) -> None:
    """`short_penalty` is about what it would cost to make good the short orders."""
    state.short_orders, state.shortfall, state.short_penalty = 0, 0.0, 0.0
    for row in range(part.order_count):
        order, made = part.orders[row], tableau.variables[tableau.columns + row].value
        sold, short = min(made, order.most), order.least - made
        state.made[row] = made
        state.value += part.product_m2 * sold + part.overproduction_m2 * (made - sold)
        state.value -= order.over_nominal_price * max(made - order.nominal, 0.0)
        state.excess -= part.loss_factor * sold
        if short > order.slack:
            state.short_orders |= 1 << row
            state.shortfall += order.urgency * (order.nominal - made)
            ramp = min(1.0, short / min(max(order.least, short), 0.2 * part.coil_area))
            state.short_penalty += part.unit * (
                0.03 + 0.2 * ramp + 0.15 * order.urgency * short / part.coil_area
            )
    state.excess = state.excess + part.excess_elsewhere if part.loss_factor else 0.0
    state.value -= part.loss_price * state.excess
