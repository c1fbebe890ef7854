"""Decides which column gives each field of one kind's lines."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from trimline.tables import content
from trimline.tables.fields import AMOUNTS, LINE, RELEASE, REPEATABLE, Field, every_field
from trimline.tables.grid import Cell, Stored, text_of
from trimline.tables.headings import Heading
from trimline.tables.lexicon import word_set
from trimline.tables.matching import Match, matches
from trimline.tables.numbers import quantity_in
from trimline.tables.remarks import Remarks, quoted
from trimline.tables.sheet import Sheet
from trimline.tables.sole_columns import sole_columns
from trimline.tables.source import Role
from trimline.tables.statuses import known_status
from trimline.tables.unit_columns import UnitColumns, find_unit_columns
from trimline.tables.values import priority_in
from trimline.tables.vocabulary import Likeness

DONE = "done "
"""Before an amount's name, for the part of it that is delivered or reserved."""
_ONLY_SHOWN = ("customer", "heat", "location", "received", "material")
"""Fields for which the first of two equally good columns will do."""
_LAST_RANK = 10_000
_ENDS_IN_UNIT = re.compile(r"[^\W\d]\.?$")


@dataclass
class Mapping:
    """The columns of one table, as the fields of one kind."""

    matches: dict[str, Match] = field(default_factory=dict)
    """By the name of the field."""
    repeated: list[Match] = field(default_factory=list)
    """The columns of the meanings that several may have: traits, statuses and holds."""
    id_parts: list[Match] = field(default_factory=list)
    """Further columns that are joined to the id."""
    outranked: dict[int, Match] = field(default_factory=dict)
    """Columns that name a field for which there is a better one, by their index."""
    units: UnitColumns = field(default_factory=UnitColumns)

    @property
    def used(self) -> dict[int, str]:
        """The meaning of each used column, by the column's index."""
        read = [*self.id_parts, *self.repeated, *self.matches.values()]
        used = {found.heading.index: found.field.name for found in read}
        return used | {column.index: "unit" for index, column in self.units.giving.items() if index in used}

    def missing(self, fields: tuple[Field, ...]) -> list[Field]:
        """The required fields that no column gives."""
        return [wanted for wanted in fields if wanted.required and wanted.name not in self.matches]

    def all_of(self, meaning: Field) -> list[Match]:
        """The columns of a repeatable meaning."""
        return [found for found in self.repeated if found.field is meaning]


def map_columns(sheet: Sheet, fields: tuple[Field, ...], role: Role, remarks: Remarks) -> Mapping:
    """Each column goes to its likeliest field, or to its next where a better column has that one."""
    mapping = Mapping(units=find_unit_columns(sheet, role))
    wishes = {
        heading.index: _candidates(sheet, heading, fields, role, mapping.units)
        for heading in sheet.headings
        if heading not in mapping.units.columns
    }
    named = {found.field.name for wish in wishes.values() for choice in wish for found in choice}
    is_wide = any(not heading.chosen and "width" in heading.words for heading in sheet.headings)
    is_wide |= "length_m" in named and any("height" in heading.words for heading in sheet.headings)
    if "width_mm" not in named and "length_m" in named and _is_bar(fields) and not is_wide:
        # Bars and tubes have one size, which their users call a length. Their diameter is no roll's.
        straight = (one for one in fields if one.name != "length_m" and "diameter" not in one.name)
        return map_columns(sheet, tuple(straight), role, remarks)
    for slot, (best, *tied) in _assigned(wishes, mapping).items():
        mapping.matches[slot] = best
        if slot in ("id", LINE.name) and best.heading.chosen:
            mapping.id_parts += tied
        elif slot not in _ONLY_SHOWN:
            _report_ties(sheet, best, tied, remarks)
    spare = [one for one in sheet.headings if one.index in wishes and not wishes[one.index]]
    spare = [one for one in spare if one.index not in mapping.used | mapping.outranked]
    for found in sole_columns(sheet, spare, fields, set(mapping.matches), role):
        mapping.matches[found.field.name] = replace(found, cells=sheet.cells(found.heading))
        remarks.notes.add(f"is read as the {found.field.stem}", column=found.heading)
    _join_id(mapping)
    _settle_amounts(mapping, role)
    return mapping


