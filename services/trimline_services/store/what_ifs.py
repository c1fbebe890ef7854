"""Changes that are only tried: made within a transaction that is rolled back, until a trial is adopted."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from pydantic import Field
from sqlalchemy import Connection, select

from trimline import InputError
from trimline.core.fields import Document, Id
from trimline_services.store import (
    history,
    ledger,
    material_intake,
    materials,
    order_intake,
    plan_closing,
    plan_queries,
    proposals,
    stock_intake,
)
from trimline_services.store.errors import ConflictError, quoted
from trimline_services.store.exports import Export
from trimline_services.store.material_intake import MaterialDefinition
from trimline_services.store.problems import Problems
from trimline_services.store.rows import Row, among, matching
from trimline_services.store.tables import now, orders, plan_orders, plans, run_orders, runs

_Lines = Annotated[list[dict[str, Any]], Field(max_length=10_000)]


class WhatIf(Document):
    """Settings to lay over the material's, and orders and stock lines to add or replace.

    The trial plans afresh all that the material's proposed plans have still to cut, but for those in `keep`.
    """

    settings: dict[str, Any] = {}  # noqa: RUF012 - pydantic copies defaults
    orders: _Lines = []  # noqa: RUF012
    stock: _Lines = []  # noqa: RUF012
    keep: Annotated[list[Id], Field(max_length=1000)] = []  # noqa: RUF012


def placed(connection: Connection, wanted: WhatIf, material: str | None) -> tuple[WhatIf, list[str]]:
    """With a material on every line, and the materials to try. Raises `InputError` on any fault."""
    lines = [*wanted.orders, *wanted.stock]
    named = {line["material"]: None for line in lines if isinstance(line.get("material"), str)}
    names = [material] if material else list(named) or [view.id for view in materials.views(connection)]
    if other := next((name for name in named if name not in names), None):
        raise InputError(f"what_if: a line is of {quoted(other)}, but the run is for {quoted(names[0])}")
    if len(names) != 1 and (wanted.settings or any("material" not in line for line in lines)):
        raise InputError("material: is required, to say what the what-if is about")
    if unknown := [name for name in names if not materials.find(connection, [name])]:
        raise InputError(f"what_if: the material {quoted(unknown[0])} is not defined")
    filled = {
        "orders": [{"material": names[0], **line} for line in wanted.orders],
        "stock": [{"material": names[0], **line} for line in wanted.stock],
        "keep": [plan_queries.row_of(connection, name).id for name in wanted.keep],
    }
    what_if = wanted.model_copy(update=filled)
    with tentatively(connection):
        try:
            _apply(connection, what_if, names[0] if wanted.settings else None, what_if.orders, what_if.stock)
        except InputError as error:
            raise type(error)(*(f"what_if.{fault}" for fault in error.faults)) from None
    return what_if, names


def materials_of(connection: Connection, run: Row) -> list[str]:
    """Those that a what-if's run tries."""
    what_if = WhatIf.model_validate_json(run.what_if)
    named = dict.fromkeys(line["material"] for line in (*what_if.orders, *what_if.stock))
    return (
        [run.material] if run.material else list(named) or [view.id for view in materials.views(connection)]
    )


@contextmanager
def tentatively(connection: Connection) -> Iterator[None]:
    """Whatever the block writes is taken back at its end."""
    savepoint = connection.begin_nested()
    try:
        yield
    finally:
        savepoint.rollback()


def suppose(connection: Connection, run: Row, material: str) -> list[str]:
    """Makes the run's changes to one material, and cancels the plans that it replaces. Gives those."""
    what_if = WhatIf.model_validate_json(run.what_if)
    query = select(plans.c.id).where(*matching(plans, state="proposed", material=material))
    if run.chosen:
        chosen = select(run_orders.c.order_id).where(run_orders.c.run == run.id)
        query = query.where(
            plans.c.id.in_(select(plan_orders.c.plan).where(plan_orders.c.order_id.in_(chosen)))
        )
    replaced = [
        name for name in connection.scalars(query.order_by(plans.c.number)) if name not in what_if.keep
    ]
    for name in replaced:
        plan_closing.cancel(connection, name)
    _apply_to(connection, what_if, material)
    return replaced


