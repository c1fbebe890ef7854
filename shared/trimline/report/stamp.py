"""What tells one printed plan from another, and says whether it may be cut."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from trimline.core.plan import Plan

_WARNINGS = {
    "trial": "Trial: do not cut",
    "cancelled": "Cancelled: do not cut",
    "cut": "Already cut",
}


@dataclass(frozen=True)
class Stamp:
    """A plan's place in the books. `state` is None for a plan that was made from files and is in no books."""

    id: str
    made: date
    number: int | None = None
    material: str | None = None
    state: str | None = None
    edition: int = 1
    """Rises when the layouts are edited."""
    changed: Sequence[str] = ()
    """Why a proposed plan no longer fits its orders, its stock or its settings."""
    cut: Sequence[int] = ()
    """For each layout, how many of its runs are cut. Empty if none is."""
    leftover_ids: Sequence[str] = ()
    """The stock ids of the plan's leftovers, in their order. Empty if they are simply numbered."""

    @property
    def mark(self) -> str:
        """What the plan's labels begin with, after their letter: `42`, or `42E2` for a second edition."""
        return f"{self.number or self.id}" + (f"E{self.edition}" if self.edition > 1 else "")

    @property
    def name(self) -> str:
        """What people call the plan: `Plan 42`, or `Plan 42, edition 2`."""
        return f"Plan {self.number or self.id}" + (f", edition {self.edition}" if self.edition > 1 else "")

    @property
    def warning(self) -> str | None:
        """Why the paper must not be cut from as it stands; None for a live plan."""
        if self.state == "proposed" and self.changed:
            return "Changed: ask the planner"
        return _WARNINGS.get(self.state or "")

    def voids(self, layout: int | None, run: int | None) -> str | None:
        """Why the label of a piece from this run must not be used; None if the piece is cut, or is to be."""
        if layout is not None and run is not None and self.cut:
            if run < self.cut[layout]:
                return None
            if self.state == "cut":
                return _WARNINGS["cancelled"]
        return None if self.state == "cut" else self.warning

    @property
    def words(self) -> list[str]:
        """The name, id, date, material and state, as they head a page."""
        state = "partly cut" if self.state == "proposed" and any(self.cut) else self.state
        parts = (self.name, self.number and self.id, self.made.isoformat(), self.material, state)
        return [part for part in parts if part]


def stamp_of_file(plan: Plan) -> Stamp:
    """For a plan outside the books. Its id is a digest of its layouts, so an edited plan has another."""
    layouts = json.dumps([layout.to_dict() for layout in plan.layouts], sort_keys=True)
    return Stamp(hashlib.sha256(layouts.encode()).hexdigest()[:6].upper(), date.today())
