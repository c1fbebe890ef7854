"""One column on its way to values. Each distinct cell is read once, however many rows hold it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from trimline.tables.fields import Field
from trimline.tables.grid import Cell, Stored, Unknown
from trimline.tables.matching import Match
from trimline.tables.remarks import RemarkList, quoted

_NOTHING = {"-", "--", "–", "—", "n/a", "n.a.", "na", "none", "null"}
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
    match: Match
    cells: tuple[Cell, ...]
    numbers: list[int]

    @property
    def field(self) -> Field:
        return self.match.field

    @cached_property
    def written(self) -> list[Written]:
        """The distinct values as written, from the top. A list gives each of its items."""
        return [item for cell in self._filled for item in _items(cell)] if self.field.many else self._filled

    @cached_property
    def _filled(self) -> list[Written]:
        distinct = dict.fromkeys(self.cells)
        return [cell for cell in distinct if not isinstance(cell, Unknown) and not self._is_empty(cell)]

    def remark(
        self,
        remarks: RemarkList,
        cause: str,
        cell: Cell | None = None,
        option: str | None = None,
        choices: Iterable[str] = (),
    ) -> None:
        row = self.numbers[self.cells.index(cell)] if cell is not None and cell in self.cells else None
        remarks.add(cause, row=row, column=self.match.heading, option=option, choices=choices)

    def values(self, read: Callable[[Written], object], faults: RemarkList) -> list[object]:
        """Each row's value: None for an empty cell, and `Bad`, with a fault, for one that cannot be read."""
        known: dict[Cell, object] = {cell: Bad(cell.cause) for cell in self.cells if type(cell) is Unknown}
        known.update((cell, _list(cell, read) if self.field.many else read(cell)) for cell in self._filled)
        values = list(map(known.get, self.cells))
        if any(type(value) is Bad for value in known.values()):
            heading = self.match.heading
            for row, value in zip(self.numbers, values, strict=True):
                if isinstance(value, Bad) and value.cause:
                    faults.add(
                        value.cause, row=row, column=heading, option=value.option, choices=value.choices
                    )
        return values

    def _is_empty(self, cell: Written) -> bool:
        if isinstance(cell, Stored) or self.field.type == "text" or self.field.required:
            return not cell
        # A dash for a count might mean none, while an empty count means unlimited stock.
        return not cell or cell.casefold() in (_UNLIMITED if self.field.name == "count" else _NOTHING)


def _items(cell: Written) -> list[Written]:
    return [item.strip() for item in _BETWEEN_ITEMS.split(cell)] if isinstance(cell, str) else [cell]


def _list(cell: Written, read: Callable[[Written], object]) -> object:
    if isinstance(cell, str) and _ONE_NUMBER_OR_TWO.search(cell):
        return Bad(f'{quoted(cell)} is ambiguous; write a list as "1000 | 1250"')
    values = [read(item) for item in _items(cell)]
    return next((value for value in values if isinstance(value, Bad)), values)
