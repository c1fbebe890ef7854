"""Chooses how the free space of a pattern is divided into remnants.

A slab is a row of shelves, a shelf a row of stacks, a stack a row of pieces. Each row is sorted with its
longest member first, so the free space beside it is a staircase. Going down the stairs, the space beside
equally long members can stay in one piece, and a strip can be taken off along all that is left of the row.
"""

from dataclasses import dataclass
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from trimline.plates.instance import Instance
from trimline.plates.pattern import Pattern

_MOST_CEILINGS = 5
_MERGE_BONUS = 1e-12
"""Of equally valuable divisions, this share of the slab's cost for each remnant picks the one with fewest."""


@dataclass(frozen=True, eq=False)
class Block:
    """A piece, stack, shelf or slab: it takes `size` of its row and reaches `reach` across it.

    Its own members run along its reach. `solid` is its thickness if it has no gaps and is all of one
    thickness below the slab's, and otherwise 0.
    """

    size: int
    reach: int
    solid: int
    runs: tuple[tuple["Block", ...], ...] = ()
    order: int = -1


class Take(Enum):
    """How a run of equally long members leaves its row."""

    SINGLY = auto()
    TOGETHER = auto()
    FACED = auto()
    """Together, and cut to thickness before they are parted."""
    WITH_THE_END = auto()
    """Singly, and the last member takes the end of the row with it."""


class Step(NamedTuple):
    strip_first: bool
    take: Take


class Division(NamedTuple):
    gain: float
    steps: tuple[Step, ...]


