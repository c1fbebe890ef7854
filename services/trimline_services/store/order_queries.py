"""Reading the order book."""

import json
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict
from sqlalchemy import Connection, select

from trimline_services.store.errors import NotFoundError
from trimline_services.store.rows import Page, Row, Window, matching, page_of
from trimline_services.store.tables import orders, plan_orders, plans

OrderState = Literal["waiting", "open", "planned", "cut", "withdrawn"]


class OrderView(BaseModel):
    """The order's own fields, and how far it has come."""

    model_config = ConfigDict(extra="allow")

    id: str
    material: str | None
    state: OrderState
    revision: int | None
    planned: float
    cut: float
    unit: str | None
    reason: str | None


class OrderWithPlans(OrderView):
    plans: list[str]


def _fields(row: Row) -> dict[str, Any]:
    line: dict[str, Any] = json.loads(row.line)
    return line | {name: getattr(row, name) for name in OrderView.model_fields}


def page(
    connection: Connection, window: Window, material: str | None, state: OrderState | None, search: str | None
) -> Page[OrderView]:
    query = select(orders).where(*matching(orders, material=material, state=state, search=search))
    return page_of(
        connection, query.order_by(orders.c.number.desc()), window, lambda row: OrderView(**_fields(row))
    )


def get(connection: Connection, name: str) -> OrderWithPlans:
    row = connection.execute(select(orders).where(orders.c.id == name)).first()
    if row is None:
        raise NotFoundError("order", name)
    in_plans = select(plans.c.id).join(plan_orders, plan_orders.c.plan == plans.c.id)
    names = connection.scalars(in_plans.where(plan_orders.c.order_id == name).order_by(plans.c.number)).all()
    return OrderWithPlans.model_validate(_fields(row) | {"plans": names})
