"""What the instance generator and the inventory both know of an instance."""

from collections.abc import Mapping
from typing import Literal

from pydantic import BaseModel
from sqlalchemy import Connection, bindparam

from trimline_services.store.tables import orders

Scope = Literal["book", "parts", "group", "poorest", "whole"]
"""What an instance holds: all that its run plans of the material, independent parts of that, or a group cut
from one part. The last two plan again what the run has planned: its poorest layouts, or all of them.
"""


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
