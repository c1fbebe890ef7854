"""Random choices, and the elementary edits from which the moves are made."""

from trimline.coil.book import NANOMETRES
from trimline.coil.solve.search.annealing.records import MAX_COILS, MAX_ORDERS, MAX_SECTIONS, Record
from trimline.optimise.compiled import assign, routine


@routine
def uniform(part: Record) -> float:
    """Knuth's 64-bit linear congruential generator, of which only the high bits are used."""
    part.random = part.random * 6364136223846793005 + 1442695040888963407
    share: float = (part.random >> 11 & (1 << 53) - 1) / (1 << 53)
    return share


@routine
def below(part: Record, limit: int) -> int:
    return int(uniform(part) * limit)


@routine
def any_of(part: Record, orders: int) -> int:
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
def has_room(state: Record) -> bool:
    """Whether any one move can be made without running out of places."""
    room: bool = state.coil_count + 3 <= MAX_COILS and state.section_count + 2 <= MAX_SECTIONS
    return room


@routine
def set_strips(part: Record, section: Record, order: int, strips: int) -> None:
    change = strips - section.strips[order]
    section.strips[order] = strips
    section.width += change * part.orders[order].width
    section.knives += change
    section.orders = section.orders & ~(1 << order) | (strips > 0) << order
    section.most_repeats = 0


@routine
def usable_width(part: Record, state: Record, section: Record) -> int:
    width: int = part.mothers[state.coils[section.coil].mother].widest - part.edges
    return width


@routine
def refit(part: Record, state: Record, section: Record, kept: int) -> None:
    """Takes strips away until the pattern fits, sparing the orders in `kept`; then fills the width again."""
    usable = usable_width(part, state, section)
    while section.knives and (section.width > usable or section.knives > part.max_strips):
        order = any_of(part, section.orders & ~kept or section.orders)
        if section.strips[order] == 1:
            order = any_of(part, section.orders & ~kept or section.orders)
        set_strips(part, section, order, section.strips[order] - 1 - section.strips[order] // 16)
    candidates = section.orders if uniform(part) < 0.85 else 0
    while candidates and section.knives < part.max_strips:
        order = any_of(part, candidates & ~kept or candidates)
        more = min((usable - section.width) // part.orders[order].width, part.max_strips - section.knives)
        if more:
            set_strips(part, section, order, section.strips[order] + 1 + below(part, more))
        else:
            candidates &= ~(1 << order)


@routine
def insert(part: Record, state: Record, section: Record, order: int, area: float) -> None:
    """Gives `order` the strips with which the section makes about `area` more of it."""
    width = part.orders[order].width
    strip_area = width / NANOMETRES * section.length * state.coils[section.coil].count
    most = min(usable_width(part, state, section) // width, part.max_strips)
    wanted = section.strips[order] + max(1.0, area / max(strip_area, 1e-9) + 1.4 * uniform(part) - 0.2)
    strips = int(min(wanted, most))
    if uniform(part) < 0.25:
        strips = min(1 + below(part, most), most)
    set_strips(part, section, order, strips)
    refit(part, state, section, 1 << order)


@routine
def add_section(state: Record, coil: int, length: float) -> int:
    position: int = state.section_count
    section = state.sections[position]
    section.coil, section.length, section.most_repeats = coil, length, 0
    section.orders = section.width = section.knives = 0
    for order in range(MAX_ORDERS):
        section.strips[order] = 0
    state.section_count += 1
    return position


@routine
def add_coil(state: Record, mother: int) -> int:
    position: int = state.coil_count
    coil = state.coils[position]
    coil.mother, coil.count, coil.ending, coil.orders = mother, 1, 0, 0
    state.coil_count += 1
    return position


@routine
def single_out(part: Record, state: Record, position: int) -> None:
    """Usually leaves the layout with one coil, and moves the others like it to a layout of their own."""
    coil = state.coils[position]
    if coil.count == 1 or uniform(part) < 0.25:
        return
    sections = 0
    for index in range(state.section_count):
        sections += state.sections[index].coil == position
    if state.section_count + sections + 2 > MAX_SECTIONS:
        return
    copy = add_coil(state, coil.mother)
    assign(state.coils[copy], coil)
    coil.count = 1 if uniform(part) < 0.8 else 1 + below(part, coil.count - 1)
    state.coils[copy].count -= coil.count
    for index in range(state.section_count):
        if state.sections[index].coil == position:
            assign(state.sections[state.section_count], state.sections[index])
            state.sections[state.section_count].coil = copy
            state.section_count += 1


@routine
def sweep(state: Record) -> None:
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
def choose_mother(part: Record, state: Record, width: int, length: float, orders: int) -> int:
    """A mother that is still to be had, and on which strips of this width and length waste little."""
    best, least = below(part, part.mother_count), 1e300
    for _ in range(1 + below(part, min(2 * part.mother_count, 64))):
        position = below(part, part.mother_count)
        mother = part.mothers[position]
        waste = max(mother.narrowest - part.edges - width, 0) / mother.widest
        waste += 4 * max(width + part.edges - mother.widest, 0) / mother.widest
        waste += 0.4 * max(mother.shortest - length, length - mother.longest, 0.0) / mother.longest
        waste += width + part.edges > mother.widest
        if waste < least and not orders & ~mother.allowed:
            left = mother.coils
            for coil in range(state.coil_count):
                left -= state.coils[coil].count * (state.coils[coil].mother == position)
            if left > 0:
                best, least = position, waste
    return best
