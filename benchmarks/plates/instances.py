"""Reads the paper's cases and the public two-stage instances as problem documents."""

import csv
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_SHEET_CUTTING = {"first_cut": "width", "keep_leftovers": False}


@dataclass(frozen=True)
class Case:
    name: str
    problem: dict[str, Any]
    best_known: float | None = None


def paper_cases(folder: Path) -> Iterator[Case]:
    for row in _table(folder / "targets.csv"):
        if row["case"].startswith("plates-"):
            problem = json.loads((folder / f"{row['case']}.json").read_text(encoding="utf-8"))
            yield Case(row["case"], problem, float(row["best_known"]))


def cintra(data: Path) -> Iterator[Case]:
    """Cintra, Miyazawa, Wakabayashi and Xavier: three sheet sizes with costs, without and with rotation."""
    folder = data / "2d_cintra_multistock"
    for row in _table(folder / "best_known.csv"):
        (_, sheets, items, *_), *lines = _numbers(folder / row["file"])
        rotate = "no rotation" not in row["variant"]
        stock = [{**_line(index, line), "cost": line[2]} for index, line in enumerate(lines[:sheets])]
        name = Path(row["file"]).stem + (", rotated" if rotate else "")
        problem = _problem(lines[sheets : sheets + items], stock, _SHEET_CUTTING, rotate=rotate)
        yield Case(name, problem, float(row["best_known"]))


def macedo(data: Path) -> Iterator[Case]:
    """Macedo, Alves and Valério de Carvalho: the fewest sheets of one size, without rotation."""
    folder = data / "2d_macedo_A"
    for row in _table(folder / "best_known.csv"):
        _, sheet, _, *items = _numbers(folder / row["file"])
        problem = _problem(items, [{**_line(0, sheet), "cost": 1}], _SHEET_CUTTING, rotate=False)
        yield Case(row["file"], problem, float(row["best_known"]) if row["best_known"] else None)


def leftover_instances(data: Path) -> Iterator[Case]:
    """The ABM set: the least plate area, and then the most leftover area.

    The files give no least leftover, so it is the least width and the least height of the items. One unit of
    area weighs 1 kg. It costs 1 in a plate, and brings back a twentieth of that in a leftover.
    """
    folder = data / "2d_abm_leftovers"
    for row in _table(folder / "best_known.csv"):
        (plates, _), *lines = _numbers(folder / row["file"])
        items = lines[plates:]
        stock = [
            {**_line(index, line), "count": line[2], "cost": line[0] * line[1]}
            for index, line in enumerate(lines[:plates])
        ]
        settings = {
            "first_cut": "width",
            "density_kg_m3": 1e9,
            "price_per_kg": 0.05,
            "weight_classes": [{"from_kg": 0, "factor": 1}],
            "min_leftover_width_mm": min(item[0] for item in items),
            "min_leftover_height_mm": min(item[1] for item in items),
            "min_leftover_thickness_mm": 0,
        }
        yield Case(row["file"], _problem(items, stock, settings, rotate=False))


def _table(file: Path) -> list[dict[str, str]]:
    with file.open(encoding="utf-8", newline="") as rows:
        return list(csv.DictReader(rows))


def _numbers(file: Path) -> list[list[int]]:
    """The lines that hold nothing but whole numbers."""
    lines = file.read_text(encoding="latin-1").splitlines()
    return [[int(word) for word in line.split()] for line in lines if re.fullmatch(r"\s*\d[\d\s]*", line)]


def _line(index: int, sides: Sequence[int]) -> dict[str, Any]:
    return {"id": str(index + 1), "width_mm": sides[0], "height_mm": sides[1], "thickness_mm": 1}


def _problem(
    items: Sequence[Sequence[int]], stock: list[dict[str, Any]], settings: dict[str, Any], *, rotate: bool
) -> dict[str, Any]:
    orders = [{**_line(index, item), "count": item[2], "rotate": rotate} for index, item in enumerate(items)]
    return {"format": 1, "kind": "plates", "orders": orders, "stock": stock, "settings": settings}
