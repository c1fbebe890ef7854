"""Previews and loads a file of orders or stock. The browser sends the file each time, so nothing is kept."""

from typing import Any

from fastapi import APIRouter
from fastapi.responses import JSONResponse

from trimline import InputError
from trimline.tables import File, Role, Table, read_table
from trimline_services.gateway.board.preview import preview
from trimline_services.gateway.board.sent_file import Answers, SentAnswers, SentFile
from trimline_services.gateway.context import Context
from trimline_services.store import materials, order_intake, stock_intake


def router(context: Context) -> APIRouter:
    routes = APIRouter()

    @routes.post("/uploads/{role}/preview")
    def preview_file(role: Role, file: SentFile, answers: SentAnswers) -> JSONResponse:
        table = _read(context, role, file, answers)
        return JSONResponse(preview(table, role) | ({} if table.faults else _rehearsal(context, role, table)))

    @routes.post("/uploads/{role}")
    def load_file(role: Role, file: SentFile, answers: SentAnswers) -> dict[str, Any]:
        return _post(context, role, _read(context, role, file, answers), dry_run=False)

    return routes


def _read(context: Context, role: Role, file: File, answers: Answers) -> Table:
    with context.database.reading() as connection:
        kinds = {material.id: material.kind for material in materials.views(connection)}
    return read_table(file, role, materials=kinds, material=answers.material, options=answers.options)


def _post(context: Context, role: Role, table: Table, *, dry_run: bool) -> dict[str, Any]:
    post = order_intake.post_orders if role == "orders" else stock_intake.post_stock
    return post(context.database, table.require(), dry_run=dry_run).model_dump(
        exclude={"warnings", "changes", "missing", "missing_count"}
    )


def _rehearsal(context: Context, role: Role, table: Table) -> dict[str, Any]:
    """What loading would change, or the faults that only the order book and the stock can show."""
    try:
        return {"changes": _post(context, role, table, dry_run=True)}
    except InputError as error:
        faults = [_placed(fault, role, table) for fault in error.faults]
    return {"fault_count": len(faults), "faults": faults}


def _placed(fault: str, role: Role, table: Table) -> dict[str, str]:
    """A fault of `orders[3]` is one of the row that gave that line."""
    position, _, cause = fault.removeprefix(f"{role}[").partition("]")
    if cause and position.isdecimal() and int(position) < len(table.rows):
        return {"place": f"row {table.rows[int(position)]}", "cause": cause.lstrip(".: ")}
    return {"place": "", "cause": fault}
