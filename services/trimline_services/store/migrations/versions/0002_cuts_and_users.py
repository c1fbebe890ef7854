"""Partial cuts, the ERP's times, the planner's choices, users and history."""

import json
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    """Adds columns and tables, and fills them in from what is on the books."""
    _add_columns()
    _add_tables()
    _key_positions_by_topic()
    for statement in _FILLING:
        op.execute(statement)
    _fill_from_plans()
    _fill_from_dead_letters()


def _optional(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind)


def _required(name: str, kind: Any, start: Any = None) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False, server_default=start)


def _flag(name: str) -> sa.Column[Any]:
    return _required(name, sa.Boolean, sa.false())


def _add_columns() -> None:
    added = {
        "materials": [_optional(name, sa.DateTime) for name in ("orders_as_of", "stock_as_of")],
        "tasks": [_optional(name, sa.Double) for name in ("objective", "bound")],
        "orders": [
            _flag("remaining"),
            *(_optional(name, sa.DateTime) for name in ("counted_from", "as_of", "changed_at")),
            _flag("archived"),
        ],
        "runs": [
            *(_optional(name, sa.Text) for name in ("author", "what_if", "beside")),
            *(_required(name, sa.Text, "[]") for name in ("exclude_stock", "warnings")),
            *map(_flag, ("cancelled", "chosen", "archived")),
        ],
        "instances": [_required("scope", sa.Text, "parts"), _required("replaces", sa.Text, "[]")],
        "stock": [_optional("as_of", sa.DateTime), _optional("added_at", sa.DateTime), _flag("archived")],
        "ledger": [_optional("author", sa.Text), _optional("happened_at", sa.DateTime)],
        "plans": [
            *(_required(name, sa.Text, "[]") for name in ("changed", "replaces", "cut_counts")),
            _optional("changed_at", sa.DateTime),
            _required("leftover_ids", sa.Text, "{}"),
            _required("edition", sa.Integer, "1"),
            *(_optional(name, sa.Double) for name in ("stock_kg", "scrap_kg", "leftover_kg")),
            *map(_flag, ("whole_book", "archived")),
        ],
        "plan_orders": [
            _required("pending", sa.Double, "0"),
            _required("line", sa.Text, "{}"),
            _required("steel", sa.Text, "[]"),
        ],
        "plan_stock": [_required(name, sa.BigInteger, "0") for name in ("held", "cut", "absent")],
        "dead_letters": [
            _optional("subject", sa.Text),
            _optional("dismissed_at", sa.DateTime),
            *map(_flag, ("superseded", "under_way", "archived")),
        ],
    }
    for table, columns in added.items():
        for column in columns:
            op.add_column(table, column)
    op.create_index("stock_by_archived", "stock", ["archived", "material"])
    op.create_index("stock_by_plan", "stock", ["plan"])
    op.create_index("plans_by_change", "plans", ["changed_at"])
    op.create_index("plan_stock_by_stock", "plan_stock", ["stock"])


def _create(name: str, key: list[str], *columns: sa.Column[Any]) -> sa.Table:
    return op.create_table(name, *columns, sa.PrimaryKeyConstraint(*key, name=f"{name}_key"))


def _texts(*names: str) -> list[sa.Column[Any]]:
    return [_required(name, sa.Text) for name in names]


def _add_tables() -> None:
    _create("run_orders", ["run", "order_id"], *_texts("run", "order_id"))
    _create("confirmations", ["plan", "reference"], *_texts("plan", "reference"))
    _create(
        "cuts",
        ["number"],
        _required("number", _NUMBER),
        _required("plan", sa.Text),
        _required("layout", sa.Integer),
        _required("count", sa.BigInteger),
        _required("at", sa.DateTime),
        *(_optional(name, sa.Text) for name in ("author", "reference")),
        _required("actuals", sa.Text, "{}"),
        *(_optional(name, sa.Double) for name in ("product_kg", "scrap_kg", "stock_kg")),
        _optional("reversed_at", sa.DateTime),
    )
    op.create_index("cuts_by_plan", "cuts", ["plan"])
    op.create_index("cuts_by_time", "cuts", ["at"])
    _create(
        "order_cuts",
        ["number"],
        _required("number", _NUMBER),
        *_texts("plan", "order_id"),
        _required("amount", sa.Double),
        _required("at", sa.DateTime),
    )
    op.create_index("order_cuts_by_plan", "order_cuts", ["plan"])
    op.create_index("order_cuts_by_order", "order_cuts", ["order_id"])
    _create(
        "history",
        ["number"],
        _required("number", _NUMBER),
        _required("at", sa.DateTime),
        *_texts("author", "subject", "name", "action"),
        _optional("detail", sa.Text),
    )
    op.create_index("history_by_name", "history", ["name", "subject"])
    _create("users", ["name"], *_texts("name", "role", "token_hash"), _required("added_at", sa.DateTime))
    op.create_index("users_by_token", "users", ["token_hash"], unique=True)
    _create(
        "sessions", ["cookie_hash"], *_texts("cookie_hash", "proof"), _required("expires_at", sa.DateTime)
    )
    _create("mappings", ["key"], *_texts("key", "value"), _required("saved_at", sa.DateTime))


