"""The values that a mill may really have, from `plausible.toml`."""

from functools import cache
from typing import Any, NamedTuple

from trimline.tables.lexicon import data_file
from trimline.tables.source import Role


class Range(NamedTuple):
    """In a field's own unit."""

    least: float
    most: float
    least_with_no_unit: float = 0


@cache
def _tables() -> dict[str, Any]:
    return data_file("plausible.toml")


def plausible_range(kind: str, role: Role, field: str) -> Range | None:
    """None for a field in which any value will do."""
    own = _tables().get(kind, {})
    found = own.get(role, {}).get(field) or own.get(field) or _tables()["any"].get(field)
    return Range(*found) if found else None
