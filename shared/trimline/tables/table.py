"""What the reader made of one table."""

from dataclasses import dataclass, field

from trimline.core.errors import InputError
from trimline.tables.lines import Line
from trimline.tables.pairing import Profile
from trimline.tables.remarks import Remark, grouped


@dataclass(frozen=True)
class Column:
    """One column of the file, and how it is read."""

    letter: str
    header: str
    field: str | None
    """None if the column is ignored."""
    unit: str | None
    sample: str


@dataclass(frozen=True)
class Table:
    """A file's lines, or its faults."""

    lines: list[Line]
    """Validated lines as plain JSON values. There are none if there is any fault."""
    rows: list[int]
    """The row in the file of each line."""
    columns: list[Column]
    faults: list[Remark]
    notes: list[Remark]
    """What was assumed or skipped. Whoever shows the lines must show these too."""
    sheets: list[str]
    fields: list[str]
    """What a column can be made to mean."""
    header_row: int | None = None
    """The number of the header's row; 0 for a table without one, and None if no table was found."""
    closed: list[str] = field(default_factory=list)
    """The ids of the rows that were skipped for having nothing to plan."""
    unknown_materials: list[str] = field(default_factory=list)
    profile: Profile = field(default_factory=Profile)
    """For comparing the other table, of stock or of orders, with this one."""

    @property
    def ignored(self) -> list[str]:
        """The headers of the columns that are not read."""
        return [column.header for column in self.columns if column.field is None and column.header]

    def require(self) -> list[Line]:
        """The lines. Raises `InputError` if there is any fault."""
        if self.faults:
            raise InputError(*map(str, grouped(self.faults)))
        return self.lines