def _key_positions_by_topic() -> None:
    rows = [dict(row) for row in op.get_bind().execute(sa.text("SELECT * FROM positions")).mappings()]
    op.drop_table("positions")
    positions = _create(
        "positions",
        ["topic", "partition"],
        _required("topic", sa.Text, "trimline.orders"),
        sa.Column("partition", sa.Integer, autoincrement=False, nullable=False),
        _required("topic_id", sa.Text),
        _required("last_offset", sa.BigInteger),
        _required("latest_timestamp", sa.Double),
        _optional("mark", sa.Text),
        _optional("known_end", sa.BigInteger),
    )
    op.bulk_insert(positions, rows)


_FILLING = (
    "UPDATE plans SET changed_at = coalesce(closed_at, proposed_at)",
    "UPDATE instances SET scope = 'book' WHERE whole_stock AND alone AND NOT EXISTS (SELECT 1"
    " FROM instances other WHERE other.run = instances.run AND other.task = instances.task"
    " AND other.id <> instances.id AND other.state <> 'superseded')",
    "UPDATE plans SET whole_book = EXISTS (SELECT 1 FROM instances"
    " WHERE instances.id = 'i-' || substr(plans.id, 3) AND instances.scope = 'book')",
    "UPDATE plan_orders SET pending = amount WHERE plan IN (SELECT id FROM plans WHERE state = 'proposed')",
    "UPDATE plan_stock SET held = pieces WHERE plan IN (SELECT id FROM plans WHERE state = 'proposed')",
    "UPDATE plan_stock SET cut = pieces WHERE plan IN (SELECT id FROM plans WHERE state = 'cut')",
    "INSERT INTO order_cuts (plan, order_id, amount, at) SELECT plans.id, order_id, amount, closed_at"
    " FROM plan_orders JOIN plans ON plans.id = plan_orders.plan WHERE state = 'cut' ORDER BY plans.number",
    "UPDATE stock SET added_at = (SELECT min(at) FROM ledger"
    " WHERE ledger.material = stock.material AND ledger.stock = stock.id)",
)


def _execute(statement: str, rows: list[dict[str, Any]]) -> None:
    if rows:
        op.get_bind().execute(sa.text(statement), rows)


def _fill_from_plans() -> None:
    connection = op.get_bind()
    for name in connection.scalars(sa.text("SELECT id FROM plans WHERE state <> 'cancelled'")).all():
        plan = connection.execute(sa.text("SELECT * FROM plans WHERE id = :id"), {"id": name}).one()
        _execute(
            "UPDATE plan_orders SET line = :line WHERE plan = :plan AND order_id = :id",
            [
                {"plan": name, "id": order["id"], "line": json.dumps(order)}
                for order in json.loads(plan.problem)["orders"]
            ],
        )
        if plan.state == "proposed":
            changed = [
                f"the order {json.dumps(order, ensure_ascii=False)} has changed"
                for order in json.loads(plan.changed_orders)
            ]
            _execute(
                "UPDATE plans SET changed = :to WHERE id = :id", [{"id": name, "to": json.dumps(changed)}]
            )
            continue
        counts = [layout.get("count", 1) for layout in json.loads(plan.plan)["layouts"]]
        _execute("UPDATE plans SET cut_counts = :to WHERE id = :id", [{"id": name, "to": json.dumps(counts)}])
        _execute(
            "INSERT INTO cuts (plan, layout, count, at) SELECT id, :layout, :count, closed_at"
            " FROM plans WHERE id = :id",
            [{"id": name, "layout": layout, "count": count} for layout, count in enumerate(counts)],
        )


def _fill_from_dead_letters() -> None:
    """Orders kept no times, so a letter about a known order is taken to be older than the order."""
    connection = op.get_bind()
    waiting = "SELECT id, payload FROM dead_letters WHERE topic = 'trimline.orders' AND replayed_at IS NULL"
    for name, payload in connection.execute(sa.text(waiting)).all():
        try:
            order = json.loads(bytes(payload))["id"]
        except (ValueError, TypeError, KeyError, RecursionError):
            continue
        if type(order) in (str, int) and str(order).isprintable():
            _execute(
                "UPDATE dead_letters SET subject = :subject,"
                " superseded = EXISTS (SELECT 1 FROM orders WHERE orders.id = :order) WHERE id = :id",
                [
                    {
                        "id": name,
                        "order": str(order),
                        "subject": json.dumps([str(order)], separators=(",", ":")),
                    }
                ],
            )
