"""Tells a table's data from the ruled lines, repeated headers, totals and footers among it."""

import re
from decimal import Decimal
from functools import cache

from trimline.tables.fields import AMOUNTS, every_field
from trimline.tables.grid import Cell, Row, Stored, text_of
from trimline.tables.headings import Heading
from trimline.tables.lexicon import folded, word_set
from trimline.tables.matching import match
from trimline.tables.numbers import quantity_in
from trimline.tables.remarks import Remarks, row_list
from trimline.tables.source import Role

_RULE = re.compile(r"[-=_:+*`~ ]*")
_STARS = re.compile(r"\*+")
"""How SAP marks a total."""
_SIZES = ("width_mm", "height_mm", "diameter_mm", "radius_mm", "length_m", "outer_diameter_mm")
_ROUNDING = Decimal("0.002")
_MOST_UNLABELLED = 5000


def without_furniture(
    body: dict[int, Row], header: Row, headings: list[Heading], role: Role, remarks: Remarks
) -> dict[int, Row]:
    """Drops ruled lines, the header where a new page repeats it, and with a note totals and footers."""
    matches = [found for heading in headings if (found := match(heading, every_field(role), role))]
    ids, sizes, amounts = (
        [found.heading.index for found in matches if found.field.name in names]
        for names in (("id",), _SIZES, AMOUNTS)
    )
    sizes = sizes or [one.index for one in headings if one.words & {"size", "dimensions", "width"}]
    sums = _Sums(amounts)
    kept, skipped = {}, []
    for number, row in body.items():
        first = text_of(row[0] or next(filter(None, row)))
        is_sized = bool(sizes) and sizes[0] < len(row) and bool(row[sizes[0]])
        if is_sized and not _may_be_furniture(first) and row != header:
            kept[number] = row
            sums.rows.append(row)
        elif row == header or _RULE.fullmatch("".join(map(text_of, row))):
            continue
        elif _is_footer(first, row) or _is_total(row, first, ids, is_sized, sums):
            skipped.append(number)
        else:
            kept[number] = row
            sums.rows.append(row)
    if skipped:
        remarks.notes.add(f"skipped as totals or footers: {row_list(skipped)}")
    return kept


def _may_be_furniture(first: str) -> bool:
    return not first[0].isdigit() and bool(_RULE.fullmatch(first) or _patterns()[0].match(folded(first)))


@cache
def _patterns() -> tuple[re.Pattern[str], re.Pattern[str], re.Pattern[str]]:
    """A cell that is the word "total", one that starts or ends with it, and a footer."""
    total, footer, page, rows = (
        "|".join(map(re.escape, sorted(word_set("text", name), key=len, reverse=True)))
        for name in ("totals", "footers", "page", "rows")
    )
    return (
        re.compile(rf"\W*(?:{total})\W*$"),
        re.compile(rf"\W*(?:{total})\b.*|.*\b(?:{total})\W*", re.DOTALL),
        re.compile(rf"\W*(?:(?:{page})\W*\d+|\d+ (?:{rows})\b|(?:{footer})\b).*", re.DOTALL),
    )


def _is_footer(first: str, row: Row) -> bool:
    return sum(map(bool, row)) == 1 and bool(_patterns()[2].fullmatch(folded(first[:200])))


def _is_total(row: Row, first: str, ids: list[int], is_sized: bool, sums: "_Sums") -> bool:
    """A customer may be called Total, so a row with an id and a size of its own is never one."""
    alone, labelled, _ = _patterns()
    names = [text_of(row[index]) for index in ids if index < len(row) and row[index]]
    if alone.match(folded(first)) and all(name == first for name in names):
        return True
    if is_sized:
        return False
    labels = [cell for cell in row if isinstance(cell, str) and labelled.fullmatch(folded(cell[:200]))]
    if _STARS.fullmatch(first) or (labels and all(name in labels for name in names)):
        return True
    above = sums.rows[-1] if sums.rows else []
    is_sparser = sum(map(bool, row)) < sum(map(bool, above))
    return not names and is_sparser and sums.are_totalled_by(row)


class _Sums:
    """The data rows so far, for telling a total that has no label."""

    def __init__(self, amounts: list[int]) -> None:
        self.rows: list[Row] = []
        self._amounts = amounts
        self._running: dict[tuple[int, int], list[Decimal]] = {}
        self._starts = [0]

    def are_totalled_by(self, row: Row) -> bool:
        """Whether an amount in `row` is the sum of the rows since the top, or since an earlier total."""
        for index in self._amounts if self.rows and len(self._starts) < _MOST_UNLABELLED else ():
            for mark in (0, 1):
                total = _value(row[index], mark) if index < len(row) else Decimal(0)
                running = self._running_sums(index, mark) if total else []
                spans = (running[-1] - running[start] for start in reversed(self._starts) if running)
                if any(abs(span - total) <= _ROUNDING * abs(total) for span in spans):
                    self._starts.append(len(self.rows))
                    return True
        return False

    def _running_sums(self, index: int, mark: int) -> list[Decimal]:
        running = self._running.setdefault((index, mark), [Decimal(0)])
        for row in self.rows[len(running) - 1 :]:
            running.append(running[-1] + (_value(row[index], mark) if index < len(row) else 0))
        return running


def _value(cell: Cell, mark: int) -> Decimal:
    quantity = quantity_in(cell) if cell and isinstance(cell, str | Stored) else None
    return (quantity and (quantity.comma if mark else quantity.point)) or Decimal(0)
