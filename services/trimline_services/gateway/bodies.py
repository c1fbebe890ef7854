"""Request parameters. Bodies are read by the library's rules, so that their faults read like any other's."""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Annotated, Any

from fastapi import Depends, Query, Request
from fastapi.dependencies.models import Dependant
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool

from trimline import InputError
from trimline_services.runtime.json_input import read_json
from trimline_services.runtime.limits import MAX_PAGE
from trimline_services.store.exports import PastTime
from trimline_services.store.rows import Window


async def _json_body(request: Request) -> Any:
    """No body at all counts as an empty object."""
    content = await request.body()
    return await run_in_threadpool(read_json, content) if content else {}


async def _window(
    offset: Annotated[int, Query(ge=0, le=10**12)] = 0, limit: Annotated[int, Query(ge=0, le=MAX_PAGE)] = 50
) -> Window:
    return Window(offset=offset, limit=limit)


JsonBody = Annotated[Any, Depends(_json_body)]
Paging = Annotated[Window, Depends(_window)]


@dataclass(frozen=True)
class Loading:
    """The query of a list of orders or stock."""

    dry_run: bool = False
    snapshot: bool = False
    as_of: PastTime | None = None
    material: str | None = None


How = Annotated[Loading, Depends()]


async def refuse_unknown_parameters(request: Request) -> None:
    """A misspelt `dry_run` must not write, and a misspelt filter must not list everything."""
    known = set(_parameters(request.scope["route"].dependant))
    faults = []
    for name in request.query_params:
        if name not in known:
            close = get_close_matches(name, known, 1)
            hint = (
                f'did you mean "{close[0]}"?' if close else f"it takes {', '.join(sorted(known)) or 'none'}"
            )
            faults.append(f"{name[:100]}: is not a parameter of this route; {hint}")
    if faults:
        raise InputError(*faults)


def _parameters(dependant: Dependant) -> Iterator[str]:
    yield from (parameter.alias for parameter in dependant.query_params)
    for inner in dependant.dependencies:
        yield from _parameters(inner)


def described(model: type[BaseModel], *, many: bool = False, required: bool = True) -> dict[str, Any]:
    """The OpenAPI description of a `JsonBody`, for a route's `openapi_extra`."""
    schema = model.model_json_schema()
    schema = _inlined(schema, schema.pop("$defs", {}))
    schema = {"type": "array", "items": schema} if many else schema
    return {"requestBody": {"required": required, "content": {"application/json": {"schema": schema}}}}


def _inlined(part: Any, definitions: dict[str, Any]) -> Any:
    """A reference would be looked up from the root of the whole description."""
    if isinstance(part, list):
        return [_inlined(one, definitions) for one in part]
    if not isinstance(part, dict):
        return part
    if "$ref" in part:
        return _inlined(definitions[part["$ref"].rpartition("/")[2]], definitions)
    return {name: _inlined(value, definitions) for name, value in part.items()}
