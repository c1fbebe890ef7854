"""What a column can hold, as each kind's order and stock models say."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from trimline.core.fields import Document
from trimline.kinds import kind_named
from trimline.tables.measures import Unit, unit_named
from trimline.tables.source import Role

FieldType = Literal["text", "choice", "number", "whole", "flag", "date"]
_JSON_TYPES: dict[str, FieldType] = {"number": "number", "integer": "whole", "boolean": "flag"}


@dataclass(frozen=True)
class Field:
    name: str
    stem: str
    """The name in words, without its unit."""
    type: FieldType
    unit: Unit | None = None
    required: bool = False
    many: bool = False
    """Whether a cell holds a list of numbers."""

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def numeric(self) -> bool:
        return self.type in ("number", "whole")

    @property
    def measure(self) -> str | None:
        return self.unit.measure if self.unit else None


MATERIAL = Field("material", "material", "text")


def model_of(kind: str, role: Role) -> type[Document]:
    return kind_named(kind).order_type if role == "orders" else kind_named(kind).stock_type


@cache
def fields_of(kind: str, role: Role) -> tuple[Field, ...]:
    schema = model_of(kind, role).model_json_schema()
    required = schema.get("required", ())
    return tuple(
        _field(name, described, name in required) for name, described in schema["properties"].items()
    )


def _field(name: str, described: dict[str, Any], required: bool) -> Field:
    described = described.get("anyOf", [described])[0]
    field_type = _type_of(described.get("items", described))
    stem, unit = _stem_and_unit(name) if field_type in ("number", "whole") else (name.replace("_", " "), None)
    return Field(name, stem, field_type, unit, required, many="items" in described)


def _type_of(described: dict[str, Any]) -> FieldType:
    if described.get("format") == "date":
        return "date"
    return _JSON_TYPES.get(described.get("type", ""), "choice" if "enum" in described else "text")


def _stem_and_unit(name: str) -> tuple[str, Unit | None]:
    words = name.split("_")
    for start in range(1, len(words)):
        unit = unit_named("".join(words[start:]))
        if unit and unit.measure != "count" and "per" not in words:  # A price per kg is no weight.
            return " ".join(words[:start]), unit
    return " ".join(words), unit_named({"count": "pieces", "tolerance": "ratio"}.get(words[-1], ""))
