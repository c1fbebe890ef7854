"""Finds ports to listen on."""

import random
import socket

from trimline import InputError

_CANDIDATES = range(10_000, 32_000)
"""Below the ports that the system hands to outgoing connections, so that one stays free during a restart."""


def _obstacle(host: str, port: int) -> str | None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        return (error.strerror or str(error)).partition(" (")[0]
    return None


def is_free(host: str, port: int) -> bool:
    """Whether a server could listen there now."""
    return _obstacle(host, port) is None


def choose(host: str, port: int, flag: str) -> int:
    """`port` itself, or for 0 any free one. Raises `InputError`, naming `flag`, if there is none."""
    for candidate in [port] if port else random.sample(_CANDIDATES, 100):
        if (obstacle := _obstacle(host, candidate)) is None:
            return candidate
    raise InputError(f"{flag}: cannot listen on {host}:{candidate}: {obstacle}")


def is_listening(port: int) -> bool:
    """Whether a server listens on a loopback port."""
    with socket.socket() as probe:
        probe.settimeout(1)
        return probe.connect_ex(("127.0.0.1", port)) == 0
