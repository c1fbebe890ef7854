"""Gathers the faults of a list of lines, so that all can be named at once."""

import json
from typing import Any

from trimline import InputError
from trimline.core.validation import ModelT, validate
from trimline_services.runtime.limits import MAX_FAULTS, MAX_LINES


def require_list(lines: object, name: str) -> list[Any]:
    if not isinstance(lines, list):
        raise InputError(f"{name}: must be a JSON list of lines")
    if len(lines) > MAX_LINES:
        raise InputError(f"{name}: {len(lines):,} lines, but the limit is {MAX_LINES:,} a request")
    return lines


class Faults:
    """With `all_or_none`, a great many faults raise `InputError` at once, to spare checking the rest."""

    def __init__(self, name: str, lines: list[Any], *, all_or_none: bool = True) -> None:
        self._name = name
        self._lines = lines
        self._all_or_none = all_or_none
        self.by_line: dict[int, list[str]] = {}
        """For the position of each bad line, its faults as `field: cause`, or just a cause."""

    def add(self, position: int, *faults: str) -> None:
        self.by_line.setdefault(position, []).extend(faults)
        if self._all_or_none and len(self.by_line) > MAX_FAULTS:
            self.raise_any()

    def validated(self, position: int, model: type[ModelT], fields: object) -> ModelT | None:
        """`fields` as a `model`; or None, with the faults noted against the line at `position`."""
        try:
            return validate(model, fields)
        except InputError as error:
            self.add(position, *error.faults)
            return None

    def raise_any(self, error: type[InputError] = InputError) -> None:
        found = [(position, fault) for position in sorted(self.by_line) for fault in self.by_line[position]]
        named = [self._placed(position, fault) for position, fault in found[:MAX_FAULTS]]
        if len(found) > MAX_FAULTS:
            named.append(f"and more: only the first {MAX_FAULTS:,} faults are listed")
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
