"""The plan document: a lattice on a width for each order, and the coil to buy."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from trimline.core.fields import Count, Document, Id, NonNegative, Positive, Size
from trimline.core.plan import Layout, Plan

Length = Annotated[float, Field(strict=True, gt=0, le=1e18)]


class Lattice(Document):
    """Two rows across the coil, which alternate along it. All distances are between centres.

    The first row starts `offset_mm` from the edge, and the second `shift_mm` further in. Rounds in a row are
    `spacing_mm` apart, and the coil advances `pitch_mm` from each row to the next.
    """

    rounds_per_row: Annotated[Sequence[Count], Field(min_length=2, max_length=2)]
    offset_mm: NonNegative
    spacing_mm: Positive
    shift_mm: NonNegative
    pitch_mm: Positive


class RoundsLayout(Layout):
    """The run of one order. Its length includes the head change. No lattice means the densest one."""

    order: Id
    width_mm: Size
    length_m: Length
    lattice: Lattice | None = None

    def order_ids(self) -> list[str]:
        return [self.order]

    def stock_ids(self) -> list[str]:
        return []


class Purchase(Document):
    """A length of coil to buy, and the two widths that it is slit into, if it is."""

    width_mm: Size
    length_m: Length
    thickness_mm: Size | None = None
    twins_mm: Annotated[Sequence[Size], Field(min_length=2, max_length=2)] | None = None


class RoundsPlan(Plan):
    kind: Literal["rounds"] = "rounds"
    layouts: Sequence[RoundsLayout]
    purchases: Sequence[Purchase] | None = None
