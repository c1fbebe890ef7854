"""What the floor reports of a layout where it differs from the plan, and what that means for the books."""

import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Self

from pydantic import Field, model_validator

from trimline import InputError
from trimline.core.fields import Count, CountOrZero, Document, Id, NonNegative, Positive, Size
from trimline.core.kind import Leftover
from trimline.core.units import number
from trimline_services.store.cutting import Cutting
from trimline_services.store.errors import quoted
from trimline_services.store.outcomes import Deviation, LeftoverChange, Outcome

_SIDES = {"width_mm", "length_m", "height_mm", "thickness_mm"}
_SURPRISING = 0.2
"""An actual amount this far from the planned one is more often a slip of the finger than the truth."""


class ActualProduct(Document):
    """All that these runs of the layout made for one order."""

    order: Id
    count: CountOrZero | None = None
    weight_kg: NonNegative | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.count is None and self.weight_kg is None:
            raise ValueError("needs a count or a weight_kg")
        return self


class ActualLeftover(Document):
    """A planned leftover, by its `id`, with what differs; or with no id, one that was not planned.

    A count of 0 means that it was scrapped. `weight_kg`, of one piece, gives its length.
    """

    id: Id | None = None
    count: CountOrZero | None = None
    width_mm: Size | None = None
    length_m: Size | None = None
    height_mm: Size | None = None
    thickness_mm: Size | None = None
    weight_kg: Positive | None = None


class LayoutCut(Document):
    """So many runs of the layout at `index`, from 0; without a count, all that remain."""

    index: CountOrZero
    count: Count | None = None
    products: Annotated[Sequence[ActualProduct], Field(max_length=1000)] = ()
    leftovers: Annotated[Sequence[ActualLeftover], Field(max_length=1000)] = ()


