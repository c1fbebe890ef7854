"""The rules by which one change alters an order, applied to a batch in memory."""

import json
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from trimline.core.units import number
from trimline_services.store.errors import quoted
from trimline_services.store.exports import Export, is_stale, worded
from trimline_services.store.likeness import AMOUNTS, order_bearing
from trimline_services.store.order_changes import OrderChange
from trimline_services.store.rows import Row, is_same_json, json_text, searchable
from trimline_services.store.tables import now

_BLANK = {
    **dict.fromkeys(["material", "remainder", "revision", "due", "unit", "reason", "last_run"]),
    **dict.fromkeys(["counted_from", "as_of", "changed_at"]),
    "state": "withdrawn",
    "version": 0,
    "priority": 0,
    "planned": 0.0,
    "cut": 0.0,
    "remaining": False,
    "archived": False,
}
_WEIGHING_ERROR = 0.005
"""How far the ERP's idea of a cut may be from ours, for its open quantity still to agree with the plans."""


def _is_repeat(row: dict[str, Any], change: OrderChange) -> bool:
    """Whether an open order is sent again just as it is, as most of a nightly export is."""
    return (
        (row["line"], row["material"], row["state"]) == (change.line, change.material, "open")
        and change.state == "open"
        and (change.as_of, change.revision, row["counted_from"]) == (None, None, None)
        and not (change.remaining or row["remaining"])
    )


