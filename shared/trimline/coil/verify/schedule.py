"""What the running order means for each line: its set-ups, its time, and the orders that will be late."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from trimline.coil.plan import LateOrder
from trimline.coil.problem import CoilProblem
from trimline.coil.verify.reading import Run
from trimline.core.units import listed, number

_SLACK_MINUTES = 1e-4


@dataclass(frozen=True)
class Slot:
    """A layout's time on its line, which is known if each coil so far on that line has a speed."""

    setups: int
    start_minute: float | None
    end_minute: float | None


def slots(runs: Sequence[Run]) -> list[Slot]:
    """Knives that stand as they stood, for the same gauge, need no set-up."""
    standing: dict[str | None, object] = {}
    clocks: dict[str | None, float | None] = {}
    found = []
    for run in runs:
        line, count = run.layout.line, run.layout.count
        knives = [
            (run.steel.stated_gauge, run.rule("edge_trim_mm"), run.widths(section))
            for section in run.layout.sections
        ]
        setups = count * sum(before != after for before, after in pairwise(knives))
        setups += (standing.get(line) != knives[0]) + (count - 1) * (knives[-1] != knives[0])
        start, end = clocks.get(line, 0.0), None
        if start is not None and (speed := run.rule("speed_m_min")):
            end = (
                start + count * (run.slit_m + run.lost_m) / speed + setups * (run.rule("setup_minutes") or 0)
            )
        standing[line], clocks[line] = knives[-1], end
        found.append(Slot(setups, None if end is None else start, end))
    return found


def hour_faults(problem: CoilProblem, runs: Sequence[Run], times: Sequence[Slot]) -> Iterator[str]:
    """A violation for each line that runs longer than it may."""
    ends = {run.layout.line: slot.end_minute for run, slot in zip(runs, times, strict=True)}
    limits = {line.id: line.hours for line in problem.settings.lines or () if line.hours is not None}
    for name, hours in limits.items():
        if name in ends and not hours:
            yield f'line "{name}": the plan uses it, but its hours are 0'
        elif (minutes := ends.get(name) or 0.0) > 60 * hours + _SLACK_MINUTES:
            yield f'line "{name}": the plan takes {number(minutes / 60, 4)} hours, but it has {hours:g}'


def late_orders(
    problem: CoilProblem, runs: Sequence[Run], times: Sequence[Slot]
) -> tuple[list[LateOrder], list[str]]:
    """The orders whose last coil is slit after their due date, and a note on them."""
    start = problem.settings.start or date.today()
    daily = {line.id: line.hours_per_day for line in problem.settings.lines or () if line.hours_per_day}
    ready: dict[str, date] = {}
    for run, slot in zip(runs, times, strict=True):
        if slot.end_minute is not None:
            days = math.ceil(round(slot.end_minute / 60 / daily.get(run.layout.line or "", 24), 9)) - 1
            day = start + timedelta(min(max(days, 0), (date.max - start).days))
            for name in run.layout.order_ids():
                ready[name] = max(day, ready.get(name, day))
    late = [
        LateOrder(order=order.id, due=order.due, ready=ready[order.id])
        for order in problem.orders
        if order.due and not order.optional and ready.get(order.id, date.min) > order.due
    ]
    names = listed([f'"{line.order}" (due {line.due}, ready {line.ready})' for line in late])
    return late, [f"If the lines start on {start}, these orders will be late: {names}."] if late else []
