"""The moves of the annealer. They change layouts only; `lengths.evaluate` then finds the lengths.

The shares of the moves were set on priced books and numbered coils; the result changes little with them.
"""

from trimline.coil.solve.model.records import LEAST_END, MOST_COILS, NANOMETRES
from trimline.coil.solve.search.annealing.edits import (
    add_coil,
    add_section,
    any_of,
    below,
    choose_supply,
    close_gap,
    insert,
    mother_of,
    refit,
    set_strips,
    single_out,
    strip_kg,
    uniform,
)
from trimline.coil.solve.search.annealing.records import FILL_UP, FREE, Part, Section, State
from trimline.optimise.compiled import assign, inlined, routine


@routine
def disturb(part: Part, state: State) -> None:
    """One random change, whatever it leaves short."""
    section = state.sections[below(part, state.section_count)]
    other = state.sections[below(part, state.section_count)]
    choice = uniform(part)
    if choice < 0.08 and (state.coils[section.coil].count > 1 or part.supply_count <= 6 or choice < 0.02):
        _recount(part, state, section, other)
        return
    single_out(part, state, section.coil)
    if choice < 0.08:
        _trade_supplies(part, state, section.coil, other.coil)
    elif choice < 0.26:
        _retune(part, state, section)
    elif choice < 0.40:
        _remount(part, state, section.coil)
    elif choice < 0.50:
        section.knives = 0
    elif choice < 0.56:
        _branch_off(part, state, section)
    elif choice < (0.62 if mother_of(part, state, section).end_charge else 0.58):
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
def repair(part: Part, state: State) -> None:
    """Finds a place for more of a short order, or of any order if none is short."""
    order = any_of(part, state.short_orders)
    missing = max(part.orders[order].nominal - state.made[order], 0.0)
    choice = uniform(part)
    if choice < 0.2 or not state.section_count:
        supply = choose_supply(part, state, below(part, 2_000_000_000), 1e9, 1 << order)
        if uniform(part) < 0.7 and part.supplies[supply].coils > 1:
            supply = below(part, part.supply_count)
        _open_section(part, state, add_coil(part, state, supply), order, missing)
        return
    section = state.sections[below(part, state.section_count)]
    for _ in range(4 if uniform(part) < 0.5 else 0):
        if not state.coils[section.coil].orders >> order & 1:
            section = state.sections[below(part, state.section_count)]
    coil = state.coils[section.coil]
    if choice < 0.3 and section.strips[order] and part.supplies[coil.supply].coils > 1:
        each = section.strips[order] * strip_kg(part, state, section, order) / coil.count
        coil.count += int(min(max(1.0, missing / each + uniform(part)), MOST_COILS))
        return
    single_out(part, state, section.coil)
    if choice < 0.4:
        _remount(part, state, section.coil)
    elif choice < 0.75 or mother_of(part, state, section).most_sections == 1:
        insert(part, state, section, order, missing)
    else:
        _open_section(part, state, section.coil, order, missing)


