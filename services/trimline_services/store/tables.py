"""The tables. A change here needs a migration in `migrations/versions`; a test compares the two.

Documents are kept as JSON text. `number` gives the order in which rows were added. A `version` rises whenever
a solution made from the row as it was before would be wrong.
"""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    DateTime,
    Dialect,
    Double,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)
from sqlalchemy.types import TypeEngine


class Moment(TypeDecorator[datetime]):
    """A time in UTC, whatever the database's own zone."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def now() -> datetime:
    return datetime.now(UTC)


def _number() -> Column[int]:
    return Column("number", BigInteger().with_variant(Integer, "sqlite"), primary_key=True)


def _required(name: str, kind: type[TypeEngine[Any]]) -> Column[Any]:
    return Column(name, kind, nullable=False)


metadata = MetaData(naming_convention={"pk": "%(table_name)s_key"})

materials = Table(
    "materials",
    metadata,
    Column("id", Text, primary_key=True),
    _required("kind", Text),
    _required("settings", Text),
    Column("leftovers_to", Text),
    _required("version", BigInteger),
)

orders = Table(
    "orders",
    metadata,
    _number(),
    _required("id", Text),
    Column("material", Text),  # None if its withdrawal came first.
    _required("line", Text),
    Column("remainder", Text),  # What plans leave of a partly planned line.
    _required("state", Text),
    _required("version", BigInteger),
    Column("revision", BigInteger),
    _required("priority", BigInteger),
    Column("due", Date),
    _required("search", Text),
    _required("planned", Double),
    _required("cut", Double),
    Column("unit", Text),  # None until a plan has made some of it.
    Column("reason", Text),
    Column("last_run", Text),  # The latest run that has finished with it.
    Index("orders_by_id", "id", unique=True),
    Index("orders_by_state", "state", "material"),
    Index("orders_by_material", "material"),
)

runs = Table(
    "runs",
    metadata,
    _number(),
    _required("id", Text),
    _required("time_limit_s", Double),
    Column("material", Text),
    Column("due_by", Date),
    _required("requested_at", Moment),
    Column("last_order", BigInteger),  # Set when it starts. Later orders wait for the next run.
    Column("finished_at", Moment),
    Index("runs_by_id", "id", unique=True),
    Index("runs_by_finish", "finished_at"),
)

# A run's work on one material, which goes in rounds of instances.
tasks = Table(
    "tasks",
    metadata,
    _number(),
    _required("run", Text),
    _required("material", Text),
    _required("rounds", Integer),
    _required("progressed", Boolean),  # Whether the last round changed anything.
    _required("done", Boolean),
    Column("failure", Text),
    Index("tasks_by_run", "run"),
    Index("tasks_by_done", "done", "material"),
)

instances = Table(
    "instances",
    metadata,
    Column("id", Text, primary_key=True),
    _required("task", BigInteger),
    _required("run", Text),
    _required("material", Text),
    _required("state", Text),  # open, solved, superseded or failed.
    _required("whole_stock", Boolean),  # It was given all of the material's free stock.
    _required("alone", Boolean),  # It is the only instance of its round.
    _required("sends", Integer),
    _required("sent_at", Moment),
    Column("finished_at", Moment),
    Column("problem", Text),  # Cleared, like versions, once no solution is wanted.
    Column("versions", Text),
    Index("instances_by_state", "state", "material"),
    Index("instances_by_run", "run"),
    Index("instances_by_finish", "finished_at"),
)

stock = Table(
    "stock",
    metadata,
    _number(),
    _required("material", Text),
    _required("id", Text),
    _required("sizes", Text),  # The line without its id, count and leftover flag.
    _required("version", BigInteger),
    _required("unlimited", Boolean),
    _required("pieces", BigInteger),  # The count; 0 if unlimited.
    _required("reserved", BigInteger),
    _required("leftover", Boolean),
    Column("value", Double),
    Column("parent", Text),
    Column("plan", Text),
    _required("search", Text),
    Index("stock_by_id", "material", "id", unique=True),
)

# Append-only: a trigger refuses updates and deletions.
ledger = Table(
    "ledger",
    metadata,
    _number(),
    _required("at", Moment),
    _required("material", Text),
    _required("stock", Text),
    _required("reason", Text),
    _required("change", BigInteger),
    _required("reserved_change", BigInteger),
    Column("plan", Text),
    Column("note", Text),
    Column("reference", Text),
    Index("ledger_by_stock", "material", "stock"),
    Index("ledger_by_plan", "plan"),
)

plans = Table(
    "plans",
    metadata,
    _number(),
    _required("id", Text),
    _required("run", Text),
    _required("material", Text),
    _required("kind", Text),
    _required("state", Text),
    _required("proposed_at", Moment),
    Column("closed_at", Moment),
    _required("changed_orders", Text),
    Column("note", Text),
    _required("status", Text),
    Column("objective", Double),
    Column("gap", Double),
    Column("trim_ratio", Double),
    _required("orders", Integer),
    _required("unplanned", Integer),
    _required("layouts", Integer),
    _required("problem", Text),
    _required("plan", Text),
    Index("plans_by_id", "id", unique=True),
    Index("plans_by_run", "run"),
    Index("plans_by_state", "state", "material"),
)

plan_orders = Table(
    "plan_orders",
    metadata,
    Column("plan", Text, primary_key=True),
    Column("order_id", Text, primary_key=True),
    _required("amount", Double),
    Index("plan_orders_by_order", "order_id"),
)

plan_stock = Table(
    "plan_stock",
    metadata,
    Column("plan", Text, primary_key=True),
    Column("stock", Text, primary_key=True),
    _required("pieces", BigInteger),
)

outbox = Table(
    "outbox",
    metadata,
    _number(),
    _required("topic", Text),
    _required("key", Text),
    _required("payload", LargeBinary),
    sqlite_autoincrement=True,
)

# How far the orders topic has been applied, so that a message delivered again cannot undo a later change.
positions = Table(
    "positions",
    metadata,
    Column("partition", Integer, primary_key=True, autoincrement=False),
    _required("topic_id", Text),
    _required("last_offset", BigInteger),
    _required("latest_timestamp", Double),
)

dead_letters = Table(
    "dead_letters",
    metadata,
    _number(),
    _required("id", Text),
    _required("at", Moment),
    _required("service", Text),
    _required("topic", Text),
    _required("cause", Text),
    Column("instance", Text),
    Column("replayed_at", Moment),
    _required("payload", LargeBinary),
    Index("dead_letters_by_id", "id", unique=True),
)
