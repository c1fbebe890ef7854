"""The OpenAPI description as a page that fetches nothing from outside."""

from importlib import resources

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from trimline.report.pages import environment

router = APIRouter(include_in_schema=False)


@router.get("/docs")
def get_reference(request: Request) -> HTMLResponse:
    template = resources.files(__package__).joinpath("reference.html").read_text(encoding="utf-8")
    return HTMLResponse(environment().from_string(template).render(api=request.app.openapi()))
