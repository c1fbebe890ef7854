"""Tells a file's format, and finds the table in it: which separator or sheet, and which row is the header."""

import re
from dataclasses import dataclass, replace

from trimline.tables.decoding import decode
from trimline.tables.delimited import text_grids
from trimline.tables.fields import Field, every_field
from trimline.tables.grid import HEAD_ROWS, MAX_COLUMNS, Cell, Grid, Row, Stored, column_letter, text_of
from trimline.tables.headings import Heading, words_in
from trimline.tables.lexicon import folded, word_set
from trimline.tables.matching import match
from trimline.tables.measures import unit_named
from trimline.tables.remarks import Remarks, UnreadableError, listed, quoted
from trimline.tables.source import (
    DATE_ORDERS,
    DECIMAL_MARKS,
    MAX_BYTES,
    ROLES,
    VERDICTS,
    File,
    ReadOptions,
    Role,
)

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "is an old XLS workbook, or one with a password",
    b"%PDF": "is a PDF",
    b"\x1f\x8b": "is a gzip archive",
    b"\x89PNG": "is a picture",
    b"\xff\xd8\xff": "is a picture",
}
_MOST_SHEETS = 100
_NUMBER = re.compile(r"[0-9][0-9.,/ -]*")


@dataclass(frozen=True)
class Found:
    """A table in a file. With no header, `header_index` is -1."""

    grid: Grid
    header_index: int
    strength: int
    """How many fields the header names."""

    @property
    def width(self) -> int:
        """How many cells the header, or else the first row, has."""
        return len(self.grid.head[max(self.header_index, 0)])


def is_workbook(file: File) -> bool:
    """Whether the file is a zip archive, as an XLSX workbook is."""
    return file.content.startswith(b"PK\x03\x04")


def is_named_for(sheet: str, role: Role) -> bool:
    """Whether a sheet's name says that it holds the orders, or the stock."""
    return not word_set("sheets", role).isdisjoint(map(folded, words_in(sheet)))


def find_table(file: File, role: Role, options: ReadOptions, remarks: Remarks, sheets: list[str]) -> Found:
    """Raises `UnreadableError`. A workbook's sheet names are put in `sheets` even then."""
    _check_readable(file, options)
    if is_workbook(file):
        return _find_in_workbook(file, role, options, remarks, sheets)
    text = decode(file.content, options.encoding, remarks.notes)
    if not text.strip():
        raise UnreadableError("is empty")
    if text.lstrip()[:1] in "<{":
        raise UnreadableError("is HTML, XML or JSON, not a table; save it as CSV or XLSX")
    grids = text_grids(text)
    if found := [table for grid in grids if (table := _find_header(grid, role, options))]:
        return max(found, key=lambda table: (table.strength, table.width if not table.strength else 0))
    raise _no_header(grids)


def headings_of(row: Row, options: ReadOptions, units: Row | None = None) -> list[Heading]:
    """A row as headings, with a row of units under it and the user's `columns` applied."""
    meanings = {header.strip().casefold(): meaning.strip() for header, meaning in options.columns.items()}
    texts = [" ".join(text_of(cell).split()) for cell in row]
    for text in texts:  # A header outranks the column letter that it happens to spell.
        if text.casefold() in meanings:
            meanings[f"={text.casefold()}"] = meanings.pop(text.casefold())
    headings = []
    for index, text in enumerate(texts):
        unit = text_of(units[index]).strip("()[]") if units and index < len(units) else ""
        written = f"{text} ({unit})" if unit_named(unit) else text
        meaning = meanings.get(column_letter(index).casefold(), meanings.get(f"={text.casefold()}"))
        headings.append(Heading(index, text, _applied(meaning, text, written), meaning is not None))
    return headings


def _applied(meaning: str | None, header: str, written: str) -> str:
    if meaning is None:
        return written
    if meaning.casefold() == "ignore":
        return ""
    if unit_named(meaning):
        names = Heading(0, header, header).names
        bare = next((name for name in names[1:] if name.aside or name.unit), names[0] if names else None)
        return f"{' '.join(bare.words) if bare else ''} ({meaning})"
    return meaning


def _check_readable(file: File, options: ReadOptions) -> None:
    if len(file.content) > MAX_BYTES:
        raise UnreadableError(f"is larger than the limit of {MAX_BYTES // 2**20} MB")
    for start, cause in _OTHER_FORMATS.items():
        if file.content.startswith(start):
            raise UnreadableError(f"{cause}; save it as plain XLSX or CSV")
    for option, value, choices in (
        ("decimal", options.decimal, DECIMAL_MARKS),
        ("dates", options.dates, DATE_ORDERS),
        *(("status", verdict, VERDICTS) for verdict in options.statuses.values()),
    ):
        if value and value not in choices:
            raise UnreadableError(
                f"{quoted(value)} is no choice for {option}", option=option, choices=choices
            )


