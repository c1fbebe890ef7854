"""Gathers the faults of a list of lines, so that all can be named at once."""

import json
from typing import Any

from trimline import InputError
from trimline_services.runtime.limits import MAX_FAULTS, MAX_LINES


def require_list(lines: object, name: str) -> list[Any]:
    if not isinstance(lines, list):
        raise InputError(f"{name}: must be a JSON list of lines")
    if len(lines) > MAX_LINES:
        raise InputError(f"{name}: {len(lines):,} lines, but the limit is {MAX_LINES:,} a request")
    return lines


class Faults:
    def __init__(self, name: str, lines: list[Any]) -> None:
        self._name = name
        self._lines = lines
        self.by_line: dict[int, list[str]] = {}
        """For the position of each bad line, its faults as `field: cause`, or just a cause."""

    def add(self, position: int, *faults: str) -> None:
        self.by_line.setdefault(position, []).extend(faults)

    def raise_any(self, error: type[InputError] = InputError) -> None:
        found = [(position, fault) for position in sorted(self.by_line) for fault in self.by_line[position]]
        named = [self._placed(position, fault) for position, fault in found[:MAX_FAULTS]]
        if len(found) > MAX_FAULTS:
            named.append(f"and {len(found) - MAX_FAULTS:,} more")
        if named:
            raise error(*named)

    def _placed(self, position: int, fault: str) -> str:
        line = self._lines[position]
        name = line.get("id") if isinstance(line, dict) else None
        field, colon, cause = fault.partition(": ")
        place = f"{self._name}[{position}]"
        if colon and " " not in field:
            place, fault = f"{place}.{field}", cause
        if isinstance(name, str | int):
            place += f" (id {json.dumps(str(name)[:60], ensure_ascii=False)})"
        return f"{place}: {fault}"
