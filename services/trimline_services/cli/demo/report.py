"""The demo's report: one page for the day, which links to the files of each plan."""

from collections import Counter
from importlib import resources
from pathlib import Path

import trimline
from trimline.core.units import Units
from trimline.kinds import kind_named
from trimline.report.exports import EXPORTS
from trimline.report.pages import environment
from trimline.report.view import PlanView
from trimline_services.cli.demo.day import Day
from trimline_services.cli.remote.printing import size_of

INDEX = "index.html"
_TITLE = "An example day"
_FILES = {
    "report": ("Whole plan", ".html"),
    "cut-sheet": ("Cut sheet", "-cut-sheet.html"),
    "xlsx": ("Cut list", ".xlsx"),
    "json": ("JSON", ".json"),
}


def is_free(folder: Path) -> bool:
    """Whether the folder is new, empty, or an earlier demo's."""
    if not folder.exists() or not any(folder.iterdir()):
        return True
    return (folder / INDEX).is_file() and f"<title>{_TITLE} ".encode() in (folder / INDEX).read_bytes()


def write_report(day: Day, folder: Path) -> list[PlanView]:
    views, sections = [], []
    numbers: Counter[str] = Counter()
    for stored in day.plans:
        kind = stored["kind"]
        numbers[kind] += 1
        view = PlanView(trimline.load_problem(stored["problem"]), trimline.load_plan(stored["plan"]), Units())
        links = _write_files(view, folder, f"{kind}-{numbers[kind]}")
        views.append(view)
        sections.append(
            {"view": view, "material": stored["material"], "process": kind_named(kind).title, "links": links}
        )
    template = environment().from_string((resources.files(__package__) / INDEX).read_text(encoding="utf-8"))
    page = template.render(title=_TITLE, day=day, sections=sections, size_of=size_of)
    (folder / INDEX).write_text(page, encoding="utf-8")
    return views


def _write_files(view: PlanView, folder: Path, stem: str) -> dict[str, str]:
    """Returns each file's name by its caption."""
    for export, (_, ending) in _FILES.items():
        (folder / (stem + ending)).write_bytes(EXPORTS[export].write(view))
    return {caption: stem + ending for caption, ending in _FILES.values()}
