"""Separates a table's header and data from the titles, units, totals and blanks around them."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from typing import cast

from trimline.tables.furniture import without_furniture
from trimline.tables.grid import Cell, Row, check_size, text_of
from trimline.tables.headings import Heading
from trimline.tables.measures import unit_named
from trimline.tables.opening import Found, headings_of
from trimline.tables.remarks import Remarks, quoted, row_list
from trimline.tables.source import ReadOptions, Role
from trimline.tables.stacking import whole_header


@dataclass(frozen=True)
class Sheet:
    """A table by columns. `numbers` holds the row number in the file of each cell of a column."""

    headings: list[Heading]
    header_row: int
    columns: list[tuple[Cell, ...]]
    numbers: list[int]
    name: str | None
    title: str
    separator: str | None
    day_zero: date

    def cells(self, heading: Heading) -> tuple[Cell, ...]:
        """One column's cells."""
        return self.columns[heading.index]

    def only(self, positions: list[int]) -> "Sheet":
        """The sheet with just these of its rows."""
        if len(positions) == len(self.numbers):
            return self
        columns = [tuple(map(column.__getitem__, positions)) for column in self.columns]
        return replace(self, columns=columns, numbers=[self.numbers[position] for position in positions])


def read_sheet(found: Found, role: Role, options: ReadOptions, remarks: Remarks) -> Sheet:
    """The rows under the header that hold data."""
    rows = found.grid.read_rows(found.header_index)
    start = found.header_index + 1
    header = rows[found.header_index] if 0 < start <= len(rows) else []
    header_row = start
    if header:
        header, last = whole_header(rows, found.header_index, role)
        start = last + 1
    if not start:
        header = [""] * max(map(len, rows), default=0)
    units = rows[start] if 0 < start < len(rows) and _is_units_row(rows[start], header) else None
    first = start + (2 if units else 1)
    body = {number: row for number, row in enumerate(rows[first - 1 :], first) if any(row)}
    if header and header != rows[header_row - 1]:  # A new page repeats both of its rows.
        repeated = rows[max(start - 2, 0) : start]
        body = {number: row for number, row in body.items() if row not in repeated}
    headings = headings_of(header, options, units)
    body = without_furniture(body, header, headings, role, remarks)
    # Only now, since a total counts these rows too.
    if skipped := [number for number in sorted(options.skip_rows) if body.pop(number, None)]:
        remarks.notes.add(f"left out, as you asked: {row_list(skipped)}")
    if found.grid.separator:
        body = _well_split(body, headings, found.grid.separator, remarks)
    else:
        widest = max((_filled_width(row) for row in body.values() if any(row[len(header) :])), default=0)
        headings = headings_of(header + [""] * (widest - len(header)), options, units)
    if hidden := sorted(found.grid.hidden_rows & body.keys()):
        remarks.notes.add(f"hidden, but read: {row_list(hidden)}")
    width = len(headings)
    check_size(0, width, width * len(body))
    padded = (row if len(row) == width else (row + [""] * width)[:width] for row in body.values())
    return Sheet(
        headings=headings,
        header_row=header_row,
        columns=list(zip(*padded, strict=True)) or [()] * width,
        numbers=list(body),
        name=found.grid.sheet,
        title=" ".join(text_of(cell) for row in rows[: max(found.header_index, 0)] for cell in row),
        separator=found.grid.separator,
        day_zero=found.grid.day_zero,
    )


def _filled_width(row: Row) -> int:
    return next((len(row) - back for back, cell in enumerate(reversed(row)) if cell), 0)


def _is_units_row(row: Row, header: Row) -> bool:
    texts = [text for cell in row if cell not in header and (text := text_of(cell).strip("()[]-– "))]
    units = sum(unit_named(text) is not None for text in texts)
    return units * 2 >= len(texts) > 0 and not any(text[0].isdigit() for text in texts)


def _well_split(
    body: dict[int, Row], headings: list[Heading], separator: str, remarks: Remarks
) -> dict[int, Row]:
    """The rows whose cells line up with the header. A stray separator or quote shifts or swallows some."""
    width = len(headings)
    if separator == "," and any(heading.text for heading in headings):
        width = max((heading.index + 1 for heading in headings if heading.text or heading.chosen), default=0)
    usual = Counter(map(len, body.values())).most_common(1)[0][0] if body else 0
    kept, short = {}, []
    for number, row in body.items():
        longer = len(row) > max(usual, len(headings)) and separator == "," and row[width - 1]
        if longer or any(row[width:]):
            advice = f"put quotes around a cell that holds a {'comma' if separator == ',' else 'separator'}"
            advice = "line its cells up under the headers" if separator == " " else advice
            remarks.faults.add(f"has {len(row):,} cells, but the header has {width:,}; {advice}", row=number)
        elif swallowed := _swallowed_rows(row, separator, width):
            remarks.faults.add(f"a quote opened at {quoted(swallowed)} runs over other rows", row=number)
        else:
            kept[number] = row
            if len(row) < width:
                short.append(number)
    if short:
        remarks.notes.add(f"fewer cells than the header, so the last are taken as empty: {row_list(short)}")
    return kept


def _swallowed_rows(row: Row, separator: str, width: int) -> str | None:
    """The cell of a text file that holds a line break and a whole row's separators."""
    if "\n" not in "".join(cast(list[str], row)):
        return None
    texts = map(text_of, row)
    return next((text for text in texts if "\n" in text and text.count(separator) >= max(width - 1, 1)), None)
