"""The checks that every request passes before it reaches a route."""

from urllib.parse import parse_qsl, urlencode, urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from trimline_services.gateway import access, slowing
from trimline_services.gateway.access import Caller
from trimline_services.gateway.errors import DATABASE_AWAY, refusal
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.limits import MAX_BODY_BYTES
from trimline_services.runtime.settings import Settings, is_loopback
from trimline_services.store import history

SESSION_PATH = "/api/session"

_READING = ("GET", "HEAD")
_MAX_SIGN_IN_BYTES = 4096
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; "
        "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'self'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guards:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        _take_id_from_query(scope)
        request = Request(scope)
        limit = _MAX_SIGN_IN_BYTES if scope["path"] == SESSION_PATH else MAX_BODY_BYTES
        try:
            _check_host(request, self._settings)
            _check_origin(request)
            caller = await _check_role(request)
            _check_form(request, limit)
        except HTTPException as error:
            await refusal(error.status_code, [error.detail], error.headers)(scope, receive, send_with_headers)
        else:
            scope["caller"] = caller
            with history.acting_as(caller.name if caller else history.SYSTEM):
                await self._app(scope, _limited(receive, limit), send_with_headers)


def _take_id_from_query(scope: Scope) -> None:
    """`/api/orders/-?id=..` stands for a path that browsers and proxies would shorten."""
    if scope["path"].startswith("/api/") and scope["path"].endswith("/-"):
        query = parse_qsl(scope["query_string"].decode("latin-1"), keep_blank_values=True)
        if name := dict(query).get("id"):
            scope["path"] = scope["path"][:-1] + name
            scope["query_string"] = urlencode([pair for pair in query if pair[0] != "id"]).encode()


def _check_host(request: Request, settings: Settings) -> None:
    """A page whose own name has been pointed at this address (DNS rebinding) still sends that name."""
    if settings.token_required and not settings.allowed_hosts:
        return
    try:
        host = urlsplit("//" + request.headers.get("host", "")).hostname or ""
    except ValueError:
        host = ""
    if not is_loopback(host) and host not in [name.lower() for name in settings.allowed_hosts]:
        raise HTTPException(403, "Host: is not this gateway's name; list the name in TRIMLINE_ALLOWED_HOSTS")


def _check_origin(request: Request) -> None:
    origin, host = request.headers.get("origin"), request.headers.get("host", "").lower()
    foreign = origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")
    foreign_site = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
    if foreign or (foreign_site and request.method not in _READING):
        raise HTTPException(403, "Origin: a page from another origin may not use this gateway")


async def _check_role(request: Request) -> Caller | None:
    """Gives the caller, or None where a path is open to all."""
    path, reading, gateway = request.scope["path"], request.method in _READING, request.app.state.context
    if path == SESSION_PATH or (reading and not path.startswith(("/api/", "/metrics"))):
        return None
    if not gateway.settings.token_required:
        return access.ANYONE
    try:
        caller = await run_in_threadpool(access.caller_of, request, gateway)
    except UnavailableError:
        raise HTTPException(503, DATABASE_AWAY, {"Retry-After": "2"}) from None
    if caller is None:
        if access.bearer_token(request):
            await slowing.wrong_token(request)
        challenge = {"WWW-Authenticate": "Bearer"}
        raise HTTPException(401, "a valid token is required, as Authorization: Bearer TOKEN", challenge)
    if not reading and (words := caller.refusal(request.method, path)):
        raise HTTPException(403, words)
    return caller


def _check_form(request: Request, limit: int) -> None:
    if "\0" in request.scope["path"] or b"%00" in request.scope["query_string"]:
        raise HTTPException(422, "the address must not hold a NUL character")
    length = request.headers.get("content-length", "")
    if length.isdecimal() and (len(length) > 18 or int(length) > limit):
        raise _too_large(limit)


def _too_large(limit: int) -> HTTPException:
    size = f"{limit // 2**20} MB" if limit >= 2**20 else f"{limit:,} bytes"
    return HTTPException(413, f"the body is larger than the limit of {size}")


def _limited(receive: Receive, limit: int) -> Receive:
    """For a body that is sent in chunks, with no length stated."""
    received = 0

    async def receive_within_limit() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > limit:
            raise _too_large(limit)
        return message

    return receive_within_limit
