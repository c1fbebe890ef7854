"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "dead_letters",
        sa.Column("number", _NUMBER, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("service", sa.Text(), nullable=False),
        sa.Column("topic", sa.Text(), nullable=False),
        sa.Column("cause", sa.Text(), nullable=False),
        sa.Column("instance", sa.Text()),
        sa.Column("replayed_at", sa.DateTime()),
        sa.Column("payload", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("number", name="dead_letters_key"),
    )
    op.create_index("dead_letters_by_id", "dead_letters", ["id"], unique=True)
    op.create_table(
        "instances",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("task", sa.BigInteger(), nullable=False),
        sa.Column("run", sa.Text(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("whole_stock", sa.Boolean(), nullable=False),
        sa.Column("alone", sa.Boolean(), nullable=False),
        sa.Column("sends", sa.Integer(), nullable=False),
        sa.Column("sent_at", sa.DateTime(), nullable=False),
        sa.Column("finished_at", sa.DateTime()),
        sa.Column("problem", sa.Text()),
        sa.Column("versions", sa.Text()),
        sa.PrimaryKeyConstraint("id", name="instances_key"),
    )
    op.create_index("instances_by_finish", "instances", ["finished_at"])
    op.create_index("instances_by_run", "instances", ["run"])
    op.create_index("instances_by_state", "instances", ["state", "material"])
    op.create_table(
        "ledger",
        sa.Column("number", _NUMBER, nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("stock", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("change", sa.BigInteger(), nullable=False),
        sa.Column("reserved_change", sa.BigInteger(), nullable=False),
        sa.Column("plan", sa.Text()),
        sa.Column("note", sa.Text()),
        sa.Column("reference", sa.Text()),
        sa.PrimaryKeyConstraint("number", name="ledger_key"),
    )
    op.create_index("ledger_by_plan", "ledger", ["plan"])
    op.create_index("ledger_by_stock", "ledger", ["material", "stock"])
    op.create_table(
        "materials",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("settings", sa.Text(), nullable=False),
        sa.Column("leftovers_to", sa.Text()),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="materials_key"),
    )
    op.create_table(
        "orders",
        sa.Column("number", _NUMBER, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("material", sa.Text()),
        sa.Column("line", sa.Text(), nullable=False),
        sa.Column("remainder", sa.Text()),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("revision", sa.BigInteger()),
        sa.Column("priority", sa.BigInteger(), nullable=False),
        sa.Column("due", sa.Date()),
        sa.Column("search", sa.Text(), nullable=False),
        sa.Column("planned", sa.Double(), nullable=False),
        sa.Column("cut", sa.Double(), nullable=False),
        sa.Column("unit", sa.Text()),
        sa.Column("reason", sa.Text()),
        sa.Column("last_run", sa.Text()),
        sa.PrimaryKeyConstraint("number", name="orders_key"),
    )
    op.create_index("orders_by_id", "orders", ["id"], unique=True)
    op.create_index("orders_by_material", "orders", ["material"])
    op.create_index("orders_by_state", "orders", ["state", "material"])
    op.create_table(
        "outbox",
        sa.Column("number", _NUMBER, nullable=False),
        sa.Column("topic", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("payload", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("number", name="outbox_key"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "plan_orders",
        sa.Column("plan", sa.Text(), nullable=False),
        sa.Column("order_id", sa.Text(), nullable=False),
        sa.Column("amount", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("plan", "order_id", name="plan_orders_key"),
    )
    op.create_index("plan_orders_by_order", "plan_orders", ["order_id"])
    op.create_table(
        "plan_stock",
        sa.Column("plan", sa.Text(), nullable=False),
        sa.Column("stock", sa.Text(), nullable=False),
        sa.Column("pieces", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("plan", "stock", name="plan_stock_key"),
    )
    op.create_table(
        "plans",
        sa.Column("number", _NUMBER, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("run", sa.Text(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("proposed_at", sa.DateTime(), nullable=False),
        sa.Column("closed_at", sa.DateTime()),
        sa.Column("changed_orders", sa.Text(), nullable=False),
        sa.Column("note", sa.Text()),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("objective", sa.Double()),
        sa.Column("gap", sa.Double()),
        sa.Column("trim_ratio", sa.Double()),
        sa.Column("orders", sa.Integer(), nullable=False),
        sa.Column("unplanned", sa.Integer(), nullable=False),
        sa.Column("layouts", sa.Integer(), nullable=False),
        sa.Column("problem", sa.Text(), nullable=False),
        sa.Column("plan", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("number", name="plans_key"),
    )
    op.create_index("plans_by_id", "plans", ["id"], unique=True)
    op.create_index("plans_by_run", "plans", ["run"])
    op.create_index("plans_by_state", "plans", ["state", "material"])
    op.create_table(
        "positions",
        sa.Column("partition", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("topic_id", sa.Text(), nullable=False),
        sa.Column("last_offset", sa.BigInteger(), nullable=False),
        sa.Column("latest_timestamp", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("partition", name="positions_key"),
    )
    op.create_table(
        "runs",
        sa.Column("number", _NUMBER, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("time_limit_s", sa.Double(), nullable=False),
        sa.Column("material", sa.Text()),
        sa.Column("due_by", sa.Date()),
        sa.Column("requested_at", sa.DateTime(), nullable=False),
        sa.Column("last_order", sa.BigInteger()),
        sa.Column("finished_at", sa.DateTime()),
        sa.PrimaryKeyConstraint("number", name="runs_key"),
    )
    op.create_index("runs_by_finish", "runs", ["finished_at"])
    op.create_index("runs_by_id", "runs", ["id"], unique=True)
    op.create_table(
        "stock",
        sa.Column("number", _NUMBER, nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("sizes", sa.Text(), nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("unlimited", sa.Boolean(), nullable=False),
        sa.Column("pieces", sa.BigInteger(), nullable=False),
        sa.Column("reserved", sa.BigInteger(), nullable=False),
        sa.Column("leftover", sa.Boolean(), nullable=False),
        sa.Column("value", sa.Double()),
        sa.Column("parent", sa.Text()),
        sa.Column("plan", sa.Text()),
        sa.Column("search", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("number", name="stock_key"),
    )
    op.create_index("stock_by_id", "stock", ["material", "id"], unique=True)
    op.create_table(
        "tasks",
        sa.Column("number", _NUMBER, nullable=False),
        sa.Column("run", sa.Text(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("rounds", sa.Integer(), nullable=False),
        sa.Column("progressed", sa.Boolean(), nullable=False),
        sa.Column("done", sa.Boolean(), nullable=False),
        sa.Column("failure", sa.Text()),
        sa.PrimaryKeyConstraint("number", name="tasks_key"),
    )
    op.create_index("tasks_by_done", "tasks", ["done", "material"])
    op.create_index("tasks_by_run", "tasks", ["run"])
    _make_ledger_append_only()


def _make_ledger_append_only() -> None:
    if op.get_bind().dialect.name == "sqlite":
        for action in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER ledger_refuses_{action} BEFORE {action} ON ledger "
                "BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END"
            )
        return
    op.execute(
        "CREATE FUNCTION refuse_ledger_change() RETURNS trigger LANGUAGE plpgsql AS "
        "$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = 'the ledger is append-only'; END $$"
    )
    op.execute(
        "CREATE TRIGGER ledger_refuses_change BEFORE UPDATE OR DELETE ON ledger "
        "FOR EACH ROW EXECUTE FUNCTION refuse_ledger_change()"
    )
