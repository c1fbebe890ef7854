"""Reads one table of orders or stock, and says all that is wrong with it at once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from trimline.core.collecting import without_collecting
from trimline.tables.column import FieldColumn
from trimline.tables.completing import complete_lines, gives_what_remains
from trimline.tables.compounds import with_compounds_parted
from trimline.tables.fields import AS_OF, MATERIAL, REMAINING, every_field, meanings_of
from trimline.tables.grid import Cell, text_of
from trimline.tables.ids import check_ids, ids_of_rows, name_lines
from trimline.tables.implied import refuse_settings, take_settings
from trimline.tables.lines import Group, Line, read_lines, validate_lines
from trimline.tables.mapping import map_columns
from trimline.tables.materials import known_materials, material_column, one_material
from trimline.tables.opening import find_table
from trimline.tables.pairing import Profile, compare, profile_of
from trimline.tables.questions import ask_about_columns, is_descriptive, is_harmless, spare_headings
from trimline.tables.remarks import Remarks, UnreadableError, listed, quoted
from trimline.tables.selection import select_rows
from trimline.tables.sheet import Sheet, read_sheet
from trimline.tables.source import File, ReadOptions, Role
from trimline.tables.table import Column, Table


def read_table(
    file: File,
    role: Role,
    *,
    materials: Mapping[str, str],
    material: str | None = None,
    options: ReadOptions | None = None,
    validate: bool = True,
) -> Table:
    """Lines for the running system, whose `materials` each have a kind. Bad content never raises.

    `material` is that of the rows that name none. Without `validate`, a table whose cells can all be read is
    not held to the kind's rules. That saves time if the lines go to the gateway, which applies them.
    """
    with without_collecting():
        reader = TableReader(file, role, options or ReadOptions())
        reader.read_materials(materials, material, validate=validate)
        return reader.table()


class TableReader:
    """Finds a file's table at once, so that its header can help to tell the kind, and reads it on request."""

    def __init__(self, file: File, role: Role, options: ReadOptions) -> None:
        self.role, self.remarks = role, Remarks(file.name)
        self.sheet: Sheet | None = None
        self.sheet_names: list[str] = []
        self.material: FieldColumn | None = None
        self.material_meaning: str | None = None
        """What that column was given to mean instead."""
        self.settings: dict[str, Any] = {}
        """The settings that columns give, once the table is read as one problem."""
        self.materials: set[str] = set()
        """Those of the rows, once the table is read for the running system."""
        self._options = options
        self._groups: list[Group] = []
        self._lines: dict[int, Line] = {}
        self._closed: list[str] = []
        self._unknown_materials: list[str] = []
        with self._reading():
            found = find_table(file, role, options, self.remarks, self.sheet_names)
            sheet = read_sheet(found, role, options, self.remarks)
            self.sheet = with_compounds_parted(sheet, role, self.remarks)
            self.material = material_column(self.sheet, role, self.remarks)

    def keep_material(self, wanted: str | None) -> str | None:
        """Keeps the rows of one material, and returns its name if it has one."""
        with self._reading():
            if self.sheet:
                self.sheet, wanted = one_material(self.sheet, self.material, wanted, self.remarks)
        return wanted

    @property
    def lines(self) -> list[Line]:
        """The lines so far, faulty or not."""
        return list(self._lines.values())

    def read_material_as(self, meaning: str, values: Mapping[Cell, Cell] | None = None) -> None:
        """Gives the column of materials another meaning, or with "" none, and perhaps other `values`."""
        if self.sheet and self.material:
            old, columns = self.material.match.heading, list(self.sheet.columns)
            columns[old.index] = tuple((values or {}).get(cell, cell) for cell in columns[old.index])
            self.sheet = replace(self.sheet, columns=columns)
            new = replace(old, meaning=meaning, chosen=True)
            self.sheet = replace(
                self.sheet, headings=[new if one == old else one for one in self.sheet.headings]
            )
            self.material, self.material_meaning = None, meaning

    def read_kind(self, kind: str) -> None:
        """Reads every row as a line of one problem, in which a row's number will do for an id."""
        if not self.sheet:
            return
        with self._reading():
            chosen = select_rows(self.sheet, self.role, self._options, self.remarks, keep_no_pieces=False)
            self._read({kind: chosen.sheet}, chosen.sheet, chosen.blocked, ids_optional=True)
            (group,) = self._groups
            self.settings = take_settings(group, self._lines, self.remarks)
            self._take_bookkeeping()
            name_lines(group, self._lines, self.remarks)
            check_ids(self._groups, self._lines, {}, self.remarks)
            validate_lines(group, self._lines, self.remarks)
            if self.role == "orders" and not self._lines and not self.remarks.faults.items:
                self.remarks.faults.add("has no order with anything left to plan")

    def read_materials(self, kinds: Mapping[str, str], default: str | None, *, validate: bool) -> None:
        """Reads each row as a line of its material's kind, for the running system."""
        if not self.sheet:
            return
        with self._reading():
            chosen = select_rows(self.sheet, self.role, self._options, self.remarks, keep_no_pieces=True)
            sheet = chosen.sheet
            column = material_column(sheet, self.role, Remarks(""))
            materials, self._unknown_materials = known_materials(sheet, column, kinds, default, self.remarks)
            positions = defaultdict(list)
            for position, material in enumerate(materials):
                if material:
                    positions[kinds[material]].append(position)
            parts = {kind: sheet.only(rows) for kind, rows in positions.items()}
            self._read(parts, sheet, chosen.blocked, ids_optional=False)
            self.materials = set(filter(None, materials))
            by_row = dict(zip(sheet.numbers, materials, strict=True))
            check_ids(self._groups, self._lines, by_row if self.role == "stock" else {}, self.remarks)
            bookkeeping = self._take_bookkeeping()
            for group in self._groups:
                refuse_settings(group, self._lines, self.remarks)
                if validate or self.remarks.faults.items:
                    validate_lines(group, self._lines, self.remarks)
            for number, line in self._lines.items():
                line.update(bookkeeping.get(number, ()), material=by_row[number])
            self._closed = self._closed_ids(self.sheet)

    def profile(self) -> Profile:
        """What the other table is compared with."""
        return profile_of(self._groups, self._lines, self._taken())

    def compare_with(self, other: Profile, *, may_assume: bool) -> None:
        """Asks about the columns that this table shares with the other. See `pairing.compare`."""
        for group in self._groups:
            compare(group, self._lines, self._taken(), other, self.remarks, may_assume=may_assume)

    def table(self) -> Table:
        """All that has been read so far."""
        faults = self.remarks.faults.in_order()
        rows = [] if faults else sorted(self._lines)
        fields = [field for group in self._groups for field in meanings_of(group.kind, self.role)]
        fields = [*(fields or every_field(self.role)), MATERIAL]
        return Table(
            lines=[self._lines[row] for row in rows],
            rows=rows,
            columns=self._columns(),
            faults=faults,
            notes=self.remarks.notes.in_order(),
            sheets=self.sheet_names,
            fields=list(dict.fromkeys(field.name for field in fields)),
            header_row=self.sheet.header_row if self.sheet else None,
            closed=self._closed,
            unknown_materials=self._unknown_materials,
            profile=self.profile(),
        )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with without_collecting():
                yield
        except UnreadableError as error:
            self.remarks.faults.items.append(error.remark(self.remarks.file))

    def _read(
        self, parts: dict[str, Sheet], sheet: Sheet, blocked: frozenset[int], *, ids_optional: bool
    ) -> None:
        self._groups = [self._group(kind, part, ids_optional) for kind, part in parts.items()]
        self._lines = read_lines(self._groups, sheet, self._options, self.remarks)
        for group in self._groups:
            complete_lines(group, self._lines, blocked, self.remarks)
        if self.sheet and not self.sheet.numbers and not self.remarks.faults.items:
            said = self.remarks.faults if self.role == "orders" else self.remarks.notes
            said.add("has a header, but no rows under it", row=sheet.header_row)
        self._note_unknown_columns()

    def _group(self, kind: str, sheet: Sheet, ids_optional: bool) -> Group:
        fields = meanings_of(kind, self.role)
        mapping = map_columns(sheet, fields, self.role, self.remarks)
        if sheet.numbers:
            ask_about_columns(sheet, mapping, fields, self.role, self.remarks, ids_optional=ids_optional)
        return Group(sheet, mapping, kind, self.role)

    def _take_bookkeeping(self) -> dict[int, Line]:
        """Takes out of the lines what only the running system uses: `as_of` and `remaining`."""
        taken: dict[int, Line] = defaultdict(dict)
        for group in self._groups:
            names = [field.name for field in (AS_OF, REMAINING) if field.name in group.mapping.matches]
            remains = self.role == "orders" and gives_what_remains(group)
            for number in filter(self._lines.__contains__, group.sheet.numbers if names or remains else ()):
                line = self._lines[number]
                taken[number] = {REMAINING.name: True} if remains else {}
                taken[number] |= {name: line.pop(name) for name in names if name in line}
        return taken

    def _closed_ids(self, whole: Sheet) -> list[str]:
        if len(whole.numbers) == len(self._lines):
            return []
        names = ids_of_rows(whole, self.role)
        live = {line.get("id") for line in self._lines.values()}
        return list(dict.fromkeys(name for name in names if name not in live))

    def _note_unknown_columns(self) -> None:
        """Columns that are known to be harmless go unmentioned, so that the note is worth reading."""
        asked = {fault.column for fault in self.remarks.faults.items if fault.option == "columns"}
        used = self._used()
        unknown = [
            quoted(heading.text) if heading.text else f"column {heading.letter}"
            for group in self._groups
            for heading in spare_headings(group.sheet, group.mapping)
            if not (heading.index in used or heading.chosen or heading.letter in asked)
            and not (
                is_harmless(heading) or is_descriptive(heading) or heading.index in group.mapping.outranked
            )
        ]
        if unknown and None not in asked:
            self.remarks.notes.add(f"ignored: {listed(list(dict.fromkeys(unknown)), most=50)}")

    def _taken(self) -> set[int]:
        return {self.material.match.heading.index} if self.material else set()

    def _used(self) -> dict[int, str]:
        used = dict.fromkeys(self._taken(), MATERIAL.name)
        for group in self._groups:
            used |= group.mapping.used
        return used

    def _columns(self) -> list[Column]:
        if not self.sheet:
            return []
        used = self._used()
        if not self._groups:  # The kind is not known yet, so this is what the headers alone say.
            used = map_columns(self.sheet, every_field(self.role), self.role, Remarks("")).used | used
        parted = {one.source for one in self.sheet.headings if one.index in used}
        units = {
            found.heading.index: found.name.unit.symbol
            for group in self._groups
            for found in group.mapping.matches.values()
            if found.name.unit
        }
        samples = [text_of(next(filter(None, cells), "")) for cells in self.sheet.columns]
        return [
            Column(
                heading.letter,
                heading.text,
                "several" if heading.index in parted else used.get(heading.index),
                units.get(heading.index),
                sample[:200],
            )
            for heading, sample in zip(self.sheet.headings, samples, strict=True)
            if (heading.text or sample) and heading.source is None
        ]
