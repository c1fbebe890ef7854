"""Works out the fields that a table gives only by way of other columns."""

from collections.abc import Iterable
from decimal import Decimal

from trimline.tables.column import Bad
from trimline.tables.fields import AMOUNTS, FIXED, THICKNESS_RANGE, TRAIT, fields_of
from trimline.tables.lines import TRAIT_SLOT, Group, Line
from trimline.tables.mapping import DONE, is_numbered, is_open
from trimline.tables.numbers import quantity_in
from trimline.tables.remarks import Remarks, quoted, row_list


def complete_lines(group: Group, lines: dict[int, Line], blocked: frozenset[int], remarks: Remarks) -> None:
    """Changes the group's lines in place, and takes out the orders that prove to have nothing open."""
    own = {number: lines[number] for number in group.sheet.numbers}
    if group.mapping.all_of(TRAIT):
        _gather_traits(own.values())
    if FIXED.name in group.mapping.matches:
        for line in own.values():
            if isinstance(fixed := line.pop(FIXED.name, None), bool):
                line.setdefault("rotate", not fixed)
    done = _take_off_what_is_done(group, own, remarks)
    if group.role == "stock":
        _complete_stock(group, own, blocked)
        return
    _centre_thickness(group, own, remarks)
    _note_blank_steel(group, own, remarks)
    _prefer_counts(group, own, remarks)
    _place_weight_limits(group, own, remarks)
    for number in done:
        del lines[number]


def gives_what_remains(group: Group) -> bool:
    """Whether the orders' amounts are what the ERP still has open, and not all that was ordered."""
    found = group.mapping.matches
    return any(DONE + name in found or is_open(found[name]) for name in AMOUNTS if name in found)


def _gather_traits(lines: Iterable[Line]) -> None:
    for line in lines:
        for slot in [slot for slot in line if slot.startswith(TRAIT_SLOT)]:
            value, name = line.pop(slot), slot.removeprefix(TRAIT_SLOT)
            if isinstance(value, str) and isinstance(traits := line.get("traits", {}), dict):
                line["traits"] = traits | {name: _plain_grammage(value) if name == "grammage" else value}


def _plain_grammage(text: str) -> str:
    """ "80,0 g/m²" is "80"."""
    quantity = quantity_in(text)
    value = quantity and min(reading for reading in quantity[:2] if isinstance(reading, Decimal))
    return f"{float(value):g}" if value else text


def _take_off_what_is_done(group: Group, lines: dict[int, Line], remarks: Remarks) -> list[int]:
    """Takes off what is delivered, or of stock reserved. Gives the rows with nothing left."""
    found, used_up = group.mapping.matches, set()
    for name in (name for name in AMOUNTS if DONE + name in found):
        is_taken_off = name in found and (group.role == "orders" or name == "count")
        for number, line in lines.items():
            done, whole = line.pop(DONE + name, None), line.get(name)
            if isinstance(done, int | float) and done > 0 and group.role == "stock" and not is_taken_off:
                line["blocked"] = True
            elif is_taken_off and isinstance(done, int | float) and isinstance(whole, int | float):
                line[name] = max(0, round(whole - done, 6))
                used_up.update([number] * (not line[name]))
        if is_taken_off:
            cause = f"is taken off {quoted(found[name].heading.text)}"
            cause += f", which leaves nothing in {row_list(sorted(used_up))}" if used_up else ""
            remarks.notes.add(cause, column=found[DONE + name].heading)
        elif group.role == "orders" and not any(
            DONE + other in found and other in found for other in AMOUNTS
        ):
            cause = "gives what is delivered in another measure than the order's own amount"
            remarks.faults.add(cause, column=found[DONE + name].heading, option="columns", choices=["ignore"])
    return sorted(used_up)


def _complete_stock(group: Group, lines: dict[int, Line], blocked: frozenset[int]) -> None:
    found = group.mapping.matches
    for number in blocked & lines.keys():
        lines[number]["blocked"] = True
    if is_numbered(group.mapping):
        counts = found["count"].cells if "count" in found else [""] * len(lines)
        for line, written in zip(lines.values(), counts, strict=True):
            if not written:
                line["count"] = 1
    if "weight_kg" in found and "total" in found["weight_kg"].heading.words:
        for line in lines.values():
            count, weight = line.get("count"), line.get("weight_kg")
            if isinstance(count, int) and count > 1 and isinstance(weight, int | float):
                line["weight_kg"] = weight / count


