"""Self-contained HTML pages. Templates escape all text; a new page extends `page.html`."""

from collections.abc import Sequence
from functools import cache
from itertools import islice

from jinja2 import Environment, PackageLoader, StrictUndefined

from trimline.report import palette
from trimline.report.barcodes import barcode
from trimline.report.view import PlanView

_MOST_ON_SHEET, _MOST_ON_PAGE = 1000, 10_000
"""Labels of one plan. A browser cannot print many more; the label list has them all."""


@cache
def environment() -> Environment:
    """The templates, and what they may all use."""
    templates = Environment(
        loader=PackageLoader("trimline.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(swatch=palette.swatch, TRIM=palette.TRIM, LEFTOVER=palette.LEFTOVER)
    templates.globals.update(barcode=barcode, first=islice)
    return templates


def report_page(view: PlanView) -> str:
    """For the planner: figures, each order's fulfilment, and every layout to scale."""
    return environment().get_template("report.html").render(view=view)


def cut_sheets(views: Sequence[PlanView]) -> str:
    """For the operator, to print: each plan's layouts in running order, their steps, and its labels."""
    return environment().get_template("cut_sheet.html").render(views=views, most=_MOST_ON_SHEET)


def labels(views: Sequence[PlanView]) -> str:
    """A label for every piece, and nothing else."""
    return environment().get_template("labels.html").render(views=views, most=_MOST_ON_PAGE)
