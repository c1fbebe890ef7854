"""Dead letters."""

from fastapi import APIRouter

from trimline_services.gateway.bodies import Paging
from trimline_services.gateway.context import Gateway
from trimline_services.store import dead_letters
from trimline_services.store.dead_letters import DeadLetter
from trimline_services.store.rows import Page

router = APIRouter(prefix="/api/dead-letters", tags=["Dead letters"])


@router.get("")
def list_dead_letters(
    gateway: Gateway,
    window: Paging,
    replayed: bool | None = None,
    dismissed: bool = False,
    archived: bool = False,
) -> Page[DeadLetter]:
    """Newest first, each with the start of its payload."""
    with gateway.database.reading() as connection:
        return dead_letters.page(connection, window, replayed, dismissed, archived)


@router.get("/{id}")
def get_dead_letter(gateway: Gateway, id: str) -> DeadLetter:
    with gateway.database.reading() as connection:
        return dead_letters.get(connection, id)


@router.post("/{id}/replay")
def replay_dead_letter(gateway: Gateway, id: str) -> DeadLetter:
    """Sends it to its topic again, once."""
    with gateway.database.writing() as connection:
        dead_letters.replay(connection, id)
        return dead_letters.get(connection, id)


@router.delete("/{id}")
def dismiss_dead_letter(gateway: Gateway, id: str) -> DeadLetter:
    """Takes it off the list and out of the count."""
    with gateway.database.writing() as connection:
        dead_letters.dismiss(connection, id)
        return dead_letters.get(connection, id)
