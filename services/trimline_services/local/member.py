"""One supervised process."""

import json
import os
import shutil
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from trimline_services.runtime.parent import die_with_parent

_MAX_LOG_BYTES = 20 * 2**20
_START_S = 180.0
_STEADY_AFTER_S = 10.0
_LONGEST_PAUSE_S = 5.0


class Member:
    """It writes to its own log, and can be started again and again."""

    def __init__(self, name: str, command: Sequence[str], environment: Mapping[str, str], logs: Path) -> None:
        self.name = name
        self.log = logs / f"{name}.log"
        self._command = command
        self._environment = environment
        self._process: subprocess.Popen[bytes] | None = None
        self._started_at = 0.0
        self.deaths = self._early_deaths = 0
        self.restart_at: float | None = None
        self.answer_due = 0.0

    @property
    def pid(self) -> int | None:
        """None unless it runs."""
        return self._process.pid if self._process and self.status is None else None

    @property
    def status(self) -> int | None:
        """The exit status; None while it runs."""
        return self._process.poll() if self._process else None

    def start(self) -> None:
        """Call it from the main thread: the process dies with the thread that starts it."""
        with self.log.open("ab") as log:
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=self._environment,
                process_group=0,  # Ctrl-C reaches the supervisor alone, which stops the members in order.
                preexec_fn=partial(die_with_parent, os.getpid()),
            )
        self._started_at = time.monotonic()
        self.answer_due = self._started_at + _START_S
        self.restart_at = None

    def schedule_restart(self) -> None:
        """At once, or later and later if it keeps dying young."""
        self.deaths += 1
        young = time.monotonic() - self._started_at < _STEADY_AFTER_S
        self._early_deaths = min(self._early_deaths + 1, 10) if young else 0
        self.restart_at = time.monotonic() + min(_LONGEST_PAUSE_S, 0.1 * (2**self._early_deaths - 1))

    def ask_to_stop(self) -> None:
        """Sends SIGTERM."""
        if self._process:
            self._process.terminate()

    def kill(self, after_s: float = 0) -> None:
        """Kills it unless it ends within `after_s`, and waits for its end."""
        if self._process:
            try:
                self._process.wait(max(0, after_s))
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()

    def last_words(self) -> str:
        """The last lines of its log."""
        return "\n".join(self.log.read_text(errors="replace").splitlines()[-3:])

    def cause_of_ending(self) -> str | None:
        """The cause that a service logged as it gave up, if it did."""
        for line in self.last_words().splitlines():
            with suppress(ValueError, KeyError, TypeError):
                facts = json.loads(line)
                if facts["message"].startswith("exiting"):
                    return str(facts["cause"])
        return None

    def trim_log(self) -> None:
        """Keeps one older file. The process appends, so it goes on at the new end."""
        if self.log.exists() and self.log.stat().st_size > _MAX_LOG_BYTES:
            shutil.copyfile(self.log, self.log.with_suffix(".log.1"))
            os.truncate(self.log, 0)
