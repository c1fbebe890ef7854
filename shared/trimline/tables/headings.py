"""Takes a column's header apart into words and a unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache

from trimline.tables.grid import column_letter
from trimline.tables.lexicon import Key, keys_of
from trimline.tables.measures import UNITS, Unit, unit_named

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_WORD = re.compile(r"[^\W_]+|[%⌀]|(?<![^\W\d])[\"'”’]+|[\"'”’]+(?![^\W\d])")
_WORD_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z]{4})(?=(?:mm|cm|kg)$)|(?<=[Øø])(?=\w)")
_SIGNS = str.maketrans({"#": " no ", **dict.fromkeys("$€£¥", " eur ")})
_BOTH_WAYS = re.compile(r"\+ ?/? ?-|±")
_MINUS = re.compile(r"(?<!\w)-|-(?!\w)")
_ERP_AFFIX = re.compile(r"^(?:ZZ_?|zz_|[UZ]_|x_studio_|(?:VB[AE][KP]|MCHB|MAR[AD])[-~])(?=\w{3})|__c$")
"""How ERPs mark a field that a customer has added, and how SAP names a field's table."""
_LONGEST = 120
_NAMED_BY_UNIT = {"weight": "weight", "area weight": "grammage", "weight per width": "max", "price": "price"}
"""What a header means that is nothing but a unit."""
_UNMISTAKABLE_UNITS = ("%", "kg", "kgs", "lb", "lbs", "mm", "cm")
_RUNNING_LENGTHS = ("m", "ft", "yd")


@dataclass(frozen=True)
class Name:
    """One way to understand a header."""

    words: tuple[str, ...]
    unit: Unit | None = None
    aside: str = ""
    """What stood in brackets and is no unit."""

    @property
    def keys(self) -> tuple[Key, ...]:
        """What the words may mean."""
        return keys_of(self.words)


@dataclass(frozen=True)
class Heading:
    """A column, and what its header or the user says of it."""

    index: int
    text: str
    meaning: str
    """The header, with the row of units under it or the user's `--column` applied. Empty to ignore it."""
    chosen: bool = False
    """Whether the user said what the column means."""
    source: int | None = None
    """The file's column, if this one is a part of it."""

    @property
    def letter(self) -> str:
        """The column's letter in a spreadsheet."""
        return column_letter(self.index if self.source is None else self.source)

    @property
    def names(self) -> tuple[Name, ...]:
        """The ways to understand it, the most literal first."""
        return names_in(self.meaning)

    @cached_property
    def keys(self) -> tuple[Key, ...]:
        """What it may mean, with and without the words that may be a unit."""
        return tuple(dict.fromkeys(key for name in self.names for key in name.keys))

    @cached_property
    def words(self) -> Key:
        """Every standard word that it may hold."""
        return frozenset().union(*self.keys)

    @property
    def unit(self) -> Unit | None:
        """The unit that it states, if any."""
        return next((name.unit for name in self.names if name.unit), None)


def words_in(text: str) -> tuple[str, ...]:
    """The words of a header, also where they are run together as in "OrderQty"."""
    spaced = _WORD_BREAK.sub(" ", unicodedata.normalize("NFKC", text)).translate(_SIGNS)
    return tuple(_WORD.findall(spaced.casefold()))


@lru_cache(maxsize=8192)
def names_in(header: str) -> tuple[Name, ...]:
    """The ways to understand a header, the most literal first."""
    if not 0 < len(header) <= _LONGEST:
        return ()
    header = _with_sides(unicodedata.normalize("NFKC", _ERP_AFFIX.sub("", header)))
    brackets = _BRACKETS.findall(header)
    unit = next(filter(None, map(unit_named, brackets)), None)
    aside = " ".join(inside for inside in brackets if not unit_named(inside)).strip()
    outside = words_in(_BRACKETS.sub(" ", header))
    names = _with_unit(outside + words_in(aside), unit, "")
    if aside and not any("price" in key for key in keys_of(words_in(aside))):
        names += _with_unit(outside, unit, aside)
    return tuple(names)


def _with_sides(header: str) -> str:
    """ "Tol. +" and "Tol. -" are the two sides of a tolerance."""
    if not re.search(r"\btol", header, re.IGNORECASE):
        return header
    header = _BOTH_WAYS.sub("", header.replace("−", "-"))
    return _MINUS.sub(" under ", header).replace("+", " over ").replace("()", "")


def _with_unit(words: tuple[str, ...], unit: Unit | None, aside: str) -> list[Name]:
    names = [Name(words, unit, aside)]
    if alone := unit_named(" ".join(words)) if words else unit:
        noun = "length" if alone.symbol in _RUNNING_LENGTHS else _NAMED_BY_UNIT.get(alone.measure)
        noun = "thickness" if alone.symbol == "µm" and words != ("um",) else noun
        if noun and (len("".join(words)) != 1 or words == ("m",)):
            return [*names, Name((noun,), unit or alone, aside)]
    for start in range(max(1, len(words) - 3), len(words)):
        if trailing := unit_named(" ".join(words[start:])):
            if unit in (None, trailing) or words[start:] == ("in",):
                measured = Name(words[:start], unit or trailing, aside)
                # "in" and "to" are fillers too, so the literal name would suit, and lose the unit.
                return [measured, *names] if words[-1] in ("in", "to") else [*names, measured]
            return [*names, Name(words[:start], None, f"{trailing.symbol} and {unit.symbol if unit else ''}")]
    if len(words) > 2 and not unit and unit_named(" ".join(words[:2])) is UNITS["kg/mm"]:
        return [*names, Name(words[2:], UNITS["kg/mm"], aside)]
    inner = next((word for word in words[1:-1] if word in _UNMISTAKABLE_UNITS), None)
    if inner and not unit:  # As in "Weight kg max".
        return [*names, Name(tuple(word for word in words if word != inner), unit_named(inner), aside)]
    leading = unit_named(words[0]) if len(words) > 1 and len(words[0]) > 1 and not unit else None
    if leading and leading.measure in ("weight", "weight per width") and words[0] != "to":
        names.append(Name(words[1:], leading, aside))
    return names
