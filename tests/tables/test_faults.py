"""Every fault is named by row and column, all at once, and a file with any gives no lines."""

import pytest

from tests.tables.files import CLEAN, column, faults, lines, read
from trimline.tables import MAX_BYTES, File, read_table
from trimline.tables.grid import MAX_COLUMNS, MAX_ROWS


def test_all_bad_rows_are_reported_at_once():
    table = read("Orders\n\nOrder,Width (mm),Qty\nA,wide,2.5\nB,-4,1\n\n,400,1\nD,,1\nB,400,1\nE,400,1\n")
    assert table.lines == []
    assert [(fault.row, fault.column, fault.cause) for fault in table.faults] == [
        (4, "B", '"wide" is not a number'),
        (4, "C", "must be a whole number (found 2.5)"),
        (5, "B", "must be greater than 0 (found -4)"),
        (7, "A", "is empty, but every line needs it"),
        (8, "B", "is empty, but every line needs it"),
        (9, "A", 'duplicate id "B": row 5 has it too'),
    ]
    assert str(table.faults[0]) == 'orders.csv, row 4, column B (Width (mm)): "wide" is not a number'


def test_no_fault_is_left_out_however_many_there_are():
    table = read("id,width_mm,count\n" + "".join(f"A{row},0,1\n" for row in range(2000)))
    assert [fault.row for fault in table.faults] == list(range(2, 2002))


@pytest.mark.parametrize(
    ("header", "field"),
    [
        ("Cuont", "count"),
        ("Quantty", "count"),
        ("cots", "cost"),
        ("max_peices", "max_pieces"),
        ("Edge trm (mm)", "edge_trim_mm"),
    ],
)
def test_a_misspelt_column_is_never_ignored(header, field):
    table = f"id,width_mm,{header}\nS,2000,4\n"
    words = field.removesuffix("_mm").replace("_", " ")
    assert f'is not a known column, but looks like "{words}"' in faults(table, role="stock")
    assert column(field, table, role="stock", columns={header: field}) == [4]
    assert column(field, table, role="stock", columns={header: "ignore"}) == [None]


def test_a_missing_column_is_named_with_those_that_might_be_it():
    table = "Order,Bredd,Qty\nA,40,2\n"
    assert 'no column gives the width (not used: "Bredd")' in faults(table)
    assert column("width_mm", table, columns={"Bredd": "width cm"}) == [400]
    assert 'cannot mean "girth"' in faults(table, columns={"Bredd": "girth"})


def test_two_columns_for_one_field_need_a_choice():
    table = "id,width_mm,Qty,Quantity\nA,40,2,3\n"
    assert 'column D: gives the count, and so does column C ("Qty")' in faults(table)
    assert column("count", table, columns={"C": "ignore"}) == [3]


def test_the_better_name_for_a_field_wins():
    assert column("id", "No.,Item,Order,width_mm,count\n1,Kraft,A,40,2\n") == ["A"]


def test_several_columns_can_make_up_the_id():
    table = "Order,Zed,width_mm,count\n4711,10,40,2\n4711,20,50,2\n"
    assert "duplicate id" in faults(table)
    assert '--column "Zed=line"' in faults(table)
    for columns in ({"Order": "id", "Zed": "id"}, {"Zed": "line"}):
        assert column("id", table, columns=columns) == ["4711-10", "4711-20"]


def test_a_rule_between_fields_names_the_column_to_ignore():
    assert '--column "Weight (kg)=ignore"' in faults("id,width_mm,Qty,Weight (kg)\nA,40,900,900\n")


def test_stock_whose_count_may_be_in_an_unknown_column_is_asked_about():
    assert "the stock would be unlimited" in faults("id,width_mm,Zapas\nS,2000,4\n", role="stock")
    assert '"-" is not a number' in faults("id,width_mm,count\nS,2000,-\n", role="stock")


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ("id,width_mm,count\nA,12,5,3\n", "row 2: has 4 cells, but the header has 3"),
        ("id,width_mm,count,note\nA,12,3,\nB,12,3,\nC,12,5,3,\n", "row 4: has 5 cells"),
        ('id,width_mm,count,note\nA,5,1,"open\nB,5,1,\n', 'row 2: a cell opens a quote (")'),
        ('id,width_mm,count,note\nA,5,1,"open\nB,5,1,core 3"\n', "row 2: a quote opened at"),
        ("id,width_mm,count\n4.71123E+11,5,1\n", "a spreadsheet has cut short"),
        ("id,width_mm,count\n#REF!,5,1\n", "the spreadsheet error #REF!"),
        ("id,width_mm,count\nA\x1b[31m,5,1\n", "must not hold control characters"),
        ("id,width_mm,count\n", "has a header, but no rows"),
        ("A,5,1\nB,6,1\n", "none of the first 100 rows is a header"),
        ("", "is empty"),
        ("<html><table>", "is HTML"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old XLS workbook"),
    ],
)
def test_a_malformed_table_is_refused(table, fault):
    assert fault in faults(table)


def test_an_oversized_table_is_refused():
    assert "larger than the limit of 64 MB" in faults(b"x" * (MAX_BYTES + 1))
    assert "limit of 250,000 rows" in faults(CLEAN + "\n" * MAX_ROWS)
    assert "limit of 1,000 columns" in faults(CLEAN + "," * MAX_COLUMNS)
    assert "longer than" in faults(CLEAN + "x" * 200_000)


MIXED = b"""Material,Order,Width (mm),Length (m),Diameter (mm),Qty
kraft,A,700,,,12
ODD REELS,B,300,2000,,2
,C,,,180,5000
"""
MATERIALS = {"kraft": "rolls", "odd reels": "skiving", "discs": "rounds"}


def test_one_file_may_hold_materials_of_several_kinds():
    table = read_table(File("day.csv", MIXED), "orders", materials=MATERIALS, material="discs")
    assert table.require() == [
        {"material": "kraft", "id": "A", "width_mm": 700, "count": 12},
        {"material": "odd reels", "id": "B", "width_mm": 300, "length_m": 2000, "count": 2},
        {"material": "discs", "id": "C", "diameter_mm": 180, "count": 5000},
    ]
    assert (table.rows, table.ignored, table.notes) == ([2, 3, 4], [], [])


def test_a_row_needs_a_known_material():
    table = read_table(File("day.csv", MIXED), "orders", materials={"kraft": "rolls"})
    assert [(fault.row, fault.column) for fault in table.faults] == [(3, "A"), (4, "A")]
    assert 'no material "ODD REELS"' in table.faults[0].cause


def test_stock_ids_repeat_across_materials_but_order_ids_do_not():
    file = File("day.csv", b"material,id,width_mm,count\na,X,5,1\nb,X,5,1\n")
    materials = {"a": "rolls", "b": "rolls"}
    assert len(read_table(file, "stock", materials=materials).require()) == 2
    assert "duplicate id" in read_table(file, "orders", materials=materials).faults[0].cause


def test_the_columns_say_how_the_file_was_read():
    content = "Order,Width (in),Qty,Plant\nA,10,2,Leeds\n"
    assert [tuple(vars(found).values()) for found in read(content).columns] == [
        ("A", "Order", "id", None, "A"),
        ("B", "Width (in)", "width_mm", "in", "10"),
        ("C", "Qty", "count", None, "2"),
        ("D", "Plant", None, None, "Leeds"),
    ]
    assert read(content).ignored == ["Plant"]
    assert lines(content) == [{"id": "A", "width_mm": 254, "count": 2}]
