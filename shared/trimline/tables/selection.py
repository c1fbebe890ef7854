"""Finds the rows that are not to be planned: those with nothing open, and those that a status holds back."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from trimline.tables.fields import AMOUNTS, HOLD, STATUS, USABLE, every_field
from trimline.tables.grid import Cell, text_of
from trimline.tables.lexicon import folded
from trimline.tables.mapping import DONE, Mapping, is_open, map_columns
from trimline.tables.matching import Match
from trimline.tables.remarks import Remarks, listed, quoted, row_list
from trimline.tables.sheet import Sheet
from trimline.tables.source import VERDICTS, ReadOptions, Role
from trimline.tables.statuses import known_status
from trimline.tables.values import flag_in

_ZERO = re.compile(r"[-+]?[0.,]*0[0.,]*-?(?: ?[^\W\d]+)?")
_NEGATIVE = re.compile(r"-[0-9][0-9., ]*[^0-9]*|[0-9][0-9.,]*-[^0-9]*|\([0-9.,]+\)[^0-9]*")
_NO_MARK = re.compile(r"[-–—0.,]*|none|n/a|null")
_DECIDING = ("id", "max_count", "blocked", "grade", STATUS.name, HOLD.name, USABLE.name, *AMOUNTS)
_MOST_STATUS_QUESTIONS = 12


@dataclass(frozen=True)
class Selection:
    """The rows to read, and the numbers of those among them that are blocked stock."""

    sheet: Sheet
    blocked: frozenset[int]


def select_rows(
    sheet: Sheet, role: Role, options: ReadOptions, remarks: Remarks, *, keep_no_pieces: bool
) -> Selection:
    """With `keep_no_pieces` an order for 0 pieces stays, since it amends one that was loaded before."""
    fields = tuple(field for field in every_field(role) if field.name in _DECIDING)
    mapping = map_columns(sheet, fields, role, Remarks(""))
    empty = _empty_positions(mapping, role, keep_no_pieces)
    if empty:
        what = "nothing to cut" if role == "orders" else "a weight of 0"
        remarks.notes.add(
            f"skipped, with {what}: {row_list([sheet.numbers[place] for place in sorted(empty)])}"
        )
    held: dict[int, Cell] = {}
    for found, cells in _holding_cells(sheet, mapping, role, options, empty, remarks):
        held |= {
            place: cell for place, cell in enumerate(found.cells) if cell in cells and place not in empty
        }
        if rows := [
            sheet.numbers[place]
            for place, cell in enumerate(found.cells)
            if cell in cells and place not in empty
        ]:
            why = listed(sorted(quoted(text_of(cell)) for cell in cells), "or", most=4)
            remarks.notes.add(f"not planned, for {why}: {row_list(rows)}", column=found.heading)
    dropped = empty | held.keys() if role == "orders" else empty
    kept = [place for place in range(len(sheet.numbers)) if place not in dropped] if dropped else None
    blocked = frozenset(sheet.numbers[place] for place in held if role == "stock")
    return Selection(sheet if kept is None else sheet.only(kept), blocked)


def _empty_positions(mapping: Mapping, role: Role, keep_no_pieces: bool) -> set[int]:
    """The rows in which one amount is 0 and no other is more. An open one may be blank or negative."""
    names = (*AMOUNTS, "max_count") if role == "orders" else ("weight_kg", "count")
    columns = [mapping.matches[name] for name in names if name in mapping.matches]
    empty: set[int] = set()
    zeros = [_zeros(found, role) for found in columns]
    for found, cells in zip(columns, zeros, strict=True):
        # A count with no unit may prove to be a weight, for which 0 is no amount.
        is_count = found.field.name != "weight_kg" and not (found.likeness.generic and is_open(found))
        if cells and not (is_count and (keep_no_pieces or role == "stock")):
            empty.update(place for place, cell in enumerate(found.cells) if cell in cells)
    for found, cells in zip(columns, zeros, strict=True):
        empty = {place for place in empty if not found.cells[place] or found.cells[place] in cells}
    return empty


def _zeros(found: Match, role: Role) -> set[Cell]:
    distinct = set(found.cells)
    if role == "orders" and is_open(found) and any(distinct):
        return {
            cell
            for cell in distinct
            if _ZERO.fullmatch(text := text_of(cell)) or _NEGATIVE.fullmatch(text) or text in ("", "-")
        }
    return {cell for cell in distinct if _ZERO.fullmatch(text_of(cell))}


def _holding_cells(
    sheet: Sheet, mapping: Mapping, role: Role, options: ReadOptions, empty: set[int], remarks: Remarks
) -> Iterator[tuple[Match, set[Cell]]]:
    """Each column that can hold rows back, with the cells that do."""
    marked = mapping.all_of(HOLD)
    if role == "stock" and "count" not in mapping.matches:  # Of one coil, a reserved part reserves it all.
        marked += [found for slot, found in mapping.matches.items() if slot.startswith(DONE)]
    for found in marked:
        texts = {cell: folded(text_of(cell)) for cell in set(found.cells)}
        yield (
            found,
            {
                cell
                for cell, text in texts.items()
                if not (_NO_MARK.fullmatch(text) or _ZERO.fullmatch(text) or flag_in(text) is False)
                and known_status(text, role) != "plan"
            },
        )
    for found in mapping.all_of(USABLE):
        is_tick_box = not any(flag_in(text_of(cell)) is False for cell in set(found.cells)) and any(
            found.cells
        )
        yield (
            found,
            {
                cell
                for cell in set(found.cells)
                if flag_in(text_of(cell)) is False or (is_tick_box and not cell)
            },
        )
    answers = {folded(status.strip()): verdict for status, verdict in options.statuses.items()}
    for found in mapping.all_of(STATUS):
        first_places = {
            cell: place for place, cell in reversed(list(enumerate(found.cells))) if place not in empty
        }
        verdicts = {
            cell: answers.get(folded(text_of(cell))) or known_status(text_of(cell), role)
            for cell in first_places
            if cell and not _NO_MARK.fullmatch(text_of(cell).replace("0", "1"))
        }
        unknown = sorted(
            (first_places[cell], text_of(cell)) for cell, verdict in verdicts.items() if not verdict
        )
        _ask_about(unknown, found, sheet, len(first_places) == 1 < len(sheet.numbers), remarks)
        yield found, {cell for cell, verdict in verdicts.items() if verdict == "hold"}


def _ask_about(
    unknown: list[tuple[int, str]], found: Match, sheet: Sheet, is_uniform: bool, remarks: Remarks
) -> None:
    if len(unknown) > _MOST_STATUS_QUESTIONS:
        cause = f"has {len(unknown):,} statuses that are not known, such as {quoted(unknown[0][1])}"
        remarks.faults.add(cause, column=found.heading, option="columns", choices=["ignore"])
    for place, status in unknown[:_MOST_STATUS_QUESTIONS]:
        said, cause = remarks.faults, f"the status {quoted(status)} is not known: may such a row be planned?"
        if is_uniform:  # Nobody exports a list in which every line is held back.
            said, cause = remarks.notes, f"every row has the status {quoted(status)}, and is planned"
        said.add(
            cause,
            row=sheet.numbers[place],
            column=found.heading,
            option="statuses",
            choices=VERDICTS,
            subject=status,
        )
