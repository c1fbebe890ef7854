"""Finds a size that no column gives under a header with unknown words in it, such as "HR width"."""

from dataclasses import replace

from trimline.tables import content
from trimline.tables.fields import Field, every_field
from trimline.tables.headings import Heading
from trimline.tables.lexicon import word_set
from trimline.tables.matching import Match, match
from trimline.tables.sheet import Sheet
from trimline.tables.source import Role


def sole_columns(
    sheet: Sheet, spare: list[Heading], fields: tuple[Field, ...], given: set[str], role: Role
) -> list[Match]:
    """For each size that is not `given`, the one of the `spare` columns that can be it, if there is one."""
    known = {field.name: field for field in fields}
    words = {"width_mm": "width", "height_mm": "length", "thickness_mm": "thickness"}
    if "length_m" in known and known["length_m"].required:
        words["length_m"] = "length"
    others = word_set("columns", "other_sizes") | word_set("columns", "limits")
    others |= {"mother", "stock", "jumbo"} if role == "orders" else set()
    numeric = [
        heading
        for heading in spare
        if not heading.chosen
        and not heading.words & others
        and (not heading.unit or heading.unit.measure == "length")
        and content.are_numbers(content.sample(sheet.cells(heading)))
    ]
    found = []
    for name in (name for name in words if name in known and name not in given):
        able = [
            heading
            for heading in numeric
            if heading.words & {"width", "length", "thickness", "height", "diameter"} == {words[name]}
            and not match(heading, every_field(role), role)
        ]
        if name == "width_mm" and not able and "height_mm" not in known:  # As Italian calls a roll's width.
            able = [heading for heading in numeric if "height" in heading.words]
        if name == "thickness_mm" and not able and given & {"weight_kg", "height_mm"}:
            able = [
                heading for heading in numeric if heading.text.casefold() == "t"
            ]  # Else it may be tonnes.
        if len(able) == 1:
            aside = next((one.aside for one in able[0].names if one.aside), "")
            unit = able[0].unit.symbol if able[0].unit else aside
            meant = replace(able[0], meaning=known[name].stem + (f" ({unit})" if unit else ""))
            if one := match(meant, (known[name],), role):
                found.append(replace(one, heading=able[0]))
    return found
