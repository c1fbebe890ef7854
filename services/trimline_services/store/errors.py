"""Why a well-formed request is refused."""

import json

from trimline import InputError


class NotFoundError(InputError):
    def __init__(self, what: str, name: str) -> None:
        super().__init__(f"there is no {what} {quoted(name)}")


class ConflictError(InputError):
    """The present state forbids it."""


def quoted(name: str) -> str:
    return json.dumps(name[:200], ensure_ascii=False)