def _centre_thickness(group: Group, lines: dict[int, Line], remarks: Remarks) -> None:
    """A least and a most thickness are their middle, with a tolerance that reaches both."""
    ends = [found for field in THICKNESS_RANGE if (found := group.mapping.matches.get(field.name))]
    for number, line in lines.items() if ends else ():
        least, most = (line.pop(field.name, None) for field in THICKNESS_RANGE)
        if isinstance(least, int | float) and isinstance(most, int | float) and least <= most:
            half = (Decimal(repr(most)) - Decimal(repr(least))) / 2
            line["thickness_mm"] = float(Decimal(repr(least)) + half)
            line["thickness_tolerance_mm"] = float(half)
        elif (least or most) and not isinstance(least, Bad) and not isinstance(most, Bad):
            cause = "a range of thickness needs both its ends, the least first"
            remarks.faults.add(
                cause, row=number, column=ends[0].heading, option="columns", choices=["ignore"]
            )
    if len(ends) > 1:
        cause = f"with {quoted(ends[1].heading.text)}, is read as their middle and a tolerance"
        remarks.notes.add(cause, column=ends[0].heading)


def _note_blank_steel(group: Group, lines: dict[int, Line], remarks: Remarks) -> None:
    for found in filter(None, map(group.mapping.matches.get, ("grade", "thickness_mm"))):
        blank = [number for number, line in lines.items() if found.field.name not in line]
        if 0 < len(blank) < len(lines):
            cause = f"is empty in {row_list(blank)}, so stock of any {found.field.stem} will do there"
            remarks.notes.add(cause, column=found.heading)


def _prefer_counts(group: Group, lines: dict[int, Line], remarks: Remarks) -> None:
    """Where a row gives its pieces and their weight, the pieces are what was ordered."""
    found = group.mapping.matches
    if "weight_kg" not in found or "count" not in found:
        return
    both = [line for line in lines.values() if "weight_kg" in line and "count" in line]
    for line in [line for line in both if line["count"] == 0]:
        del line["count"]
    both = [line for line in both if "count" in line]
    # A "Quantity" that is the weight over again is no count. The model's own rule then asks which to ignore.
    if both and not all(line["weight_kg"] in (line["count"], _thousandfold(line["count"])) for line in both):
        for line in both:
            del line["weight_kg"]
        cause = f"is planned, and not {quoted(found['weight_kg'].heading.text)}, where a row has both"
        remarks.notes.add(cause, column=found["count"].heading, option="columns", choices=["ignore"])


def _thousandfold(count: object) -> object:
    return count * 1000 if isinstance(count, int) else None


def _place_weight_limits(group: Group, lines: dict[int, Line], remarks: Remarks) -> None:
    """A "Max weight" that is under an order's own weight is that of one product coil."""
    found = group.mapping.matches
    most, least = found.get("max_weight_kg"), found.get("min_coil_kg")
    is_plain = (
        most
        and not most.heading.chosen
        and not most.is_by_name
        and not most.heading.words & {"order", "total"}
    )
    if not most or not is_plain or "max_coil_kg" in found:
        return
    pairs = [(line.get("max_weight_kg"), line.get("weight_kg")) for line in lines.values()]
    sizes = [
        (cap, weight)
        for cap, weight in pairs
        if isinstance(cap, int | float) and isinstance(weight, int | float)
    ]
    choices = [
        field.stem
        for field in fields_of(group.kind, "orders")
        if field.name in ("max_coil_kg", "max_weight_kg")
    ]
    choices = [f"{stem} {(most.name.unit or most.field.unit).symbol}" for stem in choices]  # type: ignore[union-attr]
    if any(cap < weight for cap, weight in sizes):
        for line in lines.values():
            if "max_weight_kg" in line:
                line["max_coil_kg"] = line.pop("max_weight_kg")
        found["max_coil_kg"] = found.pop("max_weight_kg")
        cause = "is under some orders' own weight, so it is read as the most that one product coil may weigh"
        remarks.notes.add(cause, column=most.heading)
    elif sizes and least and not least.heading.words & {"coil", "strip", "roll", "unit", "piece"}:
        cause = "may limit each product coil, or the whole order"
        remarks.faults.add(cause, column=most.heading, option="columns", choices=choices)
