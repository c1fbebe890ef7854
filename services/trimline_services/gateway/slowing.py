"""Slows the answers to wrong tokens, address by address. A right token never waits."""

import asyncio
import time
from collections.abc import Callable

from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection

SECONDS_A_GUESS = 0.25
_FREE_GUESSES = 8
_LONGEST_WAIT_S = 10.0
_MOST_ADDRESSES = 10_000


class Slowing:
    """After a few quick answers, an address's wrong tokens take turns, however many it sends at once."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._busy_until: dict[str, float] = {}

    def turn(self, address: str) -> float:
        """The seconds to wait before refusing. Raises a 429 if the queue is too long."""
        at = self._clock()
        if len(self._busy_until) > _MOST_ADDRESSES:
            self._busy_until = {name: until for name, until in self._busy_until.items() if until > at}
        until = max(at, self._busy_until.get(address, at)) + SECONDS_A_GUESS
        wait = max(0.0, until - at - _FREE_GUESSES * SECONDS_A_GUESS)
        if wait > _LONGEST_WAIT_S:
            raise HTTPException(429, "too many wrong tokens from this address", {"Retry-After": "10"})
        self._busy_until[address] = until
        return wait


async def wrong_token(request: HTTPConnection) -> None:
    """Waits for the turn of a request that brought one."""
    slowing: Slowing = request.app.state.slowing
    await asyncio.sleep(slowing.turn(request.client.host if request.client else ""))
