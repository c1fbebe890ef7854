"""What the reader has to say about a file: faults that stop it, and notes on what it assumed or skipped."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

_PARTICULARS = re.compile(r'"[^"]*"|[0-9][0-9,.]*')
_GROUPED_FROM = 4


class Located(Protocol):
    """A column that a remark can point to."""

    @property
    def letter(self) -> str:
        """Its letter in a spreadsheet."""

    @property
    def text(self) -> str:
        """Its header."""


@dataclass(frozen=True)
class Remark:
    """A place and a cause. `option` names what would settle it, and `choices` are values worth offering."""

    file: str
    cause: str
    row: int | None = None
    column: str | None = None
    header: str | None = None
    option: str | None = None
    choices: tuple[str, ...] = ()
    scope: str = ""
    """What keeps a `--column` to this table, where a command reads two."""
    subject: str = ""
    """What the answer is about, where that is no column: a status, or a material."""
    rows: tuple[int, ...] = ()
    """All the rows with a fault of this kind, if it stands for several. `row` is the first."""

    @property
    def place(self) -> str:
        """The file, the rows and the column."""
        row = f", {row_list(self.rows, most=3)}" if self.rows else f", row {self.row}" if self.row else ""
        column = f", column {self.column}" if self.column else ""
        return self.file + row + column + (f" ({shortened(self.header)})" if self.header else "")

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" + (f"; settle it with {self._flags()}" if self.option else "")

    def as_note(self) -> str:
        """The remark in one line, as something that the user may change but need not."""
        return f"{self.place}: {self.cause}" + (f"; choose with {self._flags()}" if self.option else "")

    def _flags(self) -> str:
        choices = self.choices or ("NAME",)
        if self.option == "statuses":
            return listed([f'--status "{shortened(self.subject)}={choice}"' for choice in choices], "or")
        if self.option != "columns":
            words = [choice if choice.replace("_", "").isalnum() else quoted(choice) for choice in choices]
            return f"--{self.option} {listed(words, 'or')}"
        plain = (
            self.header and len(self.header) <= 40 and self.header.isprintable() and '"' not in self.header
        )
        column = self.header if plain else self.column or "HEADER"
        return listed([f'--column "{self.scope}{column}={choice}"' for choice in choices], "or")


class UnreadableError(Exception):
    """A fault after which no more of the file can be read."""

    def __init__(
        self, cause: str, *, row: int | None = None, option: str | None = None, choices: Iterable[str] = ()
    ) -> None:
        super().__init__(cause)
        self.cause, self.row, self.option, self.choices = cause, row, option, tuple(choices)

    def remark(self, file: str) -> Remark:
        """The fault, as one of `file`."""
        return Remark(file, self.cause, self.row, option=self.option, choices=self.choices)


@dataclass
class RemarkList:
    """The faults or the notes of one file."""

    file: str
    items: list[Remark] = field(default_factory=list)

    def add(
        self,
        cause: str,
        *,
        row: int | None = None,
        column: Located | None = None,
        option: str | None = None,
        choices: Iterable[str] = (),
        subject: str = "",
    ) -> None:
        """Says one more thing."""
        letter, header = (column.letter, column.text) if column else (None, None)
        self.items.append(
            Remark(self.file, cause, row, letter, header, option, tuple(choices), subject=subject)
        )

    def in_order(self) -> list[Remark]:
        """Each remark once, by row and then by column."""
        return sorted(dict.fromkeys(self.items), key=_by_place)


class Remarks:
    """Collects the faults and notes of one file while it is read."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.faults = RemarkList(file)
        self.notes = RemarkList(file)


def grouped(remarks: Iterable[Remark]) -> list[Remark]:
    """The remarks, with the many rows that have one kind of fault in one column told as one."""
    kinds = defaultdict(list)
    for remark in remarks:
        kinds[remark.column, remark.option, remark.subject, _PARTICULARS.sub("", remark.cause)].append(remark)
    told = []
    for alike in kinds.values():
        rows = tuple(remark.row for remark in alike if remark.row)
        if len(rows) < max(_GROUPED_FROM, len(alike)):
            told += alike
        else:
            differs = any(remark.cause != alike[0].cause for remark in alike)
            cause = f"{alike[0].cause}, and the others are alike" if differs else alike[0].cause
            told.append(replace(alike[0], cause=cause, rows=rows))
    return sorted(told, key=_by_place)


def _by_place(remark: Remark) -> tuple[int, str]:
    return remark.row or 0, (remark.column or "").rjust(3)


def shortened(text: str) -> str:
    """A user's text made fit for one line of a terminal."""
    shown = "".join(letter if letter.isprintable() else "\ufffd" for letter in " ".join(text[:200].split()))
    return shown if len(shown) <= 40 else shown[:37] + "..."


def quoted(text: str) -> str:
    """A user's text in quotes."""
    return f'"{shortened(text)}"'


def listed(words: Sequence[str], last: str = "and", most: int = 12) -> str:
    """`a, b and c`."""
    if len(words) > most + 1:
        return f"{', '.join(words[:most])} {last} {len(words) - most:,} more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def row_list(numbers: Sequence[int], most: int = 12) -> str:
    """`rows 4, 7 and 9`."""
    return ("row " if len(numbers) == 1 else "rows ") + listed([str(number) for number in numbers], most=most)


def spoken(symbol: str) -> str:
    """A unit as it is written after "in"."""
    return "inches" if symbol == "in" else symbol
