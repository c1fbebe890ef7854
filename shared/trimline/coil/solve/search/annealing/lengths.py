"""Gives the sections of a set of layouts their best lengths, and scores the result.

The rules of one coil are hard limits of a small linear program. Short orders and the limits on a whole plan
are steep slopes in it, and are recorded for the walk to price. So every state that passes can be cut.
"""

import math

from trimline.coil.solve.model import records
from trimline.coil.solve.model.records import LEAST_END, MOST_COILS, NANOMETRES, Mother
from trimline.coil.solve.search.annealing.records import FILL_UP, Load, Part, Scratch, State, Tableau
from trimline.coil.solve.search.annealing.simplex import WALL, locate, maximise, shape
from trimline.optimise.compiled import inlined, routine, subroutine

_TIE = 1e-9
"""The weight of the least tie-break, as a share of a coil's cost."""
_SHORT_SLOPE = 300.0
_coil_cost = subroutine(records.coil_cost)


@routine
def evaluate(part: Part, state: State, scratch: Scratch) -> bool:
    """False if the layouts break a rule at any lengths."""
    if not (_measure_sections(part, state, scratch) and _measure_coils(part, state, scratch)):
        return False
    held = 1
    while held:
        if not _start_lengths(state, scratch):
            return False
        _load_coils(part, state, scratch)
        _load_orders(part, state, scratch.tableau)
        _load_clocks(part, state, scratch.tableau)
        maximise(scratch.tableau, 1e-10 * part.unit / part.coil_kg)
        held = _count_repeats(state, scratch)
        if held < 0:
            return False
    _score_coils(part, state, scratch)
    _score_orders(part, state, scratch.tableau)
    _score_limits(part, state, scratch.tableau)
    return True


@inlined
def _measure_sections(part: Part, state: State, scratch: Scratch) -> bool:
    for position in range(state.coil_count):
        coil, room = state.coils[position], scratch.rooms[position]
        coil.orders, coil.width = 0, part.supplies[coil.supply].mother.narrowest
        room.sections, room.low, room.used, room.narrowest = 0, 0.0, 0.0, 1 << 62
    for position in range(state.section_count):
        section, span = state.sections[position], scratch.spans[position]
        coil, room = state.coils[section.coil], scratch.rooms[section.coil]
        supply = part.supplies[coil.supply]
        span.shortest, span.longest = 0.0, WALL
        for order in range(part.order_count):
            if section.strips[order]:
                span.shortest = max(span.shortest, supply.shortest[order])
                span.longest = min(span.longest, supply.longest[order])
        span.low = max(span.shortest, supply.mother.least_section)
        span.high = span.longest * (section.most_repeats or MOST_COILS)
        if span.shortest > span.longest or span.low > span.high or section.knives > supply.mother.most_strips:
            return False
        coil.orders |= section.orders
        coil.width = max(coil.width, section.width + supply.mother.edges)
        room.narrowest = min(room.narrowest, section.width)
        room.sections += 1
        room.low += span.low
        room.used += section.length
    return True


