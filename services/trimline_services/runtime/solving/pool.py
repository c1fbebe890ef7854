"""Warm, persistent solver children, each tended by a thread."""

import logging
import queue
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from trimline.kinds import KIND_NAMES
from trimline_services.runtime import metrics
from trimline_services.runtime.solving import turns
from trimline_services.runtime.solving.process import SolverProcess
from trimline_services.runtime.solving.protocol import Outcome, Request

log = logging.getLogger(__name__)

_WARM_UP_SILENCE_S = 20.0
_OVERRUN_S = 4.0
_READY_AFTER_S = 8.0
"""Loading cached kernels takes less than this. Compiling takes more, and does not hold up readiness."""


class SolverPool:
    """Pools that name one `shared_folder` run at most `size` steps at once between them."""

    def __init__(
        self,
        size: int,
        shared_folder: Path | None = None,
        *,
        preload: Sequence[str] = KIND_NAMES,
        spawn: Callable[[], SolverProcess] = SolverProcess,
    ) -> None:
        self._size = size
        self._folder = shared_folder
        self._preload = preload
        self._spawn = spawn
        self._requests: queue.Queue[tuple[Request, Future[Outcome]] | None] = queue.Queue()
        self._ready_at = time.monotonic() + _READY_AFTER_S
        self._warmed: set[int] = set()
        self._threads = [threading.Thread(target=self._tend, daemon=True) for _ in range(size)]
        for thread in self._threads:
            thread.start()

    def run(self, request: Request) -> Outcome:
        """Takes one step on the next free child, within a hard deadline."""
        answer: Future[Outcome] = Future()
        self._requests.put((request, answer))
        outcome = answer.result()
        metrics.STAGE_SECONDS.labels(request.step, request.kind).observe(outcome.seconds)
        if outcome.failure:
            metrics.SOLVER_FAILURES.labels(request.step, outcome.failure).inc()
        return outcome

    def problems(self) -> list[str]:
        if not all(thread.is_alive() for thread in self._threads):
            return ["a solver child cannot be started"]
        loading = len(self._warmed) < self._size and time.monotonic() < self._ready_at
        return ["loading the solvers"] if loading else []

    def close(self) -> None:
        """Ends the children once they are idle."""
        for _ in self._threads:
            self._requests.put(None)

    def _tend(self) -> None:
        child = self._spawn()
        while True:
            cold = [kind for kind in self._preload if kind not in child.warm_kinds]
            if not cold:
                self._warmed.add(threading.get_ident())
            try:
                job = self._requests.get(timeout=0.02 if cold else 1)
            except queue.Empty:
                child = self._living(child)
                any(self._warm(child, kind, wait=False) for kind in cold)
                continue
            if job is None:
                return child.kill()
            request, answer = job
            child = self._living(child)
            answer.set_result(self._step(child, request))

    def _living(self, child: SolverProcess) -> SolverProcess:
        if child.alive:
            return child
        child.kill()
        return self._spawn()

    def _step(self, child: SolverProcess, request: Request) -> Outcome:
        if request.kind not in child.warm_kinds:
            self._warm(child, request.kind, wait=True)
        if not child.alive:
            return Outcome(failure="crash", cause="the solver process was lost while it loaded")
        left = max(0.0, request.time_limit_s - request.spent_s)
        with turns.core(self._folder, self._size) if self._folder else nullcontext():
            return child.ask(request, 1.1 * left + _OVERRUN_S)

    def _warm(self, child: SolverProcess, kind: str, *, wait: bool) -> bool:
        """Off the clock, and one child at a time for each kind: the first compiles, and the rest load."""
        turn: AbstractContextManager[bool] = nullcontext(True)
        if self._folder:
            turn = turns.locked(self._folder / f"{kind}.lock", wait=wait)
        with turn as my_turn:
            if my_turn:
                outcome = child.ask(Request(step="warm-up", kind=kind), _WARM_UP_SILENCE_S)
                child.warm_kinds.add(kind)
                if outcome.failure:
                    log.warning("a solver did not load", extra={"kind": kind, "cause": outcome.cause})
        return my_turn
