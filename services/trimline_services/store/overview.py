"""What is due, planned, late and cut, how much is scrapped, and how old leftovers are."""

import json
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from pydantic import BaseModel, computed_field
from sqlalchemy import Connection, select

from trimline.core.collecting import without_collecting
from trimline.core.validation import validate
from trimline_services.store import materials
from trimline_services.store.material import Material
from trimline_services.store.outcomes import WEIGHTS
from trimline_services.store.rows import Row, matching
from trimline_services.store.tables import cuts, now, orders, plans, stock

_AGES = (0, 7, 30, 90, 180, 365)
"""The day on which each band of ages begins."""


class Demand(BaseModel):
    """`due_kg` is all that is still to be cut, of which some is planned and some is late.

    `unweighed_orders` are left out, since their documents do not give a weight.
    """

    orders: int = 0
    late_orders: int = 0
    unweighed_orders: int = 0
    due_kg: float = 0.0
    planned_kg: float = 0.0
    late_kg: float = 0.0


class MaterialTotals(Demand):
    """`cut_kg` is the product of the weeks shown. `material` is null for all of them together."""

    material: str | None
    cut_kg: float = 0.0


class DueWeek(Demand):
    """The orders due in the week that begins on this Monday, or null for those without a date."""

    week: date | None


class CutWeek(BaseModel):
    """What was confirmed of one material in the week that begins on this Monday."""

    week: date
    material: str
    stock_kg: float = 0.0
    product_kg: float = 0.0
    scrap_kg: float = 0.0

    @computed_field  # type: ignore[prop-decorator]
    @property
    def scrap_ratio(self) -> float:
        """The scrap over the material used up."""
        return self.scrap_kg / (self.scrap_kg + self.product_kg or 1)


class AgeBand(BaseModel):
    """The leftovers on hand that are at least `from_days` old, and younger than `to_days`."""

    from_days: int
    to_days: int | None
    pieces: int = 0
    weight_kg: float = 0.0


class Overview(BaseModel):
    """Weights are in kilograms, and days are the mill's."""

    today: date
    since: date
    total: MaterialTotals
    materials: list[MaterialTotals]
    due_weeks: list[DueWeek]
    cut_weeks: list[CutWeek]
    leftovers: list[AgeBand]


class _Weights(NamedTuple):
    due_kg: float
    planned_kg: float
    unweighed: bool


def read(connection: Connection, material: str | None, weeks: int, zone: tzinfo) -> Overview:
    """For one material or all, looking back over this week and those before it."""
    names = (
        [materials.get(connection, material).id]
        if material
        else [one.id for one in materials.views(connection)]
    )
    known = materials.find(connection, names)
    today = now().astimezone(zone).date()
    since = _monday(today) - timedelta(weeks=weeks - 1)
    total, totals = MaterialTotals(material=None), {name: MaterialTotals(material=name) for name in names}
    due: dict[date | None, DueWeek] = {}
    for (name, day), weights in _live_weights(connection, known, material).items():
        week = day and _monday(day)
        for demand in (total, totals[name], due.setdefault(week, DueWeek(week=week))):
            _add_orders(demand, weights, late=day is not None and day < today)
    cut_weeks = _cut_weeks(connection, material, datetime.combine(since, time(), zone), zone)
    for one in cut_weeks:
        total.cut_kg += one.product_kg
        totals[one.material].cut_kg += one.product_kg
    return Overview(
        today=today,
        since=since,
        total=total,
        materials=list(totals.values()),
        due_weeks=sorted(due.values(), key=lambda one: one.week or date.max),
        cut_weeks=cut_weeks,
        leftovers=_ages(connection, known, material),
    )


def _monday(day: date) -> date:
    return day - timedelta(days=day.weekday())


@without_collecting()
def _live_weights(
    connection: Connection, known: dict[str, Material], material: str | None
) -> dict[tuple[str, date | None], list[_Weights]]:
    """Those of each firm order that is still to be cut, by material and due date."""
    names = ("material", "due", "line", "remainder", "state", "planned", "unit")
    live = select(*(orders.c[name] for name in names)).where(
        orders.c.state.in_(["open", "planned"]), *matching(orders, material=material)
    )
    found = defaultdict(list)
    for row in connection.execute(live).all():
        if weights := _weights_of(known[row.material], row):
            found[row.material, row.due].append(weights)
    return found


def _weights_of(material: Material, row: Row) -> _Weights | None:
    order = validate(material.kind.order_type, json.loads(row.line))
    if order.optional:
        return None
    whole, planned = material.rules.order_weight_kg(order), row.planned
    if planned and row.unit != "kg":
        planned *= (whole or 0) / (getattr(order, "count", None) or getattr(order, "min_count", None) or 1)
    unplanned = whole if row.state == "open" else 0
    if row.remainder:
        unplanned = material.rules.order_weight_kg(
            validate(material.kind.order_type, json.loads(row.remainder))
        )
    return _Weights(planned + (unplanned or 0), planned, whole is None)


def _add_orders(demand: Demand, weights: Sequence[_Weights], *, late: bool) -> None:
    due_kg = sum(one.due_kg for one in weights)
    demand.orders += len(weights)
    demand.late_orders += len(weights) * late
    demand.unweighed_orders += sum(one.unweighed for one in weights)
    demand.due_kg += due_kg
    demand.planned_kg += sum(one.planned_kg for one in weights)
    demand.late_kg += due_kg * late


def _cut_weeks(connection: Connection, material: str | None, since: datetime, zone: tzinfo) -> list[CutWeek]:
    query = select(cuts, plans.c.material).where(
        cuts.c.plan == plans.c.id,
        cuts.c.at >= since,
        cuts.c.reversed_at.is_(None),
        cuts.c.stock_kg.is_not(None),
        *matching(plans, material=material),
    )
    weeks: dict[tuple[date, str], list[Row]] = defaultdict(list)
    for cut in connection.execute(query):
        weeks[_monday(cut.at.astimezone(zone).date()), cut.material].append(cut)
    return [
        CutWeek(
            week=week,
            material=name,
            **{one: max(0.0, sum(getattr(cut, one) for cut in weeks[week, name])) for one in WEIGHTS},
        )
        for week, name in sorted(weeks)
    ]


def _ages(connection: Connection, known: dict[str, Material], material: str | None) -> list[AgeBand]:
    bands = [
        AgeBand(from_days=start, to_days=end) for start, end in zip(_AGES, [*_AGES[1:], None], strict=True)
    ]
    on_hand = select(stock).where(stock.c.leftover, stock.c.pieces > 0, *matching(stock, material=material))
    at = now()
    for row in connection.execute(on_hand):
        owner = known[row.material]
        line = owner.stock_line(row.id, json.loads(row.sizes), row.pieces, True)
        # One that was cut here has its mother's `received`, and is as old as its cut.
        age = at.date() - line.received if line.received and not row.plan else at - (row.added_at or at)
        band = next(band for band in reversed(bands) if band.from_days <= max(0, age.days))
        band.pieces += row.pieces
        band.weight_kg += row.pieces * (owner.rules.stock_weight_kg(line) or 0)
    return bands
