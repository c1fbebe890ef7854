"""Named users and their browsers' sessions. Only hashes of tokens and cookies are kept."""

import hashlib
import secrets
from datetime import datetime
from typing import Literal

from pydantic import BaseModel
from sqlalchemy import Connection, select

from trimline.core.fields import Document, Id
from trimline_services.store import history
from trimline_services.store.errors import ConflictError, NotFoundError, quoted
from trimline_services.store.tables import now, sessions, users

Role = Literal["planner", "reader", "operator", "erp"]

_RESERVED = ("planner", "reader", history.SYSTEM, history.KAFKA)
"""The authors that are not users."""


class NewUser(Document):
    """A person or a program."""

    name: Id
    role: Role


class User(BaseModel):
    """A user as anyone may see it."""

    name: str
    role: Role
    added_at: datetime


class UserWithToken(User):
    """The token is shown only this once."""

    token: str


def digest(secret: str) -> str:
    """Tokens and cookies are long and random, so a quick hash is enough."""
    return hashlib.sha256(secret.encode(errors="backslashreplace")).hexdigest()


def add(connection: Connection, wanted: NewUser) -> UserWithToken:
    """Makes the user, and a token for it."""
    taken = [*_RESERVED, *connection.scalars(select(users.c.name))]
    if wanted.name.strip().casefold() in (name.strip().casefold() for name in taken):
        raise ConflictError(f"name: {quoted(wanted.name)} is taken; remove a user to give it a new token")
    user = UserWithToken(name=wanted.name, role=wanted.role, added_at=now(), token=secrets.token_urlsafe(32))
    connection.execute(
        users.insert(), {**user.model_dump(exclude={"token"}), "token_hash": digest(user.token)}
    )
    history.note(connection, "user", user.name, "added", user.role)
    return user


def remove(connection: Connection, name: str) -> User:
    """Its token and its sessions end at once. Its name stays in the history."""
    row = connection.execute(select(users).where(users.c.name == name)).first()
    if row is None:
        raise NotFoundError("user", name)
    connection.execute(users.delete().where(users.c.name == name))
    history.note(connection, "user", name, "removed")
    return User(**row._asdict())


def listed(connection: Connection) -> list[User]:
    """By name."""
    return [User(**row._asdict()) for row in connection.execute(select(users).order_by(users.c.name))]


def with_token(connection: Connection, token_hash: str) -> User | None:
    """The user whose token has this digest."""
    row = connection.execute(select(users).where(users.c.token_hash == token_hash)).first()
    return User(**row._asdict()) if row else None


def open_session(connection: Connection, proof: str, expires_at: datetime) -> str:
    """Gives the cookie. `proof` says which token signed in."""
    connection.execute(sessions.delete().where(sessions.c.expires_at < now()))
    cookie = secrets.token_urlsafe(32)
    connection.execute(
        sessions.insert(), {"cookie_hash": digest(cookie), "proof": proof, "expires_at": expires_at}
    )
    return cookie


def proof_of(connection: Connection, cookie: str) -> str | None:
    """None if the session is unknown or over."""
    live = select(sessions.c.proof).where(
        sessions.c.cookie_hash == digest(cookie), sessions.c.expires_at > now()
    )
    proof: str | None = connection.scalar(live)
    return proof


def end_session(connection: Connection, cookie: str) -> None:
    """Every copy of the cookie is worthless from now on."""
    connection.execute(sessions.delete().where(sessions.c.cookie_hash == digest(cookie)))
