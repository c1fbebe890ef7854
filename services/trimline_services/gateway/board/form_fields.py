"""Describes a model's fields for the browser, which makes forms of them."""

from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from trimline.report.figures import capitalised
from trimline_services.gateway.board.wording import EVERYDAY, HINTS, KIND_HINTS, LABELS, PAIRS, UNIT_SYMBOLS

Schema = dict[str, Any]
_CONTROLS = {"number": "number", "integer": "whole", "boolean": "flag", "string": "text"}


def form_fields(model: type[BaseModel], kind: str) -> list[Schema]:
    """Each field's name, label, unit, hint, default and `control`. A group or a list has `fields` too.

    A form folds away the fields that are not `everyday`.
    """
    schema = model.model_json_schema()
    for name, field in model.model_fields.items():
        if field.default_factory:  # A schema leaves these defaults out.
            default = field.get_default(call_default_factory=True, validated_data={})
            schema["properties"][name]["default"] = to_jsonable_python(default)
    return _fields(schema, schema.get("$defs", {}), HINTS | KIND_HINTS.get(kind, {}))


def label_and_unit(name: str) -> tuple[str, str]:
    """`area_weight_kg_m2` is ("Area weight", "kg/m²")."""
    if name in LABELS:
        return LABELS[name]
    for suffix, symbol in UNIT_SYMBOLS.items():
        if name.endswith(suffix):
            return capitalised(name.removesuffix(suffix).replace("_", " ")), symbol
    return capitalised(name.replace("_", " ")), ""


def _fields(schema: Schema, definitions: Schema, hints: dict[str, str]) -> list[Schema]:
    fields = []
    for name, described in schema["properties"].items():
        label, unit = label_and_unit(name)
        fields.append(
            {
                "name": name,
                "label": label,
                "unit": unit,
                "hint": described.get("description") or hints.get(name, ""),
                "required": name in schema.get("required", ()),
                "everyday": name in EVERYDAY or name in schema.get("required", ()),
                "default": described.get("default"),
                **_control(name, _resolved(described, definitions), definitions, hints),
            }
        )
    return fields


def _resolved(described: Schema, definitions: Schema) -> Schema:
    """The type itself, without "or null" and with its reference followed."""
    options = [option for option in described.get("anyOf", ()) if option.get("type") != "null"]
    if len(options) == 1:
        described = options[0]
    return definitions[described["$ref"].rpartition("/")[2]] if "$ref" in described else described


def _control(name: str, described: Schema, definitions: Schema, hints: dict[str, str]) -> Schema:
    if "enum" in described:
        return {"control": "choice", "choices": described["enum"]}
    if described.get("format") == "date":
        return {"control": "date"}
    if "properties" in described:
        return {"control": "group", "fields": _fields(described, definitions, hints)}
    item = _resolved(described.get("items", {}), definitions)
    if "properties" in item:
        return {"control": "list", "fields": _fields(item, definitions, hints)}
    if item.get("type") in ("number", "integer"):
        return {"control": "numbers"}
    if item.get("type") == "string":
        return {"control": "texts"}
    if name in PAIRS:
        is_list = described["additionalProperties"].get("type") == "array"
        return {"control": "pairs", "captions": PAIRS[name], "repeats": is_list}
    return {"control": _CONTROLS.get(described.get("type", ""), "json")}
