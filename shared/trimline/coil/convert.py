"""Turns the solvers' coils into a plan document, and a plan back into coils."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from trimline.coil.book import MOST_COILS, NANOMETRES, Book, Floats, nanometres
from trimline.coil.coils import Coil, Cut, account, clusters, pattern_width, product_lengths
from trimline.coil.plan import CoilLayout, CoilPlan, Section
from trimline.coil.reasons import unplanned_orders

_MICROMETRES = 10**6


def to_plan(book: Book, coils: Sequence[Coil]) -> CoilPlan:
    """Lengths are rounded to micrometres, and coils are dropped if that is what it takes to keep the cap."""
    coils = _grouped([_rounded(book, coil) for coil in coils])
    coils = within_cap(book, coils)
    layouts = [_layout(book, coil) for coil in _running_order(book, coils)]
    return CoilPlan(layouts=layouts, unplanned=unplanned_orders(book.problem, layouts))


def to_coils(book: Book, plan: CoilPlan) -> list[Coil]:
    """A verified plan in the solver's terms."""
    orders = {order.id: position for position, order in enumerate(book.problem.orders)}
    lines = {line.id: position for position, line in enumerate(book.problem.stock)}
    mothers, coils = book.mothers, []
    for layout in plan.layouts:
        cuts = tuple(
            Cut(
                tuple(sorted(Counter(orders[name] for name in section.strips).items())),
                section.length_m,
                section.repeats,
            )
            for section in layout.sections
        )
        width = nanometres(layout.width_mm)
        holds = (
            (mothers.line == lines[layout.stock]) & (mothers.narrowest <= width) & (width <= mothers.widest)
        )
        # A width that an order names comes after the line's range of widths.
        coils.append(Coil(int(np.flatnonzero(holds)[-1]), layout.count, width, layout.length_m, cuts))
    return coils


def within_cap(book: Book, coils: Sequence[Coil]) -> list[Coil]:
    """The coils without the most wasteful ones, as far as the loss cap needs."""
    kept = list(coils)
    while kept and not (totals := account(book, kept)).within_cap:
        made, left = totals.made.copy(), totals.excess
        relief = [_relief(book, coil, made) for coil in kept]
        worst = sorted(
            range(len(kept)),
            key=lambda position: -relief[position] * kept[position].count / kept[position].area,
        )
        for position in worst[: 1 + len(kept) // 20]:
            coil = kept[position]
            dropped = min(coil.count, math.ceil(left / max(relief[position], left / coil.count)))
            kept[position] = replace(coil, count=coil.count - dropped)
            if (left := left - dropped * relief[position]) <= 0:
                break
        kept = [coil for coil in kept if coil.count]
    return kept


def _relief(book: Book, coil: Coil, made: Floats) -> float:
    """How much the loss beyond the cap falls without one of these coils."""
    taken: dict[int, float] = defaultdict(float)
    for cut in coil.cuts:
        for order, strips in cut.pattern:
            taken[order] += strips * cut.length * book.orders.width[order] / NANOMETRES
    most = book.orders.most
    unsold = sum(
        min(made[order], most[order]) - min(made[order] - area, most[order]) for order, area in taken.items()
    )
    return float(coil.area / coil.count - (1 + (book.loss_cap or 0)) * unsold)


def _rounded(book: Book, coil: Coil) -> Coil:
    """Sections are rounded up where the coil has room, so that no order falls short by a hair."""
    longest = round(book.mothers.longest[coil.mother] * _MICROMETRES)
    windows = [
        [cut.repeats * round(length * _MICROMETRES) for length in product_lengths(book, cut.pattern)]
        for cut in coil.cuts
    ]
    wanted = [cut.length * _MICROMETRES for cut in coil.cuts]
    lengths = [
        min(max(math.ceil(length - 0.01), low), high)
        for length, (low, high) in zip(wanted, windows, strict=True)
    ]
    for position in sorted(range(len(lengths)), key=lambda position: wanted[position] - lengths[position]):
        lengths[position] -= max(0, min(sum(lengths) - longest, lengths[position] - windows[position][0]))
    cuts = [
        cut._replace(length=length / _MICROMETRES) for cut, length in zip(coil.cuts, lengths, strict=True)
    ]
    cuts.sort(key=lambda cut: (-pattern_width(book, cut.pattern), cut))
    length = min(max(round(coil.length * _MICROMETRES), sum(lengths)), longest) / _MICROMETRES
    return replace(coil, length=length, cuts=tuple(cuts))


def _grouped(coils: Sequence[Coil]) -> list[Coil]:
    counts: Counter[Coil] = Counter()
    for coil in coils:
        counts[replace(coil, count=1)] += coil.count
    return [replace(coil, count=min(count, MOST_COILS)) for coil, count in counts.items()]


def _running_order(book: Book, coils: Sequence[Coil]) -> list[Coil]:
    """Urgent orders first, the coils of one order close together, and a coil with an end after its like."""

    def urgency(coil: Coil) -> tuple[int, int]:
        return min((int(book.orders.tier[order]), order) for order in coil.orders)

    groups = [
        sorted(group, key=lambda coil: (urgency(coil), sorted(coil.orders), coil.end, coil.mother, coil.cuts))
        for group in clusters(coils)
    ]
    return [coil for group in sorted(groups, key=lambda group: urgency(group[0])) for coil in group]


def _layout(book: Book, coil: Coil) -> CoilLayout:
    orders = book.problem.orders
    # Orders that run through several sections come first, so that their knives stay where they are.
    sections_of = Counter(order for cut in coil.cuts for order, _ in cut.pattern)

    def place(entry: tuple[int, int]) -> tuple[int, float, int]:
        return -sections_of[entry[0]], -orders[entry[0]].width_mm, entry[0]

    return CoilLayout(
        stock=book.problem.stock[book.mothers.line[coil.mother]].id,
        count=coil.count,
        width_mm=coil.width / 1e6,
        length_m=coil.length,
        sections=[
            Section(
                strips=[
                    orders[order].id
                    for order, strips in sorted(cut.pattern, key=place)
                    for _ in range(strips)
                ],
                length_m=cut.length,
                repeats=cut.repeats,
            )
            for cut in coil.cuts
        ],
    )
