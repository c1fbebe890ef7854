"""A material as the other modules use it: a kind, and the settings that its problems share."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

from trimline import InputError, Problem
from trimline.core.kind import Kind
from trimline.core.problem import Order, Stock
from trimline.core.validation import validate
from trimline.kinds import kind_named
from trimline_services.store.rows import Row

_LINES_A_CHECK = 2000


@dataclass(frozen=True)
class Material:
    id: str
    kind: Kind[Any, Any]
    settings: dict[str, Any]
    leftovers_to: str | None = None
    version: int = 0

    @classmethod
    def from_row(cls, row: Row) -> Self:
        return cls(row.id, kind_named(row.kind), json.loads(row.settings), row.leftovers_to, row.version)

    @cached_property
    def rules(self) -> Problem:
        """A problem with no lines, for the kind's `fits`, sizes and `remainder` under these settings."""
        return self.problem()

    def problem(self, orders: Sequence[Order] = (), stock: Sequence[Stock] = ()) -> Problem:
        lines = {"orders": list(orders), "stock": list(stock)}
        document = {"kind": self.kind.name, "name": self.id, "settings": self.settings, **lines}
        problem: Problem = validate(self.kind.problem_type, document)
        return problem

    def stock_line(self, name: str, sizes: dict[str, Any], count: int | None, leftover: bool) -> Stock:
        flag = {"leftover": leftover} if "leftover" in self.kind.stock_type.model_fields else {}
        return validate(self.kind.stock_type, {**sizes, "id": name, "count": count, **flag})

    def misfits_among(
        self, field: Literal["orders", "stock"], lines: Mapping[int, Any]
    ) -> list[tuple[int, str]]:
        """As `misfits`, for lines by their positions. A repeated id is checked in another problem."""
        batches: dict[int, list[int]] = defaultdict(list)
        uses: Counter[str] = Counter()
        for position, line in lines.items():
            batches[uses[line.id]].append(position)
            uses[line.id] += 1
        return [
            (positions[index], cause)
            for positions in batches.values()
            for index, cause in self.misfits(field, [lines[position] for position in positions])
        ]

    def misfits(self, field: Literal["orders", "stock"], lines: Sequence[Any]) -> Iterator[tuple[int, str]]:
        """The position of each line that is well formed but at odds with the settings, and the cause."""
        spans = [range(len(lines))[at : at + _LINES_A_CHECK] for at in range(0, len(lines), _LINES_A_CHECK)]
        spans.reverse()
        while spans:
            span = spans.pop()
            try:
                self.problem(**{field: lines[span.start : span.stop]})
            except InputError as error:
                if len(span) > 1:
                    spans += [span[len(span) // 2 :], span[: len(span) // 2]]
                else:
                    yield span.start, _without_place(str(error), field, lines[span.start].id)


def _without_place(fault: str, field: str, name: str) -> str:
    return fault.removeprefix(f"{field}[0]").removeprefix(f' (id "{name}")').lstrip(":. ")
