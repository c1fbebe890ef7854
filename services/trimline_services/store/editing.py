"""Gives a proposed plan other layouts, which are verified against the books as they are now."""

import json
import secrets
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, select

from trimline import InputError, Plan, Problem, load_plan
from trimline.checking import certifier_of
from trimline.core.plan import Layout
from trimline.core.problem import Order
from trimline.core.validation import validate
from trimline_services.store import history, plan_closing, plan_queries, proposals, reservations
from trimline_services.store.errors import ConflictError, quoted
from trimline_services.store.problems import Problems
from trimline_services.store.rows import Row, among
from trimline_services.store.tables import orders, plans

_ROUNDING = 1e-3


@dataclass(frozen=True)
class Draft:
    """Layouts as the verifier finds them. `plan` is None if one is too broken to be measured."""

    books: Problems
    problem: Problem
    layouts: Sequence[Layout]
    plan: Plan | None
    violations: list[str]

    @property
    def error(self) -> type[InputError]:
        """A conflict if the layouts are sound, and only the stock is not free."""
        return ConflictError if all(one.startswith('stock "') for one in self.violations) else InputError

    def verified(self) -> Plan:
        """Raises `error` with the violations, if there are any."""
        if self.violations or self.plan is None:
            raise self.error(*self.violations)
        return self.plan


def editable(connection: Connection, name: str, edition: int | None = None) -> Row:
    """The plan's row, if its layouts may be replaced."""
    plan = _proposed(connection, name)
    if any(json.loads(plan.cut_counts)):
        words = "is partly cut; plan it again, keeping the layouts that are good, and edit the new plan"
        raise ConflictError(f"{plan_queries.called(plan)} {words}")
    if edition not in (None, plan.edition):
        raise ConflictError(f"edition: {plan_queries.called(plan)} is now edition {plan.edition}")
    return plan


def draft(
    connection: Connection, plan: Row, layouts: object, *, with_unplanned: bool = True, quick: bool = False
) -> Draft:
    """The layouts may name any open order and any free stock. Changes nothing. `quick` leaves out `parts`."""
    if not isinstance(layouts, list):
        raise InputError("layouts: must be a JSON list")
    books, earlier = (
        Problems(connection, plan.material, plan.id if plan.state == "proposed" else ""),
        json.loads(plan.plan),
    )
    read = load_plan({"kind": plan.kind, "layouts": [_sized(books, one) for one in layouts]}).layouts
    named = dict.fromkeys(name for layout in read for name in layout.order_ids())
    others = [line["order"] for line in earlier["fulfilment"]] if with_unplanned else []
    demanded = books.orders({*named, *others})
    surplus = _surplus(connection, plan, books, named.keys() - demanded.keys())
    demanded |= _as_optional(surplus, demanded, read)
    unsuited = books.unsuited(list(demanded.values()))
    lines = {name for layout in read for name in layout.stock_ids()}
    supply = books.stock({*lines, *books.held} if all(layout.stock_ids() for layout in read) else None)
    problem = books.problem(
        [one for one in demanded.values() if one.id not in unsuited], list(supply.values())
    )
    faults = [
        f"layouts[{position}]: the order {quoted(name)} "
        + (f"cannot be planned: {unsuited[name]}" if name in unsuited else "is not open in this material")
        for position, layout in enumerate(read)
        for name in layout.order_ids()
        if name in unsuited or name not in demanded
    ]
    if faults:
        return Draft(books, problem, read, None, faults)
    certifier = certifier_of(problem)
    found = certifier.appraise(
        certifier.kind.plan_of(read, unplanned=earlier["unplanned"]), by_parts=not quick
    )
    made = {line["order"]: line["planned"] for line in earlier["fulfilment"]}
    faults = [
        f"the order {quoted(line.order)} is met by other plans, so this one cannot make more of it"
        for line in (found.plan.fulfilment if found.plan else ())
        if line.order in surplus and line.planned > made[line.order] + _ROUNDING
    ]
    return Draft(books, problem, read, found.plan, found.violations + faults)


def _surplus(connection: Connection, plan: Row, books: Problems, names: set[str]) -> dict[str, Order]:
    """Orders that other plans now meet within tolerance, of which this one may still make its share."""
    if not names:
        return {}
    met = select(orders.c.id).where(
        orders.c.material == plan.material, orders.c.state.in_(["open", "planned", "cut"])
    )
    unchanged = {
        row.id for row in among(connection, met, orders.c.id, names - set(json.loads(plan.changed_orders)))
    }
    lines = (line for line in json.loads(plan.problem)["orders"] if line["id"] in unchanged)
    return {line["id"]: validate(books.material.kind.order_type, line) for line in lines}


