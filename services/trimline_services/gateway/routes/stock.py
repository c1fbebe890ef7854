"""The stock and its ledger."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query

from trimline_services.gateway.bodies import How, JsonBody, Paging, described
from trimline_services.gateway.context import Gateway
from trimline_services.store import ledger, materials, stock_intake, stock_movements, stock_queries
from trimline_services.store.rows import Page
from trimline_services.store.stock_changes import StockEnvelope
from trimline_services.store.stock_intake import StockCounts
from trimline_services.store.stock_movements import Movement, MovementCounts
from trimline_services.store.stock_queries import Filter, StockView

router = APIRouter(prefix="/api", tags=["Stock"])


@router.post("/stock", openapi_extra=described(StockEnvelope, many=True))
def post_stock(gateway: Gateway, lines: JsonBody, how: How) -> StockCounts:
    """Adds lines, or replaces their sizes and count: all of them, or none."""
    return stock_intake.post_stock(gateway.database, lines, **vars(how))


@router.get("/stock")
def list_stock(gateway: Gateway, material: str | None = None) -> list[StockView]:
    """The whole list, used-up lines included."""
    with gateway.database.reading() as connection:
        return stock_queries.whole_list(connection, material and materials.get(connection, material).id)


@router.get("/stock/search")
def search_stock(gateway: Gateway, window: Paging, wanted: Annotated[Filter, Depends()]) -> Page[StockView]:
    """Newest first, unless it is sorted. `search` looks in the id, the parent, the heat and the grade."""
    with gateway.database.reading() as connection:
        return stock_queries.page(connection, window, wanted)


@router.delete("/stock")
def delete_stock(gateway: Gateway, material: str, id: Annotated[list[str], Query()]) -> StockCounts:
    """Writes the lines off and archives them. Plans that need them are flagged."""
    with gateway.database.writing() as connection:
        return stock_intake.delete(connection, [(material, name) for name in id])


@router.post("/stock/movements", openapi_extra=described(Movement, many=True))
def post_movements(gateway: Gateway, lines: JsonBody) -> MovementCounts:
    """Books receipts and corrections: all of them, or none."""
    with gateway.database.writing() as connection:
        return stock_movements.post_movements(connection, lines)


@router.get("/ledger")
def list_entries(
    gateway: Gateway,
    window: Paging,
    material: str | None = None,
    stock: str | None = None,
    plan: str | None = None,
) -> Page[ledger.EntryView]:
    """Oldest first. With `material` and `stock`, the history of a piece."""
    with gateway.database.reading() as connection:
        return ledger.page(connection, window, material, stock, plan)


@router.get("/ledger/balance")
def get_balance(gateway: Gateway, archived: bool = False) -> ledger.Balance:
    """Audits the ledger against the counts and the proposed plans."""
    with gateway.database.reading() as connection:
        return ledger.balance(connection, archived=archived)
