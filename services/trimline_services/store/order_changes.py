"""Reads order lines and withdrawals, from HTTP or Kafka, against their materials."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from datetime import date
from typing import Any

from pydantic import ConfigDict
from sqlalchemy import Connection

from trimline.core.fields import Document, Flag, Id, StockCount
from trimline.core.problem import Order
from trimline_services.store import materials
from trimline_services.store.errors import quoted
from trimline_services.store.faults import Faults
from trimline_services.store.material import Material
from trimline_services.store.rows import json_text, searchable

_ENVELOPE_FIELDS = ("material", "revision", "withdrawn")


class OrderEnvelope(Document):
    """An order line of the material's kind, with these fields added; or just an id and `withdrawn`."""

    model_config = ConfigDict(extra="allow")

    id: Id
    material: Id | None = None
    revision: StockCount | None = None
    withdrawn: Flag = False


@dataclass(slots=True)
class OrderChange:
    """`state` is `open` for an order, `waiting` if its material is unknown, or `withdrawn`."""

    id: str
    state: str
    revision: int | None = None
    material: str | None = None
    line: str = "{}"
    priority: int = 0
    due: date | None = None
    search: str = ""


def read_changes(
    connection: Connection, lines: list[Any], faults: Faults, *, may_wait: bool
) -> dict[int, OrderChange]:
    """The change for the position of each good line. The others go to `faults`."""
    changes: dict[int, OrderChange] = {}
    grouped: dict[str, dict[int, int | None]] = defaultdict(dict)
    for position, line in enumerate(lines):
        if _is_plain(line, grouped):
            grouped[line["material"]][position] = None
        elif envelope := faults.validated(position, OrderEnvelope, line):
            if envelope.withdrawn:
                changes[position] = OrderChange(envelope.id, "withdrawn", envelope.revision)
            elif envelope.material is None:
                faults.add(position, "material: is required")
            else:
                grouped[envelope.material][position] = envelope.revision
    known = materials.find(connection, grouped)
    for name, revisions in grouped.items():
        if name in known:
            changes |= _read_orders(known[name], revisions, lines, faults)
            continue
        for position in revisions:
            if not may_wait:
                faults.add(position, f"material: {quoted(name)} is not defined")
            elif envelope := faults.validated(position, OrderEnvelope, lines[position]):
                changes[position] = _waiting(envelope, lines[position])
    return dict(sorted(changes.items()))


def _is_plain(line: object, checked_materials: Container[str]) -> bool:
    """Whether the line's envelope holds nothing that has still to be checked, as in most of a long list."""
    return (
        isinstance(line, dict)
        and isinstance(material := line.get("material"), str)
        and material in checked_materials
        and "revision" not in line
        and "withdrawn" not in line
    )


def _waiting(envelope: OrderEnvelope, line: dict[str, Any]) -> OrderChange:
    name, text = envelope.id, json_text(_own_fields(line))
    return OrderChange(name, "waiting", envelope.revision, envelope.material, text, search=searchable(name))


def _own_fields(line: dict[str, Any]) -> dict[str, Any]:
    return {field: value for field, value in line.items() if field not in _ENVELOPE_FIELDS}


def _read_orders(
    material: Material, revisions: dict[int, int | None], lines: list[Any], faults: Faults
) -> dict[int, OrderChange]:
    orders: dict[int, Order] = {}
    for position in revisions:
        if order := faults.validated(position, material.kind.order_type, _own_fields(lines[position])):
            orders[position] = order
    positions = list(orders)
    for index, cause in material.misfits("orders", list(orders.values())):
        faults.add(positions[index], cause)
        del orders[positions[index]]
    return {
        position: OrderChange(
            order.id,
            "open",
            revisions[position],
            material.id,
            order.model_dump_json(exclude_none=True),
            order.priority,
            order.due,
            searchable(order.id, order.customer),
        )
        for position, order in orders.items()
    }
