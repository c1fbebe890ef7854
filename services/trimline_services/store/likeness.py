"""Whether the pieces that a plan makes for an order are still what the order asks for."""

import json
from collections.abc import Iterable
from typing import Any

from trimline import Problem
from trimline.core.problem import Order, Stock
from trimline.core.provenance import Provenance

AMOUNTS = frozenset({"count", "min_count", "max_count", "weight_kg"})

_NO_BEARING_ON_ORDERS = frozenset({"due", "priority", "customer"})
_NO_BEARING_ON_STOCK = frozenset({"id", "count", "leftover", "location", "received", "cost", "price_per_kg"})
_SIZES = (
    "width_mm",
    "height_mm",
    "length_m",
    "across_mm",
    "outer_diameter_mm",
    "core_diameter_mm",
    "inner_diameter_mm",
    "grammage_g_m2",
)
_STEEL = ("grade", "thickness_mm", "thickness_tolerance_mm", "traits", "only_stock")


def order_bearing(line: str | dict[str, Any]) -> dict[str, Any]:
    """The fields of an order, or of its JSON, that bear on how it is cut."""
    return _without(line, _NO_BEARING_ON_ORDERS)


def stock_bearing(line: str | dict[str, Any]) -> dict[str, Any]:
    """The fields of a stock line, or of its JSON, that bear on what is cut from it."""
    return _without(line, _NO_BEARING_ON_STOCK)


def _without(line: str | dict[str, Any], names: frozenset[str]) -> dict[str, Any]:
    fields = json.loads(line) if isinstance(line, str) else line
    return {name: value for name, value in fields.items() if name not in names}


def steel_of(lines: Iterable[Stock], grade: str | None, thickness_mm: float | None) -> list[dict[str, Any]]:
    """What `is_alike` needs to know of the stock that an order is cut from, given the blank lines' values."""
    return [
        {
            "id": line.id,
            "grade": line.grade or grade,
            "thickness_mm": line.thickness_mm or thickness_mm,
            "traits": line.traits or {},
        }
        for line in lines
    ]


def is_alike(rules: Problem, planned: Order, steel: list[dict[str, Any]], order: Order) -> bool:
    """Whether pieces made for `planned` from `steel` serve `order`.

    What was not known when they were planned is taken to agree, so that an ERP which starts to send grades
    does not have its whole book cut again.
    """
    for name in _SIZES if rules.thickness_must_agree else (*_SIZES, "thickness_mm"):
        old, new = (
            getattr(one, name, None) or getattr(rules.settings, name, None) for one in (planned, order)
        )
        if old and new and old != new:
            return False
    if all(getattr(planned, name) == getattr(order, name) for name in _STEEL):
        return True
    provenance = Provenance(rules)
    for line in steel or [{"id": (order.only_stock or [order.id])[0]}]:
        known = {
            name: line.get(name) or getattr(planned, name) or getattr(order, name) for name in _STEEL[:2]
        }
        traits = line.get("traits", planned.traits or order.traits)
        if provenance.mismatch(order, Stock(id=line["id"], traits=traits, **known)):
            return False
    return True


def exchange_rate(rules: Problem, planned: Order, order: Order) -> float:
    """What one unit of `planned` is in the unit of `order`: rolls can be ordered by count or by weight."""
    was_weighed, is_weighed = (getattr(one, "weight_kg", None) is not None for one in (planned, order))
    roll_weight_kg = getattr(rules, "roll_weight_kg", None)
    if was_weighed == is_weighed or roll_weight_kg is None:
        return 1.0
    weight = roll_weight_kg(order if is_weighed else planned) or 1.0
    return float(weight if is_weighed else 1 / weight)
