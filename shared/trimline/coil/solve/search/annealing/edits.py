"""Random choices, and the elementary edits from which the moves are made.

Each edit keeps a section's `width`, `knives` and `orders` in step with its strips.
"""

from trimline.coil.solve.model.records import NANOMETRES, Mother
from trimline.coil.solve.search.annealing.records import (
    FILL_UP,
    FREE,
    MAX_COILS,
    MAX_ORDERS,
    MAX_SECTIONS,
    Part,
    Section,
    State,
)
from trimline.optimise import dice
from trimline.optimise.compiled import assign, routine


@routine
def uniform(part: Part) -> float:
    """From 0 up to 1."""
    return dice.uniform(part.dice)


@routine
def below(part: Part, limit: int) -> int:
    """A whole number from 0 to `limit` - 1."""
    return int(uniform(part) * limit)


@routine
def any_of(part: Part, orders: int) -> int:
    """One of a set of orders; any order if the set is empty."""
    size = 0
    for order in range(part.order_count):
        size += orders >> order & 1
    skip = below(part, size or part.order_count)
    for order in range(part.order_count):
        skip -= orders >> order & 1
        if skip < 0:
            return order
    return skip


@routine
def has_room(state: State) -> bool:
    """Whether any one move can be made without running out of places."""
    return state.coil_count + 3 <= MAX_COILS and state.section_count + 2 <= MAX_SECTIONS


@routine
def mother_of(part: Part, state: State, section: Section) -> Mother:
    """The mother that a section lies on."""
    return part.supplies[state.coils[section.coil].supply].mother


@routine
def set_strips(part: Part, section: Section, order: int, strips: int) -> None:
    """Gives an order so many strips in a section."""
    change = strips - section.strips[order]
    section.strips[order] = strips
    section.width += change * part.orders[order].width
    section.knives += change
    section.orders = section.orders & ~(1 << order) | (strips > 0) << order
    section.most_repeats = 0


