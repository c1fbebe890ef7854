"""Books what a cut plan leaves as new stock lines."""

import json
from itertools import count

from sqlalchemy import Connection, select

from trimline import load_plan, load_problem
from trimline.core.kind import Leftover
from trimline_services.store import ledger, materials
from trimline_services.store.ledger import Entry
from trimline_services.store.material import Material
from trimline_services.store.rows import Row, insert_all
from trimline_services.store.stock_intake import new_row
from trimline_services.store.tables import stock

_REEL_FIELDS = ("width_mm", "length_m")


def book(connection: Connection, plan: Row) -> None:
    """Each gets a short id, fit for a label: `L12-3` is the third leftover of the twelfth plan."""
    material = materials.get(connection, plan.material)
    skiving = materials.get(connection, material.leftovers_to) if material.leftovers_to else None
    problem = load_problem(json.loads(plan.problem))
    pieces = material.kind.stock_movement(problem, load_plan(json.loads(plan.plan))).leftovers
    prefix = f"L{plan.number}-"
    homes = {material.id, (skiving or material).id}
    similar = select(stock.c.id).where(stock.c.material.in_(homes), stock.c.id.startswith(prefix))
    taken = set(connection.scalars(similar))
    names = (name for number in count(1) if (name := f"{prefix}{number}") not in taken)
    rows, entries = [], []
    for piece, name in zip(pieces, names, strict=False):
        home, sizes = _home(piece, material, skiving)
        row = new_row(home.id, home.stock_line(name, sizes, piece.count, True), piece.parent)
        rows.append(row | {"leftover": True, "value": piece.value, "plan": plan.id})
        note = f"from {piece.parent}" + ("" if home is material else f" of {material.id}")
        entries.append(Entry(home.id, name, "leftover", piece.count, plan=plan.id, note=note))
    insert_all(connection, stock, rows)
    ledger.record(connection, entries)


def _home(
    piece: Leftover, material: Material, skiving: Material | None
) -> tuple[Material, dict[str, object]]:
    if skiving and all(piece.line.get(field) for field in _REEL_FIELDS):
        return skiving, {field: piece.line[field] for field in _REEL_FIELDS}
    return material, piece.line
