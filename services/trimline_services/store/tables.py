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
    false,
)
from sqlalchemy.types import TypeEngine


class Moment(TypeDecorator[datetime]):
    """A time in UTC, whatever the database's own zone."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        """Drops the zone, on the way in."""
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        """Puts the zone back, on the way out."""
        return value and value.replace(tzinfo=UTC)


def now() -> datetime:
    """The present, in UTC."""
    return datetime.now(UTC)


def _number() -> Column[int]:
    return Column("number", BigInteger().with_variant(Integer, "sqlite"), primary_key=True)


def _required(name: str, kind: type[TypeEngine[Any]]) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _flag(name: str) -> Column[bool]:
    return Column(name, Boolean, nullable=False, server_default=false())


def _starting_as(name: str, kind: type[TypeEngine[Any]], start: str) -> Column[Any]:
    return Column(name, kind, nullable=False, server_default=start)


metadata = MetaData(naming_convention={"pk": "%(table_name)s_key"})

materials = Table(
    "materials",
    metadata,
    Column("id", Text, primary_key=True),
    _required("kind", Text),
    _required("settings", Text),
    Column("leftovers_to", Text),
    _required("version", BigInteger),
    Column("orders_as_of", Moment),  # When the ERP read its latest snapshot of each.
    Column("stock_as_of", Moment),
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
    _flag("remaining"),  # Its amount leaves out what was cut up to `counted_from`.
    Column("counted_from", Moment),
    Column("as_of", Moment),  # When the ERP last read it.
    Column("changed_at", Moment),
    _flag("archived"),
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
    Column("author", Text),
    _flag("cancelled"),
    _flag("chosen"),  # It plans only its `run_orders`.
    _starting_as("exclude_stock", Text, "[]"),
    Column("what_if", Text),
    Column("beside", Text),  # The plan whose kept layouts it plans around.
    _starting_as("warnings", Text, "[]"),
    _flag("archived"),
    Index("runs_by_id", "id", unique=True),
    Index("runs_by_finish", "finished_at"),
)

run_orders = Table(
    "run_orders",
    metadata,
    Column("run", Text, primary_key=True),
    Column("order_id", Text, primary_key=True),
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
    Column("objective", Double),  # Of all its plans together, when it ended.
    Column("bound", Double),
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
    _starting_as("scope", Text, "parts"),  # See `instances.Scope`.
    _starting_as("replaces", Text, "[]"),  # What it takes to be released of other plans.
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
    Column("as_of", Moment),  # When the ERP last read it.
    Column("added_at", Moment),
    _flag("archived"),
    Index("stock_by_archived", "archived", "material"),
    Index("stock_by_plan", "plan"),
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
    Column("author", Text),
    Column("happened_at", Moment),  # Of an event in the yard. None where an export states a count.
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
    _starting_as("changed", Text, "[]"),
    Column("changed_at", Moment),
    _starting_as("edition", Integer, "1"),  # Rises when the layouts are edited.
    _flag("whole_book"),
    _starting_as("replaces", Text, "[]"),
    _starting_as("cut_counts", Text, "[]"),  # For each layout, how many are cut. Empty if none is.
    _starting_as("leftover_ids", Text, "{}"),  # Fixed by the first confirmation.
    Column("stock_kg", Double),
    Column("scrap_kg", Double),
    Column("leftover_kg", Double),
    _flag("archived"),
    Index("plans_by_change", "changed_at"),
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
    _starting_as("pending", Double, "0"),  # The part of the amount that is still to be cut.
    _starting_as("line", Text, "{}"),  # The order as it was planned.
    _starting_as("steel", Text, "[]"),  # Each grade, gauge and set of traits that it is cut from.
    Index("plan_orders_by_order", "order_id"),
)

plan_stock = Table(
    "plan_stock",
    metadata,
    Column("plan", Text, primary_key=True),
    Column("stock", Text, primary_key=True),
    _required("pieces", BigInteger),
    _starting_as("held", BigInteger, "0"),  # Reserved now.
    _starting_as("cut", BigInteger, "0"),
    _starting_as("absent", BigInteger, "0"),  # Of those cut, the pieces that had left the books before.
    Index("plan_stock_by_stock", "stock"),
)

# One layout's part in a confirmation.
cuts = Table(
    "cuts",
    metadata,
    _number(),
    _required("plan", Text),
    _required("layout", Integer),
    _required("count", BigInteger),
    _required("at", Moment),
    Column("author", Text),
    Column("reference", Text),
    _starting_as("actuals", Text, "{}"),  # Where it differed from the plan.
    Column("product_kg", Double),  # The weights are right only when summed over a plan's cuts.
    Column("scrap_kg", Double),
    Column("stock_kg", Double),
    Column("reversed_at", Moment),
    Index("cuts_by_plan", "plan"),
    Index("cuts_by_time", "at"),
)

# The references of the confirmations that a plan has seen.
confirmations = Table(
    "confirmations",
    metadata,
    Column("plan", Text, primary_key=True),
    Column("reference", Text, primary_key=True),
)

# What was cut of an order, and when. A reversal is a negative amount, at the time of its cut.
order_cuts = Table(
    "order_cuts",
    metadata,
    _number(),
    _required("plan", Text),
    _required("order_id", Text),
    _required("amount", Double),
    _required("at", Moment),
    Index("order_cuts_by_plan", "plan"),
    Index("order_cuts_by_order", "order_id"),
)

history = Table(
    "history",
    metadata,
    _number(),
    _required("at", Moment),
    _required("author", Text),
    _required("subject", Text),  # What sort of thing `name` is the id of.
    _required("name", Text),
    _required("action", Text),
    Column("detail", Text),
    Index("history_by_name", "name", "subject"),
)

users = Table(
    "users",
    metadata,
    Column("name", Text, primary_key=True),
    _required("role", Text),
    _required("token_hash", Text),
    _required("added_at", Moment),
    Index("users_by_token", "token_hash", unique=True),
)

sessions = Table(
    "sessions",
    metadata,
    Column("cookie_hash", Text, primary_key=True),
    _required("proof", Text),  # Ties it to the token that signed in, so that a new token ends it.
    _required("expires_at", Moment),
)

mappings = Table(
    "mappings",
    metadata,
    Column("key", Text, primary_key=True),
    _required("value", Text),
    _required("saved_at", Moment),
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

# How far each of the ERP's topics has been applied, so that a message delivered again undoes no later change.
positions = Table(
    "positions",
    metadata,
    Column("topic", Text, primary_key=True, server_default="trimline.orders"),
    Column("partition", Integer, primary_key=True, autoincrement=False),
    _required("topic_id", Text),
    _required("last_offset", BigInteger),
    _required("latest_timestamp", Double),
    Column("mark", Text),
    Column("known_end", BigInteger),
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
    Column("subject", Text),  # The order or stock line that it speaks of.
    _flag("superseded"),  # Its subject has been heard of since.
    _flag("under_way"),  # It was replayed, and has not yet come back.
    Column("dismissed_at", Moment),
    _flag("archived"),
    Index("dead_letters_by_id", "id", unique=True),
)
