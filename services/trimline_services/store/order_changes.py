"""Reads order lines and withdrawals, from HTTP or Kafka, against their materials."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from pydantic import ConfigDict
from sqlalchemy import Connection

from trimline.core.fields import Document, Flag, Id, StockCount
from trimline.core.problem import Order
from trimline_services.store import materials
from trimline_services.store.errors import quoted
from trimline_services.store.exports import PastTime
from trimline_services.store.faults import Faults
from trimline_services.store.likeness import AMOUNTS
from trimline_services.store.material import Material
from trimline_services.store.rows import json_text, searchable

_ENVELOPE_FIELDS = ("material", "revision", "withdrawn", "remaining", "as_of")


class OrderEnvelope(Document):
    """An order line of the material's kind, with these fields added; or just an id and `withdrawn`."""

    model_config = ConfigDict(extra="allow")

    id: Id
    material: Id | None = None
    revision: StockCount | None = None
    withdrawn: Flag = False
    remaining: Flag = False
    as_of: PastTime | None = None


@dataclass(slots=True)
class OrderChange:
    """`state` is `open`, `waiting` if its material is unknown, `withdrawn`, or `finished` if none remains."""

    id: str
    state: str
    revision: int | None = None
    material: str | None = None
    line: str = "{}"
    priority: int = 0
    due: date | None = None
    search: str = ""
    remaining: bool = False
    as_of: datetime | None = None


def read_changes(
    connection: Connection, lines: list[Any], faults: Faults, *, may_wait: bool
) -> dict[int, OrderChange]:
    """The change for the position of each good line. The others go to `faults`."""
    changes: dict[int, OrderChange] = {}
    grouped: dict[str, dict[int, OrderEnvelope | None]] = defaultdict(dict)
    for position, line in enumerate(lines):
        if _is_plain(line, grouped):
            grouped[line["material"]][position] = None
        elif envelope := faults.validated(position, OrderEnvelope, line):
            if envelope.withdrawn or (envelope.remaining and _is_nothing(line)):
                state = "withdrawn" if envelope.withdrawn else "finished"
                changes[position] = OrderChange(envelope.id, state, envelope.revision, as_of=envelope.as_of)
            elif envelope.material is None:
                faults.add(position, "material: is required")
            else:
                grouped[envelope.material][position] = envelope
    known = materials.find(connection, grouped)
    for name, envelopes in grouped.items():
        if name in known:
            changes |= _read_orders(known[name], envelopes, lines, faults)
            continue
        for position in envelopes:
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
        and line.keys().isdisjoint(_ENVELOPE_FIELDS[1:])
    )


def _is_nothing(line: dict[str, Any]) -> bool:
    amounts = [line[name] for name in AMOUNTS if line.get(name) is not None]
    return bool(amounts) and all(type(amount) in (int, float) and amount == 0 for amount in amounts)


def _in_envelope(change: OrderChange, envelope: OrderEnvelope | None) -> OrderChange:
    if envelope is not None:
        change.revision, change.remaining, change.as_of = (
            envelope.revision,
            envelope.remaining,
            envelope.as_of,
        )
    return change


def _waiting(envelope: OrderEnvelope, line: dict[str, Any]) -> OrderChange:
    name, text = envelope.id, json_text(_own_fields(line))
    return _in_envelope(
        OrderChange(name, "waiting", None, envelope.material, text, search=searchable(name)), envelope
    )


def _own_fields(line: dict[str, Any]) -> dict[str, Any]:
    return {field: value for field, value in line.items() if field not in _ENVELOPE_FIELDS}


def _read_orders(
    material: Material, envelopes: dict[int, OrderEnvelope | None], lines: list[Any], faults: Faults
) -> dict[int, OrderChange]:
    orders: dict[int, Order] = {}
    for position in envelopes:
        if order := faults.validated(position, material.kind.order_type, _own_fields(lines[position])):
            orders[position] = order
    for position, cause in material.misfits_among("orders", orders):
        faults.add(position, cause)
        del orders[position]
    return {
        position: _in_envelope(_opening(material, one), envelopes[position])
        for position, one in orders.items()
    }


def _opening(material: Material, order: Order) -> OrderChange:
    line, search = order.model_dump_json(exclude_none=True), searchable(order.id, order.customer)
    return OrderChange(order.id, "open", None, material.id, line, order.priority, order.due, search)