def is_numbered(mapping: Mapping) -> bool:
    """Whether a table of stock names single pieces, by their coil, tag, batch or serial numbers."""
    ids = [
        found
        for found in (*mapping.matches.values(), *mapping.outranked.values())
        if found.field.name == "id"
    ]
    for found in ids:
        words = frozenset().union(*Heading(0, "", found.heading.text).keys)
        if words & word_set("columns", "numbered") and not words & {"name", "code"}:
            return True
        if words & word_set("columns", "numbered_with_no") and words & {"no", "id"}:
            return True
    return False


def _is_bar(fields: tuple[Field, ...]) -> bool:
    names = {one.name: one for one in fields}
    return not names["length_m"].required and "min_length_m" not in names and "width_mm" in names


def _slot(found: Match) -> str:
    return DONE + found.field.name if found.likeness.stage == "done" else found.field.name


def _assigned(wishes: dict[int, list[list[Match]]], mapping: Mapping) -> dict[str, list[Match]]:
    """The best claims to each field: the user's choice, then not empty, then the best name."""

    def claim(found: Match) -> tuple[bool, bool, int]:
        return not found.heading.chosen, not any(found.cells), found.likeness.rank

    held: dict[str, list[Match]] = defaultdict(list)
    waiting = [index for index, wish in wishes.items() if wish]
    while waiting:
        for found in wishes[waiting.pop(0)].pop(0):
            if found.field in REPEATABLE:
                mapping.repeated.append(found)
                continue
            rivals = sorted([*held[_slot(found)], found], key=lambda rival: rival.heading.index)
            best = min(map(claim, rivals))
            held[_slot(found)] = [rival for rival in rivals if claim(rival) == best]
            for loser in (rival for rival in rivals if claim(rival) != best):
                mapping.outranked.setdefault(loser.heading.index, loser)
                if wishes[loser.heading.index] and loser.heading.index not in waiting:
                    waiting.append(loser.heading.index)
    return held


def _candidates(
    sheet: Sheet, heading: Heading, fields: tuple[Field, ...], role: Role, units: UnitColumns
) -> list[list[Match]]:
    """What a column may be, the likeliest first. A column of mixed amounts is two fields at once."""
    named = matches(heading, fields, role) or _as_own_id(sheet, heading, fields, role)
    if not named and not (role == "stock" and heading.words & {"count", "available", "hand"}):
        return []
    texts = content.sample(sheet.cells(heading))
    if heading.keys[:1] == (frozenset({"id"}),) and _is_bore(sheet, texts):
        named = matches(replace(heading, meaning="inner diameter"), fields, role)
    choices = [
        [replace(found, cells=_cells_of(found, sheet, units))]
        for found in named
        if not found.likeness.generic and _is_borne_out(found, texts, role)
    ]
    if role == "stock" and len(set(cells := sheet.cells(heading))) == len(cells):
        # "N° bobine" numbers a coil in French, and counts coils in Italian. Only counts repeat.
        choices.sort(key=lambda choice: choice[0].field.name != "id" or "no" not in heading.words)
    weighed = [one for one in matches(heading, (_ANY_WEIGHT,), role) if one.likeness.generic]
    if weighed and _is_borne_out(weighed[0], texts, role):
        amounts = _by_unit(weighed[0], units.cells(sheet, heading, None), fields, role)
        first = bool(choices) and choices[0][0].field.type == "flag" and "blocked" in heading.words
        choices.insert(int(first), amounts)
    return [choice for choice in choices if choice]


def _cells_of(found: Match, sheet: Sheet, units: UnitColumns) -> tuple[Cell, ...]:
    if found.field.type == "flag":
        return sheet.cells(found.heading)
    return units.cells(sheet, found.heading, found.field.measure)


_ANY_WEIGHT = Field("weight_kg", "weight", "number")


