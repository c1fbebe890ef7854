"""Reads an XLSX workbook into cells: calamine gives the values, and `sheet_xml` what it leaves out."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from python_calamine import CalamineWorkbook

from trimline.tables.archive import unpacked
from trimline.tables.grid import HEAD_ROWS, Cell, Grid, Row, Stored, check_size
from trimline.tables.remarks import UnreadableError, shortened
from trimline.tables.sheet_xml import PLAIN, NumberFormat, SheetXml, number_format

_EXACT_WHOLE = 1e15


class Workbook:
    """An opened workbook. Raises `UnreadableError`."""

    def __init__(self, content: bytes) -> None:
        with _parsing():
            archive = unpacked(content).getvalue()
            self._parts = zipfile.ZipFile(io.BytesIO(archive))
            layout: Any = ExcelReader(io.BytesIO(archive), read_only=True, keep_links=False)
            layout.read_manifest()
            layout.read_workbook()
            apply_stylesheet(layout.archive, layout.wb)
            sheets = [found for found in layout.parser.find_sheets() if "worksheet" in found[1].Type]
            self._paths = {sheet.name: relation.target for sheet, relation in sheets}
            self._formats = _number_formats(layout.wb)
            self._day_zero = layout.wb.epoch.date()
            self._values = CalamineWorkbook.from_filelike(io.BytesIO(archive))
        self.sheet_names: list[str] = list(self._paths)
        self.visible_names: list[str] = [sheet.name for sheet, _ in sheets if sheet.state == "visible"]
        self._cells = 0

    def grid(self, name: str) -> Grid:
        """One sheet."""
        with _parsing():
            xml = SheetXml(self._parts.read(self._paths[name]))
            # calamine lays out every cell from the first to the last, so their number is checked before.
            rows, columns = xml.extent()
            check_size(xml.last_row(), 0, 0)
            self._cells += rows * columns
            check_size(rows, columns, self._cells)
            values = self._values.get_sheet_by_name(name).to_python(skip_empty_area=False)
            cells = _cells(values, xml, self._formats)
        return Grid(
            head=cells[:HEAD_ROWS],
            read_rows=lambda _: cells,
            sheet=name,
            hidden_rows=xml.hidden_rows(),
            day_zero=self._day_zero,
        )


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (UnreadableError, KeyboardInterrupt, SystemExit):
        raise
    except (
        BaseException
    ) as error:  # Each parser fails in ways of its own, and a panic in Rust is no Exception.
        detail = shortened(str(error) or type(error).__name__)
        raise UnreadableError(f"is a damaged workbook ({detail}); save it again") from None


def _number_formats(book: Any) -> dict[int, NumberFormat]:
    """The styles whose format shows more than the number, by their index."""
    own = dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE))
    patterns = (
        own.get(style.numFmtId) or BUILTIN_FORMATS.get(style.numFmtId, "") for style in book._cell_styles
    )
    return {index: shown for index, shown in enumerate(map(number_format, patterns)) if shown != PLAIN}


def _cells(values: list[list[Any]], xml: SheetXml, formats: dict[int, NumberFormat]) -> list[Row]:
    numbers: dict[float, Cell] = {}
    days: dict[date, str] = {}

    def cell(value: object) -> Cell:
        if type(value) is float:
            return numbers.get(value) or numbers.setdefault(value, _stored(value, PLAIN))
        if type(value) is date:
            return days.get(value) or days.setdefault(value, value.isoformat())
        if isinstance(value, date):
            return _day_and_time(value)
        return _stored(value, PLAIN) if type(value) is int else str(value)

    rows: list[Row] = [
        [value.strip() if type(value) is str else cell(value) for value in row] for row in values
    ]
    for row, column, style in xml.styled(formats.keys()):
        if row < len(values) and column < len(values[row]) and type(values[row][column]) in (int, float):
            rows[row][column] = _stored(values[row][column], formats[style])
    for row, column, unknown in xml.unknowns():
        rows += [[] for _ in range(row + 1 - len(rows))]
        _put(rows[row], column, unknown)
    _fill_down(rows, xml.merges())
    return rows


def _day_and_time(value: date) -> str:
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return value.isoformat()


def _put(row: Row, column: int, cell: Cell) -> None:
    row += [""] * (column + 1 - len(row))
    row[column] = cell


def _fill_down(rows: list[Row], merges: list[tuple[int, int, int]]) -> None:
    """A cell merged over several rows is stored in the first alone, but holds for each."""
    filled = 0
    for column, top, bottom in merges:
        if top < len(rows) and column < len(rows[top]):
            below = rows[top + 1 : bottom + 1]
            filled += len(below)
            check_size(0, 0, filled)
            for row in below:
                _put(row, column, rows[top][column])


def _stored(value: float, shown: NumberFormat) -> Cell:
    """The number with the zeros in front, the percentage or the unit that its format shows."""
    if not math.isfinite(value):
        return str(value)
    if value % 1 == 0 and abs(value) < _EXACT_WHOLE:
        return Stored(str(int(value) * shown.scale).zfill(shown.least_digits), shown.unit)
    digits = f"{value:.15g}"
    if shown.scale != 1 or "e" in digits:
        digits = f"{(Decimal(digits) * shown.scale).normalize():f}"
    return Stored(digits.zfill(shown.least_digits), shown.unit)
