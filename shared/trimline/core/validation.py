"""Turns JSON text into validated documents, or into errors that name the field and the cause."""

import difflib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from trimline.core.errors import InputError

ModelT = TypeVar("ModelT", bound=BaseModel)

MAX_FAULTS = 100
_WORDING = {
    "missing": "is required",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "string_type": "must be text",
    "bool_type": "must be true or false",
    "list_type": "must be a list",
    "sequence_str": "must be a list",
    "is_instance_of": "must be a list",  # What pydantic says of a Sequence that is none.
    "model_type": "must be an object",
}


def parse_json(content: str | bytes) -> Any:
    """Reads JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        if isinstance(content, str):
            content = content.removeprefix("\ufeff")
        return json.loads(content, object_pairs_hook=_object_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {_syntax_fault(error)}") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: not UTF-8 text; save the file as UTF-8") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number in the JSON has too many digits") from None


def _syntax_fault(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not before and not after:
        return "it is empty"
    if after.startswith(("//", "/*", "#")):
        return "comments are not allowed"
    if before.endswith(",") and after.startswith(("}", "]")):
        return "remove the comma before this bracket"
    return error.msg


def _object_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise InputError(f"{name[:60]}: the field is given twice in one object")
    return fields


def validate(model: type[ModelT], document: object, place: str = "") -> ModelT:
    """`document` as a `model`. Faults are named from `place`, the path of `document` itself."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        details = error.errors(include_url=False)
    faults = []
    for detail in details[:MAX_FAULTS]:
        where = _place(place, detail["loc"], document)
        faults.append(f"{where}: {cause_of(detail, model)}" if where else cause_of(detail, model))
    if len(details) > MAX_FAULTS:
        faults.append(f"and {len(details) - MAX_FAULTS:,} more")
    raise InputError(*faults)


def cause_of(detail: ErrorDetails, model: type[BaseModel]) -> str:
    """One of pydantic's errors for `model`, in a planner's words."""
    if detail["type"] == "extra_forbidden":
        name = str(detail["loc"][-1])
        near = difflib.get_close_matches(name.lower(), _field_names(model) - {name}, n=1)
        return "is not a known field" + (f'; did you mean "{near[0]}"?' if near else "")
    message = detail["msg"].removeprefix("Value error, ").replace("Input should", "must")
    cause = _WORDING.get(detail["type"], message)
    value = detail["input"]
    if detail["type"] != "missing" and (value is None or isinstance(value, str | int | float)):
        cause += f" (found {json.dumps(value)[:60]})"
    return cause


@cache
def _field_names(model: type[BaseModel]) -> frozenset[str]:
    schema = model.model_json_schema()
    parts = (schema, *schema.get("$defs", {}).values())
    return frozenset(name for part in parts for name in part.get("properties", ()))


def _place(path: str, location: Sequence[int | str], document: object) -> str:
    """A path such as `orders[2].width_mm (id "A7")`."""
    line_id = None
    for step in location:
        if isinstance(step, int):
            path += f"[{step}]"
            document = document[step] if isinstance(document, list) and step < len(document) else None
            if isinstance(document, Mapping):
                line_id = document.get("id", line_id)
        else:
            path += f".{step[:60]}" if path else step[:60]
            document = document.get(step) if isinstance(document, Mapping) else None
    return f"{path} (id {json.dumps(line_id[:60])})" if isinstance(line_id, str) else path