@inlined
def _measure_coils(part: Part, state: State, scratch: Scratch) -> bool:
    """Earlier coils of a line have the first call on its area, and its last makes up the least use."""
    for position in range(state.coil_count):
        coil, room = state.coils[position], scratch.rooms[position]
        supply = part.supplies[coil.supply]
        mother, coils, area, owed, last = (
            supply.mother,
            supply.coils - coil.count,
            supply.area,
            supply.owed,
            True,
        )
        for index in range(state.coil_count if coils < MOST_COILS // 2 or area < WALL or owed > 0 else 0):
            other = state.coils[index]
            if part.supplies[other.supply].mother.line == mother.line:
                last = index <= position
                if index < position:
                    coils -= other.count
                    area -= other.count * other.width / NANOMETRES * other.length
                    owed -= other.count * other.width / NANOMETRES * scratch.rooms[index].paid
        if last and owed > 0:
            needed = int(min(owed * NANOMETRES / coil.count / mother.longest + 0.999, mother.widest))
            coil.width = max(coil.width, min(needed, room.narrowest + mother.most_trim))
        width = coil.width / NANOMETRES
        coil.length = min(mother.longest, min(area / coil.count, mother.largest_area) / width * (1 - 1e-15))
        if coils < 0 or coil.width > mother.widest or coil.width - room.narrowest > mother.most_trim:
            return False
        if (
            coil.orders & ~supply.allowed
            or not coil.orders & part.firm
            or coil.length < mother.shortest - 1e-9
        ):
            return False
        room.paid = mother.shortest
        if mother.rewinds and (
            coil.ending > 0 or _metre_cost(mother, width) < mother.end_price * width - 1e-9
        ):
            room.paid = coil.length
        elif supply.owed > 0:
            needed_length = owed / coil.count / width if last else room.used + mother.lost
            room.paid = max(room.paid, min(needed_length, coil.length))
        room.most = coil.length - mother.lost - _kept_end(mother, coil)
        room.least = 0.0 if mother.rewinds else min(room.paid - mother.lost, room.most)
        if room.sections > mother.most_sections or room.low > room.most + 1e-9:
            return False
    return True


@routine
def _metre_cost(mother: Mother, width: float) -> float:
    return mother.material * width + mother.machine - mother.short_coil / mother.full_length


@routine
def _kept_end(mother: Mother, coil: Load) -> float:
    if coil.ending <= 0 or not mother.rewinds:
        return 0.0
    step = mother.end_step * NANOMETRES / coil.width if mother.gathering else mother.least_end
    return coil.ending * (step + 1e-5)


@inlined
def _start_lengths(state: State, scratch: Scratch) -> bool:
    """Brings the last lengths within the hard limits, which is all that the simplex method asks."""
    for position in range(state.coil_count):
        scratch.rooms[position].used = 0.0
    for position in range(state.section_count):
        section, span = state.sections[position], scratch.spans[position]
        section.length = min(max(section.length, span.low), span.high)
        scratch.rooms[section.coil].used += section.length
    for position in range(state.section_count):
        section, span = state.sections[position], scratch.spans[position]
        room = scratch.rooms[section.coil]
        change = min(max(room.used, room.least), room.most) - room.used
        change = min(max(change, span.low - section.length), span.high - section.length)
        section.length += change
        room.used += change
    fits = True
    for position in range(state.coil_count):
        fits &= scratch.rooms[position].used >= scratch.rooms[position].least - 1e-7
    return fits


@inlined
def _load_coils(part: Part, state: State, scratch: Scratch) -> None:
    """A coil with one section needs no row: its costs are those of the section's own variable."""
    tableau = scratch.tableau
    tableau.columns, tableau.rows = state.section_count, part.order_count + part.clock_count
    for position in range(state.coil_count):
        room = scratch.rooms[position]
        room.row = tableau.rows if room.sections > 1 else -1
        tableau.rows += room.sections > 1
    for position in range(state.section_count):
        section, span = state.sections[position], scratch.spans[position]
        coil, room = state.coils[section.coil], scratch.rooms[section.coil]
        mother, width = part.supplies[coil.supply].mother, coil.width / NANOMETRES
        for row in range(part.order_count + part.clock_count, tableau.rows):
            tableau.rates[row, position] = row == room.row
        metre = part.unit / part.coil_kg * width * mother.kg_m2
        # No metre is cut for nothing, and the fuller coil gets the last ones, which gathers the end loss.
        tie = 10 * _TIE * metre * (room.used / coil.length - 2)
        before = tie - mother.end_price * width
        after = min(before, tie - _metre_cost(mother, width))
        if coil.ending == FILL_UP:
            before = tie + (3 * metre if mother.least_end <= LEAST_END else 0.0)
        before, after, bend = before * coil.count, after * coil.count, room.paid - mother.lost
        variable = tableau.variables[position]
        if room.row < 0:
            low, high = max(span.low, room.least), min(span.high, room.most)
            shape(variable, min(low, high), bend, high, before, after, section.length)
        else:
            shape(variable, span.low, span.low, span.high, 0.0, 0.0, section.length)
            total = tableau.variables[tableau.columns + room.row]
            shape(total, room.least, bend, room.most, before, after, room.used)


@inlined
def _load_orders(part: Part, state: State, tableau: Tableau) -> None:
    steep = _SHORT_SLOPE * part.unit / part.coil_kg
    for row in range(part.order_count):
        tableau.variables[tableau.columns + row].value = 0.0
    for column in range(tableau.columns):
        section = state.sections[column]
        coil = state.coils[section.coil]
        load = coil.count * part.supplies[coil.supply].mother.kg_m2 / NANOMETRES
        for row in range(part.order_count):
            rate = load * section.strips[row] * part.orders[row].width
            tableau.rates[row, column] = rate
            tableau.variables[tableau.columns + row].value += rate * section.length
    for row in range(part.order_count):
        order, variable = part.orders[row], tableau.variables[tableau.columns + row]
        points, slopes = variable.points, variable.slopes
        points[0], points[1], points[2] = -WALL, order.least, min(order.nominal, order.most)
        slopes[0], slopes[1] = order.price + steep * part.urgency[row], order.price
        slopes[2] = order.price - order.over_nominal_price
        last = 3 if order.over_nominal_price else 2
        points[last], points[last + 1], points[last + 2] = order.most, order.limit, WALL
        slopes[last], slopes[last + 1] = (
            order.surplus_price - order.over_nominal_price,
            -steep * part.steepest,
        )
        locate(variable)


@inlined
def _load_clocks(part: Part, state: State, tableau: Tableau) -> None:
    """A row for each slitter with limited hours: the minutes by which it runs over."""
    for clock in range(part.clock_count):
        row = part.order_count + clock
        variable, over, output = tableau.variables[tableau.columns + row], -part.minutes[clock], 0.0
        for position in range(state.coil_count):
            supply = part.supplies[state.coils[position].supply]
            if supply.clock == clock:
                over += state.coils[position].count * supply.mother.lost * supply.mother.metre_minutes
        for column in range(tableau.columns):
            coil = state.coils[state.sections[column].coil]
            mother, rate = part.supplies[coil.supply].mother, 0.0
            if part.supplies[coil.supply].clock == clock:
                rate = coil.count * mother.metre_minutes
                over += rate * state.sections[column].length + coil.count * mother.setup_minutes
                output = max(output, coil.width / NANOMETRES * mother.kg_m2 / mother.metre_minutes)
            tableau.rates[row, column] = rate
        variable.value, variable.points[0], variable.points[1], variable.points[2] = over, -WALL, 0.0, WALL
        variable.slopes[0] = 0.0
        variable.slopes[1] = -_SHORT_SLOPE * part.unit / part.coil_kg * part.steepest * output
        locate(variable)


@inlined
def _count_repeats(state: State, scratch: Scratch) -> int:
    """Holds each length that does not divide into legal product coils to a span that does.

    Returns how many it held, or -1 if one no longer fits its coil.
    """
    held = 0
    for position in range(state.section_count):
        section, span = state.sections[position], scratch.spans[position]
        section.length = min(max(scratch.tableau.variables[position].value, span.low), span.high)
        section.repeats = max(1, math.ceil((section.length - 1e-7) / span.longest))
        least, room = section.repeats * span.shortest, scratch.rooms[section.coil]
        if section.length < least - 1e-7:
            held += 1
            if room.low - span.low + least > room.most + 1e-9:
                section.repeats -= 1
            low = max(span.low, section.repeats * span.shortest)
            room.low += low - span.low
            span.low, span.high = low, section.repeats * span.longest
            if room.low > room.most + 1e-9 or span.low > span.high:
                return -1
    return held


@inlined
def _score_coils(part: Part, state: State, scratch: Scratch) -> None:
    """Ties go to less fresh stock, less stock, fewer ends, larger ends and fewer sections, in that order."""
    value, weight, ties = 0.0, 0.0, 0.2 * state.section_count
    state.idle_section = -1
    for position in range(state.coil_count):
        scratch.rooms[position].used = 0.0
    for position in range(state.section_count):
        section = state.sections[position]
        coil = state.coils[section.coil]
        mother = part.supplies[coil.supply].mother
        scratch.rooms[section.coil].used += section.length
        value -= coil.count * (mother.knife + mother.repeat * section.repeats)
        if section.length <= max(scratch.spans[position].shortest, mother.least_section) + 1e-6:
            state.idle_section = position
    for position in range(state.coil_count):
        coil, room = state.coils[position], scratch.rooms[position]
        mother = part.supplies[coil.supply].mother
        coil.length = max(room.paid, room.used + mother.lost)
        cost = _coil_cost(mother, coil.width, coil.length, room.used)
        for order in range(part.order_count if mother.scatter else 0):
            cost += mother.scatter * (coil.orders >> order & 1)
        metre, end = coil.width / NANOMETRES * mother.kg_m2, coil.length - mother.lost - room.used
        share = metre * end / part.coil_kg
        ties += coil.count * (200 if mother.leftover else 1000) * metre * coil.length / part.coil_kg
        ties += coil.count * (30 - 10 * share - share * share) * (end >= LEAST_END)
        value -= coil.count * cost
        weight += coil.count * metre * coil.length
    state.value, state.excess = value - _TIE * part.unit * ties, weight


@inlined
def _score_orders(part: Part, state: State, tableau: Tableau) -> None:
    """`short_penalty` is about what it would cost to make good the short orders."""
    state.short_orders, state.open_orders = 0, 0
    state.shortfall, state.short_penalty, state.breach = 0.0, 0.0, 0.0
    for row in range(part.order_count):
        order, made = part.orders[row], tableau.variables[tableau.columns + row].value
        sold = min(made, order.most)
        state.made[row] = made
        state.value += order.price * sold + order.surplus_price * (made - sold)
        state.value -= order.over_nominal_price * max(made - order.nominal, 0.0)
        state.value -= 20 * _TIE * part.unit * (made - sold) / part.coil_kg
        state.excess -= part.loss_factor * sold
        state.open_orders |= (made < order.most - 1e-3) << row
        if made > order.limit + 1e-4:
            state.breach += (made - order.limit) / part.coil_kg
        if made < order.enough:
            short = order.least - made
            state.short_orders |= 1 << row
            state.shortfall += part.urgency[row] * (order.nominal - made)
            ramp = min(1.0, short / min(max(order.least, short), 0.2 * part.coil_kg))
            state.short_penalty += 0.03 + 0.2 * ramp + 0.15 * part.urgency[row] * short / part.coil_kg
    state.excess = state.excess + part.excess_elsewhere if part.loss_factor else 0.0


@inlined
def _score_limits(part: Part, state: State, tableau: Tableau) -> None:
    for clock in range(part.clock_count):
        over = tableau.variables[tableau.columns + part.order_count + clock].value
        state.breach += over / 60 if over > 1e-5 else 0.0
    for index in range(part.supply_count if part.owes else 0):
        supply = part.supplies[index]
        owed = supply.owed * (1 - 1e-10)
        for position in range(state.coil_count if owed > 0 else 0):
            coil = state.coils[position]
            if part.supplies[coil.supply].mother.line == supply.mother.line:
                owed -= coil.count * coil.width / NANOMETRES * coil.length
        state.breach += max(owed, 0.0) * supply.mother.kg_m2 / part.coil_kg
