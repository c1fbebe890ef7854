"""The rules of skiving."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import accumulate

from trimline.core.units import number
from trimline.core.verdict import Verdict, overdrawn_stock
from trimline.skiving.plan import PartReel, RollBar, SkivingPlan
from trimline.skiving.problem import ReelStock, RollOrder, SkivingProblem
from trimline.skiving.verify.figures import measure
from trimline.skiving.verify.unwinding import MILLION, Unwinding, Web, millionths

_MOST_BARS_FOLLOWED = 100_000


def verify(problem: SkivingProblem, plan: SkivingPlan) -> Verdict:
    """The rules that the plan breaks, and its figures."""
    orders = {order.id: order for order in problem.orders}
    stock = {line.id: line for line in problem.stock}
    if unknown := list(_unknown_ids(plan, orders, stock)):
        return Verdict(unknown)
    unwinding = Unwinding(problem, plan)
    if unwinding.faults:
        return Verdict(unwinding.faults)
    violations: list[str] = []
    blank = problem.settings.grade or "", problem.settings.thickness_mm
    for index, (layout, web) in enumerate(zip(plan.layouts, unwinding.webs, strict=True)):
        faults = (
            *_length_faults(layout, orders),
            *_width_faults(layout, orders, stock, problem.settings.edge_trim_mm),
            *_grammage_faults(layout, orders, unwinding),
            *_mixed_papers(layout, unwinding, blank),
            *_too_many_splices(web, problem.settings.max_splices),
            *_misplaced_splices(layout, web),
        )
        violations += (f"layouts[{index}]{fault}" for fault in faults)
    verdict = measure(problem, plan, unwinding)
    violations += overdrawn_stock(problem.stock, verdict.used)
    violations += _false_leftovers(plan, unwinding)
    violations += (
        f'order "{line.order}" is optional, up to {line.ordered:,g} rolls, but {line.planned:,g} are made'
        for line in verdict.fulfilment
        if orders[line.order].optional and line.planned > line.ordered
    )
    leftovers = [
        PartReel(stock=name, length_m=length / MILLION, count=count)
        for (name, length), count in unwinding.leftovers().items()
    ]
    return replace(verdict, violations=violations, restated={"leftovers": leftovers})


def _shown(size: int) -> str:
    return number(size / MILLION, 6)


def _unknown_ids(
    plan: SkivingPlan, orders: Mapping[str, RollOrder], stock: Mapping[str, ReelStock]
) -> Iterator[str]:
    for index, layout in enumerate(plan.layouts):
        for name in dict.fromkeys(layout.rolls):
            if name not in orders:
                yield f'layouts[{index}].rolls: there is no order "{name}"'
        for position, piece in enumerate(layout.reels):
            if piece.stock not in stock:
                yield f'layouts[{index}].reels[{position}]: there is no stock "{piece.stock}"'


def _length_faults(layout: RollBar, orders: Mapping[str, RollOrder]) -> Iterator[str]:
    lengths = sorted({millionths(orders[name].length_m) for name in layout.rolls})
    if len(lengths) > 1:
        yield f".rolls: a bar has rolls of one length, not {_shown(lengths[0])} and {_shown(lengths[-1])} m"
    joined = sum(millionths(piece.length_m) for piece in layout.reels)
    if joined < lengths[-1]:
        yield f".reels: they join to {_shown(joined)} m, but the rolls are {_shown(lengths[-1])} m long"


def _width_faults(
    layout: RollBar, orders: Mapping[str, RollOrder], stock: Mapping[str, ReelStock], edge_trim_mm: float
) -> Iterator[str]:
    needed = sum(millionths(orders[name].width_mm) for name in layout.rolls) + 2 * millionths(edge_trim_mm)
    for position, piece in enumerate(layout.reels):
        width = millionths(stock[piece.stock].width_mm)
        if width < needed:
            yield (
                f'.reels[{position}]: "{piece.stock}" is {_shown(width)} mm wide, '
                f"but the rolls and edge trim need {_shown(needed)} mm"
            )


def _grammage_faults(layout: RollBar, orders: Mapping[str, RollOrder], unwinding: Unwinding) -> Iterator[str]:
    for order in (orders[name] for name in layout.order_ids() if orders[name].grammage_g_m2):
        for name in layout.stock_ids():
            if (held := unwinding.grammage(unwinding.stock[name])) != order.grammage_g_m2:
                yield f': order "{order.id}" is {order.grammage_g_m2:g} g/m², but "{name}" is {held:g} g/m²'


def _mixed_papers(layout: RollBar, unwinding: Unwinding, blank: tuple[str, float | None]) -> Iterator[str]:
    papers = {
        (
            "".join((it.grade or blank[0]).split()).casefold(),
            it.thickness_mm or blank[1],
            unwinding.grammage(it),
        ): it.id
        for it in map(unwinding.stock.__getitem__, layout.stock_ids())
    }
    if len(papers) > 1:
        first, second, *_ = papers.values()
        yield f'.reels: "{first}" and "{second}" differ in grade, thickness or grammage, and cannot be joined'


def _too_many_splices(web: Web, limit: int | None) -> Iterator[str]:
    if limit is None or web.splice_ceiling <= limit:
        return
    different = min(web.count, web.period)
    for bar in range(min(different, _MOST_BARS_FOLLOWED)):
        if web.splices_in(bar) > limit:
            yield f": splices in a roll of bar {bar + 1:,}: {web.splices_in(bar):,}; the limit is {limit:,}"
            return
    if different > _MOST_BARS_FOLLOWED:
        yield f": a roll may have {web.splice_ceiling:,} splices; the limit is {limit:,}. Give from_reel_m"


def _misplaced_splices(layout: RollBar, web: Web) -> Iterator[str]:
    if layout.splices_m is None:
        return
    lists = len(layout.splices_m)
    rounds, rest = divmod(web.count, lists)
    stated_total = sum(len(marks) * (rounds + (bar < rest)) for bar, marks in enumerate(layout.splices_m))
    if stated_total != web.splices:
        yield f".splices_m: states {stated_total:,} splices in all, but the reels give {web.splices:,}"
        return
    # With the total right, bars past a whole common period cannot differ; bars with no splices never do.
    for bar in range(min(web.count, math.lcm(web.period, lists), _MOST_BARS_FOLLOWED) if web.splices else 0):
        stated = [millionths(mark) for mark in layout.splices_m[bar % lists]]
        if len(stated) != web.splices_in(bar):
            yield f".splices_m: bar {bar + 1:,} has {web.splices_in(bar):,} splices, not {len(stated):,}"
            return
        true = list(accumulate(segment.length for segment in web.segments(bar)))[:-1]
        if stated != true:
            yield f".splices_m: the splices of bar {bar + 1:,} fall at {'; '.join(map(_shown, true[:20]))} m"
            return


def _false_leftovers(plan: SkivingPlan, unwinding: Unwinding) -> Iterator[str]:
    if plan.leftovers is None:
        return
    true = unwinding.leftovers()
    stated: Counter[tuple[str, int]] = Counter()
    for part in plan.leftovers:
        stated[part.stock, millionths(part.length_m)] += part.count
    for name, length in sorted((true - stated) + (stated - true)):
        yield (
            f'leftovers: states {stated[name, length]:,} × {_shown(length)} m of "{name}", '
            f"but the layouts leave {true[name, length]:,}"
        )
