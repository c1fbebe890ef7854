"""Request parameters. Bodies are read by the library's rules, so that their faults read like any other's."""

from typing import Annotated, Any

from fastapi import Depends, Query, Request
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool

from trimline_services.runtime.json_input import read_json
from trimline_services.runtime.limits import MAX_PAGE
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
Search = Annotated[str | None, Query(max_length=500)]


def described(model: type[BaseModel], *, many: bool = False) -> dict[str, Any]:
    """The OpenAPI description of a `JsonBody`, for a route's `openapi_extra`."""
    schema = model.model_json_schema()
    schema = {"type": "array", "items": schema} if many else schema
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}
