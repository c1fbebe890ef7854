"""A skiving plan: roll-bars in running order, each with the reels that are joined to make it."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from trimline.core.fields import Count, Document, Id, Size
from trimline.core.plan import Layout, Plan


class ReelLength(Document):
    """A length taken from a stock line, whose reels are unwound one after another.

    With `from_reel_m` it is taken from one reel that has just that length on it: a new reel, or a part reel
    that an earlier length left.
    """

    stock: Id
    length_m: Size
    from_reel_m: Size | None = None


class RollBar(Layout):
    """Rolls of one length, side by side, and the lengths of reel that make one bar, in joining order.

    `splices_m` has a list of distances from the start for each bar; if `count` is greater, the lists repeat.
    """

    count: Count = 1
    rolls: Annotated[Sequence[Id], Field(min_length=1)]
    reels: Annotated[Sequence[ReelLength], Field(min_length=1)]
    splices_m: Annotated[Sequence[Sequence[Size]], Field(min_length=1)] | None = None

    def order_ids(self) -> list[str]:
        """The orders across the bar."""
        return list(dict.fromkeys(self.rolls))

    def stock_ids(self) -> list[str]:
        """The stock lines that are joined."""
        return list(dict.fromkeys(reel.stock for reel in self.reels))


class PartReel(Document):
    """Identical part reels that go back to stock."""

    stock: Id
    length_m: Size
    count: Annotated[int, Field(strict=True, ge=1)] = 1


class SkivingPlan(Plan):
    """Roll-bars in running order, and the part reels that they leave."""

    kind: Literal["skiving"] = "skiving"
    layouts: Sequence[RollBar]
    leftovers: Sequence[PartReel] | None = None
