"""The units that planners write, with exact sizes."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache


@dataclass(frozen=True, eq=False)
class Unit:
    symbol: str
    measure: str
    size: Decimal | None
    """In the first unit of its measure. None if the name means different sizes in different countries."""
    imperial: bool = False


_INCH, _POUND = Decimal("25.4"), Decimal("0.45359237")
_FOOT_M = _INCH * 12 / 1000
_SPELLINGS = {
    Unit("mm", "length", Decimal(1)): "mm мм millimetre millimetres millimeter millimeters",
    Unit("cm", "length", Decimal(10)): "cm centimetre centimetres centimeter centimeters",
    Unit("m", "length", Decimal(1000)): "m lm mtr mtrs metre metres meter meters",
    Unit("km", "length", Decimal(10**6)): "km kilometre kilometres kilometer kilometers",
    Unit("µm", "length", Decimal("0.001")): "μm um micron microns",
    Unit("in", "length", _INCH, True): "in ins inch inches \" '' ” “",
    Unit("ft", "length", _INCH * 12, True): "ft lf foot feet ' ’",
    Unit("yd", "length", _INCH * 36, True): "yd yds yard yards",
    Unit("kg", "weight", Decimal(1)): "kg kgs кг kilo kilos kilogram kilograms",
    Unit("g", "weight", Decimal("0.001")): "g gram grams",
    Unit("t", "weight", Decimal(1000)): "t mt tonne tonnes metricton metrictons",
    Unit("lb", "weight", _POUND, True): "lb lbs pound pounds",
    Unit("short ton", "weight", _POUND * 2000, True): "shortton shorttons uston ustons",
    Unit("long ton", "weight", _POUND * 2240, True): "longton longtons",
    Unit("ton", "weight", None): "ton tons",
    Unit("m2", "area", Decimal(1)): "m2 sqm",
    Unit("ft2", "area", _FOOT_M**2, True): "ft2 sqft",
    Unit("g/m2", "area weight", Decimal(1)): "gm2 gsm",
    Unit("kg/m2", "area weight", Decimal(1000)): "kgm2",
    Unit("kg/m3", "density", Decimal(1)): "kgm3",
    Unit("g/cm3", "density", Decimal(1000)): "gcm3",
    Unit("ratio", "share", Decimal(1)): "ratio fraction",
    Unit("%", "share", Decimal("0.01")): "% percent pct",
    Unit(
        "pieces", "count", Decimal(1)
    ): "pieces piece pcs pc pce ea each stk x off rolls reels coils sheets bars",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_NOISE = re.compile(r"^in\s+(?=\S)|^(?:±|\+/?-)|[\s._/^()\[\]-]")


@lru_cache(maxsize=1024)
def unit_named(name: str) -> Unit | None:
    """The unit that `name` spells, in any case and with any punctuation: "MM", "in.", "g/m²", "in feet"."""
    plain = unicodedata.normalize("NFKC", name).replace("\u2032", "'").casefold().strip()
    return _UNITS.get(_NOISE.sub("", plain))


def symbols_of(measure: str) -> list[str]:
    return [unit.symbol for unit in _SPELLINGS if unit.measure == measure and unit.size]
