"""Reads the public one-dimensional instances as problem documents."""

import csv
import random
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Document = dict[str, Any]


@dataclass(frozen=True)
class Instance:
    name: str
    problem: Document
    best_known: int | None = None


@dataclass(frozen=True)
class Reduction:
    """A mill's plan of `rolls` runs and `patterns` settings, whose orders make up `instance`."""

    instance: Instance
    rolls: int
    patterns: int


def problem_of(stock: list[Document], demand: Iterable[tuple[float, int]], **settings: int) -> Document:
    """Orders are (width, count)."""
    orders = [
        {"id": str(line), "width_mm": width, "count": count} for line, (width, count) in enumerate(demand)
    ]
    return {"kind": "rolls", "settings": settings, "stock": stock, "orders": orders}


def _numbers(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", text)]


def _pairs(numbers: list[int]) -> Iterator[tuple[int, int]]:
    return zip(numbers[::2], numbers[1::2], strict=True)


def _listed(data: Path, folders: str) -> Iterator[tuple[Path, dict[str, str]]]:
    for table in sorted(data.glob(f"{folders}/best_known.csv")):
        with table.open(encoding="utf-8", newline="") as file:
            yield from ((table.parent / row["file"], row) for row in csv.DictReader(file))


def with_proven_optimum(data: Path, family: str = "*") -> Iterator[Instance]:
    """BPPLIB's files give the number of widths before the roll's width; Umetani's give it after."""
    for path, row in _listed(data, f"1d_{family}"):
        if row["proven_optimal"] == "yes":
            text = path.read_text(encoding="utf-8")
            numbers = _numbers(text)
            stock = {"id": "roll", "width_mm": numbers[0 if "L=" in text else 1], "cost": 1}
            yield Instance(path.stem, problem_of([stock], _pairs(numbers[2:])), int(row["best_known"]))


def belov(data: Path) -> Iterator[Instance]:
    for path, _ in _listed(data, "1d_belov_multistock"):
        lines, *numbers = _numbers(path.read_text(encoding="utf-8"))
        stock = [
            {"id": str(line), **dict(zip(("width_mm", "count", "cost"), numbers[3 * line :], strict=False))}
            for line in range(lines)
        ]
        yield Instance(path.stem, problem_of(stock, _pairs(numbers[3 * lines + 1 :])))


def greycon(data: Path) -> Iterator[Reduction]:
    """Only the orders and the machine are taken from each file: Trimline is not given the plan."""
    for path, row in _listed(data, "1d_pattern_reduction"):
        header, *blocks = re.split(r"PRX[1-4]", path.read_text(encoding="utf-8"))
        _, widest, narrowest, knives, distinct, multiple, *_ = map(int, re.findall(r"PRX0\s+(\d+)", header))
        widths, _, runs, copies = map(_numbers, blocks)
        counts = [sum(map(int.__mul__, runs, copies[item :: len(widths)])) for item in range(len(widths))]
        stock = {"id": "reel", "width_mm": widest, "cost": 1}
        limits = {"max_pieces": knives, "max_widths": distinct, "run_multiple": multiple}
        problem = problem_of([stock], zip(widths, counts, strict=True), min_used_width_mm=narrowest, **limits)
        yield Reduction(Instance(path.stem, problem, int(row["best_known"])), sum(runs), len(runs))


def million_pieces(seed: int, **settings: int) -> Document:
    """200 widths, and a million pieces in all."""
    generator = random.Random(seed)
    marks = [0, *sorted(generator.sample(range(1, 10**6), 199)), 10**6]
    counts = map(int.__sub__, marks[1:], marks)
    widths = generator.sample(range(200, 2600), 200)
    return problem_of([{"id": "reel", "width_mm": 5800}], zip(widths, counts, strict=True), **settings)