def _as_own_id(sheet: Sheet, heading: Heading, fields: tuple[Field, ...], role: Role) -> list[Match]:
    """A first column such as "JOBREFID" that names each row will do, where no header is a known id."""
    is_number = "no" in heading.words and heading.words.isdisjoint(word_set("columns", "not_id"))
    is_number &= heading.words.isdisjoint(word_set("amounts", "pieces") | word_set("columns", "harmless"))
    if (
        heading.index
        or heading.chosen
        or not (is_number or heading.text.endswith(("ID", "Id", "_id", " id")))
    ):
        return []
    cells = sheet.cells(heading)
    if len(set(filter(None, cells))) < len(cells) or matches(heading, every_field(role), role):
        return []
    found = matches(replace(heading, meaning="id"), fields, role)
    return [
        replace(one, heading=heading, likeness=Likeness(_LAST_RANK))
        for one in found
        if one.field.name == "id"
    ]


def _is_bore(sheet: Sheet, texts: list[str]) -> bool:
    """Beside an "OD", an "ID" that holds a few numbers is an inner diameter."""
    has_outer = any(other.words & {"od", "outer"} for other in sheet.headings)
    others = sum(
        bool(other.words & {"order", "so", "job", "coil", "tag", "reel"}) for other in sheet.headings
    )
    return has_outer and others > 0 and len(texts) <= 4 and (content.typical(texts) or 0) >= 3


def _by_unit(found: Match, cells: tuple[Cell, ...], fields: tuple[Field, ...], role: Role) -> list[Match]:
    """A "Quantity" is a weight in the rows where its unit is one, and a count in the others."""
    known = {one.name: one for one in fields}
    plain = "count" if "count" in known else "weight_kg"
    names = {"weight": "weight_kg", "count": "count"} | ({"length": "length_m"} if role == "stock" else {})
    stated = names.get(found.name.unit.measure, plain) if found.name.unit else plain
    meant = {cell: names.get(_measure_in(cell) or "", stated) for cell in set(cells) if cell}
    if role == "orders":  # An amount that the kind cannot take must be a fault, and not be dropped.
        meant = {cell: name if name in known else plain for cell, name in meant.items()}
    wanted = set(meant.values()) or {plain}
    return [
        replace(
            found,
            field=known[name],
            likeness=replace(found.likeness, rank=found.likeness.rank - (name == "count")),
            cells=cells
            if len(wanted) == 1
            else tuple(cell if meant.get(cell) == name else "" for cell in cells),
        )
        for name in sorted(wanted & known.keys())
    ]


def _measure_in(cell: Cell) -> str | None:
    if isinstance(cell, Stored) or (isinstance(cell, str) and _ENDS_IN_UNIT.search(cell)):
        quantity = quantity_in(cell)
        return quantity.unit.measure if quantity and quantity.unit else None
    return None


def _is_borne_out(found: Match, texts: list[str], role: Role) -> bool:
    """Whether the cells suit a meaning: "Delivery" may hold dates, or "Truck"."""
    name, words = found.field.name, found.heading.words
    if found.heading.chosen:
        return True
    if name in (LINE.name, RELEASE.name):
        return role == "orders" and content.are_line_numbers(texts)
    if name == "id":
        return not (
            role == "stock" and words == {"stock"} and all(re.fullmatch(r"[\d.,]+", t) for t in texts)
        )
    if name == "remaining":
        return found.is_by_name and content.are_flags(texts) and not content.are_numbers(texts)
    if name in ("blocked", "usable"):
        return content.are_flags(texts)
    if name == "hold":
        return (
            content.are_flags(texts) or role == "orders" or "order" in words or not content.are_numbers(texts)
        )
    if name in ("status", "grade") and words == {"quality"}:
        return (name == "status") == (bool(texts) and all(known_status(text, role) for text in texts))
    if name == "status":  # A "State" beside a city is part of an address.
        return found.heading.text.casefold() != "state" or any(known_status(text, role) for text in texts)
    if found.field.type in ("date", "moment") and words & {"date", "deadline", "week"}:
        return True  # Dates in a form that is not known must be faults, and not be dropped.
    if found.likeness.sure or not texts:
        return found.likeness.sure or not found.likeness.generic
    if found.field.numeric:
        return content.are_numbers(texts) or (name == "priority" and content.mostly(priority_in, texts))
    if found.field.type == "flag":
        return content.are_flags(texts)
    return content.are_dates(texts) if found.field.type in ("date", "moment") else True


