"""Asks a service under `trimline up` for its health or metrics."""

import json
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path

_ANSWER_SECONDS = 2


def port_file(up_folder: Path, service: str) -> Path:
    """Where a service writes the port of its monitor."""
    return up_folder / f"{service}.port"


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
    try:
        return list(json.loads(fetch(up_folder, service, "/healthz") or "")["problems"])
    except ValueError:
        return None
