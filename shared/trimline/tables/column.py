"""One column on its way to values. Each distinct cell is read once, however many rows hold it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial

from trimline.tables.fields import Field
from trimline.tables.grid import Cell, Stored, Unknown
from trimline.tables.matching import Match
from trimline.tables.plausibility import Range
from trimline.tables.remarks import RemarkList, quoted

_NOTHING = {
    "-",
    "--",
    "–",
    "—",
    "n/a",
    "n.a.",
    "na",
    "none",
    "null",
    "00.00.0000",
    "0000-00-00",
    "00/00/0000",
}
_NO_TEXT = {"-", "--", "–", "—", "n/a", "null"}
_UNLIMITED = {"unlimited", "∞"}
_BETWEEN_ITEMS = re.compile(r"[|;]| / |, ")
_ONE_NUMBER_OR_TWO = re.compile(r"[0-9][ ,][0-9]{3}")

Written = str | Stored


@dataclass(frozen=True)
class Bad:
    """Stands in for the value of a cell that has a fault. With no cause, the column's own fault covers it."""

    cause: str = ""
    option: str | None = None
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class FieldColumn:
    """The cells of one field, with the numbers of their rows."""

    match: Match
    cells: tuple[Cell, ...]
    numbers: list[int]
    plausible: Range | None = None

    @property
    def field(self) -> Field:
        """What the cells give."""
        return self.match.field

    @cached_property
    def written(self) -> list[Written]:
        """The distinct values as written, from the top. A list gives each of its items."""
        return [item for cell in self._filled for item in _items(cell)] if self.field.many else self._filled

    @cached_property
    def _distinct(self) -> list[Cell]:
        return list(dict.fromkeys(self.cells))

    @cached_property
    def _filled(self) -> list[Written]:
        filled = [cell for cell in self._distinct if cell and not isinstance(cell, Unknown)]
        if self.field.required or self.field.name in ("customer", "material"):
            return filled
        # A dash for a count might mean none, while an empty count means unlimited stock.
        empty = _UNLIMITED if self.field.name == "count" else _NOTHING
        empty = _NO_TEXT if self.field.type == "text" else empty
        return [cell for cell in filled if isinstance(cell, Stored) or cell.casefold() not in empty]

    def remark(
        self,
        remarks: RemarkList,
        cause: str,
        cell: Cell | None = None,
        option: str | None = None,
        choices: Iterable[str] = (),
    ) -> None:
        """Says something of the column, or of the first row that holds `cell`."""
        row = self.numbers[self.cells.index(cell)] if cell is not None and cell in self.cells else None
        remarks.add(cause, row=row, column=self.match.heading, option=option, choices=choices)

    def values(self, read: Callable[[Written], object], faults: RemarkList) -> list[object]:
        """Each row's value: None for an empty cell, and `Bad`, with a fault, for one that cannot be read."""
        known: dict[Cell, object] = {
            cell: Bad(cell.cause) for cell in self._distinct if type(cell) is Unknown
        }
        read_cell = partial(_list, read=read, numeric=self.field.numeric) if self.field.many else read
        known.update(zip(self._filled, map(read_cell, self._filled), strict=True))
        values = list(map(known.get, self.cells))
        if Bad in set(map(type, known.values())):
            heading = self.match.heading
            for row, value in zip(self.numbers, values, strict=True):
                if isinstance(value, Bad) and value.cause:
                    faults.add(
                        value.cause, row=row, column=heading, option=value.option, choices=value.choices
                    )
        return values


def _items(cell: Written) -> list[Written]:
    return [item.strip() for item in _BETWEEN_ITEMS.split(cell)] if isinstance(cell, str) else [cell]


def _list(cell: Written, read: Callable[[Written], object], numeric: bool) -> object:
    if numeric and isinstance(cell, str) and _ONE_NUMBER_OR_TWO.search(cell):
        return Bad(f'{quoted(cell)} is ambiguous; write a list as "1000 | 1250"')
    values = [read(item) for item in _items(cell)]
    return next((value for value in values if isinstance(value, Bad)), values)
