"""Renders drawings as SVG, with presentation attributes only: no script, no style sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape

from trimline.core.drawing import Drawing, Line, Shape
from trimline.report.palette import INK, LEFTOVER, TRIM, Fill

PAGE_WIDTH = 1040
_WIDEST, _TALLEST = 1000, 560
_LEFT, _TOP, _BOTTOM = 28, 10, 24
_LETTER_WIDTH = 0.6
"""The width of an average letter as a share of the font size."""
_FONT = 'font-family="system-ui,-apple-system,Segoe UI,Helvetica,Arial,sans-serif"'


@dataclass(frozen=True)
class Picture:
    """SVG markup that is `PAGE_WIDTH` wide, and safe to put in a page: all text in it is escaped."""

    body: str
    height: float

    def svg(self, description: str) -> str:
        """The `svg` element, with `description` for those who cannot see it."""
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" class="drawing" viewBox="0 0 {PAGE_WIDTH} '
            f'{self.height:.0f}" role="img" aria-label="{escape(description)}" {_FONT}>{self.body}</svg>'
        )


@dataclass(frozen=True)
class _Scale:
    x: float
    y: float

    def point(self, x: float, y: float) -> tuple[float, float]:
        return _LEFT + x * self.x, _TOP + y * self.y


def render(drawings: Sequence[Drawing], fills: Mapping[str, Fill]) -> list[Picture]:
    """The drawings of one plan, all to the same scale. `fills` has one for each order."""
    if not drawings:
        return []
    across = _WIDEST / (max(drawing.width for drawing in drawings) or 1)
    tallest = max(drawing.height for drawing in drawings) or 1
    if stretch := drawings[0].stretch:
        scale = _Scale(across, stretch / tallest)
    else:
        even = min(across, _TALLEST / tallest)
        scale = _Scale(even, even)
    return [_picture(drawing, scale, fills) for drawing in drawings]


def stack(titled: Sequence[tuple[str, Picture]], description: str) -> str:
    """One SVG file with the pictures below each other, each under its title."""
    parts, top = [], 8.0
    for title, picture in titled:
        parts.append(
            f'<text x="{_LEFT}" y="{top + 18:.0f}" font-size="14" font-weight="600" fill="{INK}">'
            f'{escape(title)}</text><g transform="translate(0 {top + 20:.0f})">{picture.body}</g>'
        )
        top += picture.height + 26
    return Picture('<rect width="100%" height="100%" fill="#fff"/>' + "\n".join(parts), top).svg(description)


def _picture(drawing: Drawing, scale: _Scale, fills: Mapping[str, Fill]) -> Picture:
    painted = [(shape, _fill_of(shape, fills)) for shape in drawing.shapes]
    used = dict.fromkeys(fill for _, fill in painted if fill)
    right, bottom = scale.point(drawing.width, drawing.height)
    parts = ["<defs>", *(fill.definition() for fill in used), "</defs>"]
    parts += [_shape(shape, fill, scale) for shape, fill in painted]
    parts += [_line(line, scale) for line in drawing.lines]
    parts.append(
        f'<g text-anchor="middle" fill="{INK}" stroke="#fff" stroke-opacity=".75" stroke-width="2.5" '
        'stroke-linejoin="round" paint-order="stroke" pointer-events="none">'
    )
    parts += [_label(shape, scale) for shape in drawing.shapes]
    parts += [_mark(line, scale) for line in drawing.lines if line.label]
    half_caption = len(drawing.x_caption) * 12 * _LETTER_WIDTH / 2
    parts.append(_text([drawing.x_caption], max((_LEFT + right) / 2, _LEFT + half_caption), bottom + 13, 12))
    half_caption = len(drawing.y_caption) * 12 * _LETTER_WIDTH / 2
    parts.append(_text([drawing.y_caption], 13, max((_TOP + bottom) / 2, half_caption), 12, upright=True))
    return Picture("".join(parts) + "</g>", max(bottom + _BOTTOM, 2 * half_caption))


def _fill_of(shape: Shape, fills: Mapping[str, Fill]) -> Fill | None:
    if shape.role == "outline":
        return None
    if shape.role == "piece":
        return fills.get(shape.order or "", LEFTOVER)
    return LEFTOVER if shape.role == "leftover" else TRIM


def _name(shape: Shape) -> str:
    return shape.label or shape.order or ""


def _shape(shape: Shape, fill: Fill | None, scale: _Scale) -> str:
    x, y = scale.point(shape.x, shape.y)
    width, height = shape.width * scale.x, shape.height * scale.y
    corners = f' rx="{width / 2:.2f}" ry="{height / 2:.2f}"' if shape.round else ""
    paint = f'fill="url(#{fill.id})" stroke-width=".7"' if fill else 'fill="none" stroke-width="1.6"'
    role = "trim" if shape.role == "stock" else shape.role
    tip = ": ".join(
        filter(None, (f"order {shape.order}" if shape.order else shape.label or role, shape.detail))
    )
    return (
        f'<rect x="{x:.2f}" y="{y:.2f}" width="{width:.2f}" height="{height:.2f}"{corners} {paint} '
        f'stroke="{INK}"><title>{escape(tip)}</title></rect>'
    )


def _line(line: Line, scale: _Scale) -> str:
    (x1, y1), (x2, y2) = scale.point(line.x1, line.y1), scale.point(line.x2, line.y2)
    dashes = ' stroke-dasharray="5 4"' if line.dashed else ' stroke-width="1.4"'
    return f'<path d="M{x1:.2f} {y1:.2f}L{x2:.2f} {y2:.2f}" stroke="{INK}"{dashes}/>'


def _mark(line: Line, scale: _Scale) -> str:
    x, y = scale.point((line.x1 + line.x2) / 2, (line.y1 + line.y2) / 2)
    width = max(14, len(line.label) * 9 * _LETTER_WIDTH + 6)
    return (
        f'<g stroke="none"><rect x="{x - width / 2:.1f}" y="{y - 7:.1f}" width="{width:.1f}" height="14" '
        f'rx="7"/><g fill="#fff">{_text([line.label], x, y, 9)}</g></g>'
    )


def _label(shape: Shape, scale: _Scale) -> str:
    """The fullest wording that fits the shape, level if it can be; the tooltip always has it all."""
    name = _name(shape)
    if shape.role == "stock" or not name:
        return ""
    room = 0.8 if shape.round else 1.0
    width, height = shape.width * scale.x * room, shape.height * scale.y * room
    x, y = scale.point(shape.x + shape.width / 2, shape.y + shape.height / 2)
    wordings = [[name, shape.detail], [f"{name} · {shape.detail}"]] if shape.detail else []
    shortened = [[name[:length] + "…"] for length in (20, 10, 5) if len(name) > length + 1]
    for lines in (*wordings, [name], *shortened):
        for upright, along, across in ((False, width, height), (True, height, width)):
            size = min(
                13, across / (1.5 * len(lines) - 0.38), (along - 4) / max(map(len, lines)) / _LETTER_WIDTH
            )
            if size >= (9.5 if lines in wordings else 7):
                return _text(lines, x, y, size, upright=upright)
    return ""


def _text(lines: Sequence[str], x: float, y: float, size: float, *, upright: bool = False) -> str:
    turn = f' transform="rotate(-90 {x:.1f} {y:.1f})"' if upright else ""
    first = y + size * (0.35 - 0.56 * (len(lines) - 1))
    return "".join(
        f'<text x="{x:.1f}" y="{first + row * size * 1.12:.1f}" font-size="{size:.1f}"{turn}>'
        f"{escape(line)}</text>"
        for row, line in enumerate(lines)
        if line
    )