class Remnants:
    """The best division of one pattern. A row is `upright` if it runs across the shelves."""

    def __init__(self, instance: Instance, pattern: Pattern) -> None:
        self.view = instance.views[pattern.view]
        self._instance = instance
        self._merges = instance.problem.settings.merge_leftovers
        self._nuisance = _MERGE_BONUS * abs(self.view.fixed_cost)
        self._divisions: dict[tuple[Block, int, int], Division] = {}
        self._pieces: dict[tuple[int, bool], Block] = {}
        shelves = {
            shelf: self._row([self._stack(stack) for stack in shelf]) for shelf in set(pattern.shelves)
        }
        self.slab = self._row([shelves[shelf] for shelf in pattern.shelves])
        volume = instance.volume[list(pattern.orders())].sum()
        pieces = sum(len(stack) for shelf in pattern.shelves for stack in shelf)
        gain = self.divide(self.slab, self.view.depth, self.view.length, upright=True).gain
        self.cost = float(
            self.view.fixed_cost + pieces * self.view.cut_cost - volume * self.view.scrap_rate - gain
        )

    def divide(self, block: Block, length: int, ceiling: int, *, upright: bool) -> Division:
        """The best way to take the members from a part `length` along their row and `ceiling` across."""
        key = (block, length, ceiling)
        if key not in self._divisions:
            self._divisions[key] = self._best_division(block, length, ceiling, upright)
        return self._divisions[key]

    def _best_division(self, block: Block, length: int, ceiling: int, upright: bool) -> Division:
        states = {ceiling: Division(0.0, ())}
        for run in block.runs:
            reach, last = run[0].reach, run is block.runs[-1]
            starts = [(height, state.gain, state.steps, False) for height, state in states.items()]
            if self._merges and not self._opens_the_slab_wrongly(block, run, length):
                stripped = [
                    (gain + self._gain(length, height - reach, upright), steps)
                    for height, gain, steps, _ in starts
                    if height > reach
                ]
                if stripped:
                    starts.append((reach, *max(stripped, key=lambda option: option[0]), True))
            states = {}
            for height, gain, steps, strip_first in starts:
                more, take = self._best_take(block, run, length if last else 0, height, upright)
                if height not in states or gain + more > states[height].gain:
                    states[height] = Division(gain + more, (*steps, Step(strip_first, take)))
            if len(states) > _MOST_CEILINGS:
                del states[sorted(states)[-2]]
            length -= sum(member.size for member in run)
        return max(states.values(), key=lambda state: state.gain)

    def _opens_the_slab_wrongly(self, block: Block, run: tuple[Block, ...], length: int) -> bool:
        """Whether a strip along the whole row would be a first cut that runs the forbidden way."""
        return self._instance.ways == 1 and block is self.slab and run is block.runs[0] and length > 0

    def _best_take(
        self, block: Block, run: tuple[Block, ...], to_the_end: int, ceiling: int, upright: bool
    ) -> tuple[float, Take]:
        """`to_the_end` is the length left for the last run, whose gain includes the row's end; else 0."""
        size, reach, final = sum(member.size for member in run), run[0].reach, run[-1]
        end = self._gain(to_the_end - size, ceiling, upright)
        singly = self._insides(run, ceiling, upright)
        options = [(sum(singly) + end, Take.SINGLY)]
        if not self._merges:
            return options[0]
        fixed_way = self._instance.ways == 1 and block is self.slab
        if len(run) > 1 and not (fixed_way and size == self.view.depth):
            beside = self._gain(size, ceiling - reach, upright) + end
            if ceiling > reach:
                tight = sum(self._insides(run, reach, upright))
                options.append((beside + tight, Take.TOGETHER))
            if final.solid:
                options.append((beside + self._face_gain(size, reach, final.solid, upright), Take.FACED))
        if (
            to_the_end > size
            and final.runs
            and not (fixed_way and to_the_end - size + final.size == self.view.depth)
        ):
            widened = self._inside(final, to_the_end - size + final.size, ceiling, upright)
            options.append((sum(singly[:-1]) + widened, Take.WITH_THE_END))
        return max(options, key=lambda option: option[0])

    def _insides(self, run: tuple[Block, ...], ceiling: int, upright: bool) -> list[float]:
        gains = {member: self._inside(member, member.size, ceiling, upright) for member in dict.fromkeys(run)}
        return [gains[member] for member in run]

    def _inside(self, member: Block, size: int, ceiling: int, upright: bool) -> float:
        if member.runs:
            return self.divide(member, ceiling, size, upright=not upright).gain
        face = self._face_gain(size, member.reach, member.solid, upright) if member.solid else 0.0
        return face + self._gain(size, ceiling - member.reach, upright)

    def _gain(self, size: int, reach: int, upright: bool) -> float:
        if size <= 0 or reach <= 0:
            return 0.0
        return (self.view.gain(reach, size) if upright else self.view.gain(size, reach)) - self._nuisance

    def _face_gain(self, size: int, reach: int, thickness: int, upright: bool) -> float:
        along, across = (reach, size) if upright else (size, reach)
        return self.view.face_gain(along, across, thickness) - self._nuisance

    def _stack(self, shapes: tuple[int, ...]) -> Block:
        if len(shapes) == 1:
            return self._piece(shapes[0], upright=False)
        return self._row([self._piece(shape, upright=True) for shape in shapes])

    def _piece(self, shape: int, *, upright: bool) -> Block:
        if (shape, upright) not in self._pieces:
            instance = self._instance
            size, reach = int(instance.along[shape ^ upright]), int(instance.across[shape ^ upright])
            thickness = int(instance.thickness[shape // 2])
            solid = thickness if thickness < self.view.thickness else 0
            self._pieces[shape, upright] = Block(size, reach, solid, order=shape // 2)
        return self._pieces[shape, upright]

    @staticmethod
    def _row(members: list[Block]) -> Block:
        members.sort(key=lambda member: (-member.reach, member.solid, -member.size))
        runs = tuple(tuple(run) for _, run in groupby(members, lambda member: (member.reach, member.solid)))
        solid = members[0].solid if len(runs) == 1 else 0
        return Block(members[0].reach, sum(member.size for member in members), solid, runs)
