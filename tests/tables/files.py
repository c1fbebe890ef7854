"""A clean order table, and ways to read tables written in a test."""

import io
from pathlib import Path

import openpyxl

from trimline.tables import File, ReadOptions, read_table

CLEAN = """\
id,width_mm,count,due,customer
007,1250.5,1200,2026-03-24,Müller
A2,400,12,2026-04-03,Acme North
A3,33.3,3,,
"""
LINES = [
    {"id": "007", "width_mm": 1250.5, "count": 1200, "due": "2026-03-24", "customer": "Müller"},
    {"id": "A2", "width_mm": 400, "count": 12, "due": "2026-04-03", "customer": "Acme North"},
    {"id": "A3", "width_mm": 33.3, "count": 3},
]


def read(content, kind="rolls", role="orders", **options):
    content = content.encode() if isinstance(content, str) else content
    file = File("orders.csv", content)
    return read_table(file, role, materials={"m": kind}, material="m", options=ReadOptions(**options))


def lines(content, kind="rolls", role="orders", **options):
    found = read(content, kind, role, **options).require()
    return [{name: value for name, value in line.items() if name != "material"} for line in found]


def column(field, content, kind="rolls", role="orders", **options):
    return [line.get(field) for line in lines(content, kind, role, **options)]


def faults(content, kind="rolls", role="orders", **options):
    table = read(content, kind, role, **options)
    assert table.faults
    assert table.lines == []
    return "\n".join(map(str, table.faults))


def notes(content, kind="rolls", role="orders", **options):
    table = read(content, kind, role, **options)
    assert table.faults == []
    return "\n".join(note.as_note() for note in table.notes)


def workbook(change=None, **sheets):
    """A workbook's bytes. A cell given as (value, format) gets that number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row_number, row in enumerate(rows, 1):
            for column_number, given in enumerate(row, 1):
                value, number_format = given if isinstance(given, tuple) else (given, None)
                cell = sheet.cell(row_number, column_number, value)
                if number_format:
                    cell.number_format = number_format
    if change:
        change(book)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def load(command, role, material, table, *flags, status=0):
    Path(f"{role}.csv").write_text(table, encoding="utf-8")
    return command(role, "load", f"{role}.csv", "--material", material, *flags, status=status)
