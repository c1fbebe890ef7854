"""Serves the board's page, scripts and styles. They need no token, so they hold no data."""

import mimetypes
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope

_FOLDER = Path(__file__).parent / "static"


class _RevalidatedFiles(StaticFiles):
    """A browser asks before it reuses a file, so that it never mixes the modules of two releases."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers["Cache-Control"] = "no-cache"
        return response


def install(app: FastAPI) -> None:
    # Some Windows registries call scripts plain text, and a browser then refuses them as modules.
    mimetypes.add_type("text/javascript", ".js")
    files = _RevalidatedFiles(directory=_FOLDER)
    app.mount("/board", files)

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    async def front_page(request: Request) -> Response:
        return await files.get_response("index.html", request.scope)
