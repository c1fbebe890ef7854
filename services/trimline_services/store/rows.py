"""Reading and writing many rows at once."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, Generic, TypeVar

from pydantic import BaseModel
from sqlalchemy import (
    JSON,
    ColumnElement,
    Connection,
    Select,
    String,
    Table,
    bindparam,
    cast,
    func,
    type_coerce,
)

Row = Any
"""A result row, whose columns are attributes."""
Query = Select[*tuple[Any, ...]]
ItemT = TypeVar("ItemT")
KeyT = TypeVar("KeyT")

_KEYS_A_QUERY = 5000


class Window(BaseModel):
    offset: int = 0
    limit: int = 50


class Page(BaseModel, Generic[ItemT]):
    items: list[ItemT]
    total: int
    offset: int
    limit: int


def page_of(
    connection: Connection, query: Query, window: Window, item: Callable[[Row], ItemT]
) -> Page[ItemT]:
    counting = query.with_only_columns(func.count(), maintain_column_froms=True).order_by(None)
    rows = connection.execute(query.offset(window.offset).limit(window.limit)).all()
    total = connection.execute(counting).scalar_one()
    return Page(items=[item(row) for row in rows], total=total, offset=window.offset, limit=window.limit)


def sorted_by(query: Query, column: ColumnElement[Any] | None, descending: bool) -> Query:
    """Blanks come last either way, as in a spreadsheet."""
    if column is None:
        return query
    key = func.lower(column) if isinstance(column.type, String) else column
    return query.order_by((key.desc() if descending else key.asc()).nulls_last())


def json_field(
    connection: Connection, document: ColumnElement[Any], name: str, *, text: bool
) -> ColumnElement[Any]:
    """A text or a number from a column of JSON text."""
    parsed = type_coerce(document, JSON) if connection.dialect.name == "sqlite" else cast(document, JSON)
    field: ColumnElement[Any] = parsed[name].as_string() if text else parsed[name].as_float()
    return field


def matching(table: Table, **wanted: object) -> list[ColumnElement[bool]]:
    """A condition for each value that is given. `search` is looked for within the column of that name."""
    return [
        table.c.search.contains(searchable(str(value)), autoescape=True)
        if name == "search"
        else table.c[name] == value
        for name, value in wanted.items()
        if value not in (None, "")
    ]


def searchable(*texts: str | None) -> str:
    return "\n".join(text for text in texts if text).casefold()


def among(
    connection: Connection, query: Query, column: ColumnElement[Any], keys: Collection[str]
) -> Iterator[Row]:
    """The rows of `query` whose `column` is one of `keys`, however many those are."""
    listed = list(keys)
    for start in range(0, len(listed), _KEYS_A_QUERY):
        yield from connection.execute(query.where(column.in_(listed[start : start + _KEYS_A_QUERY]))).all()


def as_dicts(rows: Mapping[KeyT, Row]) -> dict[KeyT, dict[str, Any]]:
    """Rows of one query, ready to be changed. This is several times quicker than asking each row."""
    names = next((row._fields for row in rows.values()), ())
    return {key: dict(zip(names, row, strict=True)) for key, row in rows.items()}


def insert_all(connection: Connection, table: Table, rows: Sequence[Mapping[str, Any]]) -> None:
    """All `rows` have the same columns. They go to the driver as tuples, which is much quicker."""
    if not rows:
        return
    dialect, names = connection.dialect, list(rows[0])
    columns = []
    for name in names:
        values = [row[name] for row in rows]
        convert = table.c[name].type.dialect_impl(dialect).bind_processor(dialect)
        columns.append(list(map(cache(convert), values)) if convert else values)
    quoted = ", ".join(map(dialect.identifier_preparer.quote, names))
    marks = ", ".join(["?" if dialect.paramstyle == "qmark" else "%s"] * len(names))
    statement = f"INSERT INTO {table.name} ({quoted}) VALUES ({marks})"
    connection.exec_driver_sql(statement, list(zip(*columns, strict=True)))


def update_all(connection: Connection, table: Table, rows: Sequence[Mapping[str, Any]]) -> None:
    """Each of `rows` has the `number` of the row to change, and the same other columns."""
    if rows:
        changes = [{("row" if name == "number" else name): row[name] for name in row} for row in rows]
        connection.execute(table.update().where(table.c.number == bindparam("row")), changes)


def json_text(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def is_same_json(first: str, second: str) -> bool:
    """Another release may have written the same fields in another order."""
    return first == second or json.loads(first) == json.loads(second)
