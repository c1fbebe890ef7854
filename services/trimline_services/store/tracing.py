"""From a label back to its mother coil, and from a heat or a coil to all that comes of it."""

import json
import re
from collections.abc import Iterator
from dataclasses import asdict, replace
from datetime import UTC, tzinfo
from itertools import islice
from typing import Any

from pydantic import BaseModel
from sqlalchemy import Connection, select

from trimline import InputError
from trimline.core.units import Units
from trimline.report.pieces import Piece, Pieces
from trimline.report.view import PlanView
from trimline_services.store import plan_queries, stock_queries
from trimline_services.store.cutting import Cutting
from trimline_services.store.errors import NotFoundError
from trimline_services.store.rows import Page, Row, Window, among, matching
from trimline_services.store.stock_queries import Key, StockView
from trimline_services.store.tables import plan_stock, plans, stock

_LABEL = re.compile(r"([PL])([0-9]{1,15})(?:E([0-9]{1,9}))?-([0-9]{1,9})(?:[-/]([0-9]{1,18}))?")
_MOST_PIECES = 200_000


class Traced(BaseModel):
    """A piece and its plan. `cut` is false while it is only planned."""

    label: str
    role: str
    plan: str
    plan_number: int
    plan_state: str
    material: str
    cut: bool
    layout: int | None = None
    order: str | None = None
    stock_id: str | None = None
    size: str | None = None
    weight_kg: float | None = None
    grade: str | None = None
    thickness_mm: float | None = None
    heats: list[str] = []
    mothers: list[str] = []


class Origin(Traced):
    """With the stock that it comes from: its mothers first, then theirs, back to what was delivered."""

    ancestors: list[StockView]


class PlannedLeftover(BaseModel):
    """`line` has its sizes and its steel."""

    id: str
    parent: str
    count: int
    line: dict[str, Any]


def leftovers_of(connection: Connection, name: str) -> list[PlannedLeftover]:
    """In the order in which the plan's stamp names them."""
    leftovers = Cutting(connection, name).leftovers
    return [
        PlannedLeftover(id=leftovers.name_of(key), parent=one.parent, count=one.count, line=one.line)
        for key, one in leftovers.planned.items()
    ]


def view_of(connection: Connection, name: str, units: Units, zone: tzinfo = UTC) -> PlanView:
    """A plan on the books as it is shown and printed, with its stamp."""
    cutting = Cutting(connection, name)
    names = [cutting.leftovers.name_of(key) for key in cutting.leftovers.planned]
    stamp = replace(plan_queries.stamp_of(cutting.plan, zone), leftover_ids=names)
    return PlanView(cutting.outcomes.problem, cutting.outcomes.plan, units, stamp)


def origin(connection: Connection, label: str, units: Units) -> Origin:
    """Raises `NotFoundError` also for a label from an edition that has been replaced."""
    label = label.strip().upper()
    if not (parts := _LABEL.fullmatch(label)):
        raise NotFoundError("label", label)
    plan = plan_queries.row_of(connection, parts[2])
    if int(parts[3] or 1) != plan.edition:
        raise NotFoundError(f"label in edition {plan.edition} of plan {plan.number} like", label)
    pieces = _pieces(connection, plan, units)
    if parts[1] == "P":
        piece = pieces.product(int(parts[4]) - 1, int(parts[5] or 0))
    else:
        piece = next(
            (one for one in islice(pieces, _MOST_PIECES) if label in (one.label, one.stock_id)), None
        )
    own = select(stock).where(stock.c.plan == plan.id, stock.c.id == label)
    if piece:
        traced = _traced(plan, piece)
    elif row := connection.execute(own).first():
        traced = _unplanned(plan, row)
    else:
        raise NotFoundError("label", label)
    return Origin(**dict(traced), ancestors=list(_ancestors(connection, plan.material, traced.mothers)))


