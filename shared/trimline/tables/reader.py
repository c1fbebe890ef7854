"""Reads one table of orders or stock, and says all that is wrong with it at once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from trimline.core.errors import InputError
from trimline.tables.column import FieldColumn
from trimline.tables.fields import MATERIAL, fields_of, model_of
from trimline.tables.grid import text_of
from trimline.tables.lines import Group, Line, check_ids, read_lines, validate_lines
from trimline.tables.mapping import check_mapping, map_columns
from trimline.tables.matching import every_field
from trimline.tables.materials import known_materials, material_column, one_material
from trimline.tables.opening import find_table
from trimline.tables.remarks import Remark, Remarks, UnreadableError, listed, quoted
from trimline.tables.sheet import Sheet, read_sheet
from trimline.tables.source import File, ReadOptions, Role


@dataclass(frozen=True)
class Column:
    letter: str
    header: str
    field: str | None
    """None if the column is ignored."""
    unit: str | None
    sample: str


@dataclass(frozen=True)
class Table:
    lines: list[Line]
    """Validated lines as plain JSON values. There are none if there is any fault."""
    rows: list[int]
    """The row in the file of each line."""
    columns: list[Column]
    faults: list[Remark]
    notes: list[Remark]
    """What was assumed or skipped. Whoever shows the lines must show these too."""
    sheets: list[str]
    fields: list[str]
    """What a column can be made to mean."""

    @property
    def ignored(self) -> list[str]:
        return [column.header for column in self.columns if column.field is None and column.header]

    def require(self) -> list[Line]:
        """The lines. Raises `InputError` if there is any fault."""
        if self.faults:
            raise InputError(*map(str, self.faults))
        return self.lines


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
    reader = TableReader(file, role, options or ReadOptions())
    reader.read_materials(materials, material, validate=validate)
    return reader.table()


class TableReader:
    """Finds a file's table at once, so that its header can help to tell the kind, and reads it on request."""

    def __init__(self, file: File, role: Role, options: ReadOptions) -> None:
        self.role, self.remarks = role, Remarks(file.name)
        self.sheet: Sheet | None = None
        self.sheet_names: list[str] = []
        self._options = options
        self._material: FieldColumn | None = None
        self._groups: list[Group] = []
        self._lines: dict[int, Line] = {}
        self._kinds: list[str] = []
        with self._stopping():
            found = find_table(file, role, options, self.remarks, self.sheet_names)
            self.sheet = read_sheet(found, role, options, self.remarks)
            self._material = material_column(self.sheet, role, self.remarks)

    def keep_material(self, wanted: str | None) -> str | None:
        """Keeps the rows of one material, and returns its name if it has one."""
        with self._stopping():
            if self.sheet:
                self.sheet, wanted = one_material(self.sheet, self._material, wanted, self.remarks)
        return wanted

    def read_kind(self, kind: str) -> None:
        """Reads every row as a line of one problem, in which a row's number will do for an id."""
        if self.sheet:
            self._read({kind: self.sheet}, self.sheet, ids_optional=True)
            check_ids(self._groups, self._lines, {}, self.remarks)
            self._validate()

    def read_materials(self, kinds: Mapping[str, str], default: str | None, *, validate: bool) -> None:
        if not self.sheet:
            return
        with self._stopping():
            materials = known_materials(self.sheet, self._material, kinds, default, self.remarks)
            positions = defaultdict(list)
            for position, material in enumerate(materials):
                if material:
                    positions[kinds[material]].append(position)
            parts = {kind: self.sheet.only(rows) for kind, rows in positions.items()}
            self._read(parts, self.sheet, ids_optional=False)
            by_row = dict(zip(self.sheet.numbers, materials, strict=True))
            check_ids(self._groups, self._lines, by_row if self.role == "stock" else {}, self.remarks)
            if validate or self.remarks.faults.items:
                self._validate()
            for number, line in self._lines.items():
                line["material"] = by_row[number]

    def table(self) -> Table:
        faults = self.remarks.faults.in_order()
        rows = [] if faults else sorted(self._lines)
        fields = [field for kind in self._kinds for field in fields_of(kind, self.role)]
        return Table(
            lines=[self._lines[row] for row in rows],
            rows=rows,
            columns=self._columns(),
            faults=faults,
            notes=self.remarks.notes.in_order(),
            sheets=self.sheet_names,
            fields=list(
                dict.fromkeys(field.name for field in (*(fields or every_field(self.role)), MATERIAL))
            ),
        )

    @contextmanager
    def _stopping(self) -> Iterator[None]:
        try:
            yield
        except UnreadableError as error:
            self.remarks.faults.items.append(error.remark(self.remarks.file))

    def _read(self, parts: dict[str, Sheet], sheet: Sheet, *, ids_optional: bool) -> None:
        self._kinds = list(parts)
        self._groups = [self._group(kind, part, ids_optional) for kind, part in parts.items()]
        self._lines = read_lines(self._groups, sheet, self._options, self.remarks)
        for group in self._groups:
            if ids_optional and "id" not in group.mapping.matches and sheet.numbers:
                cause = "no column gives an id, so each line is named after its row"
                self.remarks.notes.add(cause, option="columns", choices=["id"])
                self._lines = {row: {"id": f"row-{row}", **line} for row, line in self._lines.items()}
        self._note_what_is_unread(sheet)

    def _validate(self) -> None:
        for group in self._groups:
            validate_lines(group, self._lines, self.remarks)

    def _group(self, kind: str, sheet: Sheet, ids_optional: bool) -> Group:
        fields = fields_of(kind, self.role)
        mapping = map_columns(sheet, fields, self.role, self.remarks)
        if sheet.numbers:
            check_mapping(sheet, mapping, fields, self.role, self.remarks, ids_optional=ids_optional)
        return Group(sheet, mapping, model_of(kind, self.role))

    def _note_what_is_unread(self, sheet: Sheet) -> None:
        if not sheet.numbers and not self.remarks.faults.items:
            said = self.remarks.faults if self.role == "orders" else self.remarks.notes
            said.add("has a header, but no rows under it", row=sheet.header_row)
        used = self._used()
        ignored = [
            quoted(heading.text) if heading.text else f"column {heading.letter}"
            for heading in sheet.headings
            if heading.index not in used and not heading.chosen and any(sheet.cells(heading))
        ]
        if ignored and self._groups:
            self.remarks.notes.add(f"ignored: {listed(ignored, most=50)}")
            if not {"count", "weight_kg", "min_count"} & set(used.values()):
                taken = "the stock is unlimited" if self.role == "stock" else "each order is for one piece"
                cause = f"no column gives a count, so {taken}"
                self.remarks.notes.add(cause, option="columns", choices=["count"])

    def _used(self) -> dict[int, str]:
        used = {self._material.match.heading.index: MATERIAL.name} if self._material else {}
        for group in self._groups:
            used |= group.mapping.used
        return used

    def _columns(self) -> list[Column]:
        if not self.sheet:
            return []
        used = self._used()
        units = {
            found.heading.index: found.name.unit.symbol
            for group in self._groups
            for found in group.mapping.matches.values()
            if found.name.unit
        }
        samples = [text_of(next(filter(None, cells), "")) for cells in self.sheet.columns]
        return [
            Column(
                heading.letter, heading.text, used.get(heading.index), units.get(heading.index), sample[:200]
            )
            for heading, sample in zip(self.sheet.headings, samples, strict=True)
            if heading.text or sample
        ]
