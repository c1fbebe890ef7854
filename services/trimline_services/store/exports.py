"""What a list of orders and a list of stock have in common: when it was read, and what loading it does."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field
from sqlalchemy import Connection, select

from trimline import InputError
from trimline_services.store import materials
from trimline_services.store.errors import quoted
from trimline_services.store.tables import materials as material_rows
from trimline_services.store.tables import now

Role = Literal["orders", "stock"]

_MOST_SHOWN = 1000
_WARNINGS_OF_A_SORT = 20
_CLOCK_SLACK = timedelta(hours=15)
"""A local time sent without its zone is at most 14 hours ahead of UTC."""


def _written(time: object) -> object:
    if not isinstance(time, datetime) and not (isinstance(time, str) and "-" in time[1:]):
        raise ValueError("must be a time written as 2027-01-15T06:30:00Z")
    return time


def _in_utc(time: datetime) -> datetime:
    try:
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except OverflowError:
        raise ValueError("is out of range") from None


def _past(time: datetime) -> datetime:
    if time > now() + _CLOCK_SLACK:
        raise ValueError("is in the future")
    return time


Time = Annotated[datetime, BeforeValidator(_written), AfterValidator(_in_utc)]
"""ISO 8601. Without a zone it is in UTC."""
PastTime = Annotated[Time, AfterValidator(_past)]


class Warnings:
    """Gathers warnings, and keeps those of one sort few enough to be read."""

    def __init__(self) -> None:
        self._sorts: dict[str, list[str]] = defaultdict(list)

    def add(self, sort: str, text: str) -> None:
        """`sort` completes "and 12 more ..."."""
        self._sorts[sort].append(text)

    def texts(self) -> list[str]:
        """In the order of each sort's first."""
        texts = []
        for sort, found in self._sorts.items():
            texts += found[:_WARNINGS_OF_A_SORT]
            if len(found) > _WARNINGS_OF_A_SORT:
                texts.append(f"and {len(found) - _WARNINGS_OF_A_SORT:,} more {sort}")
        return texts


class Difference(BaseModel):
    """A field's value on the books and in the list."""

    old: Any
    new: Any


class LineChange(BaseModel):
    """What a list does to one line. `action` is the name of the count that it belongs to."""

    id: str
    material: str | None
    action: str
    fields: dict[str, Difference]


class MissingLine(BaseModel):
    """A line on the books that the list leaves out."""

    id: str
    material: str
    count: int | None = None


def _preview() -> Any:
    return Field(default=None, exclude_if=lambda value: value is None)


class Answer(BaseModel):
    """What follows the counts. Only a dry run has the last three, and at most 1,000 in a list."""

    warnings: list[str] = []
    changes: list[LineChange] | None = _preview()
    missing: list[MissingLine] | None = _preview()
    missing_count: int | None = _preview()


@dataclass
class Export:
    """How a list is to be loaded, and what is found on the way."""

    dry_run: bool = False
    snapshot: bool = False
    as_of: datetime | None = None
    """Stands for the lines that have none."""
    material: str | None = None
    """One that a snapshot covers even if no line names it."""
    warnings: Warnings = field(default_factory=Warnings)
    changes: list[LineChange] = field(default_factory=list)
    missing: list[MissingLine] = field(default_factory=list)

    @property
    def shows_more(self) -> bool:
        """Whether there is a preview, with room for another change."""
        return self.dry_run and len(self.changes) < _MOST_SHOWN

    def show(
        self, name: str, material: str | None, action: str, old: Mapping[str, Any], new: Mapping[str, Any]
    ) -> None:
        """Notes a change for the preview."""
        if self.shows_more:
            self.changes.append(
                LineChange(id=name, material=material, action=action, fields=differences(old, new))
            )

    def answer(self) -> dict[str, Any]:
        """The fields of `Answer`."""
        preview = {
            "changes": self.changes,
            "missing": self.missing[:_MOST_SHOWN],
            "missing_count": len(self.missing),
        }
        return {"warnings": self.warnings.texts(), **(preview if self.dry_run else {})}

    def coverage(
        self, connection: Connection, times: Iterable[tuple[str, datetime | None]]
    ) -> dict[str, datetime | None]:
        """The materials of the lines, each with the earliest time at which one of its lines was read."""
        covered: dict[str, datetime | None] = {}
        if self.material is not None:
            if not materials.find(connection, [self.material]):
                raise InputError(f"material: {quoted(self.material)} is not defined")
            covered[self.material] = self.as_of
        for name, time in times:
            covered[name] = min(filter(None, (covered.get(name), time)), default=None)
        if self.snapshot and not covered:
            self.warnings.add("", "the snapshot names no material, so it changes nothing")
        if any(time and time > now() + timedelta(minutes=5) for time in covered.values()):
            self.warnings.add("", "as_of is in the future; a time without a zone is taken to be in UTC")
        return covered


def snapshot_times(connection: Connection, role: Role) -> dict[str, datetime]:
    """When each material's latest snapshot was read. Any line from before that is out of date."""
    column = material_rows.c[f"{role}_as_of"]
    found = connection.execute(select(material_rows.c.id, column).where(column.is_not(None)))
    return {row[0]: row[1] for row in found}


def record_snapshot(connection: Connection, role: Role, material: str, time: datetime | None) -> None:
    """Moves the material's snapshot time on, never back."""
    column = material_rows.c[f"{role}_as_of"]
    if time is not None:
        older = material_rows.update().where(
            material_rows.c.id == material, column.is_(None) | (column < time)
        )
        connection.execute(older.values({column: time}))


def is_stale(time: datetime | None, *stored: datetime | None) -> bool:
    """Whether a line read at `time` is older than what is on the books."""
    return time is not None and any(other is not None and time < other for other in stored)


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Difference]:
    """The fields in which two lines differ."""
    return {name: Difference(old=old.get(name), new=new.get(name)) for name in _differing(old, new)}


def worded(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    """`width_mm from 1000 to 650, count from 8 to 6`; empty if the lines are alike."""
    names = _differing(old, new)
    return ", ".join(f"{name} from {_value(old.get(name))} to {_value(new.get(name))}" for name in names)


def _differing(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    return [name for name in {**old, **new} if name != "id" and old.get(name) != new.get(name)]


def _value(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return "none" if value is None else json.dumps(value, ensure_ascii=False)[:100]
