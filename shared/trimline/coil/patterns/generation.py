"""Column generation with rounding cuts: a bound on the profit for books too large to enumerate.

The bound does not wait for convergence. The sections of a plan that beats the known one cost no more than a
known budget, and each full round of pricing finds the most that any section gains for each unit of its cost.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from trimline.coil.book import MOST_STRIPS, NANOMETRES, Book, Floats, Ints
from trimline.coil.coils import Coil, Pattern, pattern_width
from trimline.coil.findings import Finding, Proof, Question
from trimline.coil.patterns.area_bound import end_price
from trimline.coil.patterns.pricing import Priced, Pricer, strip_limits
from trimline.coil.patterns.relaxation import SCALE, Column, Relaxation
from trimline.optimise.master import LpSolution

_MOST_ORDERS, _MOST_MOTHERS, _MOST_OPTIONS, _MOST_REPEATS = 400, 1000, 4000, 2000
_BANDS = 4
_SAMPLED_LENGTHS = 40
_FULL_ROUND_EVERY = 40
_SMOOTHING = 0.7
_STALL = 1e-3
"""The gain over three rounds, in coil costs for each order, below which sampling has done its part."""
_NEAR_RATE, _FINAL_RATE = 0.1, 1e-6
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

    Most rounds price a sample of the lengths at a running average of the duals, which swing widely (Wentges,
    1997). A full round prices every length at the duals themselves, and gives a bound.
    """
    book, sampler = question.book, np.random.default_rng(question.seed)
    relaxation = Relaxation(book, question.required, _bands(book))
    for column in _first_columns(book, coils, patterns):
        relaxation.add(column)
    pricers = [Pricer(relaxation, band) for band in relaxation.bands]
    columns_each = max(8, len(book.orders) // 3)
    average, objectives = np.zeros(0), []
    while solution := relaxation.master.solve(question.deadline):
        duals = solution.duals
        objectives.append(solution.objective)
        stalled = len(objectives) > 3 and objectives[-4] - objectives[-1] < _STALL * book.money_unit * len(
            book.orders
        )
        if len(objectives) <= _FULL_ROUND_EVERY and not stalled:
            average = _SMOOTHING * np.append(average, duals[len(average) :]) + (1 - _SMOOTHING) * duals
            _add_columns(
                relaxation,
                [
                    pricer.price(average, _sample(pricer, average, sampler), columns_each)
                    for pricer in pricers
                ],
            )
            yield Finding()
            continue
        rounds = []
        for pricer in pricers:
            for lengths in _batches(pricer, duals):
                rounds.append(pricer.price(duals, lengths, columns_each))
                yield Finding()
        rate = max(priced.rate for priced in rounds)
        finding = _finding(question, relaxation, solution, rate)
        cuts = relaxation.separate(solution) if stalled else 0
        columns = _add_columns(relaxation, rounds) if rate > _FINAL_RATE else 0
        yield finding
        if not cuts and not columns and (stalled or not relaxation.separate(solution)):
            return
        if cuts > len(book.orders) // 8 or rate > _NEAR_RATE:
            objectives.clear()


def _bands(book: Book) -> list[Ints]:
    """Mothers that some order fits, in runs of like width."""
    useful = np.flatnonzero(
        book.allowed(np.arange(len(book.orders)), np.arange(len(book.mothers))).any(axis=1)
    )
    by_width = useful[np.argsort(book.mothers.widest[useful], kind="stable")]
    return np.array_split(by_width, min(len(useful), _BANDS))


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
