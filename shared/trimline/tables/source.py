"""What the reader is given: a file, and the options that settle what the file leaves open."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Self

from trimline.core.errors import InputError

Role = Literal["orders", "stock"]
ROLES: tuple[Role, ...] = ("orders", "stock")

MAX_BYTES = 64 * 2**20
DECIMAL_MARKS = ("point", "comma")
DATE_ORDERS = ("dmy", "mdy", "ymd")
VERDICTS = ("plan", "hold")
"""What a status can mean for its row."""


@dataclass(frozen=True)
class File:
    """A file's bytes. Its name is only for messages: the format is told from the content."""

    name: str
    content: bytes = field(repr=False)

    @classmethod
    def at(cls, path: str | os.PathLike[str]) -> Self:
        """The file at `path`. Of one that is too large, only enough is read to refuse it."""
        try:
            with Path(path).open("rb") as stream:
                return cls(os.fspath(path), stream.read(MAX_BYTES + 1))
        except OSError as error:
            raise InputError(f"{os.fspath(path)}: cannot be read: {error.strerror}") from None


@dataclass(frozen=True)
class ReadOptions:
    """The answers to what a file leaves open."""

    encoding: str | None = None
    """The code page of text that is not Unicode."""
    decimal: str | None = None
    """The decimal mark: one of `DECIMAL_MARKS`."""
    dates: str | None = None
    """The order of day, month and year: one of `DATE_ORDERS`."""
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """From a header or a column's letter to its meaning: a heading, a unit alone, or "ignore"."""
    statuses: Mapping[str, str] = field(default_factory=dict)
    """From a status, as it is written, to one of `VERDICTS`."""
    skip_rows: frozenset[int] = frozenset()
    """The numbers of rows to leave out."""
    header_row: int | None = None
    """The number of the header's row, or 0 for a table without one."""
