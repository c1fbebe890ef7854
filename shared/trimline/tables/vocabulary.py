"""How well a header's words fit a field, by the lists in `words/headers.toml`."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

from trimline.tables.fields import AMOUNTS, TRAIT, Field
from trimline.tables.headings import Name, names_in
from trimline.tables.lexicon import Key, entries, word_set
from trimline.tables.measures import Unit, in_measure
from trimline.tables.source import Role

Stage = Literal["open", "whole", "done"]
"""Whether an amount is what is still to cut (of stock: free), all of it, or what is delivered (reserved)."""

_QUALIFIED, _BORROWED = 1000, 2000
_STAGE_RANKS = {"open": -100, "bare": 0, "whole": 10, "weak": 20, "done": 0}
_SIZE_WORDS = frozenset({"count", "weight", "no"})


@dataclass(frozen=True)
class Likeness:
    """How well a name fits a field. Of two columns for one field the lower rank is read."""

    rank: int
    sure: bool = False
    """Whether the name can mean nothing else. If it can, the column's cells must bear it out."""
    needs_unit: bool = False
    """The name alone does not say what is measured, as "Quantity" does not for a weight."""
    stage: Stage = "whole"
    generic: bool = False
    """An amount whose unit decides whether it is a count or a weight."""
    trait: str = ""


def likeness(name: Name, key: Key, field: Field, fields: tuple[Field, ...], role: Role) -> Likeness | None:
    """None if `key`, a meaning of `name`, is no name for `field`, one of the `fields` of its line."""
    if field is TRAIT:
        return _trait_likeness(name, key)
    if name.unit and not field.numeric:
        return None
    if field.name in AMOUNTS:
        return _amount_likeness(key, name.unit, field, role)
    if field.name == "cost" and name.unit and name.unit.measure != "count":
        return None
    for candidate, offset in ((key, 0), (_without_qualifiers(key, field, role), _QUALIFIED)):
        rank, measure = spellings(field, role).get(candidate, (None, None))
        suits = not measure or (name.unit and in_measure(name.unit, field.measure).measure == field.measure)
        if rank is not None and suits:
            return Likeness(rank + offset, sure=rank + offset == 0 or (rank == 0 and field.numeric))
    if _without_qualifiers(key, field, role) == {"length"} and field.name == _stands_for_length(fields):
        return Likeness(_BORROWED, sure=True)
    return Likeness(_BORROWED) if field.name == "due" and _is_due_date(key) else None


@cache
def spellings(field: Field, role: Role) -> dict[Key, tuple[int, str | None]]:
    """The keys that name a field, each with its rank and the measure of the unit that it needs."""
    listed = [*entries("headers").get(field.name, ()), *entries("headers", role).get(field.name, ())]
    ranks: dict[Key, tuple[int, str | None]] = {}
    for rank, phrase in enumerate((field.stem, *listed)):
        name = names_in(phrase)[0]
        ranks.setdefault(name.keys[0], (rank, name.unit.measure if name.unit else None))
    return ranks


def trait_named(key: Key) -> str | None:
    """The usual name of the trait that a header gives, if it is a known one."""
    return _traits().get(key - word_set("amounts", "qualifiers"))


@cache
def _traits() -> dict[Key, str]:
    return {
        names_in(phrase)[0].keys[0]: name for name, phrases in entries("traits").items() for phrase in phrases
    }


def _trait_likeness(name: Name, key: Key) -> Likeness | None:
    if name.words[:1] == ("trait",):
        return Likeness(0, sure=True, trait=" ".join(name.words[1:]))
    trait = trait_named(key)
    return Likeness(_BORROWED, sure=True, trait=trait) if trait else None


def _amount_likeness(key: Key, unit: Unit | None, field: Field, role: Role) -> Likeness | None:
    """ "Open qty" may be a count or a weight, "No. of rolls" is a count and "Net weight" a weight."""
    stages = {stage: word_set("amounts", role, stage) for stage in ("open", "done", "weak", "whole")}
    rest = key.difference(*stages.values())
    stage = next((stage for stage, words in stages.items() if key & words), "bare")
    pieces, shapes = rest & word_set("amounts", "pieces"), rest & word_set("amounts", role, "shapes")
    if rest - pieces - shapes - _SIZE_WORDS:
        return None
    if "weight" in rest:
        # An order's "Coil weight" is that of one product coil, and not the amount that is ordered.
        each = pieces - {"rolls", "reels", "coils"} if role == "stock" else pieces
        meant = None if each or "no" in rest or (shapes and role == "orders") else "weight_kg"
    elif pieces:
        meant = None if shapes - {"stock", "mother"} else "count"
    elif "count" in rest or (rest <= shapes - {"coil", "roll"} and _is_amount_alone(key, unit)):
        meant = "either"
    else:
        return None
    if meant == "either" and unit and unit.measure in ("weight", "count"):
        meant = "weight_kg" if unit.measure == "weight" else "count"
    if meant not in (field.name, "either"):
        return None
    named = bool(pieces or rest & {"count", "weight"})
    rank = _STAGE_RANKS[stage] + (not named) + (field.name == "weight_kg" and "weight" not in rest)
    return Likeness(
        rank,
        sure=bool(rest & {"count", "weight", "pieces"}),
        needs_unit=meant == "either" and field.name == "weight_kg",
        stage="open" if stage == "open" else "done" if stage == "done" else "whole",
        generic=meant == "either",
    )


def _is_amount_alone(key: Key, unit: Unit | None) -> bool:
    if unit:
        return bool(key) and unit.measure in ("weight", "count")
    alone = {word for phrase in word_set("amounts", "alone") for word in phrase.split()}
    return bool(key) and key <= alone | {"total"} and key != {"total"}


def _without_qualifiers(key: Key, field: Field, role: Role) -> Key:
    """A "Strip width" is a width; a "Total width" is not."""
    if field.type == "text" and field.name not in ("grade", "customer"):
        return key
    dropped = word_set("amounts", "qualifiers")
    if field.measure == "length":  # German and Dutch join a plural: "Rollenbreite".
        dropped |= word_set("amounts", "pieces") - {"pieces", "units"}
    return key - dropped if field.measure == "weight" else key - dropped - word_set("amounts", role, "shapes")


def _is_due_date(key: Key) -> bool:
    return (
        "date" in key and bool(key & word_set("columns", "due")) and not key & word_set("columns", "not_due")
    )


def _stands_for_length(fields: tuple[Field, ...]) -> str | None:
    """Where a line has no length, "Length" is a plate's second side, or the one size of a bar."""
    names = [field.name for field in fields]
    if any("length" in name for name in names):
        return None
    return "height_mm" if "height_mm" in names else "width_mm"
