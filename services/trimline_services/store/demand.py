"""Works out what is left of an order, from the plans that make some of it."""

import json
from collections import defaultdict
from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, select

from trimline.core.problem import Order
from trimline.core.validation import validate
from trimline_services.store import materials
from trimline_services.store.material import Material
from trimline_services.store.rows import Row, among, update_all
from trimline_services.store.tables import orders, plan_orders, plans

_CHANGED_TOO_LATE = "it was changed after it was cut; to have it cut again, send it under a new id"


def settle(connection: Connection, names: Collection[str], *, amended: Collection[str] = ()) -> None:
    """Brings the amounts, remainder and state of these orders into line with their plans."""
    shares = (
        select(plan_orders.c.order_id, plan_orders.c.amount, plans.c.state, plans.c.material)
        .join(plans, plans.c.id == plan_orders.c.plan)
        .where(plans.c.state != "cancelled")
        .order_by(plans.c.number)
    )
    made: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for share in among(connection, shares, plan_orders.c.order_id, names):
        made[share.order_id, share.material].append(share)
    rows = list(among(connection, select(orders), orders.c.id, names))
    known = materials.find(connection, {row.material for row in rows})
    settled = [
        _settled(row, made[row.id, row.material], known.get(row.material), row.id in amended) for row in rows
    ]
    update_all(connection, orders, settled)


def _settled(row: Row, shares: list[Row], material: Material | None, amended: bool) -> dict[str, Any]:
    planned = sum(share.amount for share in shares if share.state == "proposed")
    cut = sum(share.amount for share in shares if share.state == "cut")
    state, remainder, reason = row.state, None, row.reason
    if material and state in ("open", "planned", "cut"):
        left = _left_of(material, row.line, shares)
        state = "open" if left else "planned" if any(share.state == "proposed" for share in shares) else "cut"
        remainder = left.model_dump_json(exclude_none=True) if left and shares else None
        if not left:
            reason = _CHANGED_TOO_LATE if amended and cut else None
    changed = planned + cut != row.planned + row.cut
    return {
        "number": row.number,
        "state": state,
        "remainder": remainder,
        "reason": reason,
        "planned": planned,
        "cut": cut,
        "version": row.version + changed,
    }


def _left_of(material: Material, line: str, shares: list[Row]) -> Order | None:
    """Plan by plan, since each was made for what the plans before it had left."""
    left: Order | None = validate(material.kind.order_type, json.loads(line))
    for share in shares:
        left = left and material.rules.remainder(left, share.amount)
    return left
