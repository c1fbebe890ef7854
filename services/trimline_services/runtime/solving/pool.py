"""Warm, persistent solver children, each tended by a thread."""

import queue
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import nullcontext
from pathlib import Path

from trimline.kinds import KIND_NAMES
from trimline_services.runtime import metrics
from trimline_services.runtime.solving import turns
from trimline_services.runtime.solving.kernels import Kernels
from trimline_services.runtime.solving.process import SolverProcess
from trimline_services.runtime.solving.protocol import Outcome, Request

_OVERRUN_S = 4.0
_COLD_TRY_S = 1.0
"""How long a step gets while its kernels are being compiled. A small problem needs neither."""
_COMPILING_AFTER_S = 10.0
"""Kernels that are not in the cache by then are being compiled, which does not hold up readiness."""
_LOADING_S = 60.0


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
        self._kernels = Kernels(shared_folder)
        self._requests: queue.Queue[tuple[Request, Future[Outcome]] | None] = queue.Queue()
        self._started_at = time.monotonic()
        self._ready = False
        self._warmed: set[int] = set()
        for work in [*[self._tend] * size, lambda: self._kernels.fill_cache(preload, spawn)]:
            threading.Thread(target=work, daemon=True).start()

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
        """Not ready while the children load, unless that means a long compilation."""
        patience = _LOADING_S if all(map(self._kernels.are_cached, self._preload)) else _COMPILING_AFTER_S
        self._ready |= len(self._warmed) == self._size or time.monotonic() - self._started_at > patience
        return [] if self._ready else ["loading the solvers"]

    def close(self) -> None:
        """Ends the children once they are idle."""
        for _ in range(self._size):
            self._requests.put(None)

    def _tend(self) -> None:
        child = self._spawn()
        while True:
            cold = [kind for kind in self._preload if kind not in child.warm_kinds]
            if not cold:
                self._warmed.add(threading.get_ident())
            try:
                job = self._requests.get(timeout=0.05 if cold else 1)
            except queue.Empty:
                child = self._living(child)
                self._kernels.load_next(child, cold)
                continue
            if job is None:
                child.kill()
                return
            request, answer = job
            outcome = self._try_cold(child, request) if child.alive else None
            if outcome is None:
                child = self._living(child)
                outcome = self._warm_step(child, request)
            answer.set_result(outcome)

    def _living(self, child: SolverProcess) -> SolverProcess:
        while not child.alive:
            child.kill()
            try:
                child = self._spawn()
            except OSError:  # The machine is out of memory or processes, for now.
                time.sleep(1)
        return child

    def _try_cold(self, child: SolverProcess, request: Request) -> Outcome | None:
        """The outcome of a step that turns out not to need the kernels that are still being compiled."""
        if request.kind not in self._preload or self._kernels.are_cached(request.kind):
            return None
        self._kernels.import_solver(child, request.kind)
        if not child.alive:
            return None
        spent_s = max(request.spent_s, request.time_limit_s - _COLD_TRY_S)
        outcome = self._step(child, request.model_copy(update={"spent_s": spent_s}))
        unhurried = outcome.seconds < (request.time_limit_s - spent_s) / 4
        return outcome if not outcome.failure and (unhurried or _is_optimal(outcome)) else None

    def _warm_step(self, child: SolverProcess, request: Request) -> Outcome:
        """Loading is off the instance's clock."""
        if request.kind not in child.warm_kinds:
            self._kernels.load(child, request.kind)
        if not child.alive:
            return Outcome(failure="crash", cause="the solver process was lost while it loaded")
        return self._step(child, request)

    def _step(self, child: SolverProcess, request: Request) -> Outcome:
        left = max(0.0, request.time_limit_s - request.spent_s)
        with turns.core(self._folder, self._size) if self._folder else nullcontext():
            return child.ask(request, 1.1 * left + _OVERRUN_S)


def _is_optimal(outcome: Outcome) -> bool:
    return outcome.plan is not None and outcome.plan.get("status") == "optimal"
