"""What the instance generator and the inventory both know of an instance."""

from collections.abc import Mapping

from pydantic import BaseModel
from sqlalchemy import Connection, bindparam

from trimline_services.store.tables import orders


class Versions(BaseModel):
    """The versions of the rows that an instance was made from."""

    material: int
    orders: dict[str, int]
    stock: dict[str, int]


def finish_orders(connection: Connection, run: str, reasons: Mapping[str, str | None]) -> None:
    """The run makes no more instances of these orders. Each has the reason why it is still open, or None."""
    if reasons:
        finishing = orders.update().where(orders.c.id == bindparam("name")).values(last_run=run)
        connection.execute(finishing, [{"name": name, "reason": reason} for name, reason in reasons.items()])
