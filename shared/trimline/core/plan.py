"""What every plan holds, whatever its kind."""

import json
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, Literal

from trimline.core.fields import Document, Id, Number, Text

Status = Literal["optimal", "feasible", "partial"]
Unit = Literal["kg", "pieces"]


class Unplanned(Document):
    """Demand that the plan leaves open. A solver gives the reason; the verifier adds the amount."""

    order: Id
    reason: str
    missing: Number | None = None
    unit: Unit | None = None


class Fulfilment(Document):
    """How much of an order the plan makes. `met` is true from its lower tolerance, or if it is optional."""

    order: Id
    unit: Unit
    ordered: Number
    planned: Number
    met: bool


class Layout(Document):
    """One way of cutting stock. Each kind has its own."""

    @abstractmethod
    def order_ids(self) -> Sequence[str]:
        """The orders that it cuts, each once."""

    @abstractmethod
    def stock_ids(self) -> Sequence[str]:
        """The stock lines that it names, each once. Each of its orders must be allowed on all of them."""

    @property
    def opens_stock(self) -> bool:
        """False if it may run on what other layouts leave as trim. The kind's verifier then checks that."""
        return True

    @property
    def runs(self) -> int:
        """How many times it is cut."""
        return int(getattr(self, "count", 1))


class PartFigures(Document):
    """What a plan achieves in one independent part of its problem: some orders and their stock."""

    name: str
    orders: Sequence[Id]
    status: Status = "feasible"
    objective: Number | None = None
    bound: Number | None = None
    gap: Number | None = None
    figures: dict[str, int | float] = {}  # noqa: RUF012 - pydantic copies defaults


class Plan(Document):
    """Layouts in running order, and what they achieve. Each kind narrows `layouts` to its own type.

    `bound` holds for every plan that makes at least as much of the orders left unplanned here.
    """

    format: Literal[1] = 1
    kind: str
    name: Text = ""
    status: Status = "feasible"
    objective_name: Text | None = None
    objective: Number | None = None
    bound: Number | None = None
    gap: Number | None = None
    figures: dict[str, int | float] = {}  # noqa: RUF012 - pydantic copies defaults
    notes: Sequence[str] = ()
    parts: Sequence[PartFigures] = ()
    layouts: Sequence[Layout]
    unplanned: Sequence[Unplanned] = ()
    fulfilment: Sequence[Fulfilment] = ()

    def to_dict(self) -> dict[str, Any]:
        """The plan as plain JSON values; a missing bound is written as null."""
        fields = super().to_dict()
        return {name: fields.get(name) for name in type(self).model_fields}

    def to_json(self) -> str:
        """The plan as the text of a plan file."""
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n"
