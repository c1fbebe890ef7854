"""One column on its way to values. Each distinct cell is read once, however many rows hold it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from trimline.tables.fields import Field
from trimline.tables.grid import Cell, Stored, Unknown
from trimline.tables.matching import Match
from trimline.tables.remarks import RemarkList

_NOTHING = {"-", "--", "–", "—", "n/a", "n.a.", "na", "none", "null"}
_UNLIMITED = {"unlimited", "∞"}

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
        """The distinct cells that hold something, from the top."""
        distinct = dict.fromkeys(self.cells)
        return [cell for cell in distinct if not isinstance(cell, Unknown) and not self._is_empty(cell)]

    def first_row(self, cell: Cell) -> int:
        return self.numbers[self.cells.index(cell)]

    def remark(
        self,
        remarks: RemarkList,
        cause: str,
        cell: Cell | None = None,
        option: str | None = None,
        choices: Iterable[str] = (),
    ) -> None:
        row = None if cell is None else self.first_row(cell)
        remarks.add(cause, row=row, column=self.match.heading, option=option, choices=choices)

    def values(self, read: Callable[[Written], object], faults: RemarkList) -> list[object]:
        """Each row's value: None for an empty cell, and `Bad`, with a fault, for one that cannot be read."""
        known: dict[Cell, object] = {cell: Bad(cell.cause) for cell in self.cells if type(cell) is Unknown}
        known.update((cell, read(cell)) for cell in self.written)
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
