"""Finds the field that one header names, or that it looks like a misspelling of."""

import difflib
from dataclasses import dataclass
from functools import cache

from trimline.kinds import KIND_NAMES
from trimline.tables.fields import MATERIAL, Field, fields_of
from trimline.tables.headings import Heading, Name
from trimline.tables.source import Role
from trimline.tables.vocabulary import BORROWED_WORDS, Likeness, key_of, likeness, spellings


@dataclass(frozen=True)
class Match:
    heading: Heading
    field: Field
    name: Name
    likeness: Likeness


def match(heading: Heading, fields: tuple[Field, ...], role: Role) -> Match | None:
    known = _known_words(fields, role)
    for name in heading.names:
        if known.isdisjoint((*key_of(name.words), "".join(name.words))):
            continue
        found = [
            Match(heading, field, name, fit)
            for field in fields
            if (fit := likeness(name, field, fields, role))
        ]
        if found:
            return min(found, key=lambda candidate: candidate.likeness.rank)
    return None


@cache
def _known_words(fields: tuple[Field, ...], role: Role) -> frozenset[str]:
    """A quick first test, since every cell of a file's first rows might be a header."""
    words = {word for field in fields for key in spellings(field, role) for word in key}
    return frozenset(words | BORROWED_WORDS)


@cache
def every_field(role: Role) -> tuple[Field, ...]:
    """The fields of all kinds, for telling a header before the kind is known."""
    named = {field.name: field for kind in KIND_NAMES for field in fields_of(kind, role)}
    return (*named.values(), MATERIAL)


def misspelt(heading: Heading, fields: list[Field], role: Role) -> Field | None:
    """The one of `fields` that the header misses by a slip, unless it is a proper name for something else."""
    if match(heading, every_field(role), role) or match(heading, every_field("orders"), "orders"):
        return None
    for name in heading.names:
        written = "".join(name.words)
        for field in fields:
            if any(_is_slip(written, meant) for meant in _common_spellings(field)):
                return field
    return None


def _common_spellings(field: Field) -> list[str]:
    usual = {"count": ["quantity", "qty"], "due": ["duedate"], "id": ["order", "orderid"]}.get(field.name, [])
    return [field.stem.replace(" ", ""), field.name.replace("_", ""), *usual]


def _is_slip(written: str, meant: str) -> bool:
    if len(meant) < 3 or abs(len(written) - len(meant)) > 1:
        return False
    return sorted(written) == sorted(meant) or difflib.SequenceMatcher(None, written, meant).ratio() >= 0.8
