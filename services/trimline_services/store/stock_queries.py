"""Reading the stock."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict
from sqlalchemy import ColumnElement, Connection, case, select

from trimline_services.store.rows import (
    Page,
    Query,
    Row,
    Window,
    among,
    json_field,
    matching,
    page_of,
    sorted_by,
)
from trimline_services.store.tables import stock

Key = tuple[str, str]
"""A material and the id of a line within it."""
Sort = Literal[
    "id", "material", "count", "reserved", "value", "parent", "added_at", "grade", "heat", "location",
    "received", "thickness_mm", "width_mm", "length_m", "weight_kg",
]  # fmt: skip


class StockView(BaseModel):
    """The line's sizes, and these fields. `count` includes the reserved pieces, and is null if unlimited."""

    model_config = ConfigDict(extra="allow")

    id: str
    material: str
    count: int | None
    reserved: int
    leftover: bool
    value: float | None
    parent: str | None
    plan: str | None
    as_of: datetime | None
    added_at: datetime | None


@dataclass(frozen=True)
class Filter:
    """`search` looks in the id, the parent, the heat and the grade. `in_stock` means not used up."""

    material: str | None = None
    search: str | None = None
    leftover: bool | None = None
    in_stock: bool | None = None
    archived: bool = False
    sort: Sort | None = None
    descending: bool = False


def view(row: Row) -> StockView:
    """A row of `stock` as it is read back."""
    return StockView(
        id=row.id,
        material=row.material,
        count=None if row.unlimited else row.pieces,
        reserved=row.reserved,
        leftover=row.leftover,
        value=row.value,
        parent=row.parent,
        plan=row.plan,
        as_of=row.as_of,
        added_at=row.added_at,
        **json.loads(row.sizes),
    )


def whole_list(connection: Connection, material: str | None) -> list[StockView]:
    """Oldest first, but for the archived lines."""
    query = select(stock).where(*matching(stock, material=material, archived=False)).order_by(stock.c.number)
    return [view(row) for row in connection.execute(query)]


def query_of(connection: Connection, wanted: Filter) -> Query:
    """Newest first, unless it is sorted."""
    names = ("material", "search", "leftover", "archived")
    query = select(stock).where(*matching(stock, **{name: getattr(wanted, name) for name in names}))
    if wanted.in_stock is not None:
        on_hand = stock.c.unlimited | (stock.c.pieces > 0)
        query = query.where(on_hand if wanted.in_stock else ~on_hand)
    column: ColumnElement[Any] | None = stock.c.get(wanted.sort or "")
    if wanted.sort == "count":
        column = case((~stock.c.unlimited, stock.c.pieces))
    elif wanted.sort and column is None:
        is_text = wanted.sort in ("grade", "heat", "location", "received")
        column = json_field(connection, stock.c.sizes, wanted.sort, text=is_text)
    return sorted_by(query, column, wanted.descending).order_by(stock.c.number.desc())


def page(connection: Connection, window: Window, wanted: Filter) -> Page[StockView]:
    """Some of the stock."""
    return page_of(connection, query_of(connection, wanted), window, view)


def rows_of(connection: Connection, keys: Iterable[Key]) -> dict[Key, Row]:
    """Those of the lines that exist."""
    grouped: dict[str, set[str]] = defaultdict(set)
    for material, name in keys:
        grouped[material].add(name)
    return {
        (material, row.id): row
        for material, names in grouped.items()
        for row in among(connection, select(stock).where(stock.c.material == material), stock.c.id, names)
    }
