"""Keeps what proposed plans hold within what is on hand."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from sqlalchemy import Connection, bindparam, select

from trimline_services.store import ledger, plan_review, stock_queries
from trimline_services.store.ledger import Entry
from trimline_services.store.rows import Row, among
from trimline_services.store.stock_queries import Key
from trimline_services.store.tables import plan_stock, plans


def review_lines(connection: Connection, keys: Iterable[Key]) -> list[str]:
    """After these lines have changed: shares their pieces out again, and flags or clears their plans.

    Gives a warning for each plan that is flagged anew.
    """
    claims = _claims(connection, keys)
    _share_out(connection, claims)
    return plan_review.review(connection, dict.fromkeys(one.plan for line in claims.values() for one in line))


def reserve(connection: Connection, plan: str) -> None:
    """Has a proposed plan hold all that it still needs, as far as that is free."""
    _share_out(connection, _claims(connection, lines_of(connection, plan)))


def release(connection: Connection, plan: Row) -> None:
    """Gives up what a plan that is no longer proposed still holds."""
    own = plan_stock.c.plan == plan.id
    held = connection.execute(
        select(plan_stock).where(own, plan_stock.c.held > 0).order_by(plan_stock.c.stock)
    )
    entries = [Entry(plan.material, one.stock, "released", 0, -one.held, plan.id) for one in held]
    ledger.book(connection, entries)
    connection.execute(plan_stock.update().where(own).values(held=0))


def offer_released(connection: Connection, keys: Iterable[Key]) -> None:
    """Lets plans that are short of these lines have what has come free."""
    claims = _claims(connection, keys).items()
    review_lines(connection, [key for key, line in claims if any(one.held < one.need for one in line)])


def lines_of(connection: Connection, plan: str) -> list[Key]:
    """The stock lines that a plan names."""
    query = select(plans.c.material, plan_stock.c.stock).join(plans, plans.c.id == plan_stock.c.plan)
    return [(row.material, row.stock) for row in connection.execute(query.where(plans.c.id == plan))]


def _claims(connection: Connection, keys: Iterable[Key]) -> dict[Key, list[Row]]:
    wanted = set(keys)
    query = (
        select(plan_stock, (plan_stock.c.pieces - plan_stock.c.cut).label("need"), plans.c.material)
        .join(plans, plans.c.id == plan_stock.c.plan)
        .where(plans.c.state == "proposed")
        .order_by(plans.c.number, plan_stock.c.stock)
    )
    claims: dict[Key, list[Row]] = defaultdict(list)
    for claim in among(connection, query, plan_stock.c.stock, {name for _, name in wanted}):
        if (claim.material, claim.stock) in wanted:
            claims[claim.material, claim.stock].append(claim)
    return claims


def _share_out(connection: Connection, claims: dict[Key, list[Row]]) -> None:
    lines = stock_queries.rows_of(connection, claims)
    entries = [entry for key, line in claims.items() for entry in _moves(lines[key], line)]
    ledger.book(connection, entries)
    if entries:
        claim = plan_stock.update().where(
            plan_stock.c.plan == bindparam("of"), plan_stock.c.stock == bindparam("line")
        )
        moves = [{"of": one.plan, "line": one.stock, "by": one.reserved_change} for one in entries]
        connection.execute(claim.values(held=plan_stock.c.held + bindparam("by")), moves)


def _moves(line: Row, claims: list[Row]) -> Iterator[Entry]:
    """The newest plan loses its pieces first, and the oldest gets them back first."""
    free = math.inf if line.unlimited else line.pieces - sum(claim.held for claim in claims)
    if free < 0:
        for claim in reversed(claims):
            if lost := int(min(claim.held, -free)):
                free += lost
                yield Entry(line.material, line.id, "released", 0, -lost, claim.plan, "no longer on hand")
        return
    for claim in claims:
        if (gained := int(min(claim.need - claim.held, free))) > 0:
            free -= gained
            yield Entry(line.material, line.id, "reserved", 0, gained, claim.plan)
