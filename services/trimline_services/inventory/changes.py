"""What changed on the books while an instance was being solved, and how a run ends all the same."""

import json
from dataclasses import dataclass, field

from sqlalchemy import Connection, func, select

from trimline.core.units import listed
from trimline_services.store import materials, runs, stock_queries, tables
from trimline_services.store.errors import quoted
from trimline_services.store.instances import Versions, finish_orders
from trimline_services.store.rows import Row, among, json_text, matching
from trimline_services.store.tables import instances, orders

_PATIENCE = 2
"""After so many rounds have been set aside, the lines that changed are left out of the run."""
_LAST_TRY = 5
_RESTLESS = "it kept changing while it was being planned; the next run takes it up"
_UNSETTLED = "the books kept changing while it was being planned; the next run takes it up"


@dataclass(frozen=True)
class Changes:
    """False if there are none."""

    settings: bool = False
    orders: list[str] = field(default_factory=list)
    stock: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.settings or bool(self.orders or self.stock)

    @property
    def cause(self) -> str:
        """The first of them, in words."""
        if self.settings:
            return "the material's settings have changed"
        what = f"order {quoted(self.orders[0])}" if self.orders else f"stock line {quoted(self.stock[0])}"
        return f"the {what} has changed"


def changes_under(connection: Connection, instance: Row, used: dict[str, int]) -> Changes:
    """Those that make a solution wrong which takes `used` pieces of each stock line."""
    versions = Versions.model_validate_json(instance.versions)
    query = select(orders.c.id, orders.c.version)
    current = {row.id: row.version for row in among(connection, query, orders.c.id, versions.orders)}
    lines = stock_queries.rows_of(connection, [(instance.material, name) for name in used]).values()
    return Changes(
        materials.get(connection, instance.material).version != versions.material,
        [name for name, version in versions.orders.items() if current.get(name) != version],
        [
            line.id
            for line in lines
            if line.version != versions.stock[line.id]
            or (not line.unlimited and line.pieces - line.reserved < used[line.id])
        ],
    )


def leave_out_the_restless(connection: Connection, instance: Row, changes: Changes) -> None:
    """After the instance has been set aside: sees to it that its task is not set aside for ever."""
    set_aside = matching(instances, run=instance.run, task=instance.task, state="superseded")
    rounds = connection.scalar(select(func.count(instances.c.sent_at.distinct())).where(*set_aside)) or 0
    if rounds >= _LAST_TRY:
        names = Versions.model_validate_json(instance.versions).orders
        finish_orders(connection, instance.run, dict.fromkeys(names, _UNSETTLED))
        runs.warn(
            connection,
            instance.run,
            f"some orders of {quoted(instance.material)} are left out: {changes.cause}",
        )
    elif rounds >= _PATIENCE and (changes.orders or changes.stock):
        still_open = among(
            connection, select(orders.c.id).where(orders.c.state == "open"), orders.c.id, changes.orders
        )
        names = {row.id: 0 for row in still_open}
        finish_orders(connection, instance.run, dict.fromkeys(names, _RESTLESS))
        excluded = [*json.loads(runs.row_of(connection, instance.run).exclude_stock), *changes.stock]
        own = tables.runs.update().where(tables.runs.c.id == instance.run)
        connection.execute(own, {"exclude_stock": json_text(excluded)})
        left_out = [quoted(name) for name in (*names, *changes.stock)]
        if left_out:
            runs.warn(
                connection, instance.run, f"left out, since they kept changing: {listed(left_out, shown=10)}"
            )
