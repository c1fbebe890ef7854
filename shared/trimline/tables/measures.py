"""The units that planners write, with exact sizes. Their spellings are in `words/`."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache

from trimline.tables.lexicon import data_file, folded, meanings


@dataclass(frozen=True, eq=False)
class Unit:
    """A unit of one measure, such as length."""

    symbol: str
    measure: str
    size: Decimal | None
    """In the first unit of its measure. None if the name leaves it open, and for a table of gauge numbers."""
    imperial: bool = False

    @property
    def is_gauge(self) -> bool:
        """Whether its values are numbers in a table of thicknesses."""
        return self.symbol.endswith("gauge")


_INCH, _POUND = Decimal("25.4"), Decimal("0.45359237")
_FOOT_M = _INCH * 12 / 1000
GAUGE_TABLES = ("steel gauge", "galvanised gauge", "stainless gauge", "aluminium gauge")
_WEIGHTS = (
    Unit("kg", "weight", Decimal(1)),
    Unit("t", "weight", Decimal(1000)),
    Unit("lb", "weight", _POUND, True),
    Unit("short ton", "weight", _POUND * 2000, True),
    Unit("long ton", "weight", _POUND * 2240, True),
    Unit("g", "weight", Decimal("0.001")),
    Unit("cwt", "weight", _POUND * 100, True),
    Unit("ton", "weight", None),
)
UNITS = {
    unit.symbol: unit
    for unit in (
        Unit("mm", "length", Decimal(1)),
        Unit("cm", "length", Decimal(10)),
        Unit("m", "length", Decimal(1000)),
        Unit("in", "length", _INCH, True),
        Unit("ft", "length", _INCH * 12, True),
        Unit("km", "length", Decimal(10**6)),
        Unit("µm", "length", Decimal("0.001")),
        Unit("yd", "length", _INCH * 36, True),
        Unit("mil", "length", _INCH / 1000, True),
        *(Unit(table, "length", None, True) for table in ("gauge", *GAUGE_TABLES)),
        *_WEIGHTS,
        *(Unit(f"per {unit.symbol}", "price", unit.size and 1 / unit.size) for unit in _WEIGHTS),
        Unit("m2", "area", Decimal(1)),
        Unit("ft2", "area", _FOOT_M**2, True),
        Unit("g/m2", "area weight", Decimal(1)),
        Unit("kg/m2", "area weight", Decimal(1000)),
        Unit("kg/m3", "density", Decimal(1)),
        Unit("g/cm3", "density", Decimal(1000)),
        Unit("kg/mm", "weight per width", Decimal(1)),
        Unit("PIW", "weight per width", _POUND / _INCH, True),
        Unit("m/min", "speed", Decimal(1)),
        Unit("ft/min", "speed", _FOOT_M, True),
        Unit("ratio", "share", Decimal(1)),
        Unit("%", "share", Decimal("0.01")),
        Unit("pieces", "count", Decimal(1)),
    )
}
_TONNES_OR_METRES = Unit("MT", "weight", Decimal(1000))
_NOISE = re.compile(r"^(?:in|en|em)\s+(?=\S)|^(?:±|\+/?-)|[\s._/^()\[\]-]")
_MONEY = re.compile(r"^(?:[$€£¥]|r\$|eur|usd|gbp|chf|brl)?\s*(?:/|per\s)\s*")


@cache
def _spellings() -> dict[str, Unit]:
    known = UNITS | {"MT": _TONNES_OR_METRES}
    return {_NOISE.sub("", spelling): known[symbol] for spelling, symbol in meanings("units").items()}


@lru_cache(maxsize=1024)
def unit_named(name: str) -> Unit | None:
    """The unit that `name` spells, in any case and with any punctuation: "MM", "g/m²", "in feet", "€/t"."""
    plain = folded(unicodedata.normalize("NFKC", name).replace("\u2032", "'")).strip()
    unit = _spellings().get(_NOISE.sub("", _MONEY.sub("", plain)))
    if unit and unit.measure == "weight" and _MONEY.match(plain) and not plain.startswith("/"):
        return in_measure(unit, "price")
    return unit


def in_measure(unit: Unit, measure: str | None) -> Unit:
    """What a unit means in that measure: "t" for a price is per tonne, and "mt" for a length metres."""
    if unit is _TONNES_OR_METRES:
        unit = UNITS["m" if measure == "length" else "t"]
    if measure == "price" and unit.measure == "weight":
        return UNITS[f"per {unit.symbol}"]
    return UNITS["g/m2"] if (measure, unit.symbol) == ("area weight", "g") else unit


def symbols_of(measure: str) -> list[str]:
    """The units that a field of that measure may be given in."""
    return [unit.symbol for unit in UNITS.values() if unit.measure == measure and unit.size]


@cache
def gauge_table(name: str) -> dict[Decimal, Decimal]:
    """The millimetres of each gauge number."""
    table = data_file("gauges.toml")[name]
    numbered = enumerate(table["inches"].split(), table["first"])
    return {Decimal(number): Decimal(inches) * _INCH for number, inches in numbered}
