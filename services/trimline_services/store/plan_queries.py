"""Reading plans, and announcing them on the plans topic."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import Any, Literal

from pydantic import BaseModel
from sqlalchemy import Connection, select

from trimline import Plan, Problem, load_plan, load_problem
from trimline.report.stamp import Stamp
from trimline_services.runtime import topics
from trimline_services.runtime.limits import MAX_EVENT_BYTES
from trimline_services.runtime.messages import Message
from trimline_services.store import history, outbox
from trimline_services.store.errors import NotFoundError, quoted
from trimline_services.store.exports import Time
from trimline_services.store.rows import Page, Query, Row, Window, matching, page_of, sorted_by
from trimline_services.store.tables import cuts, now, plan_orders, plans

PlanState = Literal["proposed", "cut", "cancelled", "trial"]
Sort = Literal[
    "number",
    "material",
    "state",
    "proposed_at",
    "changed_at",
    "status",
    "trim_ratio",
    "gap",
    "orders",
    "unplanned",
    "layouts",
    "stock_kg",
    "scrap_kg",
]

_LISTS = ("changed_orders", "changed", "replaces", "cut_counts")


class PlanSummary(BaseModel):
    """`number` is the plan's short name. `cut_counts` has a count for each layout, once any is cut."""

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
    number: int
    edition: int
    changed: list[str]
    changed_at: datetime
    layouts: int
    cut_counts: list[int]
    whole_book: bool
    replaces: list[str]
    stock_kg: float | None
    scrap_kg: float | None
    leftover_kg: float | None


class Cut(BaseModel):
    """One layout's part in a confirmation, with the `products` and `leftovers` that were reported."""

    number: int
    index: int
    count: int
    at: datetime
    author: str | None
    reference: str | None
    reversed_at: datetime | None
    products: list[dict[str, Any]] = []
    leftovers: list[dict[str, Any]] = []


class PlanRecord(PlanSummary):
    """A plan with its two documents, its cuts and its latest history."""

    problem: dict[str, Any] | None
    plan: dict[str, Any] | None
    cuts: list[Cut]
    history: list[history.Change]


class PlanAnswer(PlanRecord):
    """The plan after a change, and what the person who made it should know."""

    warnings: list[str]


@dataclass(frozen=True)
class Filter:
    """Trials are listed only by their `state` or `run`. `empty` means with no layouts."""

    material: str | None = None
    state: PlanState | None = None
    run: str | None = None
    changed_since: Time | None = None
    empty: bool | None = None
    archived: bool = False
    sort: Sort | None = None
    descending: bool = False


def row_of(connection: Connection, name: str) -> Row:
    """`name` is the plan's id or its number."""
    is_number = name.isascii() and name.isdecimal() and len(name) < 18
    named = plans.c.number == int(name) if is_number else plans.c.id == name
    row = connection.execute(select(plans).where(named)).first()
    if row is None:
        raise NotFoundError("plan", name)
    return row


def called(plan: Row) -> str:
    """The plan as a message names it."""
    return f"plan {plan.number} ({quoted(plan.id)})"


def orders_of(connection: Connection, name: str) -> list[str]:
    """The orders that the plan makes some of."""
    return list(connection.scalars(select(plan_orders.c.order_id).where(plan_orders.c.plan == name)))


def _fields(row: Row) -> dict[str, Any]:
    return {**row._asdict(), **{name: json.loads(getattr(row, name)) for name in _LISTS}}


def summary(row: Row) -> PlanSummary:
    """A row of `plans` as lists show it."""
    return PlanSummary(**_fields(row))


def get(connection: Connection, name: str) -> PlanRecord:
    """The whole record."""
    row = row_of(connection, name)
    made = connection.execute(select(cuts).where(cuts.c.plan == row.id).order_by(cuts.c.number))
    parts = {
        "problem": json.loads(row.problem),
        "plan": json.loads(row.plan),
        "cuts": [
            Cut(**cut._asdict(), index=cut.layout, **json.loads(cut.actuals).get("reported", {}))
            for cut in made
        ],
        "history": history.of(connection, "plan", row.id),
    }
    return PlanRecord(**_fields(row) | parts)


def answer(connection: Connection, name: str, warnings: Sequence[str] = ()) -> PlanAnswer:
    """The whole record, with `warnings`."""
    return PlanAnswer(**dict(get(connection, name)), warnings=list(warnings))


def documents_of(row: Row) -> tuple[Problem, Plan]:
    """The two that `trimline.check` reads."""
    return load_problem(json.loads(row.problem)), load_plan(json.loads(row.plan))


def stamp_of(row: Row, zone: tzinfo = UTC) -> Stamp:
    """What heads the plan's paper, but for the ids of its leftovers."""
    made, changed, cut = (
        row.proposed_at.astimezone(zone).date(),
        json.loads(row.changed),
        json.loads(row.cut_counts),
    )
    return Stamp(row.id, made, row.number, row.material, row.state, row.edition, changed, cut)


def query_of(wanted: Filter) -> Query:
    """Newest first; with `changed_since`, in the order of their changes."""
    query = select(*(plans.c[name] for name in PlanSummary.model_fields))
    query = query.where(*matching(plans, material=wanted.material, state=wanted.state, run=wanted.run))
    if not wanted.state and not wanted.run:
        query = query.where(plans.c.state != "trial")
    if wanted.empty is not None:
        query = query.where((plans.c.layouts == 0) == wanted.empty)
    if wanted.changed_since is not None:
        query = query.where(plans.c.changed_at >= wanted.changed_since)
        return sorted_by(query, plans.c[wanted.sort or "changed_at"], wanted.descending).order_by(
            plans.c.number
        )
    if not wanted.run:
        query = query.where(plans.c.archived == wanted.archived)
    column = plans.c[wanted.sort] if wanted.sort else None
    return sorted_by(query, column, wanted.descending).order_by(plans.c.number.desc())


def page(connection: Connection, window: Window, wanted: Filter) -> Page[PlanSummary]:
    """Some of the plans."""
    return page_of(connection, query_of(wanted), window, summary)


def announce(connection: Connection, name: str) -> None:
    """Puts the plan, as it now is, in the outbox."""
    connection.execute(plans.update().where(plans.c.id == name).values(changed_at=now(), archived=False))
    repeat(connection, name)


def repeat(connection: Connection, name: str) -> None:
    """The same for a plan that has not changed, as when the broker has lost it."""
    record = get(connection, name)
    payload = record.model_dump_json().encode()
    if len(payload) > MAX_EVENT_BYTES:
        payload = (
            record.model_copy(update={"problem": None, "plan": None, "cuts": [], "history": []})
            .model_dump_json()
            .encode()
        )
    outbox.add(connection, [Message(topics.PLANS, name, payload)])
