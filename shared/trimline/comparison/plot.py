"""Plots trim against the number of widths as SVG. It holds no text of the user's."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from trimline.comparison.solving import Comparison, trim_of
from trimline.report.palette import INK
from trimline.report.svg import PAGE_WIDTH, Picture

_HEIGHT = 460
_LEFT, _RIGHT, _TOP, _BOTTOM = 110, PAGE_WIDTH - 20, 50, 370
_FREE, _TWINS, _RULE = "#14589c", "#b4530a", "#d8dde3"
_TICK_STEPS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20)


@dataclass(frozen=True)
class _Axes:
    """Rows across, and percentages up between the first and last of `ticks`."""

    rows: int
    ticks: list[float]

    @classmethod
    def around(cls, rows: int, percentages: Sequence[float]) -> "_Axes":
        room = max(0.1, (max(percentages) - min(percentages)) / 12)
        low, high = max(0.0, min(percentages) - room), max(percentages) + room
        step = next(step for step in _TICK_STEPS if (high - low) / step <= 8)
        return cls(rows, [tick * step for tick in range(math.floor(low / step), math.ceil(high / step) + 1)])

    def x(self, row: int) -> float:
        return _LEFT + (row + 0.5) / self.rows * (_RIGHT - _LEFT)

    def y(self, percentage: float) -> float:
        return _BOTTOM - (percentage - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]) * (_BOTTOM - _TOP)


def plot(comparison: Comparison) -> str:
    """Trim against the number of widths, as SVG."""
    free = [100 * trim_of(row.free) for row in comparison.rows]
    twins = [100 * trim_of(row.twins) for row in comparison.rows]
    axes = _Axes.around(len(free), free + twins)
    parts = [
        '<rect width="100%" height="100%" fill="#fff"/>',
        *_grid(axes),
        *_captions(axes, comparison),
        *_series(axes, twins, _TWINS, square=True, label_offset=-12),
        *_series(axes, free, _FREE, square=False, label_offset=22),
        _marker(_RIGHT - 420, 20, _TWINS, square=True),
        _text("Standard coils, whole or as twins", _RIGHT - 408, 25, "start", _TWINS),
        _marker(_RIGHT - 130, 20, _FREE, square=False),
        _text("Free widths", _RIGHT - 118, 25, "start", _FREE),
    ]
    return Picture("".join(parts), _HEIGHT).svg("Trim against the number of coil widths")


def _grid(axes: _Axes) -> Iterator[str]:
    yield _text("Trim", _LEFT - 12, 25, "end")
    for tick in axes.ticks:
        yield f'<path d="M{_LEFT} {axes.y(tick):.1f}H{_RIGHT}" stroke="{_RULE}"/>'
        yield _text(f"{tick:g}%", _LEFT - 12, axes.y(tick) + 5, "end")


def _captions(axes: _Axes, comparison: Comparison) -> Iterator[str]:
    yield _text("Widths held", _LEFT - 12, _BOTTOM + 34, "end")
    yield _text("Price cut", _LEFT - 12, _BOTTOM + 62, "end")
    for position, row in enumerate(comparison.rows):
        yield _text(str(row.max_widths), axes.x(position), _BOTTOM + 34)
        yield _text(f"{row.price_cut:.1%}", axes.x(position), _BOTTOM + 62)


def _series(
    axes: _Axes, percentages: Sequence[float], colour: str, *, square: bool, label_offset: int
) -> Iterator[str]:
    points = [(axes.x(row), axes.y(percentage)) for row, percentage in enumerate(percentages)]
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    yield f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>'
    for (x, y), percentage in zip(points, percentages, strict=True):
        yield _marker(x, y, colour, square=square)
        yield _text(f"{percentage:.2f}", x, y + label_offset, colour=colour)


def _marker(x: float, y: float, colour: str, *, square: bool) -> str:
    corner = 0 if square else 5
    return f'<rect x="{x - 5:.1f}" y="{y - 5:.1f}" width="10" height="10" rx="{corner}" fill="{colour}"/>'


def _text(words: str, x: float, y: float, anchor: str = "middle", colour: str = INK) -> str:
    return (
        f'<text x="{x:.1f}" y="{y:.1f}" font-size="14" text-anchor="{anchor}" fill="{colour}">{words}</text>'
    )
