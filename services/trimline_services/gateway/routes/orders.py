"""The order book."""

from fastapi import APIRouter

from trimline_services.gateway.bodies import How, JsonBody, Paging, Search, described
from trimline_services.gateway.context import Gateway
from trimline_services.runtime import metrics
from trimline_services.store import order_intake, order_queries
from trimline_services.store.order_changes import OrderEnvelope
from trimline_services.store.order_intake import OrderCounts
from trimline_services.store.order_queries import OrderState, OrderView, OrderWithPlans
from trimline_services.store.rows import Page

router = APIRouter(prefix="/api/orders", tags=["Orders"])


@router.post("", openapi_extra=described(OrderEnvelope, many=True))
def post_orders(gateway: Gateway, lines: JsonBody, how: How) -> OrderCounts:
    """Adds, amends and withdraws orders: all of them, or none."""
    counts = order_intake.post_orders(gateway.database, lines, **vars(how))
    metrics.ORDERS_RECEIVED.labels("http").inc(0 if how.dry_run else len(lines))
    return counts


@router.get("")
def list_orders(
    gateway: Gateway,
    window: Paging,
    material: str | None = None,
    state: OrderState | None = None,
    search: Search = None,
) -> Page[OrderView]:
    """Newest first. `search` looks in the id and the customer."""
    with gateway.database.reading() as connection:
        return order_queries.page(connection, window, material, state, search)


@router.get("/{id:text}")
def get_order(gateway: Gateway, id: str) -> OrderWithPlans:
    with gateway.database.reading() as connection:
        return order_queries.get(connection, id)


@router.delete("/{id:text}")
def withdraw_order(gateway: Gateway, id: str) -> OrderWithPlans:
    """No run plans it from now on, and its proposed plans are flagged."""
    with gateway.database.writing() as connection:
        order_intake.withdraw(connection, [id])
        return order_queries.get(connection, id)
