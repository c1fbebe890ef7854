"""Requesting runs, and stopping them."""

import secrets
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Annotated, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator
from sqlalchemy import Connection, select

from trimline import InputError
from trimline.core.fields import CountOrZero, Document, Id
from trimline.core.units import listed
from trimline_services.runtime import topics
from trimline_services.runtime.limits import MAX_HORIZON_DAYS, MAX_LINES, MAX_TIME_LIMIT_S
from trimline_services.store import editing, history, materials, plan_queries, runs, tables, what_ifs
from trimline_services.store.errors import quoted
from trimline_services.store.rows import among, insert_all, json_text, matching
from trimline_services.store.tables import instances, now, orders, outbox, run_orders, stock, tasks
from trimline_services.store.what_ifs import WhatIf


class RunRequest(Document):
    """Which open orders to plan, and from what. The time limit is for each instance."""

    time_limit_s: Annotated[float, Field(strict=True, gt=0, le=MAX_TIME_LIMIT_S)] = 10.0
    material: Id | None = None
    horizon_days: Annotated[int, Field(strict=True, ge=0, le=MAX_HORIZON_DAYS)] | None = None
    due_by: date | None = None
    orders: Annotated[Sequence[Id], Field(min_length=1, max_length=MAX_LINES)] | None = None
    exclude_stock: Annotated[Sequence[Id], Field(max_length=10_000)] = ()
    what_if: WhatIf | None = None

    @model_validator(mode="after")
    def _has_one_horizon(self) -> Self:
        if self.horizon_days is not None and self.due_by is not None:
            raise ValueError("give horizon_days or due_by, not both")
        return self


class Replan(RunRequest):
    """The layouts to `keep`, by their positions from 0, and the run that plans the rest."""

    keep: Sequence[CountOrZero] = ()


def request(connection: Connection, wanted: RunRequest, zone: ZoneInfo, name: str | None = None) -> str:
    """Gives the run's id. `zone` says what day it is, for the horizon."""
    if wanted.material is not None and not materials.find(connection, [wanted.material]):
        raise InputError(f"material: {quoted(wanted.material)} is not defined")
    due_by, what_if = wanted.due_by, None
    tried: list[str] = []
    if wanted.horizon_days is not None:
        due_by = now().astimezone(zone).date() + timedelta(days=wanted.horizon_days)
    if wanted.what_if is not None:
        what_if, tried = what_ifs.placed(connection, wanted.what_if, wanted.material)
    supposed = {str(line["id"]) for line in what_if.orders} if what_if else set()
    warnings = _check_orders(connection, wanted, due_by, supposed)
    _check_stock(connection, wanted)
    name = name or f"r-{secrets.token_hex(6)}"
    values = {
        "id": name,
        "requested_at": now(),
        "author": history.author(),
        "time_limit_s": wanted.time_limit_s,
        "material": tried[0] if len(tried) == 1 else wanted.material,
        "due_by": due_by,
        "chosen": wanted.orders is not None,
        "exclude_stock": json_text(list(wanted.exclude_stock)),
        "what_if": what_if and what_if.model_dump_json(),
        "warnings": json_text(warnings),
    }
    connection.execute(tables.runs.insert(), values)
    chosen = {*wanted.orders, *supposed} if wanted.orders else ()
    insert_all(connection, run_orders, [{"run": name, "order_id": order} for order in chosen])
    history.note(connection, "run", name, "requested")
    return name


def replan(connection: Connection, plan: str, wanted: Replan, zone: ZoneInfo) -> str:
    """Keeps some layouts of a proposed plan, releases the others, and has its material planned again."""
    material = plan_queries.row_of(connection, plan).material
    if wanted.what_if is not None:
        raise InputError("what_if: a trial releases nothing; start it as a run")
    if wanted.material not in (None, material):
        raise InputError(f"material: the plan is of {quoted(material)}")
    kept = editing.keep_only(connection, plan, wanted.keep, "it is planned again")
    name = request(connection, wanted.model_copy(update={"material": material}), zone)
    connection.execute(tables.runs.update().where(tables.runs.c.id == name), {"beside": kept})
    return name


def cancel(connection: Connection, name: str) -> None:
    """The plans that it has proposed stay, and solutions that come later are dropped. Once done, nothing."""
    run = runs.row_of(connection, name)
    if run.finished_at is not None:
        return
    at = now()
    ended = {"finished_at": at, "cancelled": True, "last_order": run.last_order or 0}
    connection.execute(tables.runs.update().where(tables.runs.c.id == name), ended)
    connection.execute(tasks.update().where(tasks.c.run == name), {"done": True})
    unsolved = (instances.c.run == name) & instances.c.state.in_(["open", "failed"])
    unsent = outbox.c.key.in_(select(instances.c.id).where(unsolved))
    connection.execute(outbox.delete().where(outbox.c.topic == topics.INSTANCES, unsent))
    dropped = {"state": "superseded", "finished_at": at, "problem": None, "versions": None}
    connection.execute(instances.update().where(unsolved), dropped)
    history.note(connection, "run", name, "cancelled")


def _check_orders(
    connection: Connection, wanted: RunRequest, due_by: date | None, supposed: set[str]
) -> list[str]:
    names = [name for name in dict.fromkeys(wanted.orders or ()) if name not in supposed]
    query = select(orders).where(*matching(orders, material=wanted.material))
    rows = {row.id: row for row in among(connection, query, orders.c.id, names)}
    if unknown := [quoted(name) for name in names if name not in rows]:
        scope = f" of {quoted(wanted.material)}" if wanted.material else ""
        raise InputError(f"orders: there is no order {listed(unknown)}{scope}")
    plannable = ("open", "planned") if wanted.what_if else ("open",)
    left_out = {
        "not open": [row.id for row in rows.values() if row.state not in plannable],
        "due later": [row.id for row in rows.values() if due_by and row.due and row.due > due_by],
    }
    return [
        f"left out, since {why}: {listed([quoted(name) for name in found], shown=10)}"
        for why, found in left_out.items()
        if found
    ]


def _check_stock(connection: Connection, wanted: RunRequest) -> None:
    query = select(stock.c.id).where(*matching(stock, material=wanted.material))
    known = {row.id for row in among(connection, query, stock.c.id, wanted.exclude_stock)}
    if unknown := [quoted(name) for name in wanted.exclude_stock if name not in known]:
        raise InputError(f"exclude_stock: there is no stock line {listed(unknown)}")
