"""Assembles the web application."""

from importlib.metadata import version

from fastapi import Depends, FastAPI
from fastapi.security import HTTPBearer

from trimline_services.gateway import board, errors
from trimline_services.gateway.bodies import refuse_unknown_parameters
from trimline_services.gateway.context import Context
from trimline_services.gateway.guards import Guards
from trimline_services.gateway.routes import (
    asyncapi,
    dead_letters,
    decisions,
    lists,
    materials,
    monitoring,
    orders,
    plans,
    reference,
    runs,
    session,
    stock,
    users,
)
from trimline_services.gateway.slowing import Slowing
from trimline_services.gateway.timing import Timing
from trimline_services.runtime import metrics
from trimline_services.runtime.settings import Settings
from trimline_services.store.database import open_database


def create_app(settings: Settings) -> FastAPI:
    """Also migrates the database."""
    app = FastAPI(
        title="Trimline",
        version=version("trimline"),
        description="Materials, stock and orders go in, and verified cutting plans come out.",
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        responses={"4XX": {"model": errors.Refusal, "description": "Refused, and nothing has changed."}},
    )
    context = app.state.context = Context(settings, open_database(settings))
    app.state.slowing = Slowing()
    errors.install(app)
    app.add_middleware(Guards, settings=settings)
    app.add_middleware(Timing)
    # This only describes the token in OpenAPI. The guards are what demand it.
    token = Depends(HTTPBearer(auto_error=False))
    for module in (materials, stock, orders, runs, plans, decisions, lists, dead_letters, users):
        app.include_router(module.router, dependencies=[token, Depends(refuse_unknown_parameters)])
    for module in (session, monitoring, reference, asyncapi):
        app.include_router(module.router)
    board.install(app, context)
    metrics.ORDERS_RECEIVED.labels("http")
    return app
