"""A model for tight stock: each bar gets reels of its own, which make it a web.

It leaves out the plans in which bars share a reel, so it proves nothing. But it finds the few ways to use up
nearly every reel, which annealing seldom does.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby, islice
from typing import NamedTuple

from pyscipopt import SCIP_PARAMSETTING, Variable, quicksum

from trimline.skiving.solve import tuning
from trimline.skiving.solve.exact.pyramid import PyramidCutting
from trimline.skiving.solve.model import Group, Model, Pattern, Piece, Run, Solution


class _Web(NamedTuple):
    """Reels from the narrowest, and their area beyond a bar as wide as that."""

    waste: float
    length: int
    reels: tuple[int, ...]


class WebCutting(PyramidCutting):
    """A `Cutting` in which, for each class, the webs at least that wide are no fewer than the bars."""

    def __init__(self, model: Model, patterns: Iterable[Pattern], webs: int, seed: int) -> None:
        self._most_webs = 1 + webs // len(model.groups)
        super().__init__(model, patterns, seed)
        # Probing and cuts take seconds here, and the first dives mostly find a plan.
        self.scip.setSeparating(SCIP_PARAMSETTING.OFF)
        self.scip.setPresolve(SCIP_PARAMSETTING.FAST)

    def solution(self) -> Solution:
        """The widest bars take the widest webs."""
        runs = []
        for group, entries in self._entries.items():
            free: list[_Web] = []
            for _, _, entry, count in entries:
                for _ in range(round(self.scip.getVal(count))):
                    if isinstance(entry, _Web):
                        free.append(entry)
                    else:
                        runs.append(Run(entry, 1, _pieces(self.model, free.pop(), group[1])))
        return self.model.trimmed(runs)

    def _add_supply(self) -> None:
        model, scip = self.model, self.scip
        self._entries: dict[tuple[int, int], list[tuple[int, int, Pattern | _Web, Variable]]] = defaultdict(
            list
        )
        for pattern, times in self.times.items():
            counts = {lot: scip.addVar(vtype="I") for lot in sorted(pattern.lots)}
            scip.addCons(quicksum(counts.values()) == times)
            for lot, count in counts.items():
                self._entries[lot, pattern.length].append((model.class_of(pattern.width), -1, pattern, count))
        uses: dict[int, list[Variable]] = defaultdict(list)
        for group in model.groups:
            entries = self._entries[group.lot, group.length]
            for web in _webs(model, group)[: self._most_webs]:
                entries.append(
                    (model.class_of(model.reels[web.reels[0]].room), 1, web, count := scip.addVar(vtype="I"))
                )
                self.cost += (
                    sum(model.reels[reel].price * model.reels[reel].length for reel in web.reels) * count
                )
                for reel in web.reels:
                    uses[reel].append(count)
            entries.sort(key=lambda entry: entry[:2], reverse=True)
            spare: Variable | int = 0
            for _, alike in groupby(entries, key=lambda entry: entry[0]):
                spare = self._sum([spare, *(sign * count for _, sign, _, count in alike)], "I")
        for reel, counts_of_reel in uses.items():
            scip.addCons(quicksum(counts_of_reel) <= model.reels[reel].count)


def _webs(model: Model, group: Group) -> list[_Web]:
    """The least wasteful first, by a beam search that adds one reel a level."""
    reels, lot = model.reels, model.lots[group.lot]
    found: list[_Web] = []
    level = [_Web(0.0, reels[reel].length, (reel,)) for reel in lot]
    for _ in range(tuning.WEB_PIECES)[: None if model.max_splices is None else model.max_splices + 1]:
        for waste, length, held in level:
            if length >= group.length and length - min(reels[reel].length for reel in held) < group.length:
                found.append(_Web(waste + reels[held[0]].price * (length - group.length), length, held))
        level = [
            _Web(
                waste + (reels[reel].price - reels[held[0]].price) * reels[reel].length,
                length + reels[reel].length,
                (*held, reel),
            )
            for waste, length, held in islice(
                sorted(web for web in level if web.length < group.length), tuning.WEB_BEAM
            )
            for reel in lot[bisect_left(lot, held[-1]) :][: tuning.REELS_SCANNED // 2]
            if held.count(reel) < reels[reel].count
        ]
    return sorted(found)


def _pieces(model: Model, web: _Web, length: int) -> tuple[Piece, ...]:
    """The widest reel is left with what is too much."""
    full = [Piece(reel, model.reels[reel].length, model.reels[reel].length) for reel in reversed(web.reels)]
    pieces = full[0]._replace(length=full[0].length - web.length + length), *full[1:]
    if model.splices_matter:
        return pieces
    return tuple(
        Piece(reel, sum(it.length for it in same)) for reel, same in groupby(pieces, lambda it: it.reel)
    )
