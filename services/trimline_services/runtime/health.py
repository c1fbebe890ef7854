"""Why a service is not ready, if it is not, and what it warns of even though it is."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from typing import TypeVar

from trimline_services.runtime import metrics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.limits import WARNING_SECONDS
from trimline_services.runtime.messages import BrokerFault

ResultT = TypeVar("ResultT")
log = logging.getLogger(__name__)

_LONGEST_PAUSE_S = 2.0


class Health:
    """Each part of a service reports its own problem, and clears it."""

    def __init__(self) -> None:
        self._problems: dict[str, str] = {}
        self._due: dict[str, float] = {}
        self._warnings: dict[str, tuple[str, float]] = {}

    def report(self, part: str, problem: str | None) -> None:
        """Sets the problem of `part`. None clears it."""
        if problem is None:
            self._problems.pop(part, None)
        else:
            self._problems[part] = problem

    def put_off(self, part: str, error: UnavailableError) -> None:
        """Reports why `part` must try again, and logs it whenever the reason is a new one."""
        problem = str(error).partition(":")[0]
        if self._problems.get(part) != problem:
            log.warning("waiting to try again", extra={"part": part, "cause": str(error)})
        self.report(part, problem)
        metrics.RETRIES.inc()

    def expect(self, part: str, within_s: float) -> None:
        """`part` counts as stalled unless it calls again in time."""
        self._due[part] = time.monotonic() + within_s

    def warn(self, part: str, warning: str, for_s: float = WARNING_SECONDS) -> None:
        """Shows something that needs a person, in place of the last warning of `part`."""
        if warning not in self.warnings():
            log.warning("needs attention", extra={"part": part, "cause": warning})
        self._warnings[part] = warning, time.monotonic() + for_s

    def note_fault(self, topic: str, fault: BrokerFault, cause: str) -> None:
        """Counts and shows that the broker has lost, spoilt or refused messages."""
        metrics.BROKER_FAULTS.labels(topic, fault).inc()
        self.warn(f"{topic} {fault}", cause)

    def problems(self) -> list[str]:
        """Empty while the service is ready."""
        now = time.monotonic()
        stalled = [f"{part} has stalled" for part, due in self._due.copy().items() if due < now]
        return sorted({*self._problems.copy().values(), *stalled})

    def warnings(self) -> list[str]:
        """Those that have not yet run out."""
        now = time.monotonic()
        return sorted(warning for warning, until in self._warnings.copy().values() if until > now)

    async def persist(self, part: str, attempt: Callable[[], Awaitable[ResultT]]) -> ResultT:
        """Tries until the database and the broker are there. The service is not ready meanwhile."""
        pause = 0.1
        while True:
            try:
                result = await attempt()
            except UnavailableError as error:
                self.put_off(part, error)
                await asyncio.sleep(pause)
                pause = min(2 * pause, _LONGEST_PAUSE_S)
            else:
                self.report(part, None)
                return result
