"""Who a request is from, by its bearer token or its cookie, and what each role may change."""

import hashlib
import hmac
import re
from dataclasses import dataclass
from datetime import timedelta
from functools import cache

from starlette.requests import HTTPConnection

from trimline_services.gateway.context import Context
from trimline_services.store import users
from trimline_services.store.tables import now
from trimline_services.store.users import Role

COOKIE = "trimline_session"
SESSION_SECONDS = 12 * 3600

_CHANGES: dict[Role, tuple[str, str]] = {
    "reader": (r"(?!)", "a reader's token cannot make changes"),
    "operator": (r"POST /api/plans/([^/]+/)?confirm", "an operator's token can only confirm plans"),
    "erp": (
        r"(POST|DELETE) /api/(orders|stock|board/uploads)(/[\s\S]*)?",
        "an ERP's token can only change orders and stock",
    ),
}


@dataclass(frozen=True)
class Caller:
    """The two tokens in the settings are called after their roles."""

    name: str
    role: Role

    def refusal(self, method: str, path: str) -> str | None:
        """Why the caller may not make this change, or None."""
        if self.role == "planner":
            return None
        allowed, words = _CHANGES[self.role]
        return None if re.fullmatch(allowed, f"{method} {path}") else words


ANYONE = Caller("planner", "planner")
"""The caller where no token is set."""


def bearer_token(request: HTTPConnection) -> str | None:
    """The token in the Authorization header, if there is one."""
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def caller_of(request: HTTPConnection, gateway: Context) -> Caller | None:
    """None without a valid token or cookie. It may read the database."""
    if not gateway.settings.token_required:
        return ANYONE
    if (token := bearer_token(request)) is not None:
        return caller_with(token, gateway)
    if COOKIE not in request.cookies:
        return None
    with gateway.database.reading() as connection:
        proof = users.proof_of(connection, request.cookies[COOKIE])
    if proof is None:
        return None
    shared = (caller for caller, known in _shared_tokens(gateway) if _slow_digest(known) == proof)
    return next(shared, None) or _user(proof, gateway)


def caller_with(token: str, gateway: Context) -> Caller | None:
    """Whose token it is."""
    given = users.digest(token)
    shared = (
        one for one, known in _shared_tokens(gateway) if hmac.compare_digest(given, users.digest(known))
    )
    return next(shared, None) or _user(given, gateway)


def session_cookie(token: str, gateway: Context) -> str:
    """Opens a session for a valid token. It ends with the token, at signing out, or when its time is up."""
    is_shared = any(token == known for _, known in _shared_tokens(gateway))
    proof = _slow_digest(token) if is_shared else users.digest(token)
    with gateway.database.writing() as connection:
        return users.open_session(connection, proof, now() + timedelta(seconds=SESSION_SECONDS))


def _user(token_hash: str, gateway: Context) -> Caller | None:
    with gateway.database.reading() as connection:
        user = users.with_token(connection, token_hash)
    return Caller(user.name, user.role) if user else None


def _shared_tokens(gateway: Context) -> list[tuple[Caller, str]]:
    settings = gateway.settings
    tokens = {ANYONE: settings.planner_token, Caller("reader", "reader"): settings.reader_token}
    return [(caller, token.get_secret_value()) for caller, token in tokens.items() if token]


@cache
def _slow_digest(token: str) -> str:
    """People choose these two tokens, so what the database holds of them must be hard to guess from."""
    return hashlib.pbkdf2_hmac("sha256", token.encode(), b"trimline session", 200_000).hex()
