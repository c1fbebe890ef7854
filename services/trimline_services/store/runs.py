"""Reading runs and their progress."""

import json
from datetime import date, datetime
from typing import Any, Literal

from pydantic import BaseModel
from sqlalchemy import Connection, exists, func, select

from trimline.core.certifier import OPTIMAL_GAP
from trimline_services.store.errors import NotFoundError
from trimline_services.store.rows import Page, Row, Window, page_of
from trimline_services.store.tables import instances, plans, run_orders, runs, tasks

BETTERED = "its run has found a better plan"
"""The note on a plan that its own run has cancelled, and no longer lists."""


class Progress(BaseModel):
    materials: int
    materials_done: int
    instances: int
    instances_done: int


class Failure(BaseModel):
    material: str
    cause: str


class RunSummary(BaseModel):
    id: str
    status: Literal["running", "done"]
    time_limit_s: float
    material: str | None
    due_by: date | None
    requested_at: datetime
    finished_at: datetime | None
    progress: Progress
    cancelled: bool
    author: str | None
    trial: bool


class Book(BaseModel):
    """All that the run planned of one material. The bound holds for the whole, however it was split."""

    material: str
    objective: float
    bound: float | None
    gap: float | None
    optimal: bool


class RunView(RunSummary):
    """`kept` is the plan whose layouts it plans around."""

    plans: list[str]
    failures: list[Failure]
    books: list[Book]
    orders: list[str] | None
    exclude_stock: list[str]
    what_if: dict[str, Any] | None
    kept: str | None
    warnings: list[str]


def is_known(connection: Connection, name: str) -> bool:
    return bool(connection.scalar(select(exists().where(runs.c.id == name))))


def row_of(connection: Connection, name: str) -> Row:
    """Raises `NotFoundError` if there is no such run."""
    row = connection.execute(select(runs).where(runs.c.id == name)).first()
    if row is None:
        raise NotFoundError("run", name)
    return row


def warn(connection: Connection, name: str, *texts: str) -> None:
    """Adds to the run's warnings."""
    warnings = list(dict.fromkeys([*json.loads(row_of(connection, name).warnings), *texts]))
    connection.execute(runs.update().where(runs.c.id == name), {"warnings": json.dumps(warnings)})


def get(connection: Connection, name: str) -> RunView:
    """One run, with its plans so far."""
    row = row_of(connection, name)
    made = select(plans.c.id).where(plans.c.run == name, plans.c.note.is_distinct_from(BETTERED))
    short = set(connection.scalars(made.with_only_columns(plans.c.material).where(plans.c.unplanned > 0)))
    work = connection.execute(select(tasks).where(tasks.c.run == name).order_by(tasks.c.number)).all()
    chosen = select(run_orders.c.order_id).where(run_orders.c.run == name).order_by(run_orders.c.order_id)
    return RunView(
        **dict(_summary(connection, row)),
        plans=list(connection.scalars(made.order_by(plans.c.number))),
        failures=[Failure(material=task.material, cause=task.failure) for task in work if task.failure],
        books=[_book(task, task.material in short) for task in work if task.objective is not None],
        orders=list(connection.scalars(chosen)) if row.chosen else None,
        exclude_stock=json.loads(row.exclude_stock),
        what_if=row.what_if and json.loads(row.what_if),
        kept=row.beside,
        warnings=json.loads(row.warnings),
    )


def page(connection: Connection, window: Window, archived: bool = False) -> Page[RunSummary]:
    """Newest first."""
    query = select(runs).where(runs.c.archived == archived).order_by(runs.c.number.desc())
    return page_of(connection, query, window, lambda row: _summary(connection, row))


def _book(task: Row, short: bool) -> Book:
    gap = None
    if task.bound is not None:
        gap = abs(task.objective - task.bound) / (max(abs(task.objective), abs(task.bound)) or 1)
    optimal = gap is not None and gap <= OPTIMAL_GAP and not short
    return Book(material=task.material, objective=task.objective, bound=task.bound, gap=gap, optimal=optimal)


def _summary(connection: Connection, row: Row) -> RunSummary:
    of_tasks = select(func.count(), func.count().filter(tasks.c.done)).where(tasks.c.run == row.id)
    of_instances = select(func.count(), func.count(instances.c.finished_at)).where(instances.c.run == row.id)
    counts = (*connection.execute(of_tasks).one(), *connection.execute(of_instances).one())
    progress = Progress(**dict(zip(Progress.model_fields, counts, strict=True)))
    trial = row.what_if is not None
    return RunSummary(
        **row._asdict(), status="done" if row.finished_at else "running", progress=progress, trial=trial
    )
