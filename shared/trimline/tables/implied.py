"""Columns that give a setting of the whole problem, and no field of their own lines."""

from collections import defaultdict
from typing import Any

from trimline.core.problem import folded
from trimline.core.units import number
from trimline.tables.content import sample, typical
from trimline.tables.fields import SIDE_TRIM, SUBSTITUTES
from trimline.tables.lexicon import word_set
from trimline.tables.lines import Group, Line
from trimline.tables.questions import spare_headings
from trimline.tables.remarks import Remarks, quoted


def take_settings(group: Group, lines: dict[int, Line], remarks: Remarks) -> dict[str, Any]:
    """Takes such values out of the lines, and gives the settings that they amount to."""
    settings: dict[str, Any] = {}
    if sides := group.mapping.all_of(SIDE_TRIM):
        trims = {trim for trim in _take(lines, SIDE_TRIM.name) if isinstance(trim, int | float)}
        if any(trims):
            settings["edge_trim_mm"] = max(trims)
        for heading in spare_headings(group.sheet, group.mapping):
            is_side = heading.words & word_set("columns", "sides")
            if is_side and (typical(sample(group.sheet.cells(heading))) or 0) > max(trims, default=0):
                cause = "is not a known column, but may be a trim that is wider than the others"
                remarks.faults.add(
                    cause, column=heading, option="columns", choices=[SIDE_TRIM.name, "ignore"]
                )
        if len(trims) > 1:
            cause = (
                f"the trims differ, so every edge of every plate loses the largest, {number(max(trims))} mm"
            )
            remarks.notes.add(cause, column=sides[0].heading)
    if SUBSTITUTES.name in group.mapping.matches and (substitutes := _substitutes(group, lines, remarks)):
        settings[SUBSTITUTES.name] = substitutes
    return settings


def refuse_settings(group: Group, lines: dict[int, Line], remarks: Remarks) -> None:
    """A file that is loaded never changes its material's settings."""
    own = {row: lines[row] for row in group.sheet.numbers if row in lines}
    substitutes = group.mapping.matches.get(SUBSTITUTES.name)
    for found in (*group.mapping.all_of(SIDE_TRIM), *([substitutes] if substitutes else [])):
        _take(own, found.field.name)
        if any(found.cells):
            cause = f"gives the {found.field.stem}: put that in the material's settings instead"
            remarks.faults.add(cause, column=found.heading, option="columns", choices=["ignore"])


def _take(lines: dict[int, Line], name: str) -> list[object]:
    return [line.pop(slot) for line in lines.values() for slot in list(line) if slot.startswith(name)]


def _substitutes(group: Group, lines: dict[int, Line], remarks: Remarks) -> dict[str, list[str]]:
    """A substitute stands in for a grade in every order, so the orders of one grade must agree."""
    allowed: dict[str, list[tuple[int, str, list[str]]]] = defaultdict(list)
    for row, line in lines.items():
        others, grade = line.pop(SUBSTITUTES.name, []), line.get("grade")
        if isinstance(grade, str) and isinstance(others, list):
            allowed[folded(grade)].append((row, grade, others))
    heading = group.mapping.matches[SUBSTITUTES.name].heading
    substitutes = {}
    for (first, grade, others), *rest in allowed.values():
        if row := next((row for row, _, own in rest if set(map(folded, own)) != set(map(folded, others))), 0):
            cause = f"differs from row {first}, but substitutes hold for all the orders of {quoted(grade)}"
            remarks.faults.add(cause, row=row, column=heading, option="columns", choices=["ignore"])
        elif others:
            substitutes[grade] = others
    return substitutes
