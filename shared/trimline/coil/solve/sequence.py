"""The running order: on each line the earliest due first, like knives together, and few knife moves."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby, pairwise

from trimline.coil.plan import CoilLayout, Section
from trimline.coil.problem import CoilProblem
from trimline.optimise.sequence import due_of, interleave

_MOST_COMPARED = 60
"""The next setting is chosen among so many, which keeps the time for a long plan in proportion."""

_Widths = tuple[float, ...]


@dataclass
class _Block:
    """Layouts of one gauge that have the same knives throughout, and so run together."""

    gauge: float
    knives: tuple[_Widths, ...]
    layouts: list[CoilLayout]
    due: date


def running_order(problem: CoilProblem, layouts: Sequence[CoilLayout]) -> list[CoilLayout]:
    """A solver's layouts in running order, with their strips arranged so that few knives move."""
    widths = {order.id: order.width_mm for order in problem.orders}
    lines = _by_line(problem, [_sections_by_due(problem, layout) for layout in layouts])
    return interleave(problem, (_with_strips_arranged(line, widths) for line in lines))


def reordered(problem: CoilProblem, layouts: Sequence[CoilLayout]) -> list[CoilLayout]:
    """The same layouts, each unchanged, in running order. A line whose hours count gains no set-up."""
    widths = {order.id: order.width_mm for order in problem.orders}
    gauges = {line.id: line.thickness_mm or problem.settings.thickness_mm for line in problem.stock}

    def setups(line: Sequence[CoilLayout]) -> int:
        knives = (
            (gauges[layout.stock], [widths[name] for name in section.strips])
            for layout in line
            for section in layout.sections
        )
        return sum(before != after for before, after in pairwise(knives))

    lines = _by_line(problem, layouts)
    for position, line in enumerate(lines):
        if line[0].line in problem.settings.line_hours:
            as_given = [layout for layout in layouts if layout.line == line[0].line]
            lines[position] = min(line, as_given, key=setups)
    return interleave(problem, lines)


def _sections_by_due(problem: CoilProblem, layout: CoilLayout) -> CoilLayout:
    if len(layout.sections) == 1:
        return layout
    names = set(layout.order_ids())
    dues = {one.id: one.due for one in problem.orders if one.id in names and one.due and not one.optional}
    sections = sorted(layout.sections, key=lambda one: min(dues.get(name, date.max) for name in one.strips))
    return layout.model_copy(update={"sections": sections})


def _by_line(problem: CoilProblem, layouts: Sequence[CoilLayout]) -> list[list[CoilLayout]]:
    widths, due = {order.id: order.width_mm for order in problem.orders}, due_of(problem)
    gauges = {line.id: line.thickness_mm or problem.settings.thickness_mm or 0.0 for line in problem.stock}
    lines: dict[str | None, dict[object, _Block]] = defaultdict(dict)
    for layout in sorted(layouts, key=due):
        gauge = gauges[layout.stock]
        knives = tuple(tuple(sorted(widths[name] for name in one.strips)) for one in layout.sections)
        # Only coils that end with the knives they began with save a set-up by following each other.
        key = (gauge, knives) if knives[0] == knives[-1] else (gauge, knives, due(layout))
        lines[layout.line].setdefault(key, _Block(gauge, knives, [], due(layout))).layouts.append(layout)
    return [_chained(list(lines[name].values())) for name in sorted(lines, key=lambda name: name or "")]


def _chained(blocks: list[_Block]) -> list[CoilLayout]:
    """Among blocks that are due together, each is followed by the one with most of its strips."""
    chain: list[_Block] = []
    blocks.sort(key=lambda block: (block.due, block.gauge, block.knives))
    for _, equally_due in groupby(blocks, key=lambda block: block.due):
        gauges = [list(alike) for _, alike in groupby(equally_due, key=lambda block: block.gauge)]
        gauges.sort(key=lambda alike: not chain or alike[0].gauge != chain[-1].gauge)
        for waiting in gauges:
            while waiting:
                standing = Counter(chain[-1].knives[-1] if chain else ())
                moves = [(Counter(one.knives[0]) - standing).total() for one in waiting[:_MOST_COMPARED]]
                chain.append(waiting.pop(moves.index(min(moves))))
    return [layout for block in chain for layout in block.layouts]


def _with_strips_arranged(line: Sequence[CoilLayout], widths: dict[str, float]) -> list[CoilLayout]:
    """Each setting starts with the strips that already stand, then those that the next one needs too."""
    sections = [section for layout in line for section in layout.sections]
    keys = [tuple(sorted(widths[name] for name in section.strips)) for section in sections]
    settings = [key for key, _ in groupby(keys)]
    arranged: dict[_Widths, _Widths] = {}
    standing: _Widths = ()
    for key, following in zip(settings, [*settings[1:], ()], strict=True):
        if key not in arranged:
            rest, kept = Counter(key), []
            for width in standing:
                if not rest[width]:
                    break
                rest[width] -= 1
                kept.append(width)
            shared = set(following)
            arranged[key] = (*kept, *sorted(rest.elements(), key=lambda one: (one not in shared, -one)))
        standing = arranged[key]

    def rearranged(section: Section) -> Section:
        names: dict[float, list[str]] = defaultdict(list)
        for name in sorted(section.strips, reverse=True):
            names[widths[name]].append(name)
        knives = arranged[tuple(sorted(widths[name] for name in section.strips))]
        return section.model_copy(update={"strips": [names[width].pop() for width in knives]})

    return [layout.model_copy(update={"sections": list(map(rearranged, layout.sections))}) for layout in line]
