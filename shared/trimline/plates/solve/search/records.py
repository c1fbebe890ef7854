"""What the annealing kernels work on. Shapes, views and lines are numbered afresh for each batch.

The pieces of a sawn slab are one row of entries. An entry is four times the shape, plus a mark that says what
the piece begins.
"""

from typing import Annotated, NamedTuple

from trimline.optimise.arrays import Floats, Ints, Record, Table
from trimline.optimise.dice import Dice
from trimline.plates.solve.model.view import View

ON_STACK, NEW_STACK, NEW_SHELF = 0, 1, 2


class Shape(Record):
    """`urge` is what a missing piece weighs, as a whole number that adds up exactly; 0 if it is optional."""

    along: float
    across: float
    urge: float
    tier: int


class Stock(View):
    """A view, and the money that a slab of it stands for when ties are broken."""

    money: float
    guide: float
    """What the search credits for a gap, times its area squared."""
    counts_remnants: bool
    merges: bool


class Slab(Record):
    """A sawn slab. In a trial it is a copy of the slab `origin`, or newly opened if that is -1."""

    source: int
    """Its view."""
    pieces: int
    origin: int
    cost: float
    energy: float
    free_area: float
    changed: bool


class Stair(Record):
    """A shelf or a stack in scratch space: it takes `size` of its row, and reaches `reach` across it."""

    size: float
    reach: float
    gain: float
    end: int


class State(Record):
    """The counters of a chain and of its current move, and the best place found for a piece."""

    dice: Annotated[Dice, 1]
    work: int
    ways: int
    stacking: bool
    fuss: float
    """The weight of dislikes in the energy."""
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
    place_change: float
    place_position: int
    place_entry: int


class Chain(NamedTuple):
    """A solution, the best one so far, and the trial that a move makes from copies of a few slabs.

    `charges[view, shape]` is a piece's cost, infinite where it is not legal, and then how it is disliked: as
    a substitute, or below 0 as a filling of trim. `candidates[order]` is a number of lines and then those
    lines. `shortfall` has what is missing in each tier: now, in the trial and at best. `stale` has a flag for
    each slab that differs in the best solution, and then a list of them.
    """

    state: Table[State]
    shapes: Table[Shape]
    stock: Table[Stock]
    charges: Floats
    candidates: Ints
    left: Ints
    slabs: Table[Slab]
    rows: Ints
    best_slabs: Table[Slab]
    best_rows: Ints
    trial_slabs: Table[Slab]
    trial_rows: Ints
    loose: Ints
    taken: Ints
    keys: Floats
    stale: Ints
    shortfall: Floats
    stairs: Table[Stair]
