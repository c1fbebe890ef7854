"""Rows of cells, as a text file or one sheet of a workbook holds them, and the limits on their size."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from trimline.tables.remarks import UnreadableError

MAX_ROWS = 250_000
MAX_COLUMNS = 1_000
MAX_CELLS = 10_000_000
HEAD_ROWS = 100
"""How far down the header is looked for."""


class Stored(NamedTuple):
    """A number that a workbook stores as one, so that its decimal mark is in no doubt."""

    digits: str
    unit: str = ""
    """A unit that the cell's format shows."""


class Unknown(NamedTuple):
    """A workbook's cell that has no value to read."""

    cause: str


Cell = str | Stored | Unknown
Row = list[Cell]


@dataclass(frozen=True)
class Grid:
    """One way to read a file: a sheet of a workbook, or text split at one separator."""

    head: list[Row]
    read_rows: Callable[[int], list[Row]]
    """All the rows, given the index of the header's."""
    sheet: str | None = None
    separator: str | None = None
    hidden_rows: frozenset[int] = frozenset()
    day_zero: date = date(1899, 12, 30)
    """The day from which a date written as a serial number counts."""


def text_of(cell: Cell) -> str:
    """A cell as it shows."""
    if isinstance(cell, str):
        return cell
    return cell.digits + cell.unit if isinstance(cell, Stored) else "?"


def column_letter(index: int) -> str:
    """A for 0, Z for 25, AA for 26."""
    before, last = divmod(index, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


def check_size(rows: int, columns: int, cells: int) -> None:
    """Raises `UnreadableError` for a table over one of the limits."""
    for found, most, noun in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if found > most:
            raise UnreadableError(f"has more than the limit of {most:,} {noun}, counting empty ones")
