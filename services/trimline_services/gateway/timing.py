"""Counts and times requests, and logs those that change something."""

import logging
import time
from http import HTTPMethod

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from trimline_services.runtime import metrics

log = logging.getLogger(__name__)


class Timing:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, status = time.monotonic(), 500

        async def note_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, note_status)
        finally:
            # Labels come from fixed sets, so that no client can make the series grow without end.
            route = getattr(scope.get("route"), "path_format", "other")
            method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
            seconds = time.monotonic() - started
            metrics.HTTP_REQUESTS.labels(method, route, status).inc()
            metrics.HTTP_SECONDS.labels(route).observe(seconds)
            if method not in ("GET", "HEAD"):
                facts = {"method": method, "path": scope["path"][:300], "status": status}
                if caller := scope.get("caller"):
                    facts |= {"user": caller.name, "role": caller.role}
                facts["client"] = (scope.get("client") or [None])[0]
                log.info("request answered", extra={**facts, "seconds": round(seconds, 3)})
