"""Runs the gateway."""

import asyncio
import logging
import os
import signal
import socket
from typing import NoReturn

import uvicorn

from trimline import InputError
from trimline_services.gateway.app import create_app
from trimline_services.gateway.routes.monitoring import monitor_of
from trimline_services.runtime.health import Health
from trimline_services.runtime.settings import Settings

log = logging.getLogger(__name__)


def serve(settings: Settings) -> NoReturn:
    """Waits for the database, then serves until SIGTERM or Ctrl-C."""
    settings.require_guarded_gateway()
    app = asyncio.run(Health().persist("database", lambda: asyncio.to_thread(create_app, settings)))
    listener = _listen(settings)
    monitor_of(app.state.context).serve(settings)
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        timeout_graceful_shutdown=3,
        timeout_keep_alive=75,
    )
    for stop in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop, lambda *_: _exit())  # Uvicorn raises the signal again once it has shut down.
    log.info("started", extra={"host": settings.host, "port": listener.getsockname()[1]})
    uvicorn.Server(config).run([listener])
    _exit()


def _exit() -> NoReturn:
    log.info("stopped")
    os._exit(0)  # A thread may still be waiting for a trial solve.


def _listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family)
    except OSError as error:
        raise InputError(f"cannot listen on {settings.host}:{settings.port}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
