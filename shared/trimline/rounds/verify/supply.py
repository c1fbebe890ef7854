"""Checks a plan's widths and lengths against the supply, and works out what must be bought."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from trimline.core.fields import exact
from trimline.core.units import number
from trimline.rounds.plan import Purchase, RoundsPlan
from trimline.rounds.problem import RoundsProblem
from trimline.rounds.verify.circles import LENGTH_TOLERANCE_M

Coil = tuple[float | None, float]
"""A thickness and a width."""
Usage = dict[Coil, float]
"""The metres punched from each."""

_STATED_LENGTH_TOLERANCE_M = 0.01


def usage_of(problem: RoundsProblem, plan: RoundsPlan) -> Usage:
    thicknesses = {order.id: order.thickness_mm for order in problem.orders}
    lengths: dict[Coil, list[float]] = defaultdict(list)
    for layout in plan.layouts:
        lengths[thicknesses[layout.order], layout.width_mm].append(layout.length_m)
    return {coil: math.fsum(runs) for coil, runs in lengths.items()}


def supply_faults(problem: RoundsProblem, usage: Usage) -> Iterator[str]:
    faults = _stock_faults(problem, usage) if problem.supply == "stock" else _width_faults(problem, usage)
    for coil, fault in faults:
        yield f"{_name(coil)}: {fault}"
    most = problem.settings.max_widths
    for thickness, held in _widths_held(problem, usage).items():
        if most is not None and held > most:
            place = "layouts" if thickness is None else f"thickness {thickness:g} mm"
            note = " (a slit coil counts as two)" if problem.supply == "twins" else ""
            yield f"{place}: {held} widths are held{note}, but max_widths is {most}"


def purchases_for(problem: RoundsProblem, usage: Usage) -> list[Purchase]:
    """The coil to buy for a usage that has no faults."""
    if problem.supply == "stock":
        return []
    standard = problem.settings.standard_width_mm
    purchases = {}
    for (thickness, width), length in usage.items():
        twins = None
        if problem.supply == "twins" and width != standard:
            twin = _twin(width, standard)
            twins = sorted((width, twin))
            length = length / 2 if twin == width else max(length, usage.get((thickness, twin), 0.0))
        purchases[thickness or 0.0, twins[0] if twins else width] = Purchase(
            width_mm=standard if twins else width, length_m=length, thickness_mm=thickness, twins_mm=twins
        )
    return [purchases[key] for key in sorted(purchases)]


def false_purchases(stated: Sequence[Purchase] | None, needed: Sequence[Purchase]) -> Iterator[str]:
    if stated is None:
        return
    advice = 'correct "purchases", or leave it out'
    unmatched = {_identity(coil): coil for coil in needed}
    for position, coil in enumerate(stated):
        true = unmatched.pop(_identity(coil), None)
        length = true.length_m if true else 0.0
        if not math.isclose(coil.length_m, length, abs_tol=_STATED_LENGTH_TOLERANCE_M):
            need = f"{number(coil.length_m)} m, but the layouts need {number(length)} m"
            yield f"purchases[{position}]: {need}; {advice}"
    for coil in unmatched.values():
        name = _name((coil.thickness_mm, coil.width_mm))
        yield f"purchases: {number(coil.length_m)} m of {name} is missing; {advice}"


def _identity(coil: Purchase) -> tuple[float | None, ...]:
    return coil.thickness_mm, coil.width_mm, *sorted(coil.twins_mm or ())


def _name(coil: Coil) -> str:
    thickness, width = coil
    return f"the {number(width, 6)}{f' × {thickness:g}' if thickness else ''} mm coil"


def _twin(width: float, standard: float) -> float:
    return float(exact(standard) - exact(width))


def _widths_held(problem: RoundsProblem, usage: Usage) -> Counter[float | None]:
    if problem.supply != "twins":
        return Counter(thickness for thickness, _ in usage)
    standard = problem.settings.standard_width_mm
    held: Counter[float | None] = Counter()
    for thickness, narrow in {(gauge, min(width, _twin(width, standard))) for gauge, width in usage}:
        held[thickness] += 2 if narrow else 1
    return held


def _width_faults(problem: RoundsProblem, usage: Usage) -> Iterator[tuple[Coil, str]]:
    standard = problem.settings.standard_width_mm
    for coil in usage:
        width = coil[1]
        twin_is_whole = problem.supply == "twins" and _twin(width, standard).is_integer()
        if width > standard:
            yield coil, f"is wider than the standard coil of {number(standard, 6)} mm"
        elif not width.is_integer() and not twin_is_whole:
            yield coil, "is not a whole number of millimetres wide"


def _stock_faults(problem: RoundsProblem, usage: Usage) -> Iterator[tuple[Coil, str]]:
    held: Usage = defaultdict(float)
    for line in problem.stock:
        held[line.thickness_mm, line.width_mm] += line.length_m * (
            math.inf if line.count is None else line.count
        )
    for coil, length in usage.items():
        if not held[coil]:
            yield coil, "is not in stock"
        elif length > held[coil] * (1 + 1e-14) + LENGTH_TOLERANCE_M:
            yield coil, f"the plan uses {number(length, 6)} m, but the stock holds {number(held[coil], 6)} m"
