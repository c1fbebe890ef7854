"""Whatever could change a plan is understood or asked about."""

import pytest

from tests.tables.files import column, faults, lines, notes, read
from trimline import InputError


def test_an_unknown_number_is_asked_about_only_where_no_quantity_was_found():
    table = "id,Width (mm),Height (mm),Kpl\nA,40,50,31\n"
    assert '--column "Kpl=count"' in faults(table, "plates")
    assert column("count", table, "plates", columns={"Kpl": "count"}) == [31]
    assert column("count", "id,Width (mm),Height (mm),Copies,Kpl\nA,40,50,31,7\n", "plates") == [31]


@pytest.mark.parametrize(
    "table",
    [
        "Order;SU;Width (mm);Weight\nA;TO;310;7,5\nB;KG;310;800\n",
        "Order;Quantity;Width (mm);Customer;UoM\nA;7,5;310;Ek;TO\nB;800;310;Ek;KG\n",
        "Order;Width (mm);Weight;\nA;310;7,5;t\nB;310;800;kg\n",
    ],
)
def test_a_column_of_units_holds_wherever_it_stands(table):
    assert column("weight_kg", table, "coil") == [7500, 800]


def test_a_unit_that_is_unknown_or_contradicts_the_header_is_a_fault():
    assert '"PAL" is not known' in faults("Order,Width (mm),Qty,UoM\nA,310,4,PAL\n")
    assert "differ from the one in the header" in faults(
        "Order,Width (mm),Weight (kg),UoM\nA,310,12,TO\n", "coil"
    )


def test_a_quantity_of_stock_in_kilograms_is_one_coil():
    (coil,) = lines("Batch,Width (mm),Quantity,BUn\n7,1250,14200,KG\n", "coil", "stock")
    assert (coil["count"], coil["weight_kg"]) == (1, 14200)


@pytest.mark.parametrize(
    ("role", "table", "words"),
    [
        ("stock", "id,Width (mm),Length (m),Qty\nS,1250,800,14200\n", "14,200 pieces are hard to believe"),
        (
            "orders",
            "id,Width (m),Weight (kg)\nA,6000,900\n",
            "width of 6,000,000 mm, which is hard to believe",
        ),
        ("orders", "id,Width (mm),Weight\nA,100,12\n", '--column "Weight=t"'),
        ("orders", "id,Width (mm),Weight (kg)\nA,1.100,14.500\n", "--decimal point or comma"),
        ("orders", "id,Gauge,Width (in),Weight (lb)\nA,18,4,900\n", '--column "Gauge=steel gauge"'),
        ("orders", "id,Width (mm),Weight (kg),Max zorb\nA,100,900,4\n", "looks like a limit"),
        ("orders", "id,Width (mm),Weight (kg),Text\nA,99,900,DC01 strip\nB,99,900,S355MC\n", '"Text=grade"'),
        ("stock", "Coil,Width (mm),Weight (kg),Job zorb\nA,999,9000,\nB,999,9000,J7\n", '"Job zorb=hold"'),
        ("stock", "Coil,Width (mm),Weight (kg),Zorb\nA,999,9000,Free\nB,999,9000,Blocked\n", '"Zorb=status"'),
    ],
)
def test_a_doubt_is_a_question(role, table, words):
    assert words in faults(table, "coil", role)


def test_a_gauge_number_is_read_from_the_table_that_is_named():
    table = "id,Gauge,Width (in),Weight (lb)\nA,18,4,900\n"
    assert column("thickness_mm", table, "coil", columns={"Gauge": "steel gauge"}) == [pytest.approx(1.21412)]


def test_an_absurd_value_stands_once_its_column_is_confirmed():
    table = "id,Width (mm),Length (m),Qty\nS,1250,800,2500\n"
    assert column("count", table, "coil", "stock", columns={"Qty": "count"}) == [2500]


@pytest.mark.parametrize("header", ["Coil No.", "Tag", "Batch", "Serial number", "N° bobine"])
def test_numbered_stock_is_one_piece_a_row(header):
    assert column("count", f"{header},Width (mm),Length (m)\n7,1250,800\n", "coil", "stock") == [1]


