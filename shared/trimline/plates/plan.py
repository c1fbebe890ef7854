"""A plates plan. Positions run from a corner of the untrimmed slab: x along its width, y along its height."""

from typing import Annotated, Literal

from pydantic import Field

from trimline.core import plan
from trimline.core.fields import Count, Document, Id, Number, Size
from trimline.core.plan import Plan

Position = Annotated[Number, Field(ge=-1e9, le=1e9)]


class Piece(Document):
    """One block as placed. It rests on the slab's bottom face, as thick as its order, or else as the slab."""

    order: Id
    x_mm: Position
    y_mm: Position
    width_mm: Size
    height_mm: Size


class Cuboid(Document):
    """A part of a slab. `z_mm` is the height of its underside over the slab's bottom face.

    Without a `thickness_mm` it reaches to the top face, as all parts of a plain sheet do.
    """

    x_mm: Position
    y_mm: Position
    z_mm: Position = 0
    width_mm: Size
    height_mm: Size
    thickness_mm: Size | None = None


class Cut(Cuboid):
    """A cut right through this part. The blade takes what lies from `at_mm` to a kerf further on `axis`."""

    axis: Literal["x", "y", "z"]
    at_mm: Position


class Layout(plan.Layout):
    """How `count` slabs of one stock line are sawn. Without `cuts`, the verifier finds them."""

    stock: Id
    count: Count = 1
    pieces: list[Piece]
    leftovers: list[Cuboid] = Field(default_factory=list)
    cuts: list[Cut] | None = None

    def order_ids(self) -> list[str]:
        """The orders that it cuts, each once."""
        return list(dict.fromkeys(piece.order for piece in self.pieces))

    def stock_ids(self) -> list[str]:
        """Its one stock line."""
        return [self.stock]


class PlatesPlan(Plan):
    """How each slab is sawn, in running order."""

    kind: Literal["plates"] = "plates"
    layouts: list[Layout]