@dataclass
class Actuals:
    """Reads one layout's report. `before` and `after` are the plan's outcomes without and with these runs."""

    cutting: Cutting
    place: str
    cut: LayoutCut
    runs: int
    before: Outcome
    after: Outcome
    _kilograms: dict[str, float] = field(default_factory=lambda: {"product_kg": 0.0, "scrap_kg": 0.0})

    def deviation(self, left: dict[str, Leftover]) -> Deviation:
        """`left` are the leftovers that these runs were planned to give."""
        for name, lines in (("order", self.cut.products), ("id", self.cut.leftovers)):
            named = [value for line in lines if (value := getattr(line, name))]
            if len(set(named)) < len(named):
                raise InputError(f"{self.place}: gives one {name} twice; add its pieces up")
        made = {one.order: self._more_made(at, one) for at, one in enumerate(self.cut.products)}
        changes = [
            change for at, one in enumerate(self.cut.leftovers) for change in self._changes(at, one, left)
        ]
        reported = self.cut.model_dump(mode="json", include={"products", "leftovers"}, exclude_none=True)
        return Deviation(reported=reported, made=made, leftovers=changes, weights=self._kilograms)

    def _more_made(self, position: int, actual: ActualProduct) -> float:
        place, outcomes = f"{self.place}.products[{position}]", self.cutting.outcomes
        if actual.order not in outcomes.plan.layouts[self.cut.index].order_ids():
            raise InputError(f"{place}.order: the layout makes nothing for {quoted(actual.order)}")
        planned = self.after.made[actual.order] - self.before.made.get(actual.order, 0)
        unit = next(line.unit for line in outcomes.plan.fulfilment if line.order == actual.order)
        each, each_kg = outcomes.products(self.cut.index, actual.order)
        count = planned if unit == "pieces" else each * self.runs
        weight = planned if unit == "kg" else each_kg and each_kg * self.runs
        if actual.weight_kg is None and not count:
            raise InputError(f"{place}: needs a weight_kg, since the order is by weight")
        share = 1.0 if actual.count is None or not count else actual.count / count
        actual_kg = actual.weight_kg if actual.weight_kg is not None else weight and weight * share
        if weight and actual_kg is not None:
            self._weigh(actual_kg - weight, product=True)
        made = (actual_kg or 0.0) if unit == "kg" else round(planned * share)
        if abs(made - planned) > _SURPRISING * planned:
            self.cutting.warnings.append(
                f"{number(made)} {unit} are booked for the order {quoted(actual.order)}, "
                f"where {number(planned)} were planned"
            )
        return made - planned

    def _changes(
        self, position: int, actual: ActualLeftover, left: dict[str, Leftover]
    ) -> Iterator[LeftoverChange]:
        place, leftovers = f"{self.place}.leftovers[{position}]", self.cutting.leftovers
        names = {leftovers.name_of(key): key for key in left}
        if actual.id is not None and actual.id not in names:
            known = ", ".join(list(names)[:10]) or "none"
            raise InputError(f"{place}.id: {quoted(actual.id)} is not left by this cut, which leaves {known}")
        key = names.get(actual.id or "")
        planned = left[key] if key else self._unplanned(place, actual)
        count = max(1, planned.count) if actual.count is None else actual.count
        try:
            found, ratio = self._measured(planned, actual)
        except InputError as error:
            raise InputError(*(f"{place}: {fault}" for fault in error.faults)) from None
        self._weigh(count * self._weight(found) - planned.count * self._weight(planned), product=False)
        facts = {"parent": planned.parent, "value": planned.value * ratio, "line": found.line}
        if key and (found.line == planned.line or leftovers.planned.get(key, planned).count == planned.count):
            yield LeftoverChange(key=key, change=count - planned.count, **facts)
            return
        if key:
            yield LeftoverChange(key=key, change=-planned.count, parent=planned.parent, value=planned.value)
        own = secrets.token_hex(8)
        if count:
            yield LeftoverChange(key=own, change=count, **facts)
            words = f"the leftover of {quoted(planned.parent)} is booked as {leftovers.name_of(own)}"
            self.cutting.warnings.append(f"{words}, which needs a label")

    def _unplanned(self, place: str, actual: ActualLeftover) -> Leftover:
        """No pieces, as large as the stock that the layout opens, and worth nothing to the plan."""
        outcomes = self.cutting.outcomes
        opened = outcomes.plan.layouts[self.cut.index].stock_ids() or list(self.after.used)
        if len(opened) != 1:
            raise InputError(f"{place}: needs an id, since the layout does not run on one stock line")
        if not actual.model_dump(exclude={"id", "count"}, exclude_none=True):
            raise InputError(f"{place}: needs the id of a planned leftover, or a size")
        parent = next(line for line in outcomes.problem.stock if line.id == opened[0])
        sides = parent.model_dump(include=_SIDES | {"density_kg_m3"}, exclude_none=True)
        if "length_m" not in sides and (weight := outcomes.problem.stock_weight_kg(parent)):
            sides |= {"weight_kg": weight} if "weight_kg" in type(parent).model_fields else {}
        return Leftover(parent.id, 0, sides, 0.0)

    def _measured(self, planned: Leftover, actual: ActualLeftover) -> tuple[Leftover, float]:
        """The leftover at its actual size, and that size over the planned one."""
        sides = actual.model_dump(include=_SIDES, exclude_none=True)
        if not sides and actual.weight_kg is None:
            return planned, 1.0
        line = {**planned.line, **sides}
        if "length_m" in line:
            line.pop("weight_kg", None)
        elif isinstance(weight := line.get("weight_kg"), float) and actual.width_mm:
            line["weight_kg"] = weight * actual.width_mm / float(str(planned.line["width_mm"]))
        found = Leftover(planned.parent, 1, line, planned.value)
        if actual.weight_kg is not None and actual.length_m is None:
            if "weight_kg" in line:
                line["weight_kg"] = actual.weight_kg
            elif isinstance(length := line.get("length_m"), float) and (weight := self._weight(found)):
                line["length_m"] = round(length * actual.weight_kg / weight, 3)
            else:
                raise InputError("weight_kg: does not tell this leftover's size; give its sides")
        problem, leftovers = self.cutting.outcomes.problem, self.cutting.leftovers
        parent = next(one for one in problem.stock if one.id == planned.parent)
        new, old = (problem.stock_size(leftovers.line_of(one, "leftover")) for one in (found, planned))
        if new > problem.stock_size(parent) * (1 + _SURPRISING) or (actual.width_mm or 0) > max(
            getattr(parent, side, None) or 0 for side in ("width_mm", "height_mm")
        ):
            raise InputError(f"is larger than {quoted(parent.id)}, which it is cut from")
        return found, new / old

    def _weight(self, leftover: Leftover) -> float:
        line = self.cutting.leftovers.line_of(leftover, "leftover")
        return self.cutting.outcomes.problem.stock_weight_kg(line) or 0.0

    def _weigh(self, more_kg: float, *, product: bool) -> None:
        """What the products and leftovers lack was scrapped."""
        self._kilograms["product_kg"] += more_kg * product
        self._kilograms["scrap_kg"] -= more_kg
