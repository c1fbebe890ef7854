"""The parent's hold on one solver child."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Sequence

from trimline_services.runtime.solving.protocol import Failure, Outcome, Request

CHILD = (sys.executable, "-P", "-m", "trimline_services.runtime.solving.child")


class SolverProcess:
    """It dies with the thread that made it, so that thread must outlive its use."""

    def __init__(self, command: Sequence[str] = CHILD) -> None:
        self._channel, far_end = socket.socketpair()
        with far_end:
            self._process = subprocess.Popen(
                [*command, str(os.getpid())],
                stdin=far_end.fileno(),
                stdout=far_end.fileno(),
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
                process_group=0,  # Ctrl-C is for the parent.
            )
        self._answers = self._channel.makefile("rb")
        self.imported_kinds: set[str] = set()
        self.warm_kinds: set[str] = set()

    @property
    def alive(self) -> bool:
        """Whether it still runs."""
        return self._process.poll() is None

    def ask(self, request: Request, silence_s: float) -> Outcome:
        """The child's answer. If it crashes, overruns or is silent for too long, it is killed."""
        started = time.monotonic()
        self._channel.settimeout(silence_s)
        try:
            self._channel.sendall(request.model_dump_json().encode() + b"\n")
            while (line := self._answers.readline()) == b"\n":
                pass
            outcome = Outcome.model_validate_json(line)
        except TimeoutError:
            return self._lost("overrun", started)
        except (OSError, ValueError):
            return self._lost("crash", started)
        if outcome.failure == "overrun":
            self.kill()
        return outcome

    def kill(self) -> None:
        """Ends it, and closes the line to it."""
        self._process.kill()
        self._process.wait()
        self._answers.close()
        self._channel.close()

    def _lost(self, failure: Failure, started: float) -> Outcome:
        self.kill()
        causes = {
            "overrun": "gave no answer in time",
            "crash": f"ended with status {self._process.returncode}",
        }
        cause = f"the solver process {causes[failure]}"
        return Outcome(failure=failure, cause=cause, seconds=time.monotonic() - started)