@routine
def _open_section(part: Part, state: State, coil: int, order: int, missing: float) -> None:
    """A new section for `order`, with partners that are short too or cost no scatter, if they fit."""
    alone = not state.coils[coil].orders
    section = state.sections[add_section(state, coil, 0.0)]
    mother, width = mother_of(part, state, section), part.orders[order].width
    usable = mother.widest - mother.edges
    most = max(0, min(usable // width, mother.most_strips))
    strips = most if uniform(part) < 0.4 else min(1 + below(part, most), most)
    set_strips(part, section, order, strips)
    metres = missing * NANOMETRES / (max(strips, 1) * width * mother.kg_m2 * state.coils[coil].count)
    section.length = min(mother.longest, metres)
    for _ in range(3):
        partner = any_of(part, state.short_orders | state.coils[coil].orders if uniform(part) < 0.7 else 0)
        fitting = (usable - section.width) // part.orders[partner].width
        if fitting > 0 and partner != order and uniform(part) < 0.7:
            more = fitting if uniform(part) < 0.7 else 1 + below(part, fitting)
            set_strips(part, section, partner, min(section.strips[partner] + more, mother.most_strips))
    refit(part, state, section, 0)
    if alone and part.supply_count > 6 and uniform(part) < 0.7:
        state.coils[coil].count = 0
        state.coils[coil].supply = choose_supply(part, state, section.width, section.length, section.orders)
        state.coils[coil].count = 1


@inlined
def _recount(part: Part, state: State, section: Section, other: Section) -> None:
    """Fewer coils of one load, and perhaps as many more of another."""
    coil = state.coils[section.coil]
    step = coil.count if uniform(part) < 0.2 else int(coil.count ** (uniform(part) ** 2))
    coil.count -= step
    if uniform(part) < 0.5:
        state.coils[other.coil].count += step


@routine
def _retune(part: Part, state: State, section: Section) -> None:
    choice = uniform(part)
    if uniform(part) < 0.5 * part.mixing:
        close_gap(part, state, section, 0)
        return
    if choice < 0.3:
        order = any_of(part, section.orders)
        set_strips(part, section, order, below(part, section.strips[order]))
        if choice < 0.1:
            refit(part, state, section, 1 << order)
            return
    order = any_of(part, state.coils[section.coil].orders if uniform(part) < 0.6 else 0)
    insert(part, state, section, order, 0.0)


@routine
def _remount(part: Part, state: State, position: int) -> None:
    """Another mother: one that suits the patterns as they are, or any other with the patterns refitted."""
    coil, width, length = state.coils[position], 0, 0.0
    for index in range(state.section_count):
        if state.sections[index].coil == position:
            width = max(width, state.sections[index].width)
            length += state.sections[index].length
    if uniform(part) < (0.7 if part.supply_count > 6 else 0.1):
        if uniform(part) < 0.5:
            width += part.orders[any_of(part, coil.orders)].width * (2 * below(part, 2) - 1)
        coil.supply = choose_supply(part, state, width, length * (0.8 + 0.5 * uniform(part)), coil.orders)
    else:
        coil.supply = (coil.supply + 1 + below(part, part.supply_count - 1)) % part.supply_count
    _refit_coil(part, state, position)


@routine
def _refit_coil(part: Part, state: State, position: int) -> None:
    for index in range(state.section_count):
        section = state.sections[index]
        if section.coil == position:
            mother = mother_of(part, state, section)
            snug = 0 <= mother.widest - mother.edges - section.width < 0.01 * mother.widest
            if not snug or uniform(part) < 0.3:
                refit(part, state, section, 0)


@inlined
def _trade_supplies(part: Part, state: State, first: int, second: int) -> None:
    """Two loads change mothers, which is the only way to move them when no coil is spare."""
    one, other = state.coils[first], state.coils[second]
    one.supply, other.supply = other.supply, one.supply
    _refit_coil(part, state, first)
    _refit_coil(part, state, second)


@inlined
def _branch_off(part: Part, state: State, section: Section) -> None:
    """Part of a section gets a knife setting of its own."""
    position = add_section(state, section.coil, 0.0)
    section.length /= 2
    assign(state.sections[position], section)
    _retune(part, state, state.sections[position])


@inlined
def _limit(part: Part, state: State, section: Section) -> None:
    """Holds the lengths where the value has a step, which the simplex method cannot see."""
    coil, mother = state.coils[section.coil], mother_of(part, state, section)
    if (mother.end_charge or mother.gathering or mother.least_end > LEAST_END) and uniform(part) < 0.8:
        steps = below(part, mother.end_steps) if mother.gathering else FREE
        if mother.least_end > LEAST_END and uniform(part) < 0.3:
            steps = 1
        coil.ending = FILL_UP if coil.ending != FILL_UP and uniform(part) < 0.6 else steps
    else:
        section.most_repeats = 0 if section.most_repeats else section.repeats - 1


@inlined
def _withdraw(part: Part, state: State, coil: int, order: int) -> None:
    for index in range(state.section_count):
        section = state.sections[index]
        if section.coil == coil and section.strips[order]:
            set_strips(part, section, order, 0)
            refit(part, state, section, 0)


@inlined
def _trade_orders(part: Part, state: State, section: Section, other: Section) -> None:
    """An order moves to another section, and often one of that section's comes back in its place."""
    going, coming = any_of(part, section.orders), any_of(part, other.orders)
    going_kg = section.strips[going] * strip_kg(part, state, section, going)
    coming_kg = other.strips[coming] * strip_kg(part, state, other, coming)
    set_strips(part, section, going, 0)
    if uniform(part) < 0.5:
        set_strips(part, other, coming, 0)
        insert(part, state, section, coming, coming_kg)
    else:
        refit(part, state, section, 0)
    insert(part, state, other, going, going_kg)
    if part.supply_count > 1 and uniform(part) < 0.2:
        _remount(part, state, other.coil)


@inlined
def _trade_sections(part: Part, state: State, section: Section, other: Section) -> None:
    """A section moves to another coil, or to a new one; or two sections change places."""
    if section.coil == other.coil:
        supply = choose_supply(part, state, section.width, section.length, section.orders)
        section.coil = add_coil(part, state, supply)
    elif uniform(part) < 0.5:
        section.coil = other.coil
    else:
        section.coil, other.coil = other.coil, section.coil
        refit(part, state, other, 0)
    refit(part, state, section, 0)
