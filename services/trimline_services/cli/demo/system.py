"""Runs `trimline up` on free ports and scratch data for the length of a `with` block."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from trimline_services.cli.remote.client import UnavailableError
from trimline_services.runtime.parent import die_with_parent

_UP = [sys.executable, "-P", "-m", "trimline_services.cli", "up", "--port", "0", "--broker-port", "0"]
_START_S = 300
_STOP_S = 30


@dataclass(frozen=True)
class Addresses:
    url: str
    broker: str


@contextmanager
def running_system() -> Iterator[Addresses]:
    """The user's own `TRIMLINE_*` settings are withheld: they may name a real database."""
    environment = {
        name: value for name, value in os.environ.items() if not name.upper().startswith("TRIMLINE_")
    }
    with tempfile.TemporaryDirectory(prefix="trimline-", ignore_cleanup_errors=True) as scratch:
        data, log = Path(scratch, "data"), Path(scratch, "up.log")
        with log.open("wb") as output:
            up = subprocess.Popen(
                [*_UP, "--data", data],
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                preexec_fn=partial(die_with_parent, os.getpid()),
            )
        try:
            yield _once_ready(up, data / "up.json", log)
        finally:
            up.terminate()
            with suppress(subprocess.TimeoutExpired):
                up.wait(_STOP_S)
            up.kill()


def _once_ready(up: subprocess.Popen[bytes], description: Path, log: Path) -> Addresses:
    deadline = time.monotonic() + _START_S
    while up.poll() is None and time.monotonic() < deadline:
        with suppress(FileNotFoundError):
            facts = json.loads(description.read_bytes())
            if facts["ready"]:
                return Addresses(facts["url"], facts["broker"])
        time.sleep(0.1)
    said = log.read_text(errors="replace").replace("trimline: error: ", "").strip()
    raise UnavailableError(f"the services did not start: {said or f'not ready after {_START_S} s'}")
