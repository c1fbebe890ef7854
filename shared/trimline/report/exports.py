"""Every file that can be made of a plan, by name."""

from collections.abc import Callable
from dataclasses import dataclass

from trimline.report import cut_list, pages, svg
from trimline.report.view import PlanView


@dataclass(frozen=True)
class Export:
    """A file's ending, its type, and what writes it."""

    suffix: str
    media_type: str
    write: Callable[[PlanView], bytes]


def _drawings(view: PlanView) -> bytes:
    overview = [("The whole plan", view.overview)] if view.overview else []
    return svg.stack([*overview, *zip(view.job_titles, view.pictures, strict=True)], view.title).encode()


_HTML, _CSV = "text/html; charset=utf-8", "text/csv; charset=utf-8"
EXPORTS = {
    "json": Export(".json", "application/json", lambda view: view.plan.to_json().encode()),
    "report": Export(".html", _HTML, lambda view: pages.report_page(view).encode()),
    "cut-sheet": Export(".html", _HTML, lambda view: pages.cut_sheets([view]).encode()),
    "labels": Export(".html", _HTML, lambda view: pages.labels([view]).encode()),
    "label-list": Export(".csv", _CSV, cut_list.labels_as_csv),
    "svg": Export(".svg", "image/svg+xml", _drawings),
    "csv": Export(".csv", _CSV, cut_list.as_csv),
    "xlsx": Export(
        ".xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", cut_list.as_xlsx
    ),
}
