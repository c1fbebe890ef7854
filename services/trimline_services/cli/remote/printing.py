"""Prints the system's answers, for people or as JSON."""

import argparse
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from trimline.core.units import Units, number, split_unit

Item = Mapping[str, Any]
Columns = Mapping[str, str | Callable[[Item], object]]
"""From a column's heading to the field it shows, or to a function of the item."""


def print_answer(arguments: argparse.Namespace, answer: object, words: str) -> None:
    """The answer as JSON or in `words`. Its warnings go to stderr."""
    for warning in answer.get("warnings", ()) if isinstance(answer, dict) else ():
        print(f"trimline: warning: {printable(warning)}", file=sys.stderr)
    print(json.dumps(answer, indent=2) if arguments.json else "\n".join(map(printable, words.split("\n"))))


def print_items(arguments: argparse.Namespace, items: Sequence[Item], total: int, columns: Columns) -> None:
    print_answer(arguments, items, table(items, columns) if items else "There are none.")
    if total > len(items):
        print(f"{len(items):,} of {total:,}; --limit 0 shows all", file=sys.stderr)


def table(items: Sequence[Item], columns: Columns) -> str:
    """Aligned columns, without those that no item fills."""
    cells = [
        [heading, *(_text(item.get(source) if isinstance(source, str) else source(item)) for item in items)]
        for heading, source in columns.items()
    ]
    filled = [column for column in cells if any(column[1:])]
    widths = [max(map(len, column)) for column in filled]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*filled, strict=True))


def size_of(line: Item) -> str:
    """`1,250 mm × 900 m`."""
    sides = ("diameter_mm", "radius_mm", "width_mm", "height_mm", "thickness_mm", "length_m")
    return " × ".join(
        ("radius " if side == "radius_mm" else "") + Units().show(line[side], split_unit(side)[1])
        for side in sides
        if line.get(side) is not None
    )


def share_of(field: str) -> Callable[[Item], str | None]:
    return lambda item: None if item.get(field) is None else Units().show(item[field], "ratio")


def printable(text: str) -> str:
    """Text from other systems, with nothing in it that a terminal would obey."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, int | float):
        return number(value)
    return "" if value is None else printable(str(value))
