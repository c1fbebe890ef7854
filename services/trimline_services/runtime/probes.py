"""How the processes under `trimline up` learn of each other: by their monitors, and by notes in a folder."""

import json
import time
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from trimline_services.runtime.limits import WARNING_SECONDS

_ANSWER_SECONDS = 2


def port_file(up_folder: Path, service: str) -> Path:
    """Where a service writes the port of its monitor."""
    return up_folder / f"{service}.port"


def ending_note(up_folder: Path, service: str) -> Path:
    """Where the supervisor writes why a service last ended."""
    return up_folder / f"{service}.ended"


def local_broker_note(up_folder: Path) -> Path:
    """Exists if the broker is the local one, and holds a warning if its predecessor may have lost orders."""
    return up_folder / "local-broker"


def drained_note(up_folder: Path) -> Path:
    """Made by the generator as it stops, if it has stored all that the local broker holds."""
    return up_folder / "drained"


def fetch(up_folder: Path, service: str, path: str) -> str | None:
    """None if the service does not answer."""
    try:
        port = int(port_file(up_folder, service).read_text())
        with closing(HTTPConnection("127.0.0.1", port, timeout=_ANSWER_SECONDS)) as connection:
            connection.request("GET", path)
            return connection.getresponse().read().decode()
    except (OSError, ValueError, HTTPException):
        return None


def problems_of(up_folder: Path, service: str) -> list[str] | None:
    """Why the service is not ready; None if it does not answer."""
    return _health_of(up_folder, service, "problems")


def warnings_under_up(up_folder: Path) -> list[str]:
    """Every service's warnings, and why any has lately ended."""
    warnings = [
        f"{file.stem}: {warning}"
        for file in sorted(up_folder.glob(port_file(up_folder, "*").name))
        if file.stem != "gateway"
        for warning in _health_of(up_folder, file.stem, "warnings") or ()
    ]
    for note in sorted(up_folder.glob(ending_note(up_folder, "*").name)):
        with suppress(OSError):
            if time.time() - note.stat().st_mtime < WARNING_SECONDS:
                warnings.append(f"{note.stem}: {note.read_text()}")
    return warnings


def _health_of(up_folder: Path, service: str, part: str) -> list[str] | None:
    try:
        return list(json.loads(fetch(up_folder, service, "/healthz") or "")[part])
    except ValueError:
        return None