@dataclass
class OrderBook:
    """`rows` are those that the batch touches, `cuts` what was cut of them."""

    rows: dict[str, dict[str, Any]]
    cuts: dict[str, list[Row]]
    snapshots: dict[str, datetime]
    export: Export
    at: datetime = field(default_factory=now)
    touched: dict[str, None] = field(default_factory=dict)
    altered: set[str] = field(default_factory=set)
    moved: set[str] = field(default_factory=set)
    history: list[tuple[str, str, str | None]] = field(default_factory=list)

    def apply(self, change: OrderChange) -> str:
        """Gives the name of the count that the change belongs to."""
        row = self.rows.get(change.id)
        if row and _is_repeat(row, change):
            return "unchanged"
        if is_stale(change.as_of, (row or {}).get("as_of"), self.snapshots.get(change.material or "")):
            self._warn(change, "older than the books", "is ignored: the books have later word of it")
            return "unchanged"
        row = row or self._new_row(change)
        if change.revision is not None:
            if row["revision"] is not None and change.revision <= row["revision"]:
                return "unchanged"
            self._set(row, revision=change.revision)
        if change.as_of is not None:
            self._set(row, as_of=change.as_of)
        if change.state == "finished" and row["state"] == "cut":
            return "unchanged"
        return (
            self._withdraw(row) if change.state in ("withdrawn", "finished") else self._replace(row, change)
        )

    def _new_row(self, change: OrderChange) -> dict[str, Any]:
        line = json_text({"id": change.id}) if change.material is None else "{}"
        row = self.rows[change.id] = {
            **_BLANK,
            "id": change.id,
            "line": line,
            "search": searchable(change.id),
        }
        self.touched[change.id] = None
        return row

    def _withdraw(self, row: dict[str, Any]) -> str:
        if row["state"] == "withdrawn":
            return "unchanged"
        self.export.show(row["id"], row["material"], "withdrawn", {}, {})
        self.history.append((row["id"], "withdrawn", None))
        self._alter(row, "withdrawn")
        self._set(row, changed_at=self.at)
        return "withdrawn"

    def _replace(self, row: dict[str, Any], change: OrderChange) -> str:
        same_material = row["material"] == change.material
        same_footing = change.state == ("open" if row["state"] in ("planned", "cut") else row["state"])
        in_place = same_material and same_footing
        same_cut = in_place and (
            is_same_json(row["line"], change.line) or order_bearing(row["line"]) == order_bearing(change.line)
        )
        counted_from, unreported = self._count_from(row, change, same_cut)
        if (
            in_place
            and is_same_json(row["line"], change.line)
            and row["remaining"] == change.remaining
            and not unreported
        ):
            if counted_from != row["counted_from"]:
                self._set(row, counted_from=counted_from)
            return "unchanged"
        outcome = "added" if row["state"] == "withdrawn" else "amended" if same_material else "moved"
        self._describe(row, change, outcome)
        if not (in_place and self._agrees(row, change, same_cut, unreported)):
            self._alter(row, change.state)
        if not same_cut:
            self._set(row, reason=None)
        if not same_material:
            self.moved.add(change.id)
        self._set(
            row,
            material=change.material,
            line=change.line,
            priority=change.priority,
            due=change.due,
            search=change.search,
            remaining=change.remaining,
            counted_from=counted_from,
            changed_at=self.at,
            archived=False,
        )
        return outcome

    def _count_from(
        self, row: dict[str, Any], change: OrderChange, same_cut: bool
    ) -> tuple[datetime | None, float]:
        """From when cuts count towards the new line, and how much less has then been cut than for the old."""
        start = (change.as_of or self.at) if change.remaining else None
        if not self.cuts.get(change.id):
            return start, 0.0
        unreported = round(
            self._cut_until(change.id, start) - self._cut_until(change.id, row["counted_from"]), 6
        )
        if unreported > 0 and same_cut:
            amount = f"{number(unreported)} {row['unit']}"
            if row["remaining"] and change.as_of is None:
                words = f"has the same open quantity as before {amount} were cut, and is taken for a repeat"
                self._warn(change, "repeated", f"{words}; send it with as_of if that much is still wanted")
                return row["counted_from"], 0.0
            self._warn(
                change, "that undo a cut", f"is as open as before {amount} were cut, which undoes that cut"
            )
        return start, unreported

    def _cut_until(self, name: str, time: datetime | None) -> float:
        return sum(cut.amount for cut in self.cuts[name] if time is not None and cut.at <= time)

    def _agrees(self, row: dict[str, Any], change: OrderChange, same_cut: bool, unreported: float) -> bool:
        """Whether the plans suit the new line as they did the old: an open quantity falls as it is cut."""
        if not unreported or same_cut:
            return same_cut and not unreported
        old, new = order_bearing(row["line"]), order_bearing(change.line)
        if old.keys() != new.keys() or any(old[name] != new[name] for name in old.keys() - AMOUNTS):
            return False
        slack = 0.5 + (_WEIGHING_ERROR * abs(unreported) if row["unit"] == "kg" else 0)
        return all(abs(old[name] - new[name] - unreported) <= slack for name in old.keys() & AMOUNTS)

    def _describe(self, row: dict[str, Any], change: OrderChange, outcome: str) -> None:
        if row["material"] is None and not self.export.shows_more:
            self.history.append((change.id, outcome, None))
            return
        old = {**json.loads(row["line"]), "material": row["material"], "remaining": row["remaining"] or None}
        new = {**json.loads(change.line), "material": change.material, "remaining": change.remaining or None}
        self.export.show(change.id, change.material, outcome, old, new)
        self.history.append((change.id, outcome, worded(old, new) or None))
        if row["material"] and outcome == "added":
            self._warn(change, "brought back", "had been withdrawn, and is brought back")
        if not row["cut"]:
            return
        made = f"{number(row['cut'])} {row['unit']}"
        if row["material"] != change.material:
            self._warn(
                change, "moved after a cut", f"is moved after {made} were cut, and starts from nothing"
            )
        elif not change.remaining and any(new.get(name, 0) < old[name] for name in old.keys() & AMOUNTS):
            words = f"is lowered after {made} were cut, which count towards it"
            self._warn(change, "lowered after a cut", f"{words}; mark an open quantity with remaining: true")

    def _alter(self, row: dict[str, Any], state: str) -> None:
        self._set(row, state=state, version=row["version"] + 1, remainder=None, reason=None)
        self.altered.add(row["id"])

    def _set(self, row: dict[str, Any], **values: object) -> None:
        row.update(values)
        self.touched[row["id"]] = None

    def _warn(self, change: OrderChange, sort: str, words: str) -> None:
        self.export.warnings.add(f"orders {sort}", f"the order {quoted(change.id)} {words}")