def descendants(
    connection: Connection,
    window: Window,
    units: Units,
    heat: str | None,
    material: str | None,
    line: str | None,
) -> Page[Traced]:
    """The pieces, cut or proposed, that come from a heat or a stock line, and from the leftovers of those."""
    if bool(heat) == bool(line):
        raise InputError("give either heat or stock")
    roots = connection.execute(select(stock).where(*matching(stock, material=material, id=line, search=heat)))
    family = {
        (row.material, row.id)
        for row in roots
        if not heat or json.loads(row.sizes).get("heat", "").casefold() == heat.casefold()
    }
    users, children = _add_leftovers(connection, family)
    found = []
    for plan in sorted(users, key=lambda plan: plan.number):
        own = [
            _traced(plan, piece)
            for piece in islice(_pieces(connection, plan, units), _MOST_PIECES)
            if any((plan.material, mother) in family for mother in piece.mothers)
        ]
        planned = {one.stock_id for one in own}
        found += [one for one in own if one.cut or plan.state == "proposed"]
        found += [_unplanned(plan, row) for row in children if row.plan == plan.id and row.id not in planned]
    items = found[window.offset : window.offset + window.limit]
    return Page(items=items, total=len(found), offset=window.offset, limit=window.limit)


def _add_leftovers(connection: Connection, family: set[Key]) -> tuple[list[Row], list[Row]]:
    """Grows the family by its leftovers. Gives the plans that use any of it, and those leftovers."""
    using = select(plans, plan_stock.c.stock).where(
        plans.c.id == plan_stock.c.plan, plans.c.state.in_(["proposed", "cut"])
    )
    users: dict[str, Row] = {}
    children: dict[Key, Row] = {}
    newest = set(family)
    while newest:
        uses = among(connection, using, plan_stock.c.stock, {name for _, name in newest})
        own = {row.id: row for row in uses if (row.material, row.stock) in newest}
        users |= own
        left = among(connection, select(stock), stock.c.plan, own)
        children |= {
            (row.material, row.id): row for row in left if (own[row.plan].material, row.parent) in newest
        }
        newest = children.keys() - family
        family |= newest
    return list(users.values()), list(children.values())


def _pieces(connection: Connection, plan: Row, units: Units) -> Pieces:
    view = view_of(connection, plan.id, units)
    return Pieces(view.problem, view.plan, view.jobs, view.stamp, units)


def _traced(plan: Row, piece: Piece) -> Traced:
    counts = json.loads(plan.cut_counts)
    if piece.layout is None or piece.run is None:
        cut = plan.state == "cut"
    else:
        cut = bool(counts) and piece.run < counts[piece.layout]
    return Traced(**asdict(piece), **_of_plan(plan), cut=cut)


def _unplanned(plan: Row, row: Row) -> Traced:
    sizes = json.loads(row.sizes)
    steel = {"grade": sizes.get("grade"), "thickness_mm": sizes.get("thickness_mm")}
    source = {"heats": [sizes["heat"]] if "heat" in sizes else [], "mothers": [row.parent]}
    names = {"label": row.id, "stock_id": row.id, "role": "leftover"}
    return Traced.model_validate(names | steel | source | _of_plan(plan) | {"cut": plan.cut_counts != "[]"})


def _of_plan(plan: Row) -> dict[str, Any]:
    return {"plan": plan.id, "plan_number": plan.number, "plan_state": plan.state, "material": plan.material}


def _ancestors(connection: Connection, material: str, mothers: list[str]) -> Iterator[StockView]:
    seen: set[Key] = set()
    keys = [(material, name) for name in mothers]
    while keys:
        rows = stock_queries.rows_of(connection, keys).values()
        seen.update(keys)
        yield from map(stock_queries.view, rows)
        parents = (
            (plan_queries.row_of(connection, row.plan).material, row.parent) for row in rows if row.plan
        )
        keys = [key for key in dict.fromkeys(parents) if key not in seen]
