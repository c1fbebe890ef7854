"""The words that planners use for a field. A field that is not named here is still found by its own name."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from trimline.tables.fields import Field
from trimline.tables.headings import Name
from trimline.tables.source import Role

Key = tuple[str, ...]

_SYNONYMS = {
    "count": "qty qnty quantity quantities pcs pieces amount demand",
    "customer": "client cust buyer",
    "diameter": "dia diam ø ⌀",
    "height": "h ht",
    "length": "l len lgth",
    "max": "maximum",
    "min": "minimum",
    "no": "nr num nbr number",
    "priority": "prio",
    "ref": "reference",
    "rotate": "rotation rotatable",
    "thickness": "thick thk",
    "tolerance": "tol",
    "weight": "wt wgt mass",
    "width": "w wd wide",
}
_STANDARD = {word: standard for standard, words in _SYNONYMS.items() for word in words.split()}
_PIECES = "rolls, reels, coils, sheets, plates, slabs, bars, blanks, rounds, parts, units"
_ALIASES = {
    "count": f"on hand, on hand count, in stock, available, no count, {_PIECES}, "
    + ", ".join(f"no {pieces}" for pieces in _PIECES.split(", ")),
    "cost": "costs, unit cost, cost each, cost per piece",
    "customer": "customer name, sold to",
    "due": "due date, due by, due on, delivery date, delivery, deadline, ship date, required date, "
    "required by, need by, need date",
    "leftover": "is leftover, remnant, offcut",
    "material": "material id, material code, material name, material no",
    "rotate": "can rotate, may rotate, allow rotate, rotate allowed",
    "outer diameter": "od, outside diameter, diameter",
    "core diameter": "core, inner diameter, inside diameter",
    "grammage": "basis weight, gsm",
}
_ID_NOUNS = {
    "orders": "order, sales order, work order, customer order, so, job, part, item, product, piece",
    "stock": "coil, reel, slab, plate, sheet, roll, bar, stock, lot, batch, tag, item",
}
_ID_ALONE = ("name", "label", "ref", "code", "sku", "line", "position", "pos", "no")
_QUALIFIERS = {"order", "ordered", "required", "requested", "open", "available", "nominal", "net"}
_SHAPES = {
    "orders": {
        "strip",
        "slit",
        "cut",
        "roll",
        "piece",
        "part",
        "item",
        "product",
        "blank",
        "block",
        "finished",
    },
    "stock": {
        "stock",
        "coil",
        "mother",
        "master",
        "parent",
        "jumbo",
        "reel",
        "roll",
        "slab",
        "plate",
        "sheet",
    },
}
CURRENCIES = {"eur", "usd", "gbp", "chf", "sek", "pln", "cny", "jpy", "inr", "brl", "€", "$", "£", "¥"}
BORROWED_WORDS = {"count", "length", "gauge"}
"""Words that can stand for a field of another name."""

_QUALIFIED, _BORROWED = 1000, 2000


@dataclass(frozen=True)
class Likeness:
    """How well a name fits a field. Of two columns for one field the lower rank is read."""

    rank: int
    needs_unit: bool = False
    """The name alone does not say what is measured, as "Quantity" does not for a weight."""


def key_of(words: tuple[str, ...]) -> Key:
    standard = (_STANDARD.get(word, word) for word in words if word not in ("of", "the", *CURRENCIES))
    return tuple(sorted(standard))


def likeness(name: Name, field: Field, fields: tuple[Field, ...], role: Role) -> Likeness | None:
    """None if `name` is no name for `field`, one of the `fields` of its line."""
    key = key_of(name.words)
    if name.unit and not field.numeric:
        return None
    ranks = spellings(field, role)
    rank = ranks.get(key, ranks.get(name.words if len(name.words) == 1 else ("".join(name.words),)))
    is_weighed = _is_ordered_amount(key, role) and name.unit is not None and name.unit.measure == "weight"
    if field.stem == "weight" and _is_ordered_amount(key, role):
        counted = any(other.name == "count" for other in fields)
        return Likeness(_BORROWED, True) if is_weighed or not (counted or name.unit) else None
    if is_weighed and any(other.stem == "weight" for other in fields):
        return None
    if rank is not None:
        return Likeness(rank)
    bare = _without_qualifiers(key, field, role)
    if field.name != "id" and bare in ranks:
        return Likeness(_QUALIFIED + ranks[bare])
    if bare == ("length",) and field.name == _stands_for_length(fields):
        return Likeness(_BORROWED)
    return Likeness(_BORROWED, True) if bare == ("gauge",) and field.stem == "thickness" else None


def _is_ordered_amount(key: Key, role: Role) -> bool:
    return role == "orders" and set(key) - _QUALIFIERS - {"total"} == {"count"}


@cache
def spellings(field: Field, role: Role) -> dict[Key, int]:
    """The keys that name a field, each with its rank: its own name first."""
    others = _id_names(role) if field.name == "id" else _ALIASES.get(field.stem, "").split(", ")
    ranks: dict[Key, int] = {}
    for rank, phrase in enumerate(filter(None, (field.stem, *others))):
        words = tuple(phrase.split())
        ranks.setdefault(key_of(words), rank)
        ranks.setdefault(("".join(words),), rank)
    return ranks


def _id_names(role: Role) -> Iterator[str]:
    for noun in _ID_NOUNS[role].split(", "):
        yield from (f"{noun} {ending}" for ending in ("id", "no", "ref", "code", "", "name"))
    yield from _ID_ALONE


def _without_qualifiers(key: Key, field: Field, role: Role) -> Key:
    """A "Strip width" is a width and a "Total weight" a weight; "Strip weight" and "Total width" are not."""
    dropped = set(_QUALIFIERS)
    if field.measure != "weight":
        dropped |= _SHAPES[role]
    if field.measure in ("weight", "count"):
        dropped.add("total")
    return tuple(word for word in key if word not in dropped)


def _stands_for_length(fields: tuple[Field, ...]) -> str | None:
    """Where a line has no length, "Length" is a plate's second side, or the one size of a bar."""
    names = [field.name for field in fields]
    if any("length" in name for name in names):
        return None
    return "height_mm" if "height_mm" in names else "width_mm"
