"""Metric and imperial display. A field's name ends in its unit, as `width_mm` and `weight_kg` do."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

System = Literal["metric", "imperial"]


@dataclass(frozen=True)
class _Display:
    symbol: str
    per_metric: float
    decimals: int


_DISPLAYS: dict[str, dict[System, _Display]] = {
    "mm": {"metric": _Display("mm", 1, 3), "imperial": _Display("in", 1 / 25.4, 4)},
    "m": {"metric": _Display("m", 1, 3), "imperial": _Display("ft", 1 / 0.3048, 2)},
    "m2": {"metric": _Display("m²", 1, 2), "imperial": _Display("ft²", 1 / 0.3048**2, 1)},
    "kg": {"metric": _Display("kg", 1, 2), "imperial": _Display("lb", 1 / 0.45359237, 2)},
    "ratio": {"metric": _Display("%", 100, 2), "imperial": _Display("%", 100, 2)},
}
_WHOLE_WEIGHT = 100
"""From here on, a weight is shown without decimals: no scale in a mill reads finer."""
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
_MEASURE = re.compile(
    rf'"[^"]*"|(?<![\w.,-])((?:{_NUMBER} (?:×|±|to|and) )*{_NUMBER}) (mm|m²|m|kg)(?![\w/²])'
)


def number(value: float, decimals: int = 3) -> str:
    """`value` with thousands separators and no trailing zeros: 1,498.5."""
    text = f"{round(value, decimals) + 0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def listed(names: Sequence[str], separator: str = ", ", shown: int = 3) -> str:
    """The first few of `names`, and how many more there are: `A, B, C and 12 more`."""
    hidden = len(names) - shown
    return separator.join(names[:shown]) + (f" and {hidden:,} more" if hidden > 0 else "")


def split_unit(field: str) -> tuple[str, str | None]:
    """A field's name in words, and its unit if it has one: `side_trim_m2` is ("side trim", "m2")."""
    stem, _, suffix = field.rpartition("_")
    if stem and suffix in _DISPLAYS:
        return stem.replace("_", " "), suffix
    return field.replace("_", " "), None


@dataclass(frozen=True)
class Units:
    """Shows metric values, in "mm", "m", "m2", "kg" or as a "ratio", in the reader's system."""

    system: System = "metric"

    def symbol(self, unit: str) -> str:
        """`in` for "mm", to an imperial reader."""
        return _DISPLAYS[unit][self.system].symbol

    def convert(self, value: float, unit: str) -> float:
        """The value in the reader's unit."""
        return value * _DISPLAYS[unit][self.system].per_metric

    def bare(self, value: float, unit: str) -> str:
        """The converted number without its symbol."""
        shown = self.convert(value, unit)
        whole = unit == "kg" and abs(shown) >= _WHOLE_WEIGHT
        return number(shown, 0 if whole else _DISPLAYS[unit][self.system].decimals)

    def show(self, value: float, unit: str | None) -> str:
        """`1,498 mm`, `58.9764 in` or `5.66%`; a value in any other unit is shown as a plain number."""
        if unit not in _DISPLAYS:
            return number(value, 2 if abs(value) >= 100 else 4)
        return self.bare(value, unit) + ("" if unit == "ratio" else " ") + self.symbol(unit)

    def size(self, *sides_mm: float) -> str:
        """`400 × 150 × 45 mm`."""
        return " × ".join(self.bare(side, "mm") for side in sides_mm) + " " + self.symbol("mm")

    def reword(self, text: str) -> str:
        """A reason or a note with its measures (`1,250 mm`) in the reader's units. Quoted names stay."""

        def measure(found: re.Match[str]) -> str:
            if found[1] is None:
                return found[0]
            unit = found[2].replace("²", "2")
            values = re.sub(_NUMBER, lambda one: self.bare(float(one[0].replace(",", "")), unit), found[1])
            return f"{values} {self.symbol(unit)}"

        return text if self.system == "metric" else _MEASURE.sub(measure, text)
