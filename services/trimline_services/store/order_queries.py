"""Reading the order book."""

import json
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict
from sqlalchemy import ColumnElement, Connection, case, func, select

from trimline_services.store import history
from trimline_services.store.errors import NotFoundError, quoted
from trimline_services.store.rows import Page, Query, Row, Window, json_field, matching, page_of, sorted_by
from trimline_services.store.tables import orders, plan_orders, plans

OrderState = Literal["waiting", "open", "planned", "cut", "withdrawn"]
Sort = Literal[
    "id", "material", "state", "due", "priority", "planned", "cut", "reason", "customer", "grade",
    "thickness_mm", "width_mm", "length_m", "weight_kg", "count", "amount",
]  # fmt: skip

_LIVE = ("waiting", "open", "planned")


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
    remaining: bool
    as_of: datetime | None
    overdue: bool


class OrderWithPlans(OrderView):
    """With the plans that make some of it, and its latest history."""

    plans: list[str]
    history: list[history.Change]


@dataclass(frozen=True)
class Filter:
    """`search` looks in the id and the customer. `due_from` and `due_by` include their day."""

    material: str | None = None
    state: OrderState | None = None
    search: str | None = None
    due_from: date | None = None
    due_by: date | None = None
    overdue: bool | None = None
    archived: bool = False
    sort: Sort | None = None
    descending: bool = False


def fields(row: Row, today: date) -> dict[str, Any]:
    """Those of `OrderView`."""
    line: dict[str, Any] = json.loads(row.line)
    line |= {name: getattr(row, name) for name in OrderView.model_fields if name != "overdue"}
    if row.state == "waiting":
        line["reason"] = f"its material {quoted(row.material)} is not defined"
    return line | {"overdue": row.state in _LIVE and row.due is not None and row.due < today}


def query_of(connection: Connection, wanted: Filter, today: date) -> Query:
    """Newest first, unless it is sorted."""
    named = matching(orders, material=wanted.material, state=wanted.state, search=wanted.search)
    query = select(orders).where(*named, orders.c.archived == wanted.archived)
    if wanted.due_from is not None:
        query = query.where(orders.c.due >= wanted.due_from)
    if wanted.due_by is not None:
        query = query.where(orders.c.due <= wanted.due_by)
    if wanted.overdue is not None:
        late = orders.c.state.in_(_LIVE) & orders.c.due.is_not(None) & (orders.c.due < today)
        query = query.where(late if wanted.overdue else ~late)
    return sorted_by(query, _column(connection, wanted.sort), wanted.descending).order_by(
        orders.c.number.desc()
    )


def _column(connection: Connection, name: Sort | None) -> ColumnElement[Any] | None:
    if name is None or name in orders.c:
        return orders.c.get(name or "")
    # The line of an order that has never been opened has not been checked, and can hold anything.
    checked = case((orders.c.state.in_(["open", "planned", "cut"]), orders.c.line))
    if name == "amount":
        amounts = ("weight_kg", "count", "min_count")
        return func.coalesce(*(json_field(connection, checked, one, text=False) for one in amounts))
    return json_field(connection, checked, name, text=name in ("customer", "grade"))


def page(connection: Connection, window: Window, wanted: Filter, today: date) -> Page[OrderView]:
    """Some of the orders."""
    query = query_of(connection, wanted, today)
    return page_of(connection, query, window, lambda row: OrderView(**fields(row, today)))


def get(connection: Connection, name: str, today: date) -> OrderWithPlans:
    """One order, archived or not."""
    row = connection.execute(select(orders).where(orders.c.id == name)).first()
    if row is None:
        raise NotFoundError("order", name)
    in_plans = select(plans.c.id).join(plan_orders, plan_orders.c.plan == plans.c.id)
    names = connection.scalars(in_plans.where(plan_orders.c.order_id == name).order_by(plans.c.number)).all()
    past = history.of(connection, "order", name)
    return OrderWithPlans.model_validate(fields(row, today) | {"plans": names, "history": past})
