"""The moves of the annealer. They change layouts only; `lengths.evaluate` then finds the lengths."""

from trimline.coil.book import MOST_COILS, NANOMETRES
from trimline.coil.solve.search.annealing.edits import (
    add_coil,
    add_section,
    any_of,
    below,
    choose_mother,
    insert,
    refit,
    set_strips,
    single_out,
    uniform,
    usable_width,
)
from trimline.coil.solve.search.annealing.records import FILL_UP, Record
from trimline.optimise.compiled import assign, inlined, routine


@routine
def disturb(part: Record, state: Record) -> None:
    """One random change, whatever it leaves short."""
    section = state.sections[below(part, state.section_count)]
    other = state.sections[below(part, state.section_count)]
    choice = uniform(part)
    if choice < 0.08:
        _recount(part, state, section, other)
        return
    single_out(part, state, section.coil)
    if choice < 0.26:
        _retune(part, state, section)
    elif choice < 0.40:
        _remount(part, state, section.coil)
    elif choice < 0.50:
        section.knives = 0
    elif choice < 0.56:
        _branch_off(part, state, section)
    elif choice < 0.58:
        _limit(part, state, section)
    elif choice < 0.66:
        _withdraw(part, state, section.coil, any_of(part, section.orders))
    else:
        if other.coil != section.coil:
            single_out(part, state, other.coil)
        if choice < 0.88:
            _trade_orders(part, state, section, other)
        else:
            _trade_sections(part, state, section, other)


@routine
def repair(part: Record, state: Record) -> None:
    """Finds a place for more of a short order, or of any order if none is short."""
    order = any_of(part, state.short_orders)
    missing = max(part.orders[order].nominal - state.made[order], 0.0)
    choice = uniform(part)
    if choice < 0.2 or not state.section_count:
        mother = choose_mother(
            part, state, below(part, part.mothers[part.mother_count - 1].widest), 1e9, 1 << order
        )
        if uniform(part) < 0.7:
            mother = below(part, part.mother_count)
        _open_section(part, state, add_coil(state, mother), order, missing)
        return
    section = state.sections[below(part, state.section_count)]
    for _ in range(4 if uniform(part) < 0.5 else 0):
        if not state.coils[section.coil].orders >> order & 1:
            section = state.sections[below(part, state.section_count)]
    coil = state.coils[section.coil]
    if choice < 0.3 and section.strips[order]:
        area = section.strips[order] * part.orders[order].width / NANOMETRES * section.length
        coil.count += int(min(max(1.0, missing / area + uniform(part)), MOST_COILS))
        return
    single_out(part, state, section.coil)
    if choice < 0.4:
        _remount(part, state, section.coil)
    elif choice < 0.75:
        insert(part, state, section, order, missing)
    else:
        _open_section(part, state, section.coil, order, missing)


