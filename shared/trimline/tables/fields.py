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
    return tuple(
        _field(name, _type_of(described), name in schema.get("required", ()))
        for name, described in schema["properties"].items()
    )


def _type_of(described: dict[str, Any]) -> FieldType:
    described = described.get("anyOf", [described])[0]
    if described.get("format") == "date":
        return "date"
    return _JSON_TYPES.get(described.get("type", ""), "choice" if "enum" in described else "text")


def _field(name: str, field_type: FieldType, required: bool) -> Field:
    words = name.split("_")
    if field_type == "number":
        for start in range(1, len(words)):
            if unit := unit_named("".join(words[start:])):
                return Field(name, " ".join(words[:start]), field_type, unit, required)
    implied = {"count": "pieces", "tolerance": "ratio"}.get(words[-1], "")
    return Field(name, " ".join(words), field_type, unit_named(implied), required)