def adopt(connection: Connection, name: str) -> list[str]:
    """Makes the changes for good, and proposes the run's trials of that material. Gives any warnings."""
    trial = plan_queries.row_of(connection, name)
    if trial.state != "trial":
        raise ConflictError(f"{plan_queries.called(trial)} is {trial.state}, and not a trial")
    run = connection.execute(select(runs).where(runs.c.id == trial.run)).one()
    if run.finished_at is None:
        raise ConflictError("its run has not ended, and may make further trials that belong with it")
    what_if = WhatIf.model_validate_json(run.what_if)
    stale = list(_overtaken(connection, what_if, trial, run))
    _refuse_if(stale)
    for replaced in json.loads(trial.replaces):
        plan_closing.cancel(connection, replaced, f"plan {trial.number} was adopted in its place")
    warnings = _apply_to(connection, what_if, trial.material)
    siblings = select(plans).where(*matching(plans, run=trial.run, material=trial.material, state="trial"))
    for row in connection.execute(siblings.order_by(plans.c.number)).all():
        problem, plan = plan_queries.documents_of(row)
        _refuse_if(list(Problems(connection, row.material).changes_since(problem, plan)))
        connection.execute(
            plans.update().where(plans.c.id == row.id), {"state": "proposed", "proposed_at": now()}
        )
        history.note(connection, "plan", row.id, "adopted")
        proposals.take_hold(connection, row.id, problem, plan)
    supposed = [str(line["id"]) for line in what_if.stock if line["material"] == trial.material]
    return warnings + [f"the stock line {quoted(name)} is now on the books as tried" for name in supposed]


def _refuse_if(changes: list[str]) -> None:
    if changes:
        raise ConflictError(*(f"the trial is out of date, so try it again: {words}" for words in changes))


def _overtaken(connection: Connection, what_if: WhatIf, trial: Row, run: Row) -> Iterator[str]:
    """What has happened since the trial that adopting it would undo."""
    for row in among(connection, select(plans), plans.c.id, json.loads(trial.replaces)):
        if row.state != "cancelled" and row.changed_at > run.requested_at:
            yield f"{plan_queries.called(row)}, which it replaces, has been cut or changed"
    tried = {str(line["id"]): line for line in what_if.orders if line["material"] == trial.material}
    newer = select(orders).where(orders.c.changed_at > run.requested_at)
    if rows := list(among(connection, newer, orders.c.id, tried)):
        with tentatively(connection):
            counts = order_intake.apply_lines(
                connection, [tried[row.id] for row in rows], Export(dry_run=True)
            )
        yield from (f"the order {quoted(one.id)} has been changed" for one in counts.changes or ())
    keys = [(trial.material, str(line["id"])) for line in what_if.stock if line["material"] == trial.material]
    for (_, name), past in ledger.pasts(connection, keys).items():
        if past.change_since(run.requested_at) or (
            past.entries[0].at < run.requested_at < past.entries[-1].at
        ):
            yield f"the count of the stock line {quoted(name)} has changed"


def _apply_to(connection: Connection, what_if: WhatIf, material: str) -> list[str]:
    demanded, supply = (
        [one for one in lines if one["material"] == material] for lines in (what_if.orders, what_if.stock)
    )
    return _apply(connection, what_if, material if what_if.settings else None, demanded, supply)


def _apply(
    connection: Connection, what_if: WhatIf, material: str | None, demanded: list[Any], supply: list[Any]
) -> list[str]:
    warnings = []
    if material is not None:
        now_defined = materials.get(connection, material)
        definition = MaterialDefinition(
            kind=now_defined.kind.name,
            settings=_overlaid(now_defined.settings, what_if.settings),
            leftovers_to=now_defined.leftovers_to,
        )
        warnings += material_intake.define(connection, material, definition)
    warnings += stock_intake.apply_lines(connection, supply, Export()).warnings
    return warnings + order_intake.apply_lines(connection, demanded, Export()).warnings


def _overlaid(settings: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """A null takes a setting away, and a table such as the prices is changed entry by entry."""
    merged = settings | {
        name: _overlaid(settings[name], value)
        if isinstance(value, dict) and isinstance(settings.get(name), dict)
        else value
        for name, value in changes.items()
    }
    return {name: value for name, value in merged.items() if value is not None}
