"""Finds the fields that one header may name, or the one that it looks like a misspelling of."""

import difflib
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from trimline.tables.fields import Field, every_field
from trimline.tables.grid import Cell
from trimline.tables.headings import Heading, Name, names_in
from trimline.tables.measures import in_measure
from trimline.tables.source import Role
from trimline.tables.vocabulary import Likeness, likeness

_Reading = tuple[Field, Name, Likeness]


@dataclass(frozen=True)
class Match:
    """A column as one field."""

    heading: Heading
    field: Field
    name: Name
    likeness: Likeness
    cells: tuple[Cell, ...] = ()
    """Its cells, once it is mapped: with the units that another column gives them."""

    @property
    def is_by_name(self) -> bool:
        """Whether the header is the field's own name, as a program writes it."""
        return self.heading.meaning.casefold() == self.field.name


def matches(heading: Heading, fields: tuple[Field, ...], role: Role) -> list[Match]:
    """The fields that a header may name, the likeliest first."""
    own = _by_name(fields).get(heading.meaning.casefold()) if heading.chosen else None
    if own and not own.numeric:  # A header "Line" may be an id, but the user's "line" is that field.
        return [Match(heading, own, Name(tuple(own.stem.split())), Likeness(0, sure=True))]
    return [Match(heading, *reading) for reading in _readings(heading.meaning, fields, role)]


def match(heading: Heading, fields: tuple[Field, ...], role: Role) -> Match | None:
    """The likeliest of them."""
    return next(iter(matches(heading, fields, role)), None)


@lru_cache(maxsize=4096)
def _readings(meaning: str, fields: tuple[Field, ...], role: Role) -> tuple[_Reading, ...]:
    if field := _by_name(fields).get(meaning.casefold()):
        name = Name(
            tuple(field.stem.split()), field.unit if field.measure not in ("count", "share") else None
        )
        if "_" in meaning:
            return ((field, name, Likeness(0, sure=True)),)
    found: dict[Field, _Reading] = {}
    for name in names_in(meaning):
        readings = [
            (field, replace(name, unit=name.unit and in_measure(name.unit, field.measure)), fit)
            for key in name.keys
            for field in fields
            if (fit := likeness(name, key, field, fields, role))
        ]
        for reading in sorted(readings, key=_preference):
            found.setdefault(reading[0], reading)
    return tuple(found.values())


def _preference(reading: _Reading) -> tuple[int, int]:
    """ "Item" is an id before it is a line of an order, and "Qty" a count before it is a weight."""
    field, _, fit = reading
    later = {"line": 2, "trait": 2, "heat": 2, "status": 1, "hold": 1, "side_trim": 1}.get(field.name, 0)
    return (0 if fit.rank == 0 and field.name != "line" else later), fit.rank


@cache
def _by_name(fields: tuple[Field, ...]) -> dict[str, Field]:
    return {field.name: field for field in fields}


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
