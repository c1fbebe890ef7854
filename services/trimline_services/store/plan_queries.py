"""Reading plans, and announcing them on the plans topic."""

import json
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel
from sqlalchemy import Connection, select

from trimline import Plan, Problem, load_plan, load_problem
from trimline_services.runtime import topics
from trimline_services.runtime.limits import MAX_EVENT_BYTES
from trimline_services.runtime.messages import Message
from trimline_services.store import outbox
from trimline_services.store.errors import NotFoundError
from trimline_services.store.rows import Page, Row, Window, matching, page_of
from trimline_services.store.tables import plans

PlanState = Literal["proposed", "cut", "cancelled"]


class PlanSummary(BaseModel):
    id: str
    material: str
    kind: str
    run: str
    state: PlanState
    proposed_at: datetime
    closed_at: datetime | None
    changed_orders: list[str]
    note: str | None
    status: str
    objective: float | None
    gap: float | None
    trim_ratio: float | None
    orders: int
    unplanned: int


class PlanRecord(PlanSummary):
    problem: dict[str, Any] | None
    plan: dict[str, Any] | None


def row_of(connection: Connection, name: str) -> Row:
    row = connection.execute(select(plans).where(plans.c.id == name)).first()
    if row is None:
        raise NotFoundError("plan", name)
    return row


def _fields(row: Row) -> dict[str, Any]:
    return {**row._asdict(), "changed_orders": json.loads(row.changed_orders)}


def get(connection: Connection, name: str) -> PlanRecord:
    row = row_of(connection, name)
    return PlanRecord(**_fields(row) | {"problem": json.loads(row.problem), "plan": json.loads(row.plan)})


def documents(connection: Connection, name: str) -> tuple[Problem, Plan]:
    row = row_of(connection, name)
    return load_problem(json.loads(row.problem)), load_plan(json.loads(row.plan))


def page(
    connection: Connection, window: Window, material: str | None, state: PlanState | None, run: str | None
) -> Page[PlanSummary]:
    query = select(*(plans.c[name] for name in PlanSummary.model_fields))
    query = query.where(*matching(plans, material=material, state=state, run=run))
    return page_of(
        connection, query.order_by(plans.c.number.desc()), window, lambda row: PlanSummary(**_fields(row))
    )


def announce(connection: Connection, name: str) -> None:
    """Puts the plan, as it now is, in the outbox."""
    record = get(connection, name)
    payload = record.model_dump_json().encode()
    if len(payload) > MAX_EVENT_BYTES:
        payload = record.model_copy(update={"problem": None, "plan": None}).model_dump_json().encode()
    outbox.add(connection, [Message(topics.PLANS, name, payload)])
