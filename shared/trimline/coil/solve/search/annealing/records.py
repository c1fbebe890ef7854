"""The fixed-size records that the annealer works on. Sets of orders are bit masks."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from trimline.coil.solve.model.records import Mother, Order
from trimline.optimise.arrays import Floats, Ints, Record, Table
from trimline.optimise.dice import Dice

MAX_ORDERS, MAX_COILS, MAX_SECTIONS, MAX_SUPPLIES, MAX_SLITTERS = 32, 28, 48, 128, 8
MAX_ROWS = MAX_ORDERS + MAX_SECTIONS // 2 + MAX_SLITTERS
FREE, FILL_UP = 0, -1
"""A coil's `ending`: as the prices have it, or with no end that pays. A positive one keeps steps of end."""


class Supply(Record):
    """A mother, with what the rest of the plan leaves of its line, and the product lengths of each order.

    `clock` is the place of its slitter among the part's `minutes`, or -1 if that has no limit.
    """

    mother: Mother
    allowed: int
    coils: int
    area: float
    owed: float
    clock: int
    shortest: Annotated[Floats, MAX_ORDERS]
    longest: Annotated[Floats, MAX_ORDERS]


class Part(Record):
    """A few orders with what the rest of the plan leaves of their weights, the stock, hours and loss cap.

    `loss_factor` is one plus the cap, or zero without one. The pressures price a walk's faults.
    """

    order_count: int
    supply_count: int
    clock_count: int
    firm: int
    owes: bool
    unit: float
    coil_kg: float
    steepest: float
    mixing: float
    pressure: float
    limit_pressure: float
    loss_factor: float
    excess_elsewhere: float
    excess_urgency: float
    dice: Annotated[Dice, 1]
    minutes: Annotated[Floats, MAX_SLITTERS]
    urgency: Annotated[Floats, MAX_ORDERS]
    orders: Annotated[Table[Order], MAX_ORDERS]
    supplies: Annotated[Table[Supply], MAX_SUPPLIES]


class Load(Record):
    """`count` coils that are cut alike."""

    supply: int
    count: int
    ending: int
    width: int
    length: float
    orders: int


class Section(Record):
    """A knife setting on a load. With `most_repeats` above zero its length is held to so many repeats."""

    coil: int
    length: float
    repeats: int
    most_repeats: int
    orders: int
    width: int
    knives: int
    strips: Annotated[NDArray[np.int16], MAX_ORDERS]


class State(Record):
    """Layouts and their score. `breach` is how far, in coils, they break the limits on a whole plan."""

    coil_count: int
    section_count: int
    short_orders: int
    open_orders: int
    idle_section: int
    value: float
    shortfall: float
    short_penalty: float
    excess: float
    breach: float
    made: Annotated[Floats, MAX_ORDERS]
    coils: Annotated[Table[Load], MAX_COILS]
    sections: Annotated[Table[Section], MAX_SECTIONS]


class Variable(Record):
    """A value between the segments `below` and `above` of a concave function; the same one if inside it."""

    value: float
    below: int
    above: int
    points: Annotated[Floats, 6]
    slopes: Annotated[Floats, 5]


class Tableau(Record):
    """The basic variable of row r moves by `rates[r, c]` for each unit of the free variable of column c."""

    rows: int
    columns: int
    basic: Annotated[Ints, MAX_ROWS]
    free: Annotated[Ints, MAX_SECTIONS]
    gradient: Annotated[Floats, MAX_SECTIONS]
    variables: Annotated[Table[Variable], MAX_SECTIONS + MAX_ROWS]
    rates: Annotated[Floats, (MAX_ROWS, MAX_SECTIONS)]


class Span(Record):
    """A section runs from `low` to `high` metres, in product coils from `shortest` to `longest`."""

    low: float
    high: float
    shortest: float
    longest: float


class Room(Record):
    """A coil's sections run for `least` to `most` metres in all, and it is rolled for at least `paid`."""

    sections: int
    row: int
    narrowest: int
    low: float
    used: float
    least: float
    paid: float
    most: float


class Scratch(Record):
    """Working space for finding lengths."""

    tableau: Tableau
    spans: Annotated[Table[Span], MAX_SECTIONS]
    rooms: Annotated[Table[Room], MAX_COILS]
