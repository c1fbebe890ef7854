"""Parts a column that holds several values in a cell: "1,5 x 310", or "+10/-5 %"."""

import re
from dataclasses import replace

from trimline.tables.content import mostly, sample, typical
from trimline.tables.fields import FIXED, every_field
from trimline.tables.grid import Cell, Unknown, text_of
from trimline.tables.headings import Heading
from trimline.tables.lexicon import folded, keys_of, meanings, word_set
from trimline.tables.matching import match
from trimline.tables.remarks import Remarks, listed, quoted
from trimline.tables.sheet import Sheet
from trimline.tables.source import Role

_NUMBER = r"([0-9.][0-9.,/ ]*?) *(mm|cm|m|in|ft|\"|')?"
_SIZE = re.compile(rf"{_NUMBER} *[x×*] *{_NUMBER}(?: *[x×*] *(?:{_NUMBER}|c|coil))?", re.IGNORECASE)
_OVER_AND_UNDER = re.compile(r"([+-]) ?([0-9.,]+) ?%? ?/? ?([+-]) ?([0-9.,]+) ?%")
_RANGE = re.compile(r"([0-9.,]+) ?(?:-|–|~|to) ?([0-9.,]+) ?(kg|t|lbs?|mm)?", re.IGNORECASE)
_TIMES = r"(?:\.? [xX] |\.? ?[×*] ?|(?<=[A-Z])x(?=[A-Z]))"
_NAMED_SIDES = re.compile(rf"(?<!\w)[^\W\d_]+?(?:{_TIMES}[^\W\d_]+?){{1,2}}(?!\w)")
_THICKEST_STRIP_SHARE = 0.2
"""Of two sizes, the smaller is a thickness if it is at most this share of the larger, and under 30."""


def with_compounds_parted(sheet: Sheet, role: Role, remarks: Remarks) -> Sheet:
    """The sheet with one more column for each part of a compound one."""
    named = {heading.index: match(heading, every_field(role), role) for heading in sheet.headings}
    named |= {heading.index: None for heading in sheet.headings if sides_in(heading.meaning)}
    given = {found.field.name for found in named.values() if found and "size" not in found.heading.words}
    for heading in list(sheet.headings):
        found, texts = named[heading.index], sample(sheet.cells(heading))
        is_size = any(
            key - word_set("amounts", role, "shapes") in ({"size"}, {"dimensions"}) for key in heading.keys
        )
        if (is_size or sides_in(heading.meaning)) and mostly(_SIZE.fullmatch, texts):
            parts = _sizes(heading, sheet.cells(heading), texts, given)
            if parts and "width_mm" not in given and not sides_in(heading.meaning):
                remarks.notes.add(
                    f"read as {listed([name.partition(' ')[0] for name in parts])}", column=heading
                )
            sheet = _with_parts(sheet, heading, parts)
        elif found and found.field.name == "tolerance" and any(map(_OVER_AND_UNDER.fullmatch, texts)):
            sheet = _with_parts(sheet, heading, _tolerances(heading, sheet.cells(heading)))
        elif mostly(_RANGE.fullmatch, texts) and (parts := _ranges(heading, sheet.cells(heading), role)):
            sheet = _with_parts(sheet, heading, parts)
        elif found and found.field is FIXED and any(folded(text) in meanings("grain") for text in texts):
            sheet = _with_parts(sheet, heading, {FIXED.name: tuple(map(_as_fixed, sheet.cells(heading)))})
    return sheet


def _as_fixed(cell: Cell) -> Cell:
    """A grain along the length fixes a piece as it is given. One across it would turn the piece."""
    grain = meanings("grain").get(folded(text_of(cell)))
    if grain == "across":
        return Unknown(
            f"{quoted(text_of(cell))} turns the piece: swap its sides, so that the grain runs along"
        )
    return {"along": "yes", "free": "no"}.get(grain or "", cell)


def _with_parts(sheet: Sheet, whole: Heading, parts: dict[str, tuple[Cell, ...]]) -> Sheet:
    headings = [replace(one, meaning="", chosen=True) if one is whole else one for one in sheet.headings]
    headings += [
        Heading(index, whole.text, meaning, whole.chosen, whole.index)
        for index, meaning in enumerate(parts, len(headings))
    ]
    return replace(sheet, headings=headings, columns=[*sheet.columns, *parts.values()])


