"""Requesting runs, and reading their progress."""

import secrets
from datetime import date, datetime, timedelta
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field, model_validator
from sqlalchemy import Connection, exists, func, select

from trimline import InputError
from trimline.core.fields import Document, Id
from trimline_services.runtime.limits import MAX_HORIZON_DAYS, MAX_TIME_LIMIT_S
from trimline_services.store import materials
from trimline_services.store.errors import NotFoundError, quoted
from trimline_services.store.rows import Page, Row, Window, page_of
from trimline_services.store.tables import instances, now, plans, runs, tasks


class RunRequest(Document):
    time_limit_s: Annotated[float, Field(strict=True, gt=0, le=MAX_TIME_LIMIT_S)] = 10.0
    material: Id | None = None
    horizon_days: Annotated[int, Field(strict=True, ge=0, le=MAX_HORIZON_DAYS)] | None = None
    due_by: date | None = None

    @model_validator(mode="after")
    def _has_one_horizon(self) -> Self:
        if self.horizon_days is not None and self.due_by is not None:
            raise ValueError("give horizon_days or due_by, not both")
        return self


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


class RunView(RunSummary):
    plans: list[str]
    failures: list[Failure]


def request(connection: Connection, wanted: RunRequest, zone: ZoneInfo, name: str | None = None) -> str:
    """Gives the run's id. `zone` says what day it is, for the horizon."""
    if wanted.material is not None and not materials.find(connection, [wanted.material]):
        raise InputError(f"material: {quoted(wanted.material)} is not defined")
    due_by = wanted.due_by
    if wanted.horizon_days is not None:
        due_by = now().astimezone(zone).date() + timedelta(days=wanted.horizon_days)
    name = name or f"r-{secrets.token_hex(6)}"
    values = {"time_limit_s": wanted.time_limit_s, "material": wanted.material, "due_by": due_by}
    connection.execute(runs.insert(), {"id": name, "requested_at": now(), **values})
    return name


def is_known(connection: Connection, name: str) -> bool:
    return bool(connection.scalar(select(exists().where(runs.c.id == name))))


def get(connection: Connection, name: str) -> RunView:
    row = connection.execute(select(runs).where(runs.c.id == name)).first()
    if row is None:
        raise NotFoundError("run", name)
    made = connection.scalars(select(plans.c.id).where(plans.c.run == name).order_by(plans.c.number))
    failed = select(tasks.c.material, tasks.c.failure).where(
        tasks.c.run == name, tasks.c.failure.is_not(None)
    )
    failures = [Failure(material=material, cause=cause) for material, cause in connection.execute(failed)]
    return RunView(**dict(_summary(connection, row)), plans=list(made), failures=failures)


def page(connection: Connection, window: Window) -> Page[RunSummary]:
    query = select(runs).order_by(runs.c.number.desc())
    return page_of(connection, query, window, lambda row: _summary(connection, row))


def _summary(connection: Connection, row: Row) -> RunSummary:
    of_tasks = select(func.count(), func.count().filter(tasks.c.done)).where(tasks.c.run == row.id)
    of_instances = select(func.count(), func.count(instances.c.finished_at)).where(instances.c.run == row.id)
    counts = (*connection.execute(of_tasks).one(), *connection.execute(of_instances).one())
    progress = Progress(**dict(zip(Progress.model_fields, counts, strict=True)))
    return RunSummary(**row._asdict(), status="done" if row.finished_at else "running", progress=progress)
