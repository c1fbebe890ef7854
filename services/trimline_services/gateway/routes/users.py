"""Named users, and what each has done."""

from fastapi import APIRouter

from trimline.core.validation import validate
from trimline_services.gateway.bodies import JsonBody, Paging, described
from trimline_services.gateway.context import Gateway
from trimline_services.store import history, users
from trimline_services.store.errors import ConflictError
from trimline_services.store.rows import Page
from trimline_services.store.users import NewUser, User, UserWithToken

router = APIRouter(prefix="/api", tags=["Access"])


@router.get("/users")
def list_users(gateway: Gateway) -> list[User]:
    """Their names and roles."""
    with gateway.database.reading() as connection:
        return users.listed(connection)


@router.post("/users", openapi_extra=described(NewUser))
def add_user(gateway: Gateway, body: JsonBody) -> UserWithToken:
    """Answers with its token, which cannot be read again."""
    wanted = validate(NewUser, body)
    if not gateway.settings.token_required:
        raise ConflictError(
            "no token is asked for, so a role would limit nothing; set TRIMLINE_PLANNER_TOKEN"
        )
    with gateway.database.writing() as connection:
        return users.add(connection, wanted)


@router.delete("/users/{id:text}")
def remove_user(gateway: Gateway, id: str) -> User:
    """Its token and its sessions end at once."""
    with gateway.database.writing() as connection:
        return users.remove(connection, id)


@router.get("/history")
def list_changes(
    gateway: Gateway,
    window: Paging,
    subject: history.Subject | None = None,
    name: str | None = None,
    author: str | None = None,
) -> Page[history.Change]:
    """Who changed what, newest first. The stock's history is the ledger."""
    with gateway.database.reading() as connection:
        return history.page(connection, window, subject, name, author)
