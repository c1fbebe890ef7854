"""Compares the orders with the stock, for a column in both that says which may be cut from which."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field, replace
from itertools import islice
from typing import Any, Self

from pydantic import TypeAdapter, ValidationError

from trimline.core.errors import InputError
from trimline.core.problem import folded
from trimline.tables import content
from trimline.tables.counterparts import Given, ask_about_sides, ask_about_steel, ask_about_units, given_by
from trimline.tables.fields import TRAIT, fields_of
from trimline.tables.grid import text_of
from trimline.tables.headings import Heading
from trimline.tables.lines import Group, Line, trait_of
from trimline.tables.questions import is_descriptive, is_harmless, spare_headings
from trimline.tables.remarks import Remarks, listed, quoted

_MOST_ROWS = 5000
_MOST_PAIRS = 300
_NEVER_SHARED = ("count", "weight_kg", "due", "received", "width_mm", "material")
_Values = dict[str, list[str]]
"""A column's values, by the grade and thickness of their rows."""


@dataclass(frozen=True)
class Profile:
    """As much of a table as it takes to compare the other table with it."""

    spare: dict[str, _Values] = field(default_factory=dict)
    """The columns that are not read, by their standard words."""
    traits: list[str] = field(default_factory=list)
    given: Given = field(default_factory=Given)

    def joined(self, other: "Profile") -> "Profile":
        """The profile of two tables of one role."""
        names = self.spare.keys() | other.spare.keys()
        spare = {name: self.spare.get(name, {}) | other.spare.get(name, {}) for name in sorted(names)}
        return Profile(spare, sorted({*self.traits, *other.traits}), self.given.joined(other.given))

    def to_dict(self) -> dict[str, Any]:
        """The profile as JSON values."""
        return {"spare": self.spare, "traits": self.traits, "given": asdict(self.given)}

    @classmethod
    def from_dict(cls, values: object) -> Self:
        """The opposite of `to_dict`. Raises `InputError`."""
        try:
            return TypeAdapter(cls).validate_python(values)
        except ValidationError:
            raise InputError("the other table's profile is damaged; choose both files again") from None


def profile_of(groups: list[Group], lines: dict[int, Line], taken: set[int]) -> Profile:
    """`taken` are the indexes of columns that are read apart from the groups' own."""
    spare = {
        _name(heading): _values(group, heading, lines)
        for group in groups
        for heading in _telling(group, taken)
    }
    traits = {
        name for line in lines.values() if isinstance(line.get("traits"), dict) for name in line["traits"]
    }
    return Profile(spare, sorted(traits), given_by(groups, lines))


def compare(
    group: Group,
    lines: dict[int, Line],
    taken: set[int],
    other: Profile,
    remarks: Remarks,
    *,
    may_assume: bool,
) -> None:
    """Asks about each column that the `other` table has too, if it tells lines apart.

    With `may_assume`, stock that lacks a trait on which the orders agree is taken to have it.
    """
    there = "the stock" if group.role == "orders" else "the orders"
    ask_about_units(group, lines, other.given, remarks)
    telling = _telling(group, taken)
    beaten = {index for index, found in group.mapping.outranked.items() if found.field.name != "id"}
    unread = [heading for heading in telling if heading.index not in beaten | group.mapping.used.keys()]
    ask_about_sides(group, lines, other.given, remarks)
    asked = ask_about_steel(group, unread, other.given, remarks)
    lacks_size = any(one.unit for one in group.mapping.missing(fields_of(group.kind, group.role)))
    for heading in telling:
        if heading in asked or (
            lacks_size and content.are_numbers(content.sample(group.sheet.cells(heading)))
        ):
            continue  # It has a better question already.
        values, name = _values(group, heading, lines), _name(heading)
        if name in other.traits:
            cause = f"is a trait of {there}, so it must be one here too"
            remarks.faults.add(cause, column=heading, option="columns", choices=["trait", "ignore"])
        elif twin := next(
            (twin for twin, theirs in other.spare.items() if _tells_apart(heading, values, twin, theirs)),
            None,
        ):
            shown = listed(list(map(quoted, content.sample(group.sheet.cells(heading)))), most=3)
            cause = f"holds {shown}, and a column of {there} holds such values too: must they agree?"
            trait = "trait" if twin == name else f"trait {min(twin, name)}"
            remarks.faults.add(cause, column=heading, option="columns", choices=[trait, "ignore"])
    if group.role == "orders":
        _match_traits(group, lines, other, remarks, may_assume)
    for found in group.mapping.all_of(TRAIT):
        is_mixed = any(len(values) > 1 for values in _values(group, found.heading, lines).values())
        if group.role == "stock" and is_mixed and trait_of(found) not in other.traits:
            cause = f"no order names its {trait_of(found)}, so any may be cut from any of these"
            remarks.notes.add(cause, column=found.heading)
        if _name(replace(found.heading, meaning=found.heading.text)) in other.spare and not may_assume:
            cause = f"is no trait of {there} yet: load that file again, with the column as a trait too"
            remarks.notes.add(cause, column=found.heading)


