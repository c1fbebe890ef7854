"""A slitting plan: mother coils, each run as sections with one knife setting."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from trimline.core.fields import Count, Document, Id, Positive, Size
from trimline.core.plan import Layout, Plan


class Section(Document):
    """Strips side by side over `length_m` of one mother coil, cut across into `repeats` equal coils each."""

    strips: Annotated[Sequence[Id], Field(min_length=1)]
    length_m: Positive
    repeats: Count = 1


class CoilLayout(Layout):
    """`count` mother coils cut alike. The width and length are the stock's, or those to roll it to."""

    stock: Id
    count: Count = 1
    width_mm: Size
    length_m: Positive
    sections: Annotated[Sequence[Section], Field(min_length=1)]

    def order_ids(self) -> list[str]:
        return list(dict.fromkeys(name for section in self.sections for name in section.strips))

    def stock_ids(self) -> list[str]:
        return [self.stock]

    @property
    def end_m(self) -> float:
        """The length that no section uses."""
        return max(0.0, self.length_m - sum(section.length_m for section in self.sections))


class CoilPlan(Plan):
    kind: Literal["coil"] = "coil"
    layouts: Sequence[CoilLayout]
