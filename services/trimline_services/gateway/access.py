"""Who a request is from: a bearer token, or the cookie that signing in with one gave."""

import hmac
import time
from typing import Literal

from pydantic import SecretStr
from starlette.requests import HTTPConnection

from trimline_services.runtime.settings import Settings

Role = Literal["planner", "reader"]

COOKIE = "trimline_session"
SESSION_SECONDS = 12 * 3600


def role_of(request: HTTPConnection, settings: Settings) -> Role | None:
    if not settings.token_required:
        return "planner"
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return role_of_token(token.strip(), settings)
    expiry, _, signature = request.cookies.get(COOKIE, "").partition(".")
    if not (expiry.isascii() and expiry.isdigit() and len(expiry) < 20 and int(expiry) > time.time()):
        return None
    return next((role for role, key in _tokens(settings) if _same(signature, _signature(key, expiry))), None)


def role_of_token(token: str, settings: Settings) -> Role | None:
    return next((role for role, known in _tokens(settings) if _same(token, known)), None)


def session_cookie(token: str) -> str:
    """Proof of the token that expires. It needs no storage, and changing the token ends its sessions."""
    expiry = str(int(time.time()) + SESSION_SECONDS)
    return f"{expiry}.{_signature(token, expiry)}"


def _tokens(settings: Settings) -> list[tuple[Role, str]]:
    tokens: dict[Role, SecretStr | None] = {
        "planner": settings.planner_token,
        "reader": settings.reader_token,
    }
    return [(role, token.get_secret_value()) for role, token in tokens.items() if token]


def _signature(token: str, expiry: str) -> str:
    return hmac.new(token.encode(), f"session until {expiry}".encode(), "sha256").hexdigest()


def _same(given: str, known: str) -> bool:
    return hmac.compare_digest(given.encode(), known.encode())
