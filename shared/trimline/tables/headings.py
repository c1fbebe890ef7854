"""Takes a column's header apart into words and a unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property

from trimline.tables.grid import column_letter
from trimline.tables.measures import Unit, unit_named

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_WORD = re.compile(r"[^\W_]+|[%\"'”’]+")
_WORD_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z]{4})(?=(?:mm|cm|kg)$)")
_LONGEST = 120


@dataclass(frozen=True)
class Name:
    """One way to understand a header."""

    words: tuple[str, ...]
    unit: Unit | None = None
    aside: str = ""
    """What stood in brackets and is no unit."""


@dataclass(frozen=True)
class Heading:
    index: int
    text: str
    meaning: str
    """The header, with the row of units under it or the user's `--column` applied. Empty to ignore it."""
    chosen: bool = False
    """Whether the user said what the column means."""

    @property
    def letter(self) -> str:
        return column_letter(self.index)

    @cached_property
    def names(self) -> list[Name]:
        return names_in(self.meaning)


def words_in(text: str) -> tuple[str, ...]:
    spaced = _WORD_BREAK.sub(" ", unicodedata.normalize("NFKC", text)).replace("#", " no ")
    return tuple(_WORD.findall(spaced.casefold()))


def names_in(header: str) -> list[Name]:
    """The ways to understand a header, the most literal first."""
    if len(header) > _LONGEST:
        return []
    header = unicodedata.normalize("NFKC", header)
    brackets = _BRACKETS.findall(header)
    unit = next(filter(None, map(unit_named, brackets)), None)
    aside = " ".join(inside for inside in brackets if not unit_named(inside)).strip()
    outside = words_in(_BRACKETS.sub(" ", header))
    names = _with_unit(outside + words_in(aside), unit, "")
    return names + _with_unit(outside, unit, aside) if aside else names


def _with_unit(words: tuple[str, ...], unit: Unit | None, aside: str) -> list[Name]:
    names = [Name(words, unit, aside)]
    for start in range(max(1, len(words) - 3), len(words)):
        if trailing := unit_named(" ".join(words[start:])):
            if unit in (None, trailing) or words[start:] == ("in",):
                return [*names, Name(words[:start], unit or trailing, aside)]
            return [*names, Name(words[:start], None, f"{trailing.symbol} and {unit.symbol if unit else ''}")]
    return names
