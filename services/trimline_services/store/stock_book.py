"""The rules by which the ERP's word on a stock line alters it, applied to a batch in memory."""

import json
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from trimline_services.store.errors import quoted
from trimline_services.store.exports import Export, is_stale
from trimline_services.store.ledger import Entry, Past
from trimline_services.store.likeness import stock_bearing
from trimline_services.store.rows import Row, is_same_json
from trimline_services.store.stock_changes import StockChange, is_single_coil, new_row
from trimline_services.store.stock_queries import Key
from trimline_services.store.tables import now

_MAX_COUNT = 2**63 - 1
_STATED = ("sizes", "unlimited", "pieces", "leftover")


@dataclass
class StockBook:
    """`rows` are those that the batch touches, `pasts` what the ledger says of them."""

    rows: dict[Key, dict[str, Any]]
    pasts: dict[Key, Past]
    snapshots: dict[str, datetime]
    export: Export
    at: datetime = field(default_factory=now)
    touched: dict[Key, None] = field(default_factory=dict)
    entries: list[Entry] = field(default_factory=list)

    def apply(self, change: StockChange) -> str:
        """Gives the name of the count that the change belongs to."""
        key, earlier = change.key, self.rows.get(change.key)
        if is_stale(change.as_of, (earlier or {}).get("as_of"), self.snapshots.get(change.material)):
            self._warn(key, "older than the books", "is ignored: the books have later word of it")
            return "unchanged"
        row = new_row(change.material, change.line, self.at)
        if earlier is None:
            self._set(key, **row, as_of=change.as_of)
            self.entries.append(Entry(*key, "receipt", row["pieces"], note=_note(row, None)))
            self._show(key, "added", None, row)
            return "added"
        if change.as_of is not None:
            self._set(key, as_of=change.as_of)
        if is_same_json(row["sizes"], earlier["sizes"]):
            row["sizes"] = earlier["sizes"]
        row["leftover"] = row["leftover"] or earlier["parent"] is not None
        if not row["unlimited"]:
            row["pieces"] = self._count_now(key, row["pieces"], change.as_of)
        past = self.pasts.get(key) or Past()
        if is_single_coil(change.line) and past.cuts() and not (earlier["pieces"] or earlier["unlimited"]):
            if row["pieces"]:
                self._warn(key, "already cut", f"was cut {past.last_cut()}, and is not brought back")
            return "unchanged"
        if all(earlier[name] == row[name] for name in _STATED):
            return "unchanged"
        self._warn_of_count(key, row, earlier, past)
        self._show(key, "amended", earlier, row)
        self.entries.append(
            Entry(*key, "correction", row["pieces"] - earlier["pieces"], note=_note(row, earlier))
        )
        resized = stock_bearing(row["sizes"]) != stock_bearing(earlier["sizes"])
        search = "\n".join(filter(None, (row["search"], (earlier["parent"] or "").casefold())))
        stated = {name: row[name] for name in _STATED}
        self._set(key, **stated, search=search, version=earlier["version"] + resized, archived=False)
        return "amended"

    def is_missed(self, row: Row, time: datetime | None) -> bool:
        """Whether a list that was read at `time` should have had the line, which is on hand."""
        if is_stale(time, row.as_of or row.added_at):
            if row.plan is None:
                words = "is not in the list, but is newer than it, and so stays"
                self._warn((row.material, row.id), "that are newer and stay", words)
            return False
        return bool(row.unlimited or self._count_now((row.material, row.id), 0, time) < row.pieces)

    def write_off(self, key: Key, time: datetime | None, why: str) -> None:
        """The line was not there at `time`. What has come since then stays."""
        earlier = self.rows[key]
        row = earlier | {"unlimited": False, "pieces": self._count_now(key, 0, time)}
        if earlier["plan"]:
            self._warn(
                key, "that are leftovers", "is a leftover that the list leaves out, and is written off"
            )
        self._show(key, "written_off", earlier, row)
        self.entries.append(Entry(*key, "correction", row["pieces"] - earlier["pieces"], note=why))
        self._set(key, unlimited=False, pieces=row["pieces"], as_of=time or earlier["as_of"])

    def _count_now(self, key: Key, count: int, time: datetime | None) -> int:
        if time is None or key not in self.pasts:
            return count
        return min(max(0, count + self.pasts[key].change_since(time)), _MAX_COUNT)

    def _warn_of_count(self, key: Key, row: dict[str, Any], earlier: dict[str, Any], past: Past) -> None:
        change = f"goes from {earlier['pieces']:,} to {row['pieces']:,}"
        if row["unlimited"]:
            if not earlier["unlimited"]:
                self._warn(key, "made unlimited", "has no count, and so becomes unlimited")
        elif row["pieces"] > earlier["pieces"] and past.cuts_since_stated() and not earlier["unlimited"]:
            words = f"was cut {past.last_cut()}, but {change}, which undoes that cut unless more has come in"
            self._warn(key, "that undo a cut", f"{words}; give as_of, the time at which the list was read")
        elif earlier["reserved"] <= row["pieces"] < earlier["pieces"] and earlier["reserved"]:
            words = f"{change} while plans hold {earlier['reserved']:,}"
            self._warn(
                key,
                "lowered while reserved",
                f"{words}; if those were cut, confirm them with the time of the cut",
            )

    def _show(self, key: Key, action: str, old: dict[str, Any] | None, new: dict[str, Any]) -> None:
        if self.export.dry_run:
            self.export.show(key[1], key[0], action, _fields(old) if old else {}, _fields(new))

    def _set(self, key: Key, /, **values: object) -> None:
        self.rows.setdefault(key, {}).update(values)
        self.touched[key] = None

    def _warn(self, key: Key, sort: str, words: str) -> None:
        self.export.warnings.add(f"stock lines {sort}", f"the stock line {quoted(key[1])} {words}")


def _fields(row: dict[str, Any]) -> dict[str, Any]:
    return {**json.loads(row["sizes"]), "count": None if row["unlimited"] else row["pieces"]}


def _note(row: dict[str, Any], earlier: dict[str, Any] | None) -> str | None:
    notes = ["unlimited"] if row["unlimited"] else []
    if earlier is not None and earlier["sizes"] != row["sizes"]:
        notes.append(f"was {earlier['sizes']}")
    return "; ".join(notes) or None
