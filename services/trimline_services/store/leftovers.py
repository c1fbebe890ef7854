"""Names what a plan leaves, and books it as stock lines."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from itertools import count

from sqlalchemy import Connection, select

from trimline.core.kind import Leftover
from trimline.core.problem import Stock
from trimline_services.store import ledger, materials, plan_queries
from trimline_services.store.errors import ConflictError, quoted
from trimline_services.store.ledger import Entry, Past
from trimline_services.store.material import Material
from trimline_services.store.outcomes import LeftoverChange, Outcomes
from trimline_services.store.rows import Row, json_text
from trimline_services.store.stock_changes import new_row, sizes_of
from trimline_services.store.stock_queries import Key
from trimline_services.store.tables import ledger as entries
from trimline_services.store.tables import plans, stock

_REEL_FIELDS = ("width_mm", "length_m")


class Leftovers:
    """Each has a short id, which its label shows beforehand: `L12-3` is the third of the twelfth plan."""

    def __init__(self, connection: Connection, plan: Row, outcomes: Outcomes) -> None:
        self._connection, self._plan, self._outcomes = connection, plan, outcomes
        self._prefix = f"L{plan_queries.stamp_of(plan).mark}-"

    @cached_property
    def planned(self) -> dict[str, Leftover]:
        """Those of the whole plan."""
        return self._outcomes.of(self._outcomes.runs).leftovers

    def name_of(self, key: str) -> str:
        """One that was not planned, or whose id another line has taken, is numbered after the rest."""
        if key not in self._names:
            taken = {*self._names.values(), *self._lines()}
            spare = (f"{self._prefix}{number}" for number in count(len(self.planned) + 1))
            self._names[key] = next(name for name in spare if name not in taken)
        return self._names[key]

    def line_of(self, leftover: Leftover, name: str) -> Stock:
        """As a line of the plan's kind, with what it inherits. Raises `InputError` if it is not one."""
        return self._material.stock_line(name, self._inherited(leftover) | leftover.line, 1, True)

    def book(self, due: Mapping[str, Leftover], changes: Sequence[LeftoverChange], at: datetime) -> list[Key]:
        """Adds or takes back pieces, until the plan has given `due` with `changes`. Gives the lines moved."""
        wanted = dict(due)
        for change in changes:
            known = wanted.get(change.key) or Leftover(change.parent, 0, {}, change.value)
            line = change.line or known.line
            wanted[change.key] = Leftover(change.parent, known.count + change.change, line, change.value)
        named = {self.name_of(key): leftover for key, leftover in wanted.items()}
        lines, given = self._lines(), self._given()
        pasts = ledger.pasts(self._connection, [(line.material, line.id) for line in lines.values()])
        booked: list[Entry] = []
        for name in {**named, **given}:
            more = (max(0, named[name].count) if name in named else 0) - given[name]
            if more > 0:
                booked += self._add(name, replace(named[name], count=more), lines.get(name), at)
            elif more < 0 and (row := lines.get(name)):
                booked += self._take_back(row, pasts.get((row.material, name)) or Past(), -more, at)
        ledger.book(self._connection, booked)
        keeping = plans.update().where(plans.c.id == self._plan.id)
        self._connection.execute(keeping.values(leftover_ids=json_text(self._names)))
        return [(entry.material, entry.stock) for entry in booked]

    @cached_property
    def _material(self) -> Material:
        return materials.get(self._connection, self._plan.material)

    @cached_property
    def _parents(self) -> dict[str, Stock]:
        return {line.id: line for line in self._outcomes.problem.stock}

    @cached_property
    def _names(self) -> dict[str, str]:
        names: dict[str, str] = json.loads(self._plan.leftover_ids)
        lines = self._lines()
        for number, (key, leftover) in enumerate(self.planned.items(), 1):
            name = f"{self._prefix}{number}"
            if name not in lines or self._is_same_piece(lines[name], leftover):
                names.setdefault(key, name)
        return names

    def _is_same_piece(self, line: Row, leftover: Leftover) -> bool:
        """An ERP that has scanned the label can send the piece before the cut is confirmed."""
        if line.plan is not None or line.added_at is None:
            return bool(line.plan == self._plan.id)
        same_width = json.loads(line.sizes).get("width_mm") == leftover.line.get("width_mm")
        return bool(same_width and line.added_at >= self._plan.proposed_at)

    def _lines(self) -> dict[str, Row]:
        homes = stock.c.material.in_([self._material.id, self._material.leftovers_to or self._material.id])
        similar = (homes & stock.c.id.startswith(self._prefix)) | (stock.c.plan == self._plan.id)
        query = select(stock).where(similar).order_by(stock.c.plan.is_not(None))
        return {row.id: row for row in self._connection.execute(query)}

    def _given(self) -> Counter[str]:
        back = (entries.c.reason == "reversed") & (entries.c.change < 0)
        query = select(entries).where(
            entries.c.plan == self._plan.id, (entries.c.reason == "leftover") | back
        )
        given: Counter[str] = Counter()
        for entry in self._connection.execute(query):
            given[entry.stock] += entry.change
        return given

    def _add(self, name: str, piece: Leftover, row: Row | None, at: datetime) -> Iterator[Entry]:
        home, line = self._home(piece, name, row)
        origin = {"leftover": True, "value": piece.value, "plan": self._plan.id, "parent": piece.parent}
        if row is None:
            values = new_row(home.id, line, at, piece.parent) | origin | {"pieces": 0}
            self._connection.execute(stock.insert(), values)
        else:
            sizes = {} if row.pieces else {"sizes": sizes_of(line), "version": row.version + 1}
            self._connection.execute(stock.update().where(stock.c.number == row.number), origin | sizes)
            counted = row.plan is None or (row.as_of is not None and row.as_of >= at)
            if known := piece.count if row.unlimited else min(piece.count, row.pieces) * counted:
                yield Entry(home.id, name, "supplied", -known, plan=self._plan.id, note="was already counted")
        note = f"from {piece.parent}" + ("" if home.id == self._material.id else f" of {self._material.id}")
        yield Entry(home.id, name, "leftover", piece.count, plan=self._plan.id, note=note, happened_at=at)

    def _take_back(self, row: Row, past: Past, pieces: int, at: datetime) -> Iterator[Entry]:
        free = row.pieces - row.reserved
        if free < pieces and (row.reserved or past.cuts()):
            raise ConflictError(
                f"its leftover {quoted(row.id)} is {'reserved' if row.reserved else 'cut'}; "
                f"{'cancel' if row.reserved else 'reverse'} the plan that uses it first"
            )
        if free < pieces:
            note = "had already left the books"
            yield Entry(row.material, row.id, "supplied", pieces - free, plan=self._plan.id, note=note)
        yield Entry(row.material, row.id, "reversed", -pieces, plan=self._plan.id, happened_at=at)

    def _inherited(self, piece: Leftover) -> dict[str, object]:
        return self._parents[piece.parent].inheritance()

    def _home(self, piece: Leftover, name: str, row: Row | None) -> tuple[Material, Stock]:
        line, material = self.line_of(piece, name), self._material
        destination = row.material if row else material.leftovers_to
        sides = {field: getattr(line, field, None) for field in _REEL_FIELDS}
        if destination is None or destination == material.id or not all(sides.values()):
            return material, line
        home, settings = materials.get(self._connection, destination), material.rules.settings
        blank = settings.model_dump(include={"grade", "thickness_mm"}, exclude_none=True)
        return home, home.stock_line(name, blank | line.inheritance() | sides, 1, True)
