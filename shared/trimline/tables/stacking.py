"""Joins a header that is written over two rows, as "Slit" over "Width" or "Weight" over "Min" and "Max"."""

from itertools import zip_longest

from trimline.tables.fields import every_field
from trimline.tables.grid import Row, text_of
from trimline.tables.headings import Heading
from trimline.tables.matching import Match, match
from trimline.tables.measures import unit_named
from trimline.tables.source import Role


def whole_header(rows: list[Row], index: int, role: Role) -> tuple[Row, int]:
    """The header that has row `index` in it, and the index of its last row.

    A neighbouring row is joined on only if the header then says more, so a title never is.
    """
    header = rows[index]
    choices = [(header, index)]
    below = rows[index + 1] if index + 1 < len(rows) else []
    if _is_worded(below) and not all(unit_named(text.strip("()[]")) for text in _texts(below) if text):
        choices.append((_joined(header, below, role), index + 1))
    if index and _is_worded(rows[index - 1]):
        choices.append((_joined(rows[index - 1], header, role), index))
    return max(choices, key=lambda choice: _worth(choice[0], role)) if len(choices) > 1 else choices[0]


def _texts(row: Row) -> list[str]:
    return [text_of(cell) for cell in row]


def _is_worded(row: Row) -> bool:
    texts = list(filter(None, _texts(row)))
    is_prose = any(text[0].isdigit() or ":" in text for text in texts)
    return len(texts) > 1 and not is_prose and any(map(str.isalpha, "".join(texts)))


def _named(text: str, role: Role) -> Match | None:
    return match(Heading(0, text, text), every_field(role), role)


def _joined(upper: Row, lower: Row, role: Role) -> Row:
    """A label in the upper row holds for the columns to its right that have none, where that makes sense."""
    joined: Row = []
    group = ""
    for top, bottom in zip_longest(_texts(upper), _texts(lower), fillvalue=""):
        group = top or group
        both = f"{group} {bottom}".strip() if bottom and bottom != group else top or bottom
        is_better = _named(both, role) or (top and not _named(bottom, role))
        joined.append(both if is_better else bottom)
    return joined


def _worth(header: Row, role: Role) -> tuple[int, int]:
    named = [found for text in _texts(header) if (found := _named(text, role))]
    meanings = {(found.field.name, found.likeness.stage) for found in named}
    twice = len(named) - len(meanings)
    return len({name for name, _ in meanings}) - twice, sum(bool(found.name.unit) for found in named)