@routine
def _open_section(part: Record, state: Record, coil: int, order: int, missing: float) -> None:
    """A new section for `order`, with partners that are short too or cost no scatter, if they fit."""
    longest = part.mothers[state.coils[coil].mother].longest
    alone = not state.coils[coil].orders
    section = state.sections[
        add_section(state, coil, longest * (1.0 if alone else 0.1 + 0.6 * uniform(part)))
    ]
    usable, width = usable_width(part, state, section), part.orders[order].width
    most = min(usable // width, part.max_strips)
    strips = most if uniform(part) < 0.4 else min(1 + below(part, most), most)
    set_strips(part, section, order, strips)
    section.length = min(longest, missing * NANOMETRES / max(strips * width, 1) / state.coils[coil].count)
    for _ in range(3):
        partner = any_of(part, state.short_orders | state.coils[coil].orders if uniform(part) < 0.7 else 0)
        fitting = (usable - section.width) // part.orders[partner].width
        if fitting and partner != order and uniform(part) < 0.7:
            more = min(fitting if uniform(part) < 0.7 else 1 + below(part, fitting), part.max_strips)
            set_strips(part, section, partner, min(section.strips[partner] + more, part.max_strips))
    refit(part, state, section, 0)
    if alone and part.mother_count > 6 and uniform(part) < 0.7:
        state.coils[coil].mother = choose_mother(part, state, section.width, section.length, section.orders)


@inlined
def _recount(part: Record, state: Record, section: Record, other: Record) -> None:
    """Fewer coils of one layout, and perhaps as many more of another."""
    coil = state.coils[section.coil]
    step = int(coil.count ** (uniform(part) ** 2))
    if uniform(part) < 0.2:
        step = coil.count
    coil.count -= step
    if uniform(part) < 0.5:
        state.coils[other.coil].count += step


@routine
def _retune(part: Record, state: Record, section: Record) -> None:
    choice = uniform(part)
    if choice < 0.3:
        order = any_of(part, section.orders)
        set_strips(part, section, order, below(part, section.strips[order]))
        if choice < 0.1:
            refit(part, state, section, 1 << order)
            return
    order = any_of(part, state.coils[section.coil].orders if uniform(part) < 0.6 else 0)
    insert(part, state, section, order, 0.0)


@routine
def _remount(part: Record, state: Record, position: int) -> None:
    """Another mother: one that suits the patterns as they are, or any other with the patterns refitted."""
    coil, width, length = state.coils[position], 0, 0.0
    for index in range(state.section_count):
        if state.sections[index].coil == position:
            width = max(width, state.sections[index].width)
            length += state.sections[index].length
    if uniform(part) < (0.7 if part.mother_count > 6 else 0.1):
        if uniform(part) < 0.5:
            width += part.orders[any_of(part, coil.orders)].width * (2 * below(part, 2) - 1)
        coil.mother = choose_mother(part, state, width, length * (0.8 + 0.5 * uniform(part)), coil.orders)
    else:
        coil.mother = (coil.mother + 1 + below(part, part.mother_count - 1)) % part.mother_count
    for index in range(state.section_count):
        if state.sections[index].coil == position:
            refit(part, state, state.sections[index], 0)


@inlined
def _branch_off(part: Record, state: Record, section: Record) -> None:
    """Part of a section gets a knife setting of its own."""
    position = add_section(state, section.coil, 0.0)
    section.length /= 2
    assign(state.sections[position], section)
    _retune(part, state, state.sections[position])


@inlined
def _limit(part: Record, state: Record, section: Record) -> None:
    """Holds the lengths where the profit has a step, which the simplex method cannot see."""
    coil = state.coils[section.coil]
    if (part.end_loss_coil or part.end_loss_gathering) and uniform(part) < 0.7:
        steps = below(part, part.end_steps) if part.end_loss_gathering else 0
        coil.ending = FILL_UP if uniform(part) < 0.3 else steps
    else:
        section.most_repeats = 0 if section.most_repeats else section.repeats - 1


@inlined
def _withdraw(part: Record, state: Record, coil: int, order: int) -> None:
    for index in range(state.section_count):
        section = state.sections[index]
        if section.coil == coil and section.strips[order]:
            set_strips(part, section, order, 0)
            refit(part, state, section, 0)


@inlined
def _trade_orders(part: Record, state: Record, section: Record, other: Record) -> None:
    """An order moves to another section, and often one of that section's comes back in its place."""
    going, coming = any_of(part, section.orders), any_of(part, other.orders)
    going_area = section.strips[going] * part.orders[going].width / NANOMETRES * section.length
    coming_area = other.strips[coming] * part.orders[coming].width / NANOMETRES * other.length
    set_strips(part, section, going, 0)
    if uniform(part) < 0.5:
        set_strips(part, other, coming, 0)
        insert(part, state, section, coming, coming_area)
    else:
        refit(part, state, section, 0)
    insert(part, state, other, going, going_area)
    if part.mother_count > 1 and uniform(part) < 0.2:
        _remount(part, state, other.coil)


@inlined
def _trade_sections(part: Record, state: Record, section: Record, other: Record) -> None:
    """A section moves to another coil, or to a new one; or two sections change places."""
    if section.coil == other.coil:
        section.coil = add_coil(
            state, choose_mother(part, state, section.width, section.length, section.orders)
        )
    elif uniform(part) < 0.5:
        section.coil = other.coil
    else:
        section.coil, other.coil = other.coil, section.coil
        refit(part, state, other, 0)
    refit(part, state, section, 0)
