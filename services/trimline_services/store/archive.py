"""Puts away what is over, so that lists, runs and the audit stay quick. Nothing is deleted."""

from datetime import datetime

from pydantic import BaseModel
from sqlalchemy import ColumnElement, Connection, Table, exists, func

from trimline.core.fields import Document
from trimline_services.store import dead_letters, history, ledger, tables
from trimline_services.store.errors import ConflictError
from trimline_services.store.exports import PastTime
from trimline_services.store.tables import orders, plan_orders, plan_stock, plans, runs, stock


class ArchiveRequest(Document):
    """All that ended, and was last touched, before this time."""

    before: PastTime


class Archived(BaseModel):
    """How many of each were put away."""

    runs: int
    plans: int
    orders: int
    stock: int
    dead_letters: int


def put_away(connection: Connection, before: datetime) -> Archived:
    """The ledger must balance, since the audit no longer looks at the lines that are put away."""
    if differences := ledger.balance(connection).differences:
        raise ConflictError(*(f"the ledger does not balance: {words}" for words in differences))

    def mark(table: Table, *over: ColumnElement[bool]) -> int:
        return connection.execute(
            table.update().where(~table.c.archived, *over).values(archived=True)
        ).rowcount

    entries, letters = tables.ledger, tables.dead_letters
    moved = exists().where(
        entries.c.material == stock.c.material, entries.c.stock == stock.c.id, entries.c.at >= before
    )
    wanted = exists().where(
        plan_stock.c.stock == stock.c.id,
        plans.c.id == plan_stock.c.plan,
        plans.c.material == stock.c.material,
        plans.c.state == "proposed",
    )
    in_plans = exists().where(
        plan_orders.c.order_id == orders.c.id, plans.c.id == plan_orders.c.plan, ~plans.c.archived
    )
    ended_plans = mark(plans, plans.c.state != "proposed", plans.c.changed_at < before)
    counts = Archived(
        plans=ended_plans,
        runs=mark(
            runs, runs.c.finished_at < before, ~exists().where(plans.c.run == runs.c.id, ~plans.c.archived)
        ),
        orders=mark(
            orders,
            orders.c.state.in_(["cut", "withdrawn"]),
            orders.c.changed_at.is_(None) | (orders.c.changed_at < before),
            ~in_plans,
        ),
        stock=mark(stock, ~stock.c.unlimited, stock.c.pieces == 0, ~moved, ~wanted),
        dead_letters=mark(
            letters,
            ~dead_letters.WAITING,
            func.coalesce(letters.c.dismissed_at, letters.c.replayed_at) < before,
        ),
    )
    detail = ", ".join(f"{count:,} {name.replace('_', ' ')}" for name, count in counts)
    history.note(connection, "archive", before.isoformat(), "archived", detail)
    return counts
