"""Plans one problem without the inventory. Only the browser keeps the problem and its plan."""

import json
from typing import Annotated, Any, Self

from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field, model_validator

import trimline
from trimline.core.units import System, Units
from trimline.core.validation import parse_json, validate
from trimline.kinds import kind_named
from trimline.report.exports import EXPORTS
from trimline.report.view import PlanView
from trimline.tables import File, Role, read_settings
from trimline.tables.joining import join_materials
from trimline.tables.problem import read_together
from trimline.tables.reader import TableReader
from trimline_services.gateway.board.catalogue import first_settings
from trimline_services.gateway.board.plan_view import shown
from trimline_services.gateway.board.preview import preview
from trimline_services.gateway.board.sent_file import SentFile, StatedAnswers
from trimline_services.gateway.bodies import JsonBody
from trimline_services.gateway.context import Context
from trimline_services.store.errors import NotFoundError


class _Table(StatedAnswers):
    role: Role
    name: Annotated[str, Field(max_length=300)]
    size: Annotated[int, Field(ge=0)]


class _Head(BaseModel):
    tables: Annotated[list[_Table], Field(min_length=1, max_length=2)]

    @model_validator(mode="after")
    def _orders_come_first(self) -> Self:
        if len(self.tables) == 2 and [one.role for one in self.tables] != ["orders", "stock"]:
            raise ValueError("must be the orders, and then the stock")
        return self


def router(context: Context) -> APIRouter:
    routes = APIRouter()

    @routes.post("/settings")
    def settings_file(kind: str, file: SentFile) -> dict[str, Any]:
        values = read_settings(file, kind_named(kind).name).values
        return values if "prices" in values else first_settings(kind) | values

    @routes.post("/trials/tables")
    def table_files(kind: str, file: SentFile, head_bytes: Annotated[int, Query(ge=0)]) -> JSONResponse:
        """Reads the orders and the stock together, as the command line does, and previews each.

        The body is `head_bytes` of JSON, a `_Head`, and then its files one after the other.
        """
        tables = validate(_Head, parse_json(file.content[:head_bytes])).tables
        readers, start = [], head_bytes
        for one in tables:
            content = file.content[start : start + one.size]
            readers.append(TableReader(File(one.name, content), one.role, one.answers().options))
            start += one.size
        join_materials(readers, next((one.material for one in tables if one.material), None))
        read_together(readers, kind_named(kind).name)
        previews = {}
        for reader in readers:
            table = reader.table()
            previews[reader.role] = preview(table, reader.role) | {
                "lines": table.lines,
                "settings": reader.settings,
            }
        return JSONResponse(previews)

    @routes.post("/trials/solve")
    async def solve(file: SentFile, time_limit_s: float) -> dict[str, Any]:
        problem = await run_in_threadpool(lambda: _problem(parse_json(file.content)))
        plan = await context.solve(problem, time_limit_s)
        return {"problem": problem.to_dict(), "plan": plan.to_dict()}

    @routes.post("/trials/view")
    def view(trial: JsonBody, units: System = "metric") -> dict[str, Any]:
        return shown(_verified(trial, units))

    @routes.post("/trials/files/problem")
    def problem_file(trial: JsonBody) -> Response:
        document = _problem(_object(trial, "body").get("problem")).to_dict()
        return Response(json.dumps(document, indent=2, ensure_ascii=False), media_type="application/json")

    @routes.post("/trials/files/{name}")
    def file(name: str, trial: JsonBody, units: System = "metric") -> Response:
        if name not in EXPORTS:
            raise NotFoundError("plan file", name)
        content = EXPORTS[name].write(_verified(trial, units))
        return Response(content, media_type="application/octet-stream")

    return routes


def _object(document: object, place: str) -> dict[str, Any]:
    """The library would take a string for a path on the server."""
    if not isinstance(document, dict):
        raise trimline.InputError(f"{place}: must be a JSON object")
    return document


def _problem(document: object) -> trimline.Problem:
    return trimline.load_problem(_object(document, "problem"))


def _verified(body: object, units: System) -> PlanView:
    trial = _object(body, "body")
    problem = _problem(trial.get("problem"))
    checked = trimline.check(problem, _object(trial.get("plan"), "plan"))
    if checked.violations or checked.plan is None:
        raise trimline.InputError(*checked.violations)
    return PlanView(problem, checked.plan, Units(units))
