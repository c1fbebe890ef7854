"""The plan document: which pieces to cut from which stock, and how often."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from trimline.core.fields import Id, StockCount
from trimline.core.plan import Layout, Plan


class RollLayout(Layout):
    """`count` pieces of `stock`, each cut into `pieces`: order ids, from one edge to the other."""

    stock: Id
    count: Annotated[StockCount, Field(ge=1)]
    pieces: Sequence[Id]

    def order_ids(self) -> list[str]:
        """The orders that it cuts, each once."""
        return list(dict.fromkeys(self.pieces))

    def stock_ids(self) -> list[str]:
        """Its one stock line."""
        return [self.stock]


class RollsPlan(Plan):
    """Layouts in running order."""

    kind: Literal["rolls"] = "rolls"
    layouts: Sequence[RollLayout]