def _find_in_workbook(
    file: File, role: Role, options: ReadOptions, remarks: Remarks, sheets: list[str]
) -> Found:
    from trimline.tables.workbook import Workbook  # A text file need not wait for its import.

    book = Workbook(file.content)
    sheets += book.sheet_names
    names = book.visible_names
    if options.sheet:
        names = [name for name in sheets if name.casefold() == options.sheet.casefold()]
        if not names:
            raise UnreadableError(f"has no sheet {quoted(options.sheet)}", option="sheet", choices=sheets)
    if len(names) > _MOST_SHEETS:
        raise UnreadableError(f"has more than {_MOST_SHEETS} sheets", option="sheet")
    grids = [book.grid(name) for name in names]
    found = [table for grid in grids if (table := _find_header(grid, role, options))]
    if not found:
        raise _no_header(grids)
    for least in (1, 2):
        found = [table for table in found if table.strength >= least] or found
    named = [table for table in found if is_named_for(table.grid.sheet or "", role)]
    choices = [table.grid.sheet or "" for table in found]
    if not named and not options.sheet:
        found = [
            table
            for table in found
            if not any(is_named_for(table.grid.sheet or "", other) for other in ROLES)
        ]
    if len(named or found) != 1:
        cause = "has a table on more than one sheet" if found else f"has no sheet of {role}"
        raise UnreadableError(cause, option="sheet", choices=choices)
    chosen = (named or found)[0]
    if len(names) > 1:
        remarks.notes.add(f"the {role} come from the sheet {quoted(chosen.grid.sheet or '')}")
    return chosen


def _find_header(grid: Grid, role: Role, options: ReadOptions) -> Found | None:
    """The header is found without the meanings that are given by letter, since those would suit any row."""
    if options.header_row is not None:
        index = options.header_row - 1
        if not -1 <= index < len(grid.head) or not grid.head:
            return None
        return Found(grid, index, len(_fields_in(grid.head[index], role, options)) if index >= 0 else 0)
    texts = {text_of(cell).casefold() for row in grid.head for cell in row}
    by_header = {
        name: meaning for name, meaning in options.columns.items() if name.strip().casefold() in texts
    }
    by_letter = options.columns.keys() - by_header.keys()
    named = _best_named_row(grid, role, replace(options, columns=by_header))
    if named and named.strength == 1 and any(map(_is_number, grid.head[named.header_index])):
        named = None  # A cell of data that happens to spell a header, as "B" does in German.
    if named and (named.strength > 1 or len(list(filter(None, grid.head[named.header_index]))) > 1):
        return named
    return _row_over_numbers(grid, bool(by_letter)) or named


def _best_named_row(grid: Grid, role: Role, options: ReadOptions) -> Found | None:
    """The row that names the most fields, down to the first data under one that names a size."""
    best, is_table = None, False
    for index, row in enumerate(grid.head):
        numbers = sum(map(_is_number, row[:MAX_COLUMNS]))
        if is_table and numbers:
            break
        fields = _fields_in(row, role, options)
        if len(fields) > (best.strength if best else 0) or (
            not is_table and not numbers and _is_sized(fields)
        ):
            best, is_table = Found(grid, index, len(fields)), not numbers and _is_sized(fields)
    return best


def _fields_in(row: Row, role: Role, options: ReadOptions) -> set[Field]:
    headings = headings_of(row[:MAX_COLUMNS], options)
    worded = (heading for heading in headings if any(map(str.isalpha, heading.text)))
    return {found.field for heading in worded if (found := match(heading, every_field(role), role))}


def _is_sized(fields: set[Field]) -> bool:
    return len(fields) > 1 and any(field.measure == "length" for field in fields)


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, Stored) or (isinstance(cell, str) and bool(_NUMBER.fullmatch(cell)))


def _row_over_numbers(grid: Grid, may_lack_header: bool) -> Found | None:
    """In a language that is not known, the header is the last full row of words above the first numbers."""
    if grid.separator == " ":
        return None
    filled = [[cell for cell in row if cell] for row in grid.head]
    first = next(
        (index for index, row in enumerate(filled) if len(row) > 1 and any(map(_is_number, row))), None
    )
    if first is None:
        return None
    above = [index for index in range(first) if len(filled[index]) >= len(filled[first])]
    if above:
        return Found(grid, above[-1], 0)
    return Found(grid, -1, 0) if may_lack_header else None


def _no_header(grids: list[Grid]) -> UnreadableError:
    rows = ([text_of(cell) for cell in row if cell] for grid in grids for row in grid.head[:10])
    fullest = max(rows, key=len, default=[])
    if not fullest:
        return UnreadableError("is empty")
    return UnreadableError(
        f'none of the first {HEAD_ROWS} rows is a header with names such as "Order", "Width (mm)" and '
        f'"Quantity" (the fullest holds {listed([quoted(cell) for cell in fullest], most=6)})',
        option="columns",
        choices=["FIELD"],
    )
