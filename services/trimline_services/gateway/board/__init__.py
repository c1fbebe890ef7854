"""The planning board: the files in `static`, and the internal routes that they and `load` call."""

from fastapi import FastAPI

from trimline_services.gateway.board import (
    assets,
    catalogue,
    drafts,
    examples,
    expected_cuts,
    plan_view,
    trials,
    uploads,
)
from trimline_services.gateway.context import Context


def install(app: FastAPI, context: Context) -> None:
    assets.install(app)
    for router in (
        catalogue.router(),
        drafts.router,
        examples.router,
        expected_cuts.router,
        plan_view.router,
        trials.router(context),
        uploads.router(context),
    ):
        app.include_router(router, prefix="/api/board", include_in_schema=False)
