"""Follows a plan through the coils in stock. The coils of one line are run one after another."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from trimline.core.problem import folded
from trimline.core.provenance import Provenance
from trimline.core.units import number
from trimline.rounds.problem import RoundsProblem, RoundsStock
from trimline.rounds.verify.circles import LENGTH_TOLERANCE_M
from trimline.rounds.verify.runs import Run, Steel

Draw = tuple[RoundsStock, float]
"""A stock line, and the metres that one run takes from it."""

_SHORTEST_LEFTOVER_M = 0.001


class Unwinding:
    """`draws` has the stock of each run, and `coils` the runs on each steel and width.

    A run that names no coils takes what the others leave of the lines that it may use: those of its own
    thickness first, then leftovers, then the oldest, then the shortest.
    """

    def __init__(self, problem: RoundsProblem, runs: Sequence[Run]) -> None:
        self._provenance = Provenance(problem)
        self._stock = {line.id: line for line in problem.stock}
        self._blank = problem.stock_default("thickness_mm"), problem.stock_default("grade")
        self._queues: dict[float, list[RoundsStock]] = defaultdict(list)
        if not all(run.layout.coils for run in runs):
            for line in sorted(
                problem.stock, key=lambda it: (not it.leftover, str(it.received), it.length_m)
            ):
                if line.count != 0 and not line.blocked:
                    self._queues[line.width_mm].append(line)
        self.taken: dict[str, float] = defaultdict(float)
        self.draws: list[list[Draw]] = [[] for _ in runs]
        self.coils: dict[tuple[Steel, tuple[float, ...]], list[Run]] = defaultdict(list)
        self.faults: list[str] = []
        for position, run in sorted(enumerate(runs), key=lambda entry: not entry[1].layout.coils):
            faults = self._follow(run, self.draws[position])
            self.faults += (f"layouts[{position}]: {fault}" for fault in faults)

    def steel_of(self, line: RoundsStock) -> Steel:
        """Its thickness and grade, or those that stand for them."""
        return Steel(line.thickness_mm or self._blank[0] or 0.0, folded(line.grade or self._blank[1] or ""))

    def widths_held(self) -> Counter[Steel]:
        """How many widths of each steel are used."""
        return Counter(steel for steel, _ in self.coils)

    def overdrawn(self) -> Iterator[str]:
        """A violation for each line that is too short."""
        for name, length in self.taken.items():
            if length > (held := _held(self._stock[name])) * (1 + 1e-14) + 2 * LENGTH_TOLERANCE_M:
                uses = f"the plan uses {number(length, 6)} m"
                yield f'stock "{name}": {uses}, but the stock holds {number(held, 6)} m'

    def opened(self) -> Iterator[tuple[RoundsStock, int, float]]:
        """Each line that is used, the coils started, and the metres that go back to stock on the last."""
        for name, length in self.taken.items():
            line = self._stock[name]
            started = max(1, math.ceil((length * (1 - 1e-14) - 2 * LENGTH_TOLERANCE_M) / line.length_m))
            rest = round(started * line.length_m - length, 6)
            yield line, started, rest if rest >= _SHORTEST_LEFTOVER_M else 0.0

    def _follow(self, run: Run, draws: list[Draw]) -> Iterator[str]:
        layout = run.layout
        if run.order.optional:
            yield "no stock is opened for optional orders alone"
        if layout.strips_mm:
            yield 'strips_mm: standard coils are slit only if the supply is "twins"'
        for coil in layout.coils or ():
            if (line := self._stock.get(coil.stock)) is None:
                yield f'there is no stock "{coil.stock}"'
                return
            if line.width_mm != layout.width_mm:
                yield f'"{line.id}" is {number(line.width_mm, 6)} mm wide, but the layout is not'
            draws.append((line, coil.length_m))
        draws += () if layout.coils else self._unnamed(run)
        for line, length in draws:
            self.taken[line.id] += length
        steels, total = {self.steel_of(line) for line, _ in draws}, math.fsum(length for _, length in draws)
        if not draws:
            yield f"{run.ordered_steel.coil(layout.width_mm)}: is not in stock"
        elif len(steels) > 1:
            yield "coils: a run stays on one grade and thickness"
        elif not math.isclose(total, layout.length_m, rel_tol=1e-12, abs_tol=LENGTH_TOLERANCE_M):
            yield f"coils: they give {number(total, 6)} m, but the run is {number(layout.length_m, 6)} m long"
        else:
            self.coils[steels.pop(), (layout.width_mm,)].append(run)

    def _unnamed(self, run: Run) -> list[Draw]:
        """What the lines cannot give is put on the last, which is then overdrawn."""
        order, wanted = run.order, run.layout.length_m
        draws: list[Draw] = []
        lines = [
            line for line in self._queues[run.layout.width_mm] if not self._provenance.mismatch(order, line)
        ]
        lines.sort(key=lambda line: (line.thickness_mm != order.thickness_mm, line.grade != order.grade))
        lines = [line for line in lines if self.steel_of(line) == self.steel_of(lines[0])]
        for line in lines:
            left = _held(line) - self.taken.get(line.id, 0.0)
            if line is lines[-1] or wanted <= left + LENGTH_TOLERANCE_M:
                return [*draws, (line, wanted)]
            if left > LENGTH_TOLERANCE_M:
                draws.append((line, left))
                wanted -= left
        return draws


def _held(line: RoundsStock) -> float:
    return math.inf if line.count is None else line.length_m * line.count
