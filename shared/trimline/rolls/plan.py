"""The plan document: which pieces to cut from which stock, and how often."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from trimline.core.fields import Document, Id, StockCount
from trimline.core.plan import Plan


class RollLayout(Document):
    """`count` pieces of `stock`, each cut into `pieces`: order ids, from one edge to the other."""

    stock: Id
    count: Annotated[StockCount, Field(ge=1)]
    pieces: Sequence[Id]


class RollsPlan(Plan):
    kind: Literal["rolls"] = "rolls"
    layouts: Sequence[RollLayout]
