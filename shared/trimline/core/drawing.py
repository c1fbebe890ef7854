"""How a kind describes a layout for people: shapes to scale, and the operator's instructions."""

from dataclasses import dataclass, field
from typing import Literal

Role = Literal["stock", "piece", "leftover", "scrap", "outline"]
Row = dict[str, str | int | float | None]


@dataclass(frozen=True)
class Shape:
    """A rectangle, or the circle inside it, measured from the drawing's top left corner.

    Stock is painted as trim, so whatever no later shape covers reads as lost. An outline has no fill.
    A piece takes its colour and hatching from `order`, whose id labels it. `label` names any other shape.
    `detail` is written beside the name where there is room, and always in the tooltip.
    """

    role: Role
    x: float
    y: float
    width: float
    height: float
    order: str | None = None
    label: str = ""
    detail: str = ""
    round: bool = False


@dataclass(frozen=True)
class Line:
    """A cut, a splice or the end of a product coil, with an optional short mark such as its number."""

    x1: float
    y1: float
    x2: float
    y2: float
    label: str = ""
    dashed: bool = False


@dataclass(frozen=True)
class Drawing:
    """One layout. All the drawings of a plan are rendered to one scale.

    With `stretch` the two axes have scales of their own, as a coil of 1.5 km by 1.3 m needs, and the tallest
    drawing of the plan is that many pixels high where the widest is 1,000 wide. The captions give the
    dimensions along each axis.
    """

    width: float
    height: float
    shapes: list[Shape]
    lines: list[Line] = field(default_factory=list)
    stretch: int | None = None
    x_caption: str = ""
    y_caption: str = ""


@dataclass(frozen=True)
class Product:
    """`count` like pieces that one run of a layout makes for an order. Each gets a label.

    `size` is in the reader's units. `weight_kg` is that of one piece, where it is known.
    """

    order: str
    size: str
    count: int
    weight_kg: float | None = None


@dataclass(frozen=True)
class Job:
    """One layout as the operator runs it: `count` times, on `stock`, following `steps` in order.

    Steps are the rows of the cut sheet and the cut list. Every row of a kind has the same keys, which end
    in their unit (see `core.units`), hold metric values, and include `order` (None where no order is cut).
    """

    stock: str
    count: int
    description: str
    drawing: Drawing
    steps: list[Row]
    products: list[Product] = field(default_factory=list)
    mothers: list[str] = field(default_factory=list)
    """The ids of the stock lines that it runs on, where its layout does not name them."""
