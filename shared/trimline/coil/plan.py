"""A slitting plan: mother coils, each run as sections with one knife setting."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from trimline.core.fields import Count, Day, Document, Id, Number, Positive, Size
from trimline.core.plan import Layout, Plan


class Section(Document):
    """Strips side by side over `length_m` of one mother coil, cut across into `repeats` equal coils each."""

    strips: Annotated[Sequence[Id], Field(min_length=1)]
    length_m: Positive
    repeats: Count = 1
    strip_weights_kg: Sequence[Number] | None = None
    """Each strip's weight over the whole section, as the verifier finds it."""


class CoilLayout(Layout):
    """`count` mother coils cut alike. The width and length are the stock's, or those to roll it to.

    The verifier fills in the fields after `line`. The weights are of one mother coil. The minutes are of
    all `count` coils, in the line's working time since the plan began.
    """

    stock: Id
    count: Count = 1
    width_mm: Size
    length_m: Positive
    sections: Annotated[Sequence[Section], Field(min_length=1)]
    line: Id | None = None
    weight_kg: Number | None = None
    product_kg: Number | None = None
    leftover_kg: Number | None = None
    scrap_kg: Number | None = None
    start_minute: Number | None = None
    end_minute: Number | None = None

    def order_ids(self) -> list[str]:
        """The orders that it cuts, each once."""
        return list(dict.fromkeys(name for section in self.sections for name in section.strips))

    def stock_ids(self) -> list[str]:
        """Its one stock line."""
        return [self.stock]

    @property
    def end_m(self) -> float:
        """The length that no section uses, head and tail included."""
        return max(0.0, self.length_m - sum(section.length_m for section in self.sections))


class LateOrder(Document):
    """An order that the lines finish after the day on which it is due."""

    order: Id
    due: Day
    ready: Day


class CoilPlan(Plan):
    """Layouts in running order. `late` is filled in by the verifier, where the lines have speeds."""

    kind: Literal["coil"] = "coil"
    layouts: Sequence[CoilLayout]
    late: Sequence[LateOrder] = ()
