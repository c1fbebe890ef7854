"""Gets each kind's Numba kernels compiled once, however many children need them."""

import logging
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from trimline_services.runtime.solving import turns
from trimline_services.runtime.solving.process import SolverProcess
from trimline_services.runtime.solving.protocol import Request

log = logging.getLogger(__name__)

_SILENCE_S = 20.0


class Kernels:
    """Those that name one `shared_folder` take turns, and learn from each other what is compiled."""

    def __init__(self, shared_folder: Path | None) -> None:
        self._folder = shared_folder
        self._cached: set[str] = set()

    def are_cached(self, kind: str) -> bool:
        """Whether `load` is known to be quick."""
        return kind in self._cached or bool(self._folder and (self._folder / f"{kind}.cached").exists())

    def load(self, child: SolverProcess, kind: str) -> None:
        """Has `child` load the kernels, compiling them if no one has."""
        with nullcontext() if self.are_cached(kind) else self._turn(kind):
            outcome = child.ask(Request(step="warm-up", kind=kind), _SILENCE_S)
            child.warm_kinds.add(kind)
            self._cached.add(kind)
            if outcome.failure:
                log.warning("a solver did not load", extra={"kind": kind, "cause": outcome.cause})
            elif self._folder:
                (self._folder / f"{kind}.cached").touch()

    def import_solver(self, child: SolverProcess, kind: str) -> None:
        """The part of loading that need not wait for the kernels."""
        if kind not in child.imported_kinds:
            child.ask(Request(step="import", kind=kind), _SILENCE_S)
            child.imported_kinds.add(kind)

    def load_next(self, child: SolverProcess, kinds: Sequence[str]) -> None:
        """Does one piece of the loading of `kinds` that can be done without compiling."""
        if cached := [kind for kind in kinds if self.are_cached(kind)]:
            self.load(child, cached[0])
        elif unimported := [kind for kind in kinds if kind not in child.imported_kinds]:
            self.import_solver(child, unimported[0])

    def fill_cache(self, kinds: Sequence[str], spawn: Callable[[], SolverProcess]) -> None:
        """Compiles in a process of its own, so that no instance has to wait behind another kind."""
        with self._turn("cache"):
            if missing := [kind for kind in kinds if not self.are_cached(kind)]:
                child = spawn()
                for kind in missing:
                    child = child if child.alive else spawn()
                    self.load(child, kind)
                child.kill()

    def _turn(self, name: str) -> AbstractContextManager[object]:
        return turns.locked(self._folder / f"{name}.lock", wait=True) if self._folder else nullcontext()