def _as_optional(
    surplus: dict[str, Order], demanded: dict[str, Order], layouts: Sequence[Layout]
) -> dict[str, Order]:
    """Nothing is short of such an order. But no layout may hold optional orders alone."""
    wanted = {name for name, order in demanded.items() if not order.optional}
    alone = {name for one in layouts if wanted.isdisjoint(one.order_ids()) for name in one.order_ids()}
    return {
        name: order if name in alone else order.model_copy(update={"optional": True})
        for name, order in surplus.items()
    }


def replace_layouts(connection: Connection, plan: Row, edited: Draft, action: str = "edited") -> None:
    """Makes it the plan's next edition, which no longer counts as changed."""
    verified, lines = edited.verified(), reservations.lines_of(connection, plan.id)
    proposals.let_go(connection, plan.id)
    fresh = {"edition": plan.edition + 1, "changed": "[]", "changed_orders": "[]", "leftover_ids": "{}"}
    columns = proposals.columns_of(edited.problem, verified) | fresh
    connection.execute(plans.update().where(plans.c.id == plan.id), columns)
    detail = (
        f"edition {plan.edition + 1}, with {len(verified.layouts):,} layouts in place of {plan.layouts:,}"
    )
    history.note(connection, "plan", plan.id, action, detail)
    proposals.take_hold(connection, plan.id, edited.problem, verified)
    reservations.offer_released(connection, lines)


def keep_only(connection: Connection, name: str, keep: Collection[int], why: str) -> str | None:
    """Releases all but the layouts at these positions. Gives the plan that now has them, if there are any.

    A plan that is partly cut is closed, and what is kept of its rest becomes a new plan.
    """
    plan = _proposed(connection, name)
    layouts = plan_queries.documents_of(plan)[1].layouts
    if beyond := [index for index in keep if index >= len(layouts)]:
        raise InputError(f"keep: the plan has {len(layouts):,} layouts, from 0 (found {beyond[0]})")
    cut = json.loads(plan.cut_counts) or [0] * len(layouts)
    kept = [_rest_of(layouts[at], cut[at]) for at in sorted(set(keep)) if cut[at] < layouts[at].runs]
    if len(set(keep)) == len(layouts) and kept and plan.changed == "[]":
        return str(plan.id)
    if any(cut) or not kept:
        plan_closing.cancel(connection, plan.id, why)
    if not kept:
        return None
    if not any(cut):
        replace_layouts(connection, plan, draft(connection, plan, kept, with_unplanned=False), "partly kept")
        return str(plan.id)
    new = f"p-{secrets.token_hex(8)}"
    rest = draft(connection, plan_queries.row_of(connection, plan.id), kept, with_unplanned=False)
    placing = {"run": plan.run, "material": plan.material, "note": f"kept from plan {plan.number}"}
    proposals.insert(connection, new, rest.problem, rest.verified(), state="proposed", **placing)
    proposals.take_hold(connection, new, rest.problem, rest.verified())
    return new


def restate(connection: Connection, plan: Row) -> None:
    """Once other plans make the rest of its orders, kept layouts no longer leave those short."""
    if plan.state != "proposed" or not plan.unplanned or not plan.changed == plan.cut_counts == "[]":
        return
    again = draft(connection, plan, json.loads(plan.plan)["layouts"], with_unplanned=False)
    if again.plan and not again.violations and len(again.plan.unplanned) < plan.unplanned:
        columns = proposals.columns_of(again.problem, again.plan)
        connection.execute(plans.update().where(plans.c.id == plan.id), columns)
        plan_queries.announce(connection, plan.id)


def _proposed(connection: Connection, name: str) -> Row:
    plan = plan_queries.row_of(connection, name)
    if plan.state != "proposed":
        raise ConflictError(
            f"{plan_queries.called(plan)} is {plan.state}; only a proposed plan can be changed"
        )
    return plan


def _rest_of(layout: Layout, cut: int) -> dict[str, Any]:
    return layout.to_dict() | ({"count": layout.runs - cut} if cut else {})


def _sized(books: Problems, layout: Any) -> Any:
    """A coil layout that leaves out its width and length takes those of its mother coil."""
    mother = getattr(books.material.rules, "mother", None)
    if mother is None or not isinstance(layout, dict) or not isinstance(layout.get("stock"), str):
        return layout
    if {"width_mm", "length_m"} <= layout.keys() or not layout["stock"].isprintable():
        return layout
    coils = [mother(line) for line in books.stock([layout["stock"]]).values()]
    return {"width_mm": coils[0].width_mm, "length_m": coils[0].length_m, **layout} if coils else layout
