"""Every rule that a plan of rolls must keep."""

from collections import Counter
from collections.abc import Iterator, Sequence
from operator import attrgetter

from trimline.core.fields import SIZE_DECIMALS
from trimline.core.units import number
from trimline.rolls.plan import RollLayout
from trimline.rolls.problem import MAX_PIECES
from trimline.rolls.verify.ruler import PER_MM, Ruler, whole

_WOUND_ALIKE = {
    "outer_diameter_mm": ("diameter", "mm"),
    "core_diameter_mm": ("core", "mm"),
    "length_m": ("length", "m"),
    "grammage_g_m2": ("grammage", "g/m²"),
}


def layout_faults(ruler: Ruler, layouts: Sequence[RollLayout]) -> Iterator[str]:
    """What each layout breaks by itself."""
    wound = [name for name in _WOUND_ALIKE if set(map(attrgetter(name), ruler.orders.values())) != {None}]
    for position, layout in enumerate(layouts):
        faults = list(_unknown_names(ruler, layout))
        for fault in faults or (*_broken_limits(ruler, layout), *_mixed_windings(ruler, layout, wound)):
            yield f"layouts[{position}]: {fault}"


def run_faults(ruler: Ruler, layouts: Sequence[RollLayout]) -> Iterator[str]:
    """The knife settings that run too seldom, or not in whole multiples, over all their layouts."""
    least = {name: ruler.limit(name, "min_run") or 1 for name in ruler.stock}
    multiple = {name: ruler.limit(name, "run_multiple") or 1 for name in ruler.stock}
    runs: Counter[tuple[str, tuple[int, ...]]] = Counter()
    places: dict[tuple[str, tuple[int, ...]], int] = {}
    for position, layout in enumerate(layouts):
        if least[layout.stock] > 1 or multiple[layout.stock] > 1:
            runs[setting := ruler.setting(layout)] += layout.count
            places.setdefault(setting, position)
    for setting, count in runs.items():
        stock = setting[0]
        found = f"layouts[{places[setting]}]: its knife setting runs {count:,} time{'s' * (count > 1)}"
        if count < least[stock]:
            yield f'{found}, but the least run on stock "{stock}" is {least[stock]:,}'
        if count % multiple[stock]:
            yield f'{found}, but stock "{stock}" runs in multiples of {multiple[stock]:,}'


def _unknown_names(ruler: Ruler, layout: RollLayout) -> Iterator[str]:
    if layout.stock not in ruler.stock:
        yield f'stock "{layout.stock}" is not in the problem'
    for order in sorted(set(layout.pieces).difference(ruler.widths)):
        yield f'order "{order}" is not in the problem'
    if not layout.pieces:
        yield "has no pieces"


def _broken_limits(ruler: Ruler, layout: RollLayout) -> Iterator[str]:
    name, used, stock = layout.stock, ruler.used(layout), f'stock "{layout.stock}"'
    if used > (usable := ruler.usable(name)):
        yield f"its pieces and kerfs take {_mm(used)}, but {stock} leaves {_mm(usable)} after edge trim"
    if used < (least := whole(ruler.limit(name, "min_used_width_mm"))):
        yield f"uses {_mm(used)}, but the least used width of {stock} is {_mm(least)}"
    if len(layout.pieces) > (knives := min(ruler.limit(name, "max_pieces") or MAX_PIECES, MAX_PIECES)):
        yield f"has {len(layout.pieces):,} pieces, but {stock} allows {knives:,}"
    most = ruler.limit(name, "max_widths")
    if most and (widths := len({ruler.widths[order] for order in layout.pieces})) > most:
        yield f"has {widths:,} different widths, but {stock} allows {most:,}"


def _mixed_windings(ruler: Ruler, layout: RollLayout, fields: list[str]) -> Iterator[str]:
    for field in fields:
        values, (noun, unit) = ruler.named(layout.pieces, field), _WOUND_ALIKE[field]
        if len(values) > 1:
            rolls = [f'{number(value, SIZE_DECIMALS)} {unit} for "{name}"' for value, name in values.items()]
            yield f"the rolls of one set have one {noun}, but here it is {' and '.join(rolls[:2])}"
        elif values and field == "length_m" and (reel := ruler.stock[layout.stock].length_m):
            ((length, order),) = values.items()
            if length > reel:
                found = f'order "{order}" is {number(length)} m long'
                yield f'{found}, but stock "{layout.stock}" is {number(reel)} m'


def _mm(size: int) -> str:
    return f"{number(max(0, size) / PER_MM, SIZE_DECIMALS)} mm"
