"""The order book."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Depends
from pydantic import Field

from trimline.core.fields import Document, Id
from trimline.core.validation import validate
from trimline_services.gateway.bodies import How, JsonBody, Paging, described
from trimline_services.gateway.context import Gateway
from trimline_services.runtime import metrics
from trimline_services.runtime.limits import MAX_LINES
from trimline_services.store import order_intake, order_queries
from trimline_services.store.order_changes import OrderEnvelope
from trimline_services.store.order_intake import OrderCounts
from trimline_services.store.order_queries import Filter, OrderView, OrderWithPlans
from trimline_services.store.rows import Page

router = APIRouter(prefix="/api/orders", tags=["Orders"])


class Withdrawal(Document):
    """The ids of orders."""

    orders: Annotated[Sequence[Id], Field(min_length=1, max_length=MAX_LINES)]


@router.post("", openapi_extra=described(OrderEnvelope, many=True))
def post_orders(gateway: Gateway, lines: JsonBody, how: How) -> OrderCounts:
    """Adds, amends and withdraws orders: all of them, or none."""
    counts = order_intake.post_orders(gateway.database, lines, **vars(how))
    metrics.ORDERS_RECEIVED.labels("http").inc(0 if how.dry_run else len(lines))
    return counts


@router.post("/withdraw", openapi_extra=described(Withdrawal))
def withdraw_orders(gateway: Gateway, body: JsonBody) -> OrderCounts:
    """Withdraws all of them, or none."""
    names = validate(Withdrawal, body).orders
    with gateway.database.writing() as connection:
        return order_intake.withdraw(connection, names)


@router.get("")
def list_orders(gateway: Gateway, window: Paging, wanted: Annotated[Filter, Depends()]) -> Page[OrderView]:
    """Newest first, unless they are sorted. `search` looks in the id and the customer."""
    with gateway.database.reading() as connection:
        return order_queries.page(connection, window, wanted, gateway.today())


@router.get("/{id:text}")
def get_order(gateway: Gateway, id: str) -> OrderWithPlans:
    with gateway.database.reading() as connection:
        return order_queries.get(connection, id, gateway.today())


@router.delete("/{id:text}")
def withdraw_order(gateway: Gateway, id: str) -> OrderWithPlans:
    """No run plans it from now on, and its proposed plans are flagged."""
    with gateway.database.writing() as connection:
        order_intake.withdraw(connection, [id])
        return order_queries.get(connection, id, gateway.today())
