"""Reads the sheets of an XLSX workbook into cells."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string

from trimline.tables.archive import unpacked
from trimline.tables.grid import HEAD_ROWS, Cell, Grid, Row, Stored, Unknown, check_size
from trimline.tables.measures import unit_named
from trimline.tables.remarks import UnreadableError, shortened

_FORMULA = Unknown("is a formula with no saved result; open the workbook in a spreadsheet and save it again")
_FORMAT_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_FORMAT_SPACER = re.compile(r"[_*].|\[[^]]*]")
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})([1-9][0-9]{0,6}):[A-Z]{1,3}([0-9]{1,7})"')
_HIDDEN_ROW = re.compile(rb'<row r="([0-9]{1,7})"[^<>]{0,200}? hidden="(?:1|true)"')


class Workbook:
    def __init__(self, content: bytes) -> None:
        with _parsing():
            self._archive = unpacked(content).getvalue()
            self._book = self._load(results=False)
            self.sheet_names: list[str] = [sheet.title for sheet in self._book.worksheets]
            self.visible_names: list[str] = [
                sheet.title for sheet in self._book.worksheets if sheet.sheet_state == "visible"
            ]

    def grid(self, name: str) -> Grid:
        # A streamed sheet tells nothing of merged cells or hidden rows, so they are looked up in its XML.
        with _parsing(), self._book[name]._get_source() as source:
            xml = source.read()
        merges = [
            (letter.decode(), int(top), int(bottom)) for letter, top, bottom in _MERGED_DOWN.findall(xml)
        ]
        return Grid(
            head=_filled_down(self._rows(name, HEAD_ROWS), merges),
            read_rows=lambda _: _filled_down(self._rows(name, None), merges),
            sheet=name,
            hidden_rows=frozenset(map(int, _HIDDEN_ROW.findall(xml))),
            day_zero=self._book.epoch.date(),
        )

    def _load(self, *, results: bool) -> Any:
        stream = io.BytesIO(self._archive)
        return openpyxl.load_workbook(stream, read_only=True, data_only=results, keep_links=False)

    @cached_property
    def _results(self) -> Any:
        return self._load(results=True)

    def _rows(self, name: str, most: int | None) -> list[Row]:
        """openpyxl gives formulas or their results. It takes both to tell a missing result from a blank."""
        with _parsing():
            rows = [[_cell(cell) for cell in row] for row in _stream(self._book[name], most)]
            if any(_FORMULA in row for row in rows):
                for row, results in zip(rows, _stream(self._results[name], most), strict=True):
                    for index, result in enumerate(results):
                        if row[index] is _FORMULA and (result.value is not None or result.data_type == "str"):
                            row[index] = _cell(result)
        return rows


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except UnreadableError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each fail in many ways of their own.
        detail = shortened(str(error) or type(error).__name__)
        raise UnreadableError(f"is a damaged workbook ({detail}); save it again") from None


def _stream(sheet: Any, most: int | None) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some exporters state them too small, which would drop rows.
    cells = 0
    for number, row in enumerate(islice(sheet.iter_rows(), most), 1):
        cells += len(row)
        check_size(number, 0, cells)
        yield row


def _filled_down(rows: list[Row], merges: list[tuple[str, int, int]]) -> list[Row]:
    """A cell merged over several rows is stored in the first alone, but holds for each."""
    cells = 0
    for letter, top, bottom in merges:
        index = column_index_from_string(letter) - 1
        if top > len(rows) or index >= len(rows[top - 1]):
            continue
        for row in rows[top:bottom]:
            gap = max(0, index + 1 - len(row))
            cells += 1 + gap
            check_size(0, 0, cells)
            row += [""] * gap
            row[index] = rows[top - 1][index]
    return rows


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        return _FORMULA
    if cell.data_type == "e":
        return Unknown(f"holds the spreadsheet error {shortened(str(value))}")
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return _stored(value, cell.number_format or "")
    return str(value).strip()


def _stored(value: float, number_format: str) -> Stored:
    """The number with the zeros in front, the percentage or the unit that its format shows."""
    least_digits, scale, unit = _format_traits(number_format)
    if type(value) is int:
        return Stored(str(value * scale).zfill(least_digits), unit)
    return Stored(f"{(Decimal(f'{value:.15g}') * scale).normalize():f}".zfill(least_digits), unit)


@lru_cache(maxsize=256)
def _format_traits(number_format: str) -> tuple[int, int, str]:
    positive = _FORMAT_SPACER.sub("", number_format).partition(";")[0]
    pattern = _FORMAT_LITERAL.sub("", positive).strip()
    literal = "".join(words + letter for words, letter in _FORMAT_LITERAL.findall(positive)).strip()
    if "%" in pattern:
        return 0, 100, "%"
    return (len(pattern) if set(pattern) == {"0"} else 0), 1, (literal if unit_named(literal) else "")
