"""Decides what a column of materials means in one problem, by comparing the orders with the stock."""

import re
from collections import defaultdict
from typing import Any

from trimline.core.problem import folded
from trimline.tables.fields import every_field
from trimline.tables.grid import Cell, text_of
from trimline.tables.mapping import map_columns
from trimline.tables.reader import TableReader
from trimline.tables.remarks import Remarks, listed, quoted

_SIZES_AT_END = re.compile(r"(?<=\w)[-_/ ]+[0-9]+[.,][0-9]+(?: ?[-_/x×] ?[0-9]+)?(?: ?mm)?$")
_DESCRIBING = ("grade", "thickness_mm", "grammage_g_m2", "trait")


class _Side:
    """What one table says of its material."""

    def __init__(self, reader: TableReader) -> None:
        self.reader = reader
        self.materials = (
            {folded(text_of(cell)) for cell in reader.material.written} if reader.material else set()
        )
        self.grades: set[str] = set()
        self.has_gauge = False
        if reader.sheet:
            fields = tuple(field for field in every_field(reader.role) if field.name in _DESCRIBING)
            mapping = map_columns(reader.sheet, fields, reader.role, Remarks(""))
            if grade := mapping.matches.get("grade"):
                self.grades = {folded(text_of(cell)) for cell in set(grade.cells) if cell}
            is_paper = any(trait.likeness.trait == "grammage" for trait in mapping.repeated)
            self.has_gauge = is_paper or bool(mapping.matches.keys() - {"grade"})

    @property
    def is_described(self) -> bool:
        """Whether the grade and the gauge stand in columns of their own."""
        return bool(self.grades) and self.has_gauge

    def keep(self, materials: set[str]) -> None:
        """Leaves out the rows of other materials, which may be of another kind altogether."""
        reader = self.reader
        if reader.sheet and reader.material:
            names = [folded(text_of(cell)) for cell in reader.material.cells]
            kept = [place for place, name in enumerate(names) if name in materials or not name]
            if left_out := len(names) - len(kept):
                reader.material.remark(
                    reader.remarks.notes, f"rows of materials that no order names: {left_out:,}"
                )
            reader.sheet = reader.sheet.only(kept)

    def grades_in_materials(self) -> dict[Cell, Cell]:
        """ "DC01-1.5" is the grade DC01, if the gauge has a column of its own."""
        written = self.reader.material.written if self.reader.material and self.has_gauge else []
        return {cell: _SIZES_AT_END.sub("", text_of(cell)) for cell in written}

    def ask(self, cause: str, choices: list[str]) -> None:
        """A question about the column of materials."""
        if column := self.reader.material:
            shown = listed([quoted(text_of(cell)) for cell in column.written], most=3)
            column.remark(self.reader.remarks.faults, f"holds {shown}, {cause}", None, "columns", choices)


def join_materials(readers: list[TableReader], wanted: str | None) -> None:
    """Sees to it that no order is cut from another material. With `wanted`, only that one's rows are kept."""
    if wanted or len(readers) == 1 or not all(reader.sheet for reader in readers):
        for reader in readers:
            wanted = reader.keep_material(wanted)
        return
    orders, stock = map(_Side, readers)
    if orders.materials and stock.materials:
        _join_both(orders, stock)
    elif orders.materials:
        _join_one(orders, stock)
    elif stock.materials:
        _join_one(stock, orders)


def _join_both(orders: _Side, stock: _Side) -> None:
    shared = orders.materials & stock.materials
    is_described = orders.is_described and stock.is_described
    if len(orders.materials) == 1 and shared:
        stock.reader.keep_material(orders.reader.keep_material(None))
    elif 2 * len(shared) >= min(len(orders.materials), len(stock.materials)) or (shared and not is_described):
        stock.keep(orders.materials)
        for side in (orders, stock):
            side.reader.read_material_as("trait material")
    elif not is_described:
        orders.ask("and the stock has none of those: must the two agree?", ["trait", "ignore"])
    else:
        for side in (orders, stock):
            side.reader.read_material_as("")
        cause = "the orders and the stock have other material numbers, so they are matched by grade and gauge"
        orders.reader.remarks.notes.add(cause)


def _join_one(side: _Side, other: _Side) -> None:
    there = "the stock" if other.reader.role == "stock" else "the orders"
    bare = side.grades_in_materials()
    if not side.grades and side.materials & other.grades:
        side.reader.read_material_as("grade")
    elif not side.grades and {folded(text_of(grade)) for grade in bare.values()} & other.grades:
        side.reader.read_material_as("grade", bare)
    elif not side.grades and len(other.grades) > 1:
        side.ask(f"and none of them is a grade of {there}", ["grade", "ignore"])
    elif len(side.materials) > 1 and not (side.is_described and other.is_described):
        side.reader.keep_material(None)


def describe_stock(orders: TableReader, stock: TableReader) -> None:
    """Stock that is known only by its material has the grade and thickness that its orders agree on."""

    def material(line: dict[str, Any]) -> str:
        traits = line.get("traits")
        name = traits.get("material") if isinstance(traits, dict) else None
        name = line.get("grade") if stock.material_meaning == "grade" else name
        return folded(name) if isinstance(name, str) else ""

    for field, noun in (("grade", "grade"), ("thickness_mm", "thickness")):
        if any(field in line for line in stock.lines):
            if not any(field in line or material(line) for line in orders.lines):
                _note_any(field, noun, orders, stock)
            continue
        asked = defaultdict(set)
        for line in orders.lines:
            if material(line) and field in line:
                asked[material(line)].add(line[field])
        described = [line for line in stock.lines if len(asked[material(line)]) == 1]
        for line in described:
            (line[field],) = asked[material(line)]
        if described:
            stock.remarks.notes.add(f"gives no {noun}, so each material has the one that its orders name")


def _note_any(field: str, noun: str, orders: TableReader, stock: TableReader) -> None:
    held = {folded(str(line[field])) for line in stock.lines if field in line}
    if len(held) > 1 and orders.lines:
        cause = f"no column gives the {noun}, so each order may be cut from any of the stock's {len(held):,}"
        orders.remarks.notes.add(cause, option="columns", choices=[field])
