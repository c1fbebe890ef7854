"""Why a service is not ready, if it is not."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from typing import TypeVar

from trimline_services.runtime import metrics
from trimline_services.runtime.errors import UnavailableError

ResultT = TypeVar("ResultT")
log = logging.getLogger(__name__)

_LONGEST_PAUSE_S = 2.0


class Health:
    """Each part of a service reports its own problem, and clears it."""

    def __init__(self) -> None:
        self._problems: dict[str, str] = {}
        self._due: dict[str, float] = {}

    def report(self, part: str, problem: str | None) -> None:
        if problem is None:
            self._problems.pop(part, None)
        else:
            self._problems[part] = problem

    def expect(self, part: str, within_s: float) -> None:
        """`part` counts as stalled unless it calls again in time."""
        self._due[part] = time.monotonic() + within_s

    def problems(self) -> list[str]:
        now = time.monotonic()
        stalled = [f"{part} has stalled" for part, due in self._due.copy().items() if due < now]
        return sorted({*self._problems.copy().values(), *stalled})

    async def persist(self, part: str, attempt: Callable[[], Awaitable[ResultT]]) -> ResultT:
        """Tries until the database and the broker are there. The service is not ready meanwhile."""
        pause = 0.1
        while True:
            try:
                result = await attempt()
            except UnavailableError as error:
                if part not in self._problems:
                    log.warning("waiting to try again", extra={"part": part, "cause": str(error)})
                self.report(part, str(error).partition(":")[0])
                metrics.RETRIES.inc()
                await asyncio.sleep(pause)
                pause = min(2 * pause, _LONGEST_PAUSE_S)
            else:
                self.report(part, None)
                return result
