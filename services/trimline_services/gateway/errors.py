"""Every error is answered as `{"detail", "faults"}`."""

import json
import logging
from collections.abc import Mapping, Sequence

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from trimline import InputError
from trimline_services.runtime.errors import UnavailableError
from trimline_services.store.errors import ConflictError, NotFoundError

log = logging.getLogger(__name__)

DATABASE_AWAY = "the database is away; send the request again"


class Refusal(BaseModel):
    detail: str
    faults: list[str]


def refusal(status: int, faults: Sequence[str], headers: Mapping[str, str] | None = None) -> Response:
    detail = faults[0] + (" (and more: see faults)" if len(faults) > 1 else "")
    body = json.dumps({"detail": detail, "faults": faults})
    return Response(body, status, headers, "application/json")


def status_of(error: type[InputError]) -> int:
    """The status with which such an error is answered."""
    return 404 if issubclass(error, NotFoundError) else 409 if issubclass(error, ConflictError) else 422


async def _answer(request: Request, error: Exception) -> Response:
    match error:
        case InputError():
            return refusal(status_of(type(error)), error.faults)
        case RequestValidationError():
            faults = [
                f"{one['loc'][-1]}: {one['msg'].replace('Input should', 'must')}" for one in error.errors()
            ]
            return refusal(422, faults)
        case HTTPException():
            return refusal(error.status_code, [str(error.detail)], error.headers)
        case UnavailableError():
            log.warning("request put off", extra={"cause": str(error)})
            return refusal(503, [DATABASE_AWAY], {"Retry-After": "2"})
    return refusal(500, ["the gateway failed; its log has the cause"])


def install(app: FastAPI) -> None:
    for error_type in (InputError, RequestValidationError, HTTPException, UnavailableError, Exception):
        app.add_exception_handler(error_type, _answer)