def _sizes(
    heading: Heading, cells: tuple[Cell, ...], texts: list[str], given: set[str]
) -> dict[str, tuple[Cell, ...]]:
    """The smallest of three sizes is the thickness. The others are the width and then the length."""
    samples = [sides for sides in map(_sides, texts) if sides]
    count = len(samples[0])
    sizes = [
        typical([sides[place] for sides in samples if len(sides) == count]) or 0 for place in range(count)
    ]
    names = ["width", "length"]
    if count == 3 or min(sizes) < min(30, _THICKEST_STRIP_SHARE * max(sizes)):
        names.insert(sizes.index(min(sizes)), "thickness")
    if stated := sides_in(heading.meaning):
        names = stated if len(stated) >= count else _around_thickness(stated, names)
    if "width_mm" in given:
        names = [name if name == "thickness" and "thickness_mm" not in given else "" for name in names]
    rows = {cell: _sides(text_of(cell)) for cell in set(cells)}
    written = heading.unit or Heading(0, heading.text, heading.text).unit
    unit = f" ({written.symbol})" if written else ""

    def side(cell: Cell, place: int) -> Cell:
        if len(rows[cell]) == count:
            return rows[cell][place]
        return cell and Unknown(f"{quoted(text_of(cell))} is not {count} sizes, as the other rows are")

    return {
        name + unit: tuple(side(cell, place) for cell in cells)
        for place, name in enumerate(names[:count])
        if name and f"{name}_mm" not in given
    }


def sides_in(header: str) -> list[str]:
    """The sizes that a header such as "Thk x Width" or "Size (L x W)" names, in their order; or none."""
    found = _NAMED_SIDES.search(header[:120])
    words = [word.casefold() for word in re.split(_TIMES, found[0])] if found else []
    keys = [{"thickness"} if word == "t" else frozenset().union(*keys_of((word,))) for word in words]
    names = [next(iter(key & {"thickness", "width", "length", "height"}), "") for key in keys]
    return names if all(names) else []


def _around_thickness(stated: list[str], guessed: list[str]) -> list[str]:
    others = iter(stated)
    return [name if name == "thickness" else next(others, "") for name in guessed]


def _ranges(heading: Heading, cells: tuple[Cell, ...], role: Role) -> dict[str, tuple[Cell, ...]]:
    """An order's "500-900" of coil weight, or of thickness, is a least and a most."""
    noun = "coil weight" if {"coil", "weight"} <= heading.words else "thickness"
    if role == "stock" or not heading.words >= set(noun.split()) or "tolerance" in heading.words:
        return {}
    unit = f" ({heading.unit.symbol})" if heading.unit else ""

    def end(cell: Cell, group: int) -> Cell:
        if found := _RANGE.fullmatch(text_of(cell)):
            return f"{found[group]} {found[3] or ''}".strip()
        return cell if group == 2 or noun == "thickness" else ""

    return {
        f"{side} {noun}{unit}": tuple(end(cell, group) for cell in cells)
        for group, side in enumerate(("min", "max"), 1)
    }


def _sides(text: str) -> list[str]:
    """Each size with its own unit, or with the last one's."""
    if not (found := _SIZE.fullmatch(text[:100])):
        return []
    sides = [(found[group], found[group + 1]) for group in (1, 3, 5) if found[group]]
    return [f"{number} {unit or sides[-1][1] or ''}".strip() for number, unit in sides]


def _tolerances(heading: Heading, cells: tuple[Cell, ...]) -> dict[str, tuple[Cell, ...]]:
    def side(cell: Cell, sign: str) -> Cell:
        found = _OVER_AND_UNDER.fullmatch(text_of(cell))
        if not found or found[1] == found[3]:
            return cell
        return f"{found[2] if found[1] == sign else found[4]}%"

    unit = f" ({heading.unit.symbol})" if heading.unit else ""
    sides = {"under": "-", "over": "+"}
    return {
        f"{name} tolerance{unit}": tuple(side(cell, sign) for cell in cells) for name, sign in sides.items()
    }
