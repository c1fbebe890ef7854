"""Reads a written number under each decimal mark, so that a whole file can settle which one it uses."""

import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

from trimline.tables.grid import Stored
from trimline.tables.measures import Unit, unit_named

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_VULGAR = {
    ord(sign): " " + unicodedata.normalize("NFKC", sign).replace("\u2044", "/") for sign in "¼½¾⅓⅔⅛⅜⅝⅞"
}
_SIGNS = str.maketrans("\xa0\u2007\u2009\u202f\u3000−\u2044’\u2032\u2033”", "     -/''\"\"")
_PLAIN = _FULL_WIDTH | _VULGAR | _SIGNS
_SWAP_MARKS = str.maketrans(",.", ".,")

_ONE_MARK_AT_MOST = re.compile(r"([0-9]+)(?:([.,])([0-9]+))?")
_DECORATION = re.compile(r"^(?:±|\+/?-|[Ø⌀ø$€£¥]) *| *[$€£¥]$")
_DIGITS_AND_UNIT = re.compile(r"(.*?[0-9][.,]?) *(?![eE][+-]?[0-9])((?:[^\W\d]|[%'\"])[^0-9]*[23]?)?")
_WITH_POINT = re.compile(
    r"[+-]?(?=\.?[0-9])"
    r"(?:[0-9]*|[1-9][0-9]{0,2}([, '])[0-9]{3}(?:\1[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})"
    r"(?:\.[0-9]*)?(?:[eE][+-]?[0-9]{1,2})?"
)
_FRACTION = re.compile(r"(?:([0-9]+)[ -]+)?([0-9]{1,3}) ?/ ?([0-9]{1,3})")
_FEET_AND_INCHES = re.compile(
    r"([0-9]+) *(?:'|ft\.?)[ -]*([0-9][0-9 ./,-]*?) *(?:\"|''|in\.?)", re.IGNORECASE
)
_LONGEST = 60


class Quantity(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma. One of them may be impossible."""

    point: Decimal | None
    comma: Decimal | None
    unit: Unit | None = None
    is_fraction: bool = False

    @property
    def ambiguous(self) -> bool:
        """Whether the two marks give different numbers."""
        return self.point is not None and self.comma is not None and self.point != self.comma

    @property
    def only_mark(self) -> str | None:
        """The decimal mark that this number proves, if any."""
        if self.point is None:
            return "comma"
        return "point" if self.comma is None else None


def quantity_in(cell: str | Stored) -> Quantity | None:
    """None if the cell is not a number, with or without a unit."""
    if isinstance(cell, Stored):
        stored = Decimal(cell.digits)
        return Quantity(stored, stored, unit_named(cell.unit)) if len(cell.digits) <= _LONGEST else None
    if len(cell) > _LONGEST:
        return None
    if plain := _ONE_MARK_AT_MOST.fullmatch(cell):
        return _plain_quantity(*plain.groups(""))
    text = _DECORATION.sub("", cell.translate(_PLAIN).strip())
    if text.endswith("-") and text[-2:-1].isdigit():  # SAP writes the sign last.
        text = "-" + text[:-1]
    if mixed := _FEET_AND_INCHES.fullmatch(text):
        return _feet_and_inches(int(mixed[1]), mixed[2])
    if not (parts := _DIGITS_AND_UNIT.fullmatch(text)):
        return None
    unit = unit_named(parts[2]) if parts[2] else None
    return None if parts[2] and not unit else _quantity(parts[1], unit)


def _plain_quantity(before: str, mark: str, after: str) -> Quantity:
    """A short cut for nearly every number in a file."""
    decimal = Decimal(f"{before}.{after}")
    if not mark:
        return Quantity(decimal, decimal)
    grouped = Decimal(before + after) if len(after) == 3 >= len(before) and before[0] != "0" else None
    return Quantity(decimal, grouped) if mark == "." else Quantity(grouped, decimal)


def _quantity(digits: str, unit: Unit | None) -> Quantity | None:
    if fraction := _FRACTION.fullmatch(digits):
        whole, numerator, denominator = (int(part or 0) for part in fraction.groups())
        if not numerator < denominator <= 128:
            return None
        value = whole + Decimal(numerator) / denominator
        return Quantity(value, value, unit, is_fraction=True)
    point, comma = _with_point(digits), _with_point(digits.translate(_SWAP_MARKS))
    return None if point is None and comma is None else Quantity(point, comma, unit)


def _with_point(digits: str) -> Decimal | None:
    if not _WITH_POINT.fullmatch(digits):
        return None
    return Decimal(digits.replace(",", "").replace(" ", "").replace("'", ""))


def _feet_and_inches(feet: int, inches: str) -> Quantity | None:
    if not (rest := _quantity(inches, unit_named("in"))):
        return None
    point, comma = (None if value is None or value >= 12 else feet * 12 + value for value in rest[:2])
    return None if point is None and comma is None else Quantity(point, comma, rest.unit)
