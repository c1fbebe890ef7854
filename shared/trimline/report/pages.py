"""Self-contained HTML pages. Templates escape all text; a new page extends `page.html`."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from trimline.report import palette
from trimline.report.view import PlanView


@cache
def environment() -> Environment:
    templates = Environment(
        loader=PackageLoader("trimline.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(swatch=palette.swatch, TRIM=palette.TRIM, LEFTOVER=palette.LEFTOVER)
    return templates


def report_page(view: PlanView) -> str:
    """For the planner: figures, each order's fulfilment, and every layout to scale."""
    return environment().get_template("report.html").render(view=view)


def cut_sheet(view: PlanView) -> str:
    """For the operator, to print: layouts in running order, their steps, and labels to cut out."""
    return environment().get_template("cut_sheet.html").render(view=view)
