"""The plan document: a lattice on a width for each order, and the coil to buy."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from trimline.core.fields import Count, Document, Id, NonNegative, Positive, Size
from trimline.core.plan import Layout, Plan
from trimline.core.problem import Traits

Length = Annotated[float, Field(strict=True, gt=0, le=1e18)]
Strips = Annotated[Sequence[Size], Field(min_length=3, max_length=100)]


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


class CoilLength(Document):
    """A length taken from a stock line, whose coils are run one after another."""

    stock: Id
    length_m: Length


class RoundsLayout(Layout):
    """The run of one order. Its length includes the head change. No lattice means the densest one.

    `coils` names the stock that it runs through. `strips_mm` has all the widths that its standard coil is
    slit into, where they are more than two.
    """

    order: Id
    width_mm: Size
    length_m: Length
    lattice: Lattice | None = None
    coils: Annotated[Sequence[CoilLength], Field(min_length=1)] | None = None
    strips_mm: Strips | None = None

    def order_ids(self) -> list[str]:
        """Its one order."""
        return [self.order]

    def stock_ids(self) -> list[str]:
        """The lines in `coils`."""
        return list(dict.fromkeys(coil.stock for coil in self.coils or ()))

    @property
    def opens_stock(self) -> bool:
        """An optional order may run on a strip that is bought for the sake of another."""
        return False


class Purchase(Document):
    """A length of coil to buy, and the widths that it is slit into: `twins_mm` if two, else `strips_mm`."""

    width_mm: Size
    length_m: Length
    thickness_mm: Size | None = None
    twins_mm: Annotated[Sequence[Size], Field(min_length=2, max_length=2)] | None = None
    strips_mm: Strips | None = None
    grade: Id | None = None
    traits: Traits | None = None
    weight_kg: NonNegative | None = None

    @property
    def widths_mm(self) -> list[float]:
        """The widths that it gives, slit or not."""
        return sorted(self.strips_mm or self.twins_mm or [self.width_mm])


class RoundsPlan(Plan):
    """Runs in running order. A verified plan always lists its `purchases`."""

    kind: Literal["rounds"] = "rounds"
    layouts: Sequence[RoundsLayout]
    purchases: Sequence[Purchase] | None = None
