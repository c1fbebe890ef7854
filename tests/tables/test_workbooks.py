"""A workbook gives what its cells show, and one that would exhaust the machine is refused unread."""

import io
import re
import zipfile
from datetime import date, datetime

import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from tests.tables.files import LINES, column, faults, lines, notes, read, workbook
from trimline.tables.archive import MAX_UNPACKED_BYTES
from trimline.tables.grid import MAX_ROWS

HEADER = ["Order", "Width (mm)", "Qty", "Due", "Customer"]
ROWS = [
    HEADER,
    [(7, "000"), 1250.5, (1200, "#,##0"), date(2026, 3, 24), "Müller"],
    ["A2", 400.0, 12, datetime(2026, 4, 3, 6, 30), " Acme North"],
    ["A3", 11.1 * 3, 3],
]
SHEET = "xl/worksheets/sheet1.xml"


def rewritten(content, part, change):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return packed.getvalue()


def replaced(content, old, new, part=SHEET):
    def change(xml):
        assert old in xml
        return xml.replace(old, new)

    return rewritten(content, part, change)


def test_a_workbook_gives_the_clean_lines():
    assert lines(workbook(Orders=ROWS)) == LINES


def test_the_table_may_stand_anywhere_on_any_sheet():
    shifted = [["Week 12"], [], *([None, *row] for row in ROWS), [None, "Total", None, "=SUM(D4:D6)"]]
    content = workbook(Notes=[["Call the customer"]], Export=shifted)
    assert lines(content) == LINES
    assert 'from the sheet "Export"' in notes(content)


def test_dates_of_an_old_mac_workbook():
    assert lines(workbook(lambda book: setattr(book, "epoch", MAC_EPOCH), Orders=ROWS)) == LINES


def test_dimensions_stated_too_small_lose_no_rows():
    assert lines(replaced(workbook(Orders=ROWS), b'ref="A1:E4"', b'ref="A1:B2"')) == LINES


def test_two_tables_need_a_choice_unless_one_is_named_for_its_role():
    other = [HEADER, ["B", 5, 1]]
    content = workbook(Monday=ROWS, Tuesday=other)
    assert "--sheet Monday or Tuesday" in faults(content)
    assert read(content).sheets == ["Monday", "Tuesday"]
    assert column("id", content, sheet="tuesday") == ["B"]
    assert 'has no sheet "Friday"' in faults(content, sheet="Friday")
    assert lines(workbook(Archive=other, Orders=ROWS)) == LINES


def test_a_stored_number_is_never_ambiguous_but_text_can_be():
    assert column("width_mm", workbook(Orders=[HEADER, ["A", 1.125, 1], ["B", "2,5", 1]])) == [1.125, 2.5]
    assert "ambiguous" in faults(workbook(Orders=[HEADER, ["A", 1.125, 1], ["B", "1.125", 1]]))


def test_a_format_gives_a_percentage_or_a_unit():
    rows = [
        ["id", "Width", "count", "Tolerance (%)"],
        ["A", (10, '0.0" in"'), 9, (0.05, "0%")],
        ["B", (2, r"0\ \c\m"), 9, 5],
    ]
    assert column("tolerance", workbook(Orders=rows)) == [0.05, 0.05]
    assert column("width_mm", workbook(Orders=rows)) == [254, 20]


def test_a_formula_gives_its_result_and_is_never_taken_for_an_empty_cell():
    content = workbook(Stock=[["id", "width_mm", "count"], ["S", 2000, "=2+2"]])
    assert "row 2, column C (count): is a formula with no saved result" in faults(content, role="stock")
    saved = rewritten(content, SHEET, lambda xml: re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>4</v>", xml))
    assert column("count", saved, role="stock") == [4]


def test_a_merged_cell_holds_for_every_row_that_it_spans():
    rows = [HEADER, ["A", 5, 1, date(2026, 3, 24)], ["B", 5, 1], ["C", 5, 1]]
    content = workbook(lambda book: book["Orders"].merge_cells("D2:D3"), Orders=rows)
    assert column("due", content) == ["2026-03-24", "2026-03-24", None]


def test_hidden_rows_are_read_with_a_note():
    content = workbook(lambda book: setattr(book["Orders"].row_dimensions[3], "hidden", True), Orders=ROWS)
    assert lines(content) == LINES
    assert "hidden, but read: row 3" in notes(content)


def test_errors_and_dates_in_a_column_of_numbers_are_faults():
    found = faults(workbook(Orders=[HEADER, ["A", "#DIV/0!", date(2026, 3, 8)]]))
    assert "column B (Width (mm)): holds the spreadsheet error #DIV/0!" in found
    assert 'column C (Qty): "2026-03-08" is not a number' in found


@pytest.mark.parametrize(
    ("part", "change", "fault"),
    [
        (SHEET, lambda xml: xml + b" " * MAX_UNPACKED_BYTES, "over the limit of 150 MB"),
        (SHEET, lambda xml: xml + b" " * 20_000_000, "far more than its data"),
        (SHEET, lambda xml: b"".join(b'<row r="%d"/>' % row for row in range(MAX_ROWS + 9)), "250,000 rows"),
        (SHEET, lambda xml: xml.replace(b'<row r="4"', b'<row r="999999999"'), "250,000 rows"),
        (SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "damaged workbook"),
        (SHEET, lambda xml: xml[:-300], "damaged workbook"),
        ("xl/workbook.xml", lambda xml: b"", "damaged workbook"),
    ],
)
def test_a_swollen_or_damaged_workbook_is_refused(part, change, fault):
    assert fault in faults(rewritten(workbook(Orders=ROWS), part, change))


def test_another_archive_or_half_a_workbook_is_refused():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("orders.csv", "id")
    assert "is not an XLSX workbook" in faults(packed.getvalue())
    assert "damaged workbook" in faults(workbook(Orders=ROWS)[:2000])


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(rb' r="[A-Z]*[0-9]+"', b"", xml),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
    ],
    ids=["cells without places", "a namespace prefix"],
)
def test_a_sheet_as_other_programs_write_it(change):
    assert lines(rewritten(workbook(Orders=ROWS), SHEET, change)) == LINES


def test_a_far_cell_is_refused_before_room_is_made_for_it():
    content = replaced(workbook(Orders=ROWS), b'<c r="C4"', b'<c r="ALL200000"')
    assert "10,000,000 cells" in faults(content)
