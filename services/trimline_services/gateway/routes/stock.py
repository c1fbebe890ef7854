"""The stock and its ledger."""

from fastapi import APIRouter

from trimline_services.gateway.bodies import How, JsonBody, Paging, Search, described
from trimline_services.gateway.context import Gateway
from trimline_services.store import ledger, materials, stock_intake, stock_movements, stock_queries
from trimline_services.store.rows import Page
from trimline_services.store.stock_changes import StockEnvelope
from trimline_services.store.stock_intake import StockCounts
from trimline_services.store.stock_movements import Movement, MovementCounts
from trimline_services.store.stock_queries import StockView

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
def search_stock(
    gateway: Gateway,
    window: Paging,
    material: str | None = None,
    search: Search = None,
    leftover: bool | None = None,
    in_stock: bool | None = None,
) -> Page[StockView]:
    """Newest first. `search` looks in the id and the parent."""
    with gateway.database.reading() as connection:
        return stock_queries.page(connection, window, material, search, leftover, in_stock)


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
def get_balance(gateway: Gateway) -> ledger.Balance:
    """Audits the ledger against the counts and the proposed plans."""
    with gateway.database.reading() as connection:
        return ledger.balance(connection)
