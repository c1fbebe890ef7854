"""Plans one problem without the inventory. Only the browser keeps the problem and its plan."""

import json
from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse

import trimline
from trimline.core.units import System, Units
from trimline.core.validation import parse_json
from trimline.kinds import kind_named
from trimline.report.exports import EXPORTS
from trimline.report.view import PlanView
from trimline.tables import Role, read_settings
from trimline.tables.pairing import Profile
from trimline.tables.reader import TableReader
from trimline_services.gateway.board.plan_view import shown
from trimline_services.gateway.board.preview import preview
from trimline_services.gateway.board.sent_file import SentAnswers, SentFile
from trimline_services.gateway.bodies import JsonBody
from trimline_services.gateway.context import Context
from trimline_services.store.errors import NotFoundError


def router(context: Context) -> APIRouter:
    routes = APIRouter()

    @routes.post("/settings")
    def settings_file(kind: str, file: SentFile) -> dict[str, Any]:
        return read_settings(file, kind_named(kind).name).values

    @routes.post("/trials/tables/{role}")
    def table_file(
        role: Role, kind: str, file: SentFile, answers: SentAnswers, profile_bytes: int = 0
    ) -> JSONResponse:
        """The body starts with so many bytes of the other table's `profile`, if that has been read."""
        reader = TableReader(replace(file, content=file.content[profile_bytes:]), role, answers.options)
        material = reader.keep_material(answers.material)
        reader.read_kind(kind_named(kind).name)
        if profile_bytes:
            other = Profile.from_dict(parse_json(file.content[:profile_bytes]))
            reader.compare_with(other if role == "orders" else Profile(traits=other.traits), may_assume=True)
        table = reader.table()
        read = {"lines": table.lines, "material": material, "settings": reader.settings}
        return JSONResponse(preview(table, role) | read | {"profile": table.profile.to_dict()})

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
