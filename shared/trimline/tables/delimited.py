"""Splits CSV and TSV text into cells."""

import csv
import io
import re
from contextlib import suppress
from functools import partial
from itertools import islice

from trimline.tables.aligned import aligned_grids
from trimline.tables.grid import HEAD_ROWS, Grid, Row, check_size
from trimline.tables.remarks import UnreadableError

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w\n" ])"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_HEAD_CHARACTERS = 500_000


def text_grids(text: str) -> list[Grid]:
    """The text as split by each separator that it may use. The one that shows a header is the right one."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").removesuffix("\x1a")
    check_size(text.count("\n"), 0, 0)
    separators = _SEPARATORS
    if declared := _SEPARATOR_LINE.match(text):
        text, separators = text[declared.end() :], declared[1]
    grids = [
        Grid(_head(text, separator), partial(_rows, text, separator), separator=separator)
        for separator in separators
    ]
    return grids if declared else grids + aligned_grids(text)


def _head(text: str, separator: str) -> list[Row]:
    rows: list[Row] = []
    reader = csv.reader(io.StringIO(text[:_HEAD_CHARACTERS]), delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):
        for row in islice(reader, HEAD_ROWS):
            rows.append([cell.strip() for cell in row])
    return rows


def _rows(text: str, separator: str, _header_index: int) -> list[Row]:
    check_size(0, 0, text.count(separator))
    if '" ' in text:
        # Strict quoting finds quotes that never close, but would also refuse padding after one that does.
        text = re.sub(f'" +(?=[{re.escape(separator)}\n]|$)', '"', text)
    rows: list[Row] = []
    try:
        for row in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True):
            rows.append(list(map(str.strip, row)))
    except csv.Error as error:
        cause = "a cell opens a quote (\") that is not closed at the cell's end"
        if "field limit" in str(error):
            cause = f"a cell is longer than {csv.field_size_limit():,} characters, or {cause}"
        raise UnreadableError(cause, row=len(rows) + 1) from None
    check_size(0, max(map(len, rows), default=0), 0)
    return rows