def test_stock_under_a_plain_id_stays_unlimited():
    assert column("count", "id,Width (mm),Length (m)\n7,1250,800\n", "coil", "stock") == [None]


@pytest.mark.parametrize(
    "columns", ["Qty,Qty shipped,Qty open\nA,50,30,21,9", "Ordered,Delivered\nA,50,30,21"]
)
def test_what_is_open_is_planned(columns):
    assert lines(f"Order,Width (mm),{columns}\n") == [
        {"id": "A", "width_mm": 50, "count": 9, "remaining": True}
    ]


def test_rows_with_nothing_open_are_skipped_with_one_note():
    table = read(
        "Order,Width (mm),Weight (kg)\nA,50,900\n" + "".join(f"Z{row},50,0\n" for row in range(40)), "coil"
    )
    assert [line["id"] for line in table.lines] == ["A"]
    assert len(table.notes) == 1
    assert len(table.closed) == 40


def test_a_status_holds_a_row_back_and_an_unknown_one_is_asked_about():
    table = "Order,Width (mm),Qty,Status\nA,50,1,Open\nB,50,1,Cancelled\nC,50,1,Z4\n"
    assert '--status "Z4=plan" or --status "Z4=hold"' in faults(table)
    assert column("id", table, statuses={"z4": "plan"}) == ["A", "C"]
    stock = table.replace("Order", "Reel")
    assert column("blocked", stock, role="stock", statuses={"Z4": "hold"}) == [None, True, True]


def test_a_document_and_its_item_make_the_id_even_in_a_file_of_one_row():
    assert column("id", "Sales Document,Item,Width (mm),Qty\n00045,000010,50,1\n") == ["00045-000010"]


def test_a_max_weight_under_the_orders_own_limits_each_coil():
    (order,) = lines("Order,Width,Forecast Qty,Min weight,Max weight\nF,400,2600,150,400\n", "coil")
    assert (order["weight_kg"], order["min_coil_kg"], order["max_coil_kg"]) == (2600, 150, 400)


def test_mapping_a_column_never_moves_the_header():
    table = "Spaltband\nZorb;Breite (mm);Stück\n4;310;2\n"
    found = read(table, columns={"A": "id"})
    assert (found.header_row, found.rows) == (2, [3])


def test_rows_can_be_skipped_and_the_header_named():
    assert column("id", "id,width_mm,count\nA,5,1\nB,wide,1\n", skip_rows=frozenset({3})) == ["A"]
    columns = {"A": "id", "B": "width mm", "C": "count"}
    assert column("width_mm", "P,5,1\nQ,6,1\n", columns=columns, header_row=0) == [5, 6]


def test_one_fault_in_many_rows_is_told_once():
    table = read("id,width_mm,count\n" + "".join(f"A{row},w{row},1\n" for row in range(30)))
    with pytest.raises(InputError) as refusal:
        table.require()
    (fault,) = refusal.value.faults
    assert 'rows 2, 3, 4 and 27 more, column B (width_mm): "w0" is not a number' in fault


def test_only_columns_that_are_not_known_at_all_are_noted():
    table = "id,width_mm,count,Plant,Unit price,Order date,Zorb\nA,5,1,North,3,2027-01-01,x\n"
    assert notes(table) == 'orders.csv: ignored: "Zorb"'


def test_an_order_without_the_grade_that_others_have_is_noted():
    table = "id,Grade,width_mm,count\nA,DC01,5,1\nB,,5,1\n"
    assert "is empty in row 3, so stock of any grade will do" in notes(table)


def test_an_unknown_first_column_of_ids_gives_way_to_a_known_one():
    assert column("id", "ZORBID,width_mm,count\nZ1,5,1\n") == ["Z1"]
    assert column("id", "ZORBID,Order,width_mm,count\nZ1,A,5,1\n") == ["A"]


def test_a_column_of_dates_that_cannot_be_read_is_never_dropped():
    assert '"soon" is not a date' in faults("id,width_mm,count,Delivery date\nA,5,1,soon\n")
    assert column("due", "id,width_mm,count,Delivery\nA,5,1,Truck\n") == [None]
