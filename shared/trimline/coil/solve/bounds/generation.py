"""Column generation with rounding cuts: a bound on the profit for books too large to enumerate.

The bound does not wait for convergence. The sections of a plan that beats the known one cost no more than a
known budget, and each full round of pricing finds the most that any section gains for each unit of its cost.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from trimline.coil.book import MOST_STRIPS, NANOMETRES, Book, Floats, Ints
from trimline.coil.coils import Coil, Pattern, pattern_width
from trimline.coil.findings import Finding, Proof, Question
from trimline.coil.solve.bounds.area_bound import end_price
from trimline.coil.solve.bounds.pricing import Priced, Pricer, strip_limits
from trimline.coil.solve.bounds.relaxation import SCALE, Column, Relaxation
from trimline.optimise.master import LpSolution

_MOST_ORDERS, _MOST_MOTHERS, _MOST_OPTIONS, _MOST_REPEATS = 400, 1000, 4000, 2000
_BANDS, _DIRECT_SIZE, _KEPT_PER_ORDER = 4, 80, 30
_SAMPLED_LENGTHS = 40
_FULL_ROUND_EVERY = 40
_SMOOTHING = 0.5
_CUT_RATE, _NEAR_RATE, _ROUGH_RATE, _FINAL_RATE = 0.2, 0.05, 0.01, 1e-6
"""Rates of gain below which cuts are added, sampling stops, and the first and last relaxations end."""
_TABLE_SIZE = 200_000


def can_generate(book: Book) -> bool:
    """Whether pricing is affordable, and no coil earns money without selling anything."""
    if len(book.orders) > _MOST_ORDERS or not 0 < len(book.mothers) <= _MOST_MOTHERS:
        return False
    prices, limits = book.prices, strip_limits(book, np.arange(len(book.mothers)))
    affordable = limits.sum() <= _MOST_OPTIONS and limits.max() < MOST_STRIPS
    affordable &= book.mothers.longest.max() <= _MOST_REPEATS * book.orders.longest.min()
    has_cost = (
        prices.knife_change + prices.repeat + prices.machine_m + prices.material_m2 > prices.overproduction_m2
    )
    return bool(
        affordable and has_cost and max(end_price(book), prices.overproduction_m2) <= prices.material_m2
    )


def generate(question: Question, coils: Sequence[Coil], patterns: Sequence[Pattern]) -> Proof:
    """Starts from the sections of `coils` and from full coils of `patterns`.

    For a large book or yard all the mothers are pooled in one band at first, which is quicker. Its best
    columns then start the tighter relaxation with several bands.
    """
    book = question.book
    columns = list(_first_columns(book, coils, patterns))
    bands = len(_bands(book, _BANDS))
    for count in sorted({1, bands}) if len(book.orders) + len(book.mothers) > _DIRECT_SIZE else (bands,):
        relaxation = Relaxation(book, question.required, _bands(book, count))
        for column in (*columns, *_shared_columns(relaxation)):
            relaxation.add(column)
        yield from _converge(question, relaxation, _FINAL_RATE if count == bands else _ROUGH_RATE)
        if not (solution := relaxation.master.solve(question.deadline)):
            return
        columns = relaxation.promising_columns(solution, _KEPT_PER_ORDER * len(book.orders))


def _converge(question: Question, relaxation: Relaxation, final_rate: float) -> Proof:
    """Most rounds price a sample of the lengths at a running average of the duals, which swing widely
    (Wentges, 1997). A full round prices every length at the duals themselves, and gives a bound."""
    book, sampler = question.book, np.random.default_rng(question.seed)
    pricers = [Pricer(relaxation, band) for band in relaxation.bands]
    columns_each = max(8, len(book.orders) // 3)
    average, sampled, rate = np.zeros(0), 0, math.inf
    while solution := relaxation.master.solve(question.deadline):
        duals = solution.duals
        if sampled < _FULL_ROUND_EVERY and rate > _NEAR_RATE:
            average = _SMOOTHING * np.append(average, duals[len(average) :]) + (1 - _SMOOTHING) * duals
            rounds = [
                pricer.price(average, _sample(pricer, average, sampler), columns_each) for pricer in pricers
            ]
            rate = max(priced.rate for priced in rounds) if _add_columns(relaxation, rounds) else 0.0
            sampled += 1
            yield Finding()
            continue
        rounds = []
        for pricer in pricers:
            for lengths in _batches(pricer, duals):
                rounds.append(pricer.price(duals, lengths, columns_each))
                yield Finding()
        sampled, rate = 0, max(priced.rate for priced in rounds)
        finding = _finding(question, relaxation, solution, rate)
        cuts = relaxation.separate(solution) if rate < _CUT_RATE else 0
        columns = _add_columns(relaxation, rounds) if rate > final_rate else 0
        yield finding
        if not (cuts or columns or relaxation.stiffen(solution)):
            return


def _shared_columns(relaxation: Relaxation) -> Iterable[Column]:
    """Two sections for each order in each band. Without them the duals of its shared rows start out wild."""
    book = relaxation.book
    for band in relaxation.bands:
        allowed = book.allowed(np.arange(len(book.orders)), band.mothers)
        for order in np.flatnonzero(allowed.any(axis=0)).tolist():
            mothers, width = band.mothers[allowed[:, order]], int(book.orders.width[order])
            usable = book.mothers.widest[mothers] - book.edges
            best = int((usable % width / usable).argmin())
            mother, strips = int(mothers[best]), min(int(usable[best]) // width, book.max_strips)
            shortest, coil_width = (
                float(book.orders.shortest[order]),
                book.mothers.widest[mother] / NANOMETRES,
            )
            half = (
                min(book.mothers.longest[mother], book.orders.most[order] * NANOMETRES / (strips * width)) / 2
            )
            for length in (shortest, max(shortest, float(half))):
                yield Column(mother, True, float(coil_width), length, ((order, -strips),))


def _bands(book: Book, count: int) -> list[Ints]:
    """Mothers that some order fits, in runs of like width."""
    useful = np.flatnonzero(
        book.allowed(np.arange(len(book.orders)), np.arange(len(book.mothers))).any(axis=1)
    )
    by_width = useful[np.argsort(book.mothers.widest[useful], kind="stable")]
    return np.array_split(by_width, min(len(useful), count))


def _sample(pricer: Pricer, duals: Floats, sampler: np.random.Generator) -> Floats:
    lengths = pricer.lengths(duals)
    return np.union1d(sampler.choice(lengths, _SAMPLED_LENGTHS), lengths[-1:])


def _batches(pricer: Pricer, duals: Floats) -> list[Floats]:
    """All the lengths worth pricing, in batches that keep a slice short and its tables small."""
    lengths = pricer.lengths(duals)
    return np.array_split(lengths, 1 + len(lengths) * len(pricer.order) // _TABLE_SIZE)


def _first_columns(book: Book, coils: Sequence[Coil], patterns: Sequence[Pattern]) -> Iterable[Column]:
    for coil in coils:
        held = [order for cut in coil.cuts for order, _ in cut.pattern]
        for cut in coil.cuts:
            signed = tuple(
                (order, -strips if held.count(order) > 1 else strips) for order, strips in cut.pattern
            )
            yield Column(coil.mother, len(coil.cuts) > 1, coil.width / NANOMETRES, cut.length, signed)
    for pattern in patterns:
        orders, needed = np.array([order for order, _ in pattern]), pattern_width(book, pattern) + book.edges
        fitting = book.allowed(orders, np.arange(len(book.mothers))).all(axis=1) & (
            book.mothers.widest >= needed
        )
        if fitting.any():
            mother = int(np.where(fitting, book.mothers.widest, np.inf).argmin())
            width = max(needed, int(book.mothers.narrowest[mother])) / NANOMETRES
            enough = min(
                book.orders.most[order] * NANOMETRES / (strips * book.orders.width[order])
                for order, strips in pattern
            )
            length = max(min(enough, book.mothers.longest[mother]), book.orders.shortest[orders].max())
            yield Column(mother, bool(length < book.mothers.shortest[mother]), width, float(length), pattern)


def _add_columns(relaxation: Relaxation, rounds: Sequence[Priced]) -> int:
    return sum(relaxation.add(column) for priced in rounds for column in priced.columns)


def _finding(question: Question, relaxation: Relaxation, solution: LpSolution, rate: float) -> Finding:
    book, prices, known = question.book, question.book.prices, question.known_profit()
    sales = (prices.product_m2 - prices.overproduction_m2) * float(book.orders.most.sum())
    budget = sales - prices.scatter * np.count_nonzero(question.required) - known
    # The last term allows for the tolerances of the LP solver.
    bound = -solution.objective + rate * max(budget, 0.0) + 1e-7 * sales
    used = [column for column, index in relaxation.columns.items() if solution.values[index] > 1e-3]
    return Finding(
        bound=max(bound, known),
        patterns=[tuple((order, abs(strips)) for order, strips in column.pattern) for column in used],
        loss_price=-float(solution.duals[relaxation.cap_row]) / SCALE,
    )