def _report_ties(sheet: Sheet, best: Match, tied: list[Match], remarks: Remarks) -> None:
    for found in tied:
        if found.cells != best.cells or found.name.unit != best.name.unit:
            other = f"column {best.heading.letter} ({quoted(best.heading.text)})"
            remarks.faults.add(
                f"gives the {best.field.stem}, and so does {other}",
                row=sheet.header_row,
                column=replace(found.heading, text=""),  # By letter, since the headers may be the same.
                option="columns",
                choices=["ignore"],
            )


def _join_id(mapping: Mapping) -> None:
    """An order's number and its line's make the id on every day, even one on which each has one line."""
    parts = [mapping.matches.pop(part.name) for part in (LINE, RELEASE) if part.name in mapping.matches]
    named = mapping.matches.get("id")
    if named and not any(part.heading.chosen for part in parts):
        is_whole = named.heading.text.casefold() == "id" or named.heading.words & {"line", "item", "position"}
        if mapping.id_parts or (is_whole and len(set(named.cells)) == len(named.cells)):
            return
    mapping.id_parts = parts + mapping.id_parts if named else []


def is_open(found: Match) -> bool:
    """Whether a column of amounts gives what is still to cut, by its meaning or by its own header."""
    header = Heading(0, "", found.heading.text)
    return found.likeness.stage == "open" or (found.heading.chosen and "open" in header.words)


def _settle_amounts(mapping: Mapping, role: Role) -> None:
    """What is open outranks the whole, and a bare "Open" or "Shipped" is in the measure of the whole."""
    found = mapping.matches
    counted = any(one.field.name == "count" for one in mapping.outranked.values())
    for slot in ("count", DONE + "count") if role == "orders" and "weight_kg" in found else ():
        part = found.get(slot)
        is_bare = part and part.likeness.generic and not part.name.unit and not _measure_in(_first(part))
        if part and is_bare and (is_open(part) and not counted if slot == "count" else "count" not in found):
            if slot == "count":
                mapping.outranked[found["weight_kg"].heading.index] = found["weight_kg"]
            found[slot.replace("count", "weight_kg")] = replace(
                found.pop(slot), field=found["weight_kg"].field
            )
    for slot in ("weight_kg", DONE + "weight_kg"):
        if (part := found.get(slot)) and not part.name.unit and part.likeness.stage != "whole":
            wholes = [
                one for one in (*found.values(), *mapping.outranked.values()) if one.field == part.field
            ]
            unit = next((one.name.unit for one in wholes if one.name.unit and _is_alike(one, part)), None)
            found[slot] = replace(part, name=replace(part.name, unit=unit))
    if any(is_open(found[name]) for name in AMOUNTS if name in found):
        others = [name for name in AMOUNTS if role == "orders" and name in found and not is_open(found[name])]
        for slot in (*others, *(DONE + name for name in AMOUNTS)):
            if dropped := found.pop(slot, None):
                mapping.outranked[dropped.heading.index] = dropped


def _first(found: Match) -> Cell:
    return next(filter(None, found.cells), "")


def _is_alike(whole: Match, part: Match) -> bool:
    """ "Open qty" is in the unit of "Ordered qty (kg)", but need not be in that of "Weight (kg)"."""
    return "count" not in part.heading.words or "count" in whole.heading.words


def id_cells(mapping: Mapping) -> tuple[Cell, ...]:
    """Each row's id, with its parts joined as in 4711-10."""
    cells = mapping.matches["id"].cells
    if not mapping.id_parts:
        return cells
    rows = zip(cells, *(part.cells for part in mapping.id_parts), strict=True)
    return tuple(row[0] and "-".join(_bare(text_of(cell)) for cell in row if cell) for row in rows)


def _bare(text: str) -> str:
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text
