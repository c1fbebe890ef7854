"""Makes problems of what is on the books of one material."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from sqlalchemy import Connection, select

from trimline import Plan, Problem
from trimline.core.problem import Order, Stock, folded
from trimline.core.units import listed
from trimline.core.validation import validate
from trimline_services.store import demand, materials, proposals
from trimline_services.store.errors import quoted
from trimline_services.store.likeness import order_bearing, stock_bearing
from trimline_services.store.material import Material
from trimline_services.store.rows import Row, among
from trimline_services.store.tables import orders, plan_stock, stock

_NOUNS = {"grade": "grade", "thickness_mm": "thickness"}


class Problems:
    """Every problem takes blank stock for what the whole material says it is, whichever lines it holds.

    The stock and orders of the plan `without` are taken to be free.
    """

    def __init__(self, connection: Connection, name: str, without: str = "") -> None:
        self._connection, self._without = connection, without
        self.material: Material = materials.get(connection, name)
        held = select(plan_stock.c.stock, plan_stock.c.held).where(plan_stock.c.plan == without)
        self.held: dict[str, int] = {row.stock: row.held for row in connection.execute(held)}
        self.witnesses: dict[str, Stock] = {}
        """Lines, with no pieces, which show that the stock is not all blank."""
        self._unclear: dict[str, str] = {}
        for field in _NOUNS:
            self._look_at_blanks(field)

    def problem(self, demanded: Sequence[Order], supply: Sequence[Stock]) -> Problem:
        """Raises `InputError` if the lines are at odds with the settings."""
        names = {line.id for line in supply}
        others = [line for name, line in self.witnesses.items() if name not in names]
        return self.material.problem(demanded, [*supply, *others])

    def unsuited(self, demanded: Sequence[Order]) -> dict[str, str]:
        """The orders that cannot be planned as the material stands, each with the cause."""
        causes = {demanded[at].id: cause for at, cause in self.material.misfits("orders", demanded)}
        for field, cause in self._unclear.items():
            causes |= {order.id: cause for order in demanded if getattr(order, field)}
        return causes

    def orders(self, names: Collection[str] | None = None) -> dict[str, Order]:
        """What is still to be planned of these orders, or of all the open ones."""
        query = select(orders).where(orders.c.material == self.material.id, orders.c.state != "withdrawn")
        query = query.order_by(orders.c.number)
        if names is None:
            rows = self._connection.execute(query.where(orders.c.state == "open"))
            kind = self.material.kind.order_type
            return {row.id: validate(kind, json.loads(row.remainder or row.line)) for row in rows}
        found = list(among(self._connection, query, orders.c.id, names))
        standings = demand.standings(self._connection, found, self._without).items()
        return {name: standing.left for name, standing in standings if standing.left}

    def stock(self, names: Collection[str] | None = None) -> dict[str, Stock]:
        """The free part of these lines, or of all that have any: leftovers and older lines first."""
        query = select(stock).where(stock.c.material == self.material.id)
        query = query.order_by(stock.c.leftover.desc(), stock.c.number)
        if names is not None:
            return {row.id: self.free_part(row) for row in among(self._connection, query, stock.c.id, names)}
        rows = self._connection.execute(query.where(stock.c.unlimited | (stock.c.pieces > 0)))
        return {row.id: line for row in rows if (line := self.free_part(row)).count != 0}

    def free_part(self, row: Row) -> Stock:
        """A row of `stock` as a line, without the pieces that other plans hold."""
        count = None if row.unlimited else row.pieces - row.reserved + self.held.get(row.id, 0)
        return self.material.stock_line(row.id, json.loads(row.sizes), count, row.leftover)

    def changes_since(self, problem: Problem, plan: Plan) -> Iterator[str]:
        """Why the books cannot take up a plan that was made earlier."""
        made = {line.order for line in plan.fulfilment if line.planned}
        demanded = self.orders(made)
        for order in (order for order in problem.orders if order.id in made):
            if order.id not in demanded or not _agree(order, demanded[order.id]):
                yield f"the order {quoted(order.id)} has been changed or planned"
        used = proposals.stock_used(problem, plan)
        supply = self.stock(used)
        for line in (line for line in problem.stock if line.id in used):
            today = supply.get(line.id)
            if today is None or stock_bearing(today.to_dict()) != stock_bearing(line.to_dict()):
                yield f"the stock line {quoted(line.id)} has changed"
            elif today.count is not None and today.count < used[line.id]:
                yield f"too little is left of the stock line {quoted(line.id)}"
        if self.material.rules.settings != problem.settings:
            yield "the material's settings have changed"

    def _look_at_blanks(self, field: str) -> None:
        rules, name = self.material.rules, self.material.id
        if getattr(rules.settings, field) or not rules.needs_stock:
            return
        if field == "thickness_mm" and not rules.thickness_must_agree:
            return
        named = select(stock).where(stock.c.material == name, stock.c.sizes.contains(f'"{field}":'))
        on_hand = stock.c.unlimited | (stock.c.pieces > 0)
        for query in (named.where(on_hand), named.where(~on_hand, ~stock.c.archived)):
            with self._connection.execute(query.order_by(stock.c.number)) as rows:
                if row := next((row for row in rows if json.loads(row.sizes).get(field)), None):
                    self.witnesses[row.id] = self.free_part(row).model_copy(update={"count": 0})
                    return
        if not self._connection.scalar(select(stock.c.id).where(stock.c.material == name).limit(1)):
            return
        asked = select(orders.c.line).where(
            orders.c.material == name,
            orders.c.state.in_(["open", "planned", "cut"]),
            orders.c.line.contains(f'"{field}":'),
        )
        values = _distinct(json.loads(line).get(field) for line in self._connection.scalars(asked))
        if len(values) == 1:
            self.material = replace(self.material, settings=self.material.settings | {field: values[0]})
        elif values:
            self._unclear[field] = (
                f"no stock line gives its {_NOUNS[field]}, but the material's orders ask for several "
                f"({listed([str(value) for value in values])}); give each stock line its own, or one for all "
                "in the settings"
            )


def _distinct(values: Iterable[object]) -> list[object]:
    return list({folded(one) if isinstance(one, str) else one: one for one in values if one}.values())


def _agree(first: Order, second: Order) -> bool:
    """Remainders that were worked out by different roads can differ in their last digits."""
    old, new = order_bearing(first.to_dict()), order_bearing(second.to_dict())
    return old.keys() == new.keys() and all(
        abs(value - new[name]) < 1e-4 if isinstance(value, float) else value == new[name]
        for name, value in old.items()
    )
