"""The records that the annealing kernels work on. Sizes are floats that hold whole numbers of steps.

The pieces of a sawn slab are one row of entries. An entry is four times the shape, plus a mark that says what
the piece begins.
"""

from collections.abc import MutableSequence, Sequence
from functools import cache
from typing import Any, NamedTuple, get_type_hints

import numpy as np

from trimline.plates.instance import Floats, Ints
from trimline.plates.problem import MAX_WEIGHT_CLASSES

ON_STACK, NEW_STACK, NEW_SHELF = 0, 1, 2


class Shape:
    along: float
    across: float
    thickness: float
    volume: float
    urge: float
    """The volume as a whole number that is small enough to add up exactly."""
    tier: int
    rotates: bool


class Stock:
    """A `View`. Its weight classes run from the heaviest down."""

    line: int
    turned: int
    length: float
    depth: float
    thickness: float
    kerf: float
    least_along: float
    least_across: float
    least_thickness: float
    fixed_cost: float
    outlay: float
    """The cost of a slab that pieces fill."""
    scrap_rate: float
    cut_cost: float
    face_cost: float
    guide: float
    """What the search credits for a gap, times its area squared."""
    values_remnants: bool
    merges: bool
    merges_shelf_ends: bool
    volumes: Sequence[float]
    rates: Sequence[float]


class Slab:
    """A sawn slab. In a trial it is a copy of the slab `origin`, or newly opened if that is -1."""

    source: int
    """Its view."""
    pieces: int
    origin: int
    cost: float
    energy: float
    free_area: float
    changed: bool


class Stair:
    """A shelf or a stack in scratch space: it takes `size` of its row, and reaches `reach` across it."""

    size: float
    reach: float
    gain: float
    end: int


class State:
    """The counters of a chain and of its current move, and the best place found for a piece."""

    random: int
    work: int
    ways: int
    stacking: bool
    budget: float
    """What may still be spent on opening slabs."""
    over_best: float
    slabs: int
    best_slabs: int
    stale: int
    loose: int
    drawn: int
    opened: int
    taken: int
    unplaced: int
    blink: float
    place_delta: float
    place_position: int
    place_entry: int


class Chain(NamedTuple):
    """A cutting, the best one so far, and the trial that a move makes from copies of a few slabs.

    `shortfall` has the volume missing in each tier: now, in the trial and in the best cutting. `stale` has
    a flag for each slab that differs in the best cutting, and then a list of them.
    """

    state: Sequence[State]
    shapes: Sequence[Shape]
    stock: Sequence[Stock]
    candidates: Ints
    left: Ints
    slabs: MutableSequence[Slab]
    rows: Ints
    best_slabs: MutableSequence[Slab]
    best_rows: Ints
    trial_slabs: MutableSequence[Slab]
    trial_rows: Ints
    loose: Ints
    taken: Ints
    keys: Floats
    stale: Ints
    shortfall: Floats
    stairs: MutableSequence[Stair]


def table(record: type, length: int) -> Any:
    """Zeroed records, as an array that reads the same in Python and in a kernel."""
    return np.zeros(length, _layout(record)).view(np.recarray)


@cache
def _layout(record: type) -> np.dtype[np.void]:
    formats: dict[object, object] = {
        int: "i8",
        float: "f8",
        bool: "?",
        Sequence[float]: ("f8", MAX_WEIGHT_CLASSES),
    }
    fields: Any = [(name, formats[hint]) for name, hint in get_type_hints(record).items()]
    layout: np.dtype[np.void] = np.dtype(fields, align=True)
    return layout
