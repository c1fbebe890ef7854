"""A mapping: the answers for one export, kept for its next day."""

from collections import Counter
from dataclasses import replace
from typing import Annotated, Literal, Self

import tomli_w
from pydantic import Field

from trimline.core.errors import InputError
from trimline.core.fields import Document
from trimline.core.validation import validate
from trimline.tables.settings import parse_toml
from trimline.tables.source import File, ReadOptions, Role
from trimline.tables.table import Column


class SavedMapping(Document):
    """The answers that hold for every file of one form. Rows to skip are not among them."""

    kind: str | None = None
    """Given if it was saved for a whole problem, and so for two tables."""
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: Literal["dmy", "mdy", "ymd"] | None = None
    sheet: str | None = None
    stock_sheet: str | None = None
    header_row: Annotated[int, Field(ge=0)] | None = None
    stock_header_row: Annotated[int, Field(ge=0)] | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    statuses: dict[str, Literal["plan", "hold"]] = Field(default_factory=dict)

    @classmethod
    def read(cls, file: File) -> Self:
        """Raises `InputError`."""
        try:
            return validate(cls, parse_toml(file.content))
        except InputError as error:
            raise InputError(*(f"{file.name}: {fault}" for fault in error.faults)) from None

    @classmethod
    def of(cls, options: ReadOptions, **others: object) -> Self:
        """The lasting part of `options`."""
        values = {name: value for name, value in vars(options).items() if name != "skip_rows" and value != ""}
        return validate(cls, values | others)

    def of_one_table(self, role: Role, columns: dict[str, str]) -> Self:
        """A mapping that was saved for two tables, for the one that has these `columns`."""
        if role == "orders" or self.kind is None:
            return self.model_copy(update={"columns": columns if self.kind else self.columns})
        return self.model_copy(
            update={"columns": columns, "sheet": self.stock_sheet, "header_row": self.stock_header_row}
        )

    def under(self, given: ReadOptions) -> ReadOptions:
        """These answers, wherever `given` has none of its own."""
        return replace(
            given,
            encoding=given.encoding or self.encoding,
            decimal=given.decimal or self.decimal,
            dates=given.dates or self.dates,
            sheet=given.sheet or self.sheet,
            header_row=self.header_row if given.header_row is None else given.header_row,
            columns={**self.columns, **given.columns},
            statuses={**self.statuses, **given.statuses},
        )

    def by_header(self, columns: list[Column], scope: str = "", new_scope: str = "") -> Self:
        """With each letter under `scope` turned into its header, so that it follows a column that moves."""
        uses = Counter(column.header.casefold() for column in columns)
        headers = {
            scope + column.letter.casefold(): new_scope + column.header
            for column in columns
            if column.header and uses[column.header.casefold()] == 1 and column.letter.casefold() not in uses
        }
        renamed = {
            headers.get(name.strip().casefold(), name): meaning for name, meaning in self.columns.items()
        }
        return self.model_copy(update={"columns": renamed})

    def as_toml(self) -> bytes:
        """The file that `read` reads."""
        return tomli_w.dumps(self.model_dump(exclude_defaults=True)).encode()
