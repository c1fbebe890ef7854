"""Reading the stock."""

import json
from collections import defaultdict
from collections.abc import Iterable

from pydantic import BaseModel, ConfigDict
from sqlalchemy import Connection, select

from trimline_services.store.rows import Page, Row, Window, among, matching, page_of
from trimline_services.store.tables import stock

Key = tuple[str, str]
"""A material and the id of a line within it."""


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


def _view(row: Row) -> StockView:
    return StockView(
        id=row.id,
        material=row.material,
        count=None if row.unlimited else row.pieces,
        reserved=row.reserved,
        leftover=row.leftover,
        value=row.value,
        parent=row.parent,
        plan=row.plan,
        **json.loads(row.sizes),
    )


def whole_list(connection: Connection, material: str | None) -> list[StockView]:
    query = select(stock).where(*matching(stock, material=material)).order_by(stock.c.number)
    return [_view(row) for row in connection.execute(query)]


def page(
    connection: Connection,
    window: Window,
    material: str | None,
    search: str | None,
    leftover: bool | None,
    in_stock: bool | None,
) -> Page[StockView]:
    query = select(stock).where(*matching(stock, material=material, search=search, leftover=leftover))
    if in_stock is not None:
        on_hand = stock.c.unlimited | (stock.c.pieces > 0)
        query = query.where(on_hand if in_stock else ~on_hand)
    return page_of(connection, query.order_by(stock.c.number.desc()), window, _view)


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
