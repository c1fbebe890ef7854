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
        "settings": form_fields(kind.settings_type),
        "orders": form_fields(kind.order_type),
        "stock": form_fields(kind.stock_type),
        "example_settings": example_of(name).get("settings", {}),
        "first_settings": {"goal": "least_loss"} if "goal" in kind.settings_type.model_fields else {},
    }


def _conversions(units: Units) -> dict[str, dict[str, str | float]]:
    return {
        unit: {"symbol": units.symbol(unit), "factor": units.convert(1, unit)}
        for unit in ("mm", "m", "m2", "kg")
    }
