"""Tells the browser about the kinds and the units, so that no page has a kind written into it."""

from functools import cache
from typing import Any

from fastapi import APIRouter

from trimline.core.units import Units
from trimline.kinds import KIND_NAMES, example_of, kind_named
from trimline.tables import MAX_BYTES
from trimline_services.gateway.board.form_fields import form_fields
from trimline_services.gateway.board.wording import PURPOSES
from trimline_services.runtime.limits import MAX_TIME_LIMIT_S

_SYSTEMS = (Units("metric"), Units("imperial"))


def router() -> APIRouter:
    routes = APIRouter()

    @routes.get("/catalogue")
    def catalogue() -> dict[str, Any]:
        return {
            "kinds": {name: _described(name) for name in KIND_NAMES},
            "units": {units.system: _conversions(units) for units in _SYSTEMS},
            "max_file_bytes": MAX_BYTES,
            "max_time_limit_s": MAX_TIME_LIMIT_S,
        }

    return routes


@cache
def _described(name: str) -> dict[str, Any]:
    kind = kind_named(name)
    return {
        "name": name,
        "title": kind.title,
        "purpose": PURPOSES.get(name, ""),
        "settings": form_fields(kind.settings_type, name),
        "orders": form_fields(kind.order_type, name),
        "stock": form_fields(kind.stock_type, name),
        "example_settings": example_of(name).get("settings", {}),
        "first_settings": first_settings(name),
    }


def first_settings(kind: str) -> dict[str, Any]:
    """What a new material starts from: a goal that needs no prices, where the kind has one."""
    return {"goal": "least_loss"} if "goal" in kind_named(kind).settings_type.model_fields else {}


def _conversions(units: Units) -> dict[str, dict[str, str | float]]:
    """By a field's suffix, and by the symbols in `wording.UNIT_SYMBOLS` that differ between the systems."""
    mm, m, m2, kg = ((units.symbol(unit), units.convert(1, unit)) for unit in ("mm", "m", "m2", "kg"))
    symbols = {
        "mm": mm,
        "m": m,
        "m2": m2,
        "m²": m2,
        "kg": kg,
        "kg/m²": (f"{kg[0]}/{m2[0]}", kg[1] / m2[1]),
        "kg/m³": (f"{kg[0]}/{m[0]}³", kg[1] / m[1] ** 3),
        "kg/mm": (f"{kg[0]}/{mm[0]}", kg[1] / mm[1]),
        "m/min": (f"{m[0]}/min", m[1]),
        "per m²": (f"per {m2[0]}", 1 / m2[1]),
        "per kg": (f"per {kg[0]}", 1 / kg[1]),
    }
    return {unit: {"symbol": symbol, "factor": factor} for unit, (symbol, factor) in symbols.items()}
