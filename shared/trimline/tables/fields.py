"""What a column can hold: the fields of each kind's lines, and what the reader derives them from."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from trimline.core.fields import Document
from trimline.kinds import KIND_NAMES, kind_named
from trimline.tables.measures import UNITS, Unit, unit_named
from trimline.tables.source import Role

FieldType = Literal["text", "choice", "number", "whole", "flag", "date", "moment", "pairs"]
_JSON_TYPES: dict[str, FieldType] = {
    "number": "number",
    "integer": "whole",
    "boolean": "flag",
    "object": "pairs",
}
_ODD_NAMES = {
    "min_kg_per_mm": ("min weight for its width", UNITS["kg/mm"]),
    "max_kg_per_mm": ("max weight for its width", UNITS["kg/mm"]),
    "price_per_kg": ("price by weight", UNITS["per kg"]),
}


@dataclass(frozen=True)
class Field:
    """One thing that a column can mean."""

    name: str
    stem: str
    """The name in words, without its unit."""
    type: FieldType
    unit: Unit | None = None
    required: bool = False
    many: bool = False
    """Whether a cell holds a list."""
    positive: bool = False
    """Whether 0 is no value for it."""

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def numeric(self) -> bool:
        """Whether its cells are numbers."""
        return self.type in ("number", "whole")

    @property
    def measure(self) -> str | None:
        """What its unit measures, if it has one."""
        return self.unit.measure if self.unit else None


MATERIAL = Field("material", "material", "text")
LINE = Field("line", "line", "text")
"""The second part of an id: the line of a sales order."""
RELEASE = Field("release", "release", "text")
"""The third part of an id: one delivery of a line."""
TRAIT = Field("trait", "trait", "text")
STATUS = Field("status", "status", "text")
HOLD = Field("hold", "hold", "text")
"""A row with any mark in this column is not planned."""
USABLE = Field("usable", "usable", "flag")
FIXED = Field("fixed", "fixed", "flag")
"""The opposite of `rotate`."""
SIDE_TRIM = Field("side_trim", "side trim", "number", UNITS["mm"])
"""What one edge of a plate loses."""
SUBSTITUTES = Field("substitutes", "substitutes", "text", many=True)
THICKNESS_RANGE = (
    Field("min_thickness_mm", "min thickness", "number", UNITS["mm"], positive=True),
    Field("max_thickness_mm", "max thickness", "number", UNITS["mm"], positive=True),
)
"""An order's thickness and its tolerance, given by their ends."""
AS_OF = Field("as_of", "as of", "moment")
REMAINING = Field("remaining", "remaining", "flag")
REPEATABLE = (TRAIT, STATUS, HOLD, USABLE, SIDE_TRIM)
"""Several columns may each mean one of these."""
AMOUNTS = ("weight_kg", "count")


def model_of(kind: str, role: Role) -> type[Document]:
    """The model that a line of that kind and role must satisfy."""
    return kind_named(kind).order_type if role == "orders" else kind_named(kind).stock_type


@cache
def fields_of(kind: str, role: Role) -> tuple[Field, ...]:
    """The fields of the kind's own model."""
    return fields_in(model_of(kind, role))


def fields_in(model: type[Document]) -> tuple[Field, ...]:
    """The fields of any model."""
    schema = model.model_json_schema()
    required = schema.get("required", ())
    return tuple(
        _field(name, described, name in required) for name, described in schema["properties"].items()
    )


@cache
def meanings_of(kind: str, role: Role) -> tuple[Field, ...]:
    """All that a column of that kind and role can mean."""
    own = fields_of(kind, role)
    names = {field.name for field in own}
    derived = [LINE, STATUS, HOLD, USABLE, TRAIT, AS_OF]
    derived += [RELEASE, REMAINING, SUBSTITUTES] * (role == "orders") + [FIXED] * ("rotate" in names)
    derived += [SIDE_TRIM] * (role == "stock" and "height_mm" in names)
    derived += THICKNESS_RANGE * (role == "orders" and "height_mm" not in names)
    return (*own, *(field for field in derived if field.name not in names))


@cache
def every_field(role: Role) -> tuple[Field, ...]:
    """The meanings of all kinds, for telling a header before the kind is known."""
    named = {field.name: field for kind in KIND_NAMES for field in meanings_of(kind, role)}
    return (*named.values(), MATERIAL)


def _field(name: str, described: dict[str, Any], required: bool) -> Field:
    described = described.get("anyOf", [described])[0]
    field_type = _type_of(described.get("items", described))
    stem, unit = stem_and_unit(name) if field_type in ("number", "whole") else (name.replace("_", " "), None)
    positive = any(described.get(bound, -1) >= 0 for bound in ("gt", "exclusiveMinimum")) or any(
        described.get(bound, 0) > 0 for bound in ("ge", "minimum")
    )
    return Field(name, stem, field_type, unit, required, "items" in described, positive)


def _type_of(described: dict[str, Any]) -> FieldType:
    if described.get("format") in ("date", "date-time"):
        return "date" if described["format"] == "date" else "moment"
    return _JSON_TYPES.get(described.get("type", ""), "choice" if "enum" in described else "text")


def stem_and_unit(name: str) -> tuple[str, Unit | None]:
    """The words of a numeric field's name, and the unit that it ends in."""
    if name in _ODD_NAMES:
        return _ODD_NAMES[name]
    words = name.split("_")
    for start in range(1, len(words)):
        unit = unit_named("".join(words[start:]))
        if unit and unit.measure != "count" and "per" not in words:
            return " ".join(words[:start]), unit
    return " ".join(words), UNITS.get({"count": "pieces", "tolerance": "ratio"}.get(words[-1], ""))