def _telling(group: Group, taken: set[int]) -> list[Heading]:
    """The columns that could say what a line is made of, or whose it is."""
    mapping = group.mapping
    headings = [
        heading for heading in spare_headings(group.sheet, mapping) if heading.text and not heading.chosen
    ]
    headings = [
        heading
        for heading in headings
        if heading.index not in taken
        and not content.is_running_number(group.sheet.cells(heading))
        and not (is_harmless(heading) and not heading.words & {"supplier", "project"})
        and (
            heading.index not in mapping.outranked
            or mapping.outranked[heading.index].field.name not in _NEVER_SHARED
        )
    ]
    return headings + [
        found.heading for name in ("customer", "location") if (found := mapping.matches.get(name))
    ]


def _name(heading: Heading) -> str:
    return " ".join(sorted(heading.keys[0])) if heading.keys else heading.letter


def _values(group: Group, heading: Heading, lines: dict[int, Line]) -> _Values:
    rows = islice(zip(group.sheet.numbers, group.sheet.cells(heading), strict=True), _MOST_ROWS)
    pairs = dict.fromkeys(
        (folded(f"{line.get('grade', '')}|{line.get('thickness_mm', '')}"), folded(text_of(cell)[:100]))
        for number, cell in rows
        if cell and (line := lines.get(number))
    )
    values = defaultdict(list)
    for steel, value in islice(pairs, _MOST_PAIRS):
        values[steel].append(value)
    return dict(values)


def _tells_apart(heading: Heading, ours: _Values, twin: str, theirs: _Values) -> bool:
    here, there = ({value for values in side.values() for value in values} for side in (ours, theirs))
    common = here & there
    if twin == _name(heading):
        is_shared = bool(common) or not is_descriptive(heading)
    else:  # Under different headers, only the same words show that two columns are one.
        words = [value for value in common if len(value) > 1 and any(map(str.isalpha, value))]
        is_shared = len(words) > 1 and 2 * len(words) >= min(len(here), len(there))
    steels = ours.keys() & theirs.keys()
    differs = (
        any(len({*ours[steel], *theirs[steel]}) > 1 for steel in steels) if steels else len(here | there) > 1
    )
    return is_shared and differs


def _match_traits(
    group: Group, lines: dict[int, Line], stock: Profile, remarks: Remarks, may_assume: bool
) -> None:
    """A trait that no stock has would leave every order unplanned, yet one that differs must stay."""
    own = [lines[number] for number in group.sheet.numbers if number in lines]
    if "grammage" in stock.traits:
        for line in own:
            if isinstance(grammage := line.get("grammage_g_m2"), int | float):
                line["traits"] = line.get("traits", {}) | {"grammage": f"{grammage:g}"}
    for found in group.mapping.all_of(TRAIT):
        name = trait_of(found)
        if name in stock.traits or found.heading.chosen:
            continue
        values = _values(group, found.heading, lines)
        if any(len(of_one_steel) > 1 or not may_assume for of_one_steel in values.values()):
            shown = listed(list(map(quoted, content.sample(found.cells))), most=3)
            cause = f"holds {shown}, but the stock does not give its {name}: does it matter?"
            remarks.faults.add(cause, column=found.heading, option="columns", choices=["ignore", "trait"])
            continue
        for line in own:
            if isinstance(traits := line.get("traits"), dict) and traits.pop(name, None) and not traits:
                del line["traits"]
        if values:
            cause = f"the stock does not give its {name}, so it is taken to be the one that is ordered"
            remarks.notes.add(cause, column=found.heading)