@routine
def refit(part: Part, state: State, section: Section, kept: int) -> None:
    """Takes strips away until the pattern fits, sparing the orders in `kept`; then fills the width again."""
    mother = mother_of(part, state, section)
    usable = mother.widest - mother.edges
    while section.knives and (section.width > usable or section.knives > mother.most_strips):
        order = any_of(part, section.orders & ~kept or section.orders)
        if section.strips[order] == 1:
            order = any_of(part, section.orders & ~kept or section.orders)
        set_strips(part, section, order, section.strips[order] - 1 - section.strips[order] // 16)
    closing = section.knives > 0 and uniform(part) < part.mixing
    candidates = section.orders if uniform(part) < (0.3 if closing else 0.85) else 0
    while candidates and section.knives < mother.most_strips:
        order = any_of(part, candidates & ~kept or candidates)
        more = min((usable - section.width) // part.orders[order].width, mother.most_strips - section.knives)
        if more:
            set_strips(part, section, order, section.strips[order] + 1 + below(part, more))
        else:
            candidates &= ~(1 << order)
    if closing or (section.knives and mother.narrowest - section.width > mother.most_trim):
        close_gap(part, state, section, kept)


@routine
def close_gap(part: Part, state: State, section: Section, kept: int) -> None:
    """Frees a strip or two, and fills the gap as nearly as strips of two orders can."""
    supply = part.supplies[state.coils[section.coil].supply]
    for _ in range(below(part, 3)):
        if section.orders & ~kept:
            order = any_of(part, section.orders & ~kept)
            set_strips(part, section, order, section.strips[order] - 1)
    gap = supply.mother.widest - supply.mother.edges - section.width
    knives = supply.mother.most_strips - section.knives
    candidates = supply.allowed & (-1 if uniform(part) < 0.4 else state.open_orders | section.orders)
    least, best, blur = float(gap), (0, 0, 0, 0), 0.004 * supply.mother.widest * uniform(part)
    for first in range(part.order_count):
        width = part.orders[first].width
        for count in range(1, min(gap // width, knives, 3) + 1 if candidates >> first & 1 else 0):
            rest = float(gap - count * width)
            for second in range(part.order_count):
                if candidates >> second & 1:
                    more = min(int(rest / part.orders[second].width), knives - count)
                    left = rest - more * part.orders[second].width
                    if left < least:
                        left += blur * uniform(part)
                    if left < least:
                        least, best = left, (first, count, second, more)
    set_strips(part, section, best[0], section.strips[best[0]] + best[1])
    set_strips(part, section, best[2], section.strips[best[2]] + best[3])


@routine
def strip_kg(part: Part, state: State, section: Section, order: int) -> float:
    """What one strip of an order weighs over a section, on all the coils of its load."""
    load = section.length * state.coils[section.coil].count * mother_of(part, state, section).kg_m2
    return load * part.orders[order].width / NANOMETRES


@routine
def insert(part: Part, state: State, section: Section, order: int, weight: float) -> None:
    """Gives `order` the strips with which the section makes about `weight` more of it."""
    mother = mother_of(part, state, section)
    most = max(0, min((mother.widest - mother.edges) // part.orders[order].width, mother.most_strips))
    more = weight / max(strip_kg(part, state, section, order), 1e-9) + 1.4 * uniform(part) - 0.2
    strips = int(min(section.strips[order] + max(1.0, more), most))
    if uniform(part) < 0.25:
        strips = min(1 + below(part, most), most)
    set_strips(part, section, order, strips)
    refit(part, state, section, 1 << order)


@routine
def add_section(state: State, coil: int, length: float) -> int:
    """A section without strips. Gives its position."""
    section = state.sections[state.section_count]
    section.coil, section.length, section.most_repeats = coil, length, 0
    section.orders = section.width = section.knives = 0
    for order in range(MAX_ORDERS):
        section.strips[order] = 0
    state.section_count += 1
    return state.section_count - 1


@routine
def add_coil(part: Part, state: State, supply: int) -> int:
    """One coil without sections. Gives its position."""
    coil = state.coils[state.coil_count]
    coil.supply, coil.count, coil.orders = supply, 1, 0
    coil.ending = FILL_UP if part.supplies[supply].mother.end_charge and uniform(part) < 0.5 else FREE
    state.coil_count += 1
    return state.coil_count - 1


@routine
def single_out(part: Part, state: State, position: int) -> None:
    """Usually leaves the load with one coil, and moves the others like it to a load of their own."""
    coil = state.coils[position]
    if coil.count == 1 or uniform(part) < 0.25:
        return
    sections = 0
    for index in range(state.section_count):
        sections += state.sections[index].coil == position
    if state.section_count + sections + 2 > MAX_SECTIONS:
        return
    copy = add_coil(part, state, coil.supply)
    assign(state.coils[copy], coil)
    coil.count = 1 if uniform(part) < 0.8 else 1 + below(part, coil.count - 1)
    state.coils[copy].count -= coil.count
    for index in range(state.section_count):
        if state.sections[index].coil == position:
            assign(state.sections[state.section_count], state.sections[index])
            state.sections[state.section_count].coil = copy
            state.section_count += 1


@routine
def sweep(state: State) -> None:
    """Removes the sections without strips or coils, and the coils without sections."""
    occupied = 0
    for position in range(state.section_count - 1, -1, -1):
        section = state.sections[position]
        if section.knives and state.coils[section.coil].count > 0:
            occupied |= 1 << section.coil
        else:
            state.section_count -= 1
            assign(state.sections[position], state.sections[state.section_count])
    for position in range(state.coil_count - 1, -1, -1):
        if not occupied >> position & 1:
            state.coil_count -= 1
            assign(state.coils[position], state.coils[state.coil_count])
            for index in range(state.section_count):
                if state.sections[index].coil == state.coil_count:
                    state.sections[index].coil = position


@routine
def choose_supply(part: Part, state: State, width: int, length: float, orders: int) -> int:
    """Of a few supplies with a coil left that take `orders`, the one nearest to this size."""
    best, least = below(part, part.supply_count), 1e30
    for _ in range(1 + below(part, min(2 * part.supply_count, 64))):
        position = below(part, part.supply_count)
        supply = part.supplies[position]
        mother, needed = supply.mother, width + supply.mother.edges
        waste = max(mother.narrowest - needed, 0) / mother.widest
        waste += 4 * max(needed - mother.widest, 0) / mother.widest + (needed > mother.widest)
        run = min(length + mother.lost, 10 * mother.longest)
        waste += 0.4 * max(mother.shortest - run, run - mother.longest, 0.0) / mother.longest
        if waste < least and not orders & ~supply.allowed:
            left = supply.coils
            for coil in range(state.coil_count):
                if part.supplies[state.coils[coil].supply].mother.line == mother.line:
                    left -= state.coils[coil].count
            if left > 0:
                best, least = position, waste
    return best
