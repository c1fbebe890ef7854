"""Works out what is left of an order, from the plans that make some of it."""

import json
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, select

from trimline.core.problem import Order
from trimline.core.validation import validate
from trimline_services.store import likeness, materials
from trimline_services.store.material import Material
from trimline_services.store.rows import Row, among, update_all
from trimline_services.store.tables import order_cuts, orders, plan_orders, plans

_OTHER_PIECES = "the pieces of its earlier size or steel do not count towards it"
_CHANGED_TOO_LATE = "it was changed after it was cut, and what was cut still meets it"


@dataclass
class Standing:
    """How far the plans take an order. `left` is None if they meet it."""

    left: Order | None
    planned: float = 0.0
    cut: float = 0.0
    in_proposal: bool = False
    has_other_pieces: bool = False


def cuts_of(connection: Connection, names: Collection[str]) -> dict[str, list[Row]]:
    """For each order, the amounts cut and taken back, each with its `plan` and time."""
    found: dict[str, list[Row]] = defaultdict(list)
    for cut in among(connection, select(order_cuts), order_cuts.c.order_id, names):
        found[cut.order_id].append(cut)
    return found


def standings(connection: Connection, rows: Collection[Row], without: str = "") -> dict[str, Standing]:
    """For each of these rows of live orders, leaving out the plan `without`."""
    query = (
        select(plan_orders, plans.c.state, plans.c.material)
        .join(plans, plans.c.id == plan_orders.c.plan)
        .where(plans.c.state.in_(["proposed", "cut"]), plans.c.id != without)
        .order_by(plans.c.number)
    )
    names = [row.id for row in rows]
    shares: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for share in among(connection, query, plan_orders.c.order_id, names):
        shares[share.order_id, share.material].append(share)
    cuts = cuts_of(connection, names)
    known = materials.find(connection, {row.material for row in rows})
    return {
        row.id: _standing(known[row.material], row, shares[row.id, row.material], cuts[row.id])
        for row in rows
        if row.material in known and row.state != "waiting"
    }


def settle(connection: Connection, names: Collection[str], *, amended: Collection[str] = ()) -> None:
    """Brings the amounts, remainder and state of these orders into line with their plans."""
    rows = list(among(connection, select(orders), orders.c.id, names))
    found = standings(connection, rows)
    update_all(connection, orders, [_settled(row, found.get(row.id), row.id in amended) for row in rows])


def _settled(row: Row, standing: Standing | None, amended: bool) -> dict[str, Any]:
    state, remainder, reason = row.state, None, row.reason
    planned, cut = (standing.planned, standing.cut) if standing else (0.0, 0.0)
    if standing and state != "withdrawn":
        left = standing.left
        state = "open" if left else "planned" if standing.in_proposal else "cut"
        remainder = left.model_dump_json(exclude_none=True) if left and (planned or cut) else None
        if not left:
            reason = _CHANGED_TOO_LATE if amended and cut and state == "cut" else None
        elif standing.has_other_pieces:
            reason = reason or _OTHER_PIECES
        elif reason == _OTHER_PIECES:
            reason = None
    changed = abs(planned + cut - row.planned - row.cut) > 1e-6
    return {
        "number": row.number,
        "state": state,
        "remainder": remainder,
        "reason": reason,
        "planned": planned,
        "cut": cut,
        "version": row.version + changed,
        "archived": row.archived and state in ("cut", "withdrawn"),
    }


def _standing(material: Material, row: Row, shares: list[Row], cuts: list[Row]) -> Standing:
    """Plan by plan, since each was made for what the plans before it had left."""
    if row.state == "withdrawn" and not shares:
        return Standing(None)
    order = validate(material.kind.order_type, json.loads(row.line))
    standing = Standing(order)
    for share in shares:
        own = [cut for cut in cuts if cut.plan == share.plan]
        made = round(sum(cut.amount for cut in own), 6)
        rate = 1.0
        if share.line != row.line:
            planned = validate(material.kind.order_type, json.loads(share.line))
            if not likeness.is_alike(material.rules, planned, json.loads(share.steel), order):
                standing.has_other_pieces |= bool(made or share.pending)
                continue
            rate = likeness.exchange_rate(material.rules, planned, order)
        standing.planned += share.pending * rate
        standing.cut += made * rate
        standing.in_proposal |= share.state == "proposed" and (share.pending > 0 or not share.amount)
        if row.remaining:
            made = round(sum(cut.amount for cut in own if cut.at > row.counted_from), 6)
        if standing.left and (share.pending + made > 0 or not share.amount):
            standing.left = material.rules.remainder(standing.left, (share.pending + made) * rate)
    return standing
