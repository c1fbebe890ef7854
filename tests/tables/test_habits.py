"""How mills and their ERPs head and fill their columns."""

import pytest

from tests.tables.files import column, faults, lines, notes
from trimline import InputError
from trimline.tables import File, ReadOptions, read_problem

COILS = "Coil,Grade,Thickness,Width,Weight kg\nC1,DC01,1.5,1250,9000\nC2,DC04,2,1250,9000\n"


def problem(orders, stock, kind=None, **columns):
    files = File("orders.csv", orders.encode()), File("stock.csv", stock.encode())
    return read_problem(files[0], stock=files[1], kind=kind, options=ReadOptions(columns=columns)).problem


@pytest.mark.parametrize(
    "table",
    [
        "Order,Slit,Order,Coil weight (kg),\nNumber,Width,Weight,Min,Max\nA,120,9000,300,900\n",
        "Auftrag;Abmessung;Menge;Ringgewicht;\n;Breite;bestellt;min;max\n;mm;t;kg;kg\nA;120;9;300;900\n",
        "Order    Slit    Order    Min coil   Max coil\nNumber   Width   Weight   Weight     Weight\n"
        "A          120     9000        300        900\n",
        "ORD_NO,ORD_WTH,ORD_WGT,UNIT_WGT_MIN,UNIT_WGT_MAX\nA,120,9000,300,900\n",
        "Order,ZZWIDTH,Weight kg,Coil weight range (kg)\nA,120,9000,300-900\n",
        "Order,HR width (cm),Weight kg,Coil weight kg min,Coil weight kg max\nA,12,9000,300,900\n",
    ],
)
def test_one_order_in_many_habits(table):
    assert lines(table, "coil") == [
        {"id": "A", "width_mm": 120, "weight_kg": 9000, "min_coil_kg": 300, "max_coil_kg": 900}
    ]


def test_a_title_in_several_cells_is_no_part_of_the_header():
    assert column("remaining", "North mill,,Open\nOrder,Width,Qty\nA,450,3\n") == [None]


def test_a_width_is_taken_from_unknown_words_only_if_there_is_one_such_column():
    assert "is read as the width" in notes("Order,HR width,Qty\nA,450,3\n")
    assert "no column gives the width" in faults("Order,HR width,CR width,Qty\nA,450,440,3\n")
    assert "no column gives the width" in faults("Order,Total width,Qty\nA,450,3\n")


def test_a_lone_t_is_a_thickness_only_beside_a_weight():
    assert column("thickness_mm", "Order,w,t,kg\nA,120,1.5,900\n", "coil") == [1.5]
    assert column("thickness_mm", "Order,w,t,Qty\nA,120,1.5,9\n") == [None]


def test_a_range_of_thickness_allows_both_its_ends():
    (line,) = lines("Order,Min thk,Max thk,Width,kg\nA,1.4,1.55,120,900\n", "coil")
    assert (line["thickness_mm"], line["thickness_tolerance_mm"]) == (1.475, 0.075)
    assert "needs both its ends" in faults("Order,Min thk,Width,kg\nA,1.4,120,900\n", "coil")


def test_sizes_beside_a_thickness_in_inches_are_in_inches():
    assert column("width_mm", "Order,Gauge,Width,Lbs\nA,0.06,5.5,900\n", "coil") == [139.7]


def test_a_header_says_the_order_of_its_sides():
    (line,) = lines("Part,L x W (cm),Qty,Grain\nA,72 x 56,4,L\n", "plates")
    assert (line["height_mm"], line["width_mm"], line["rotate"]) == (720, 560, False)
    assert "swap its sides" in faults("Part,Length,Width,Qty,Grain\nA,720,560,4,W\n", "plates")


def test_the_order_of_a_sheets_sides_is_asked_for_if_a_piece_may_not_turn():
    orders, stock = "Part,Length,Width,Qty,Rotate\nA,2200,560,4,no\n", "Sheet,Size,Qty\nS,2440 x 1220,6\n"
    with pytest.raises(InputError, match="which side comes first"):
        problem(orders, stock, "plates")
    assert problem(orders, stock, "plates", Size="length x width").stock[0].height_mm == 2440


def test_a_coil_that_weighs_as_much_as_those_above_it_is_no_total():
    table = "Kennung;Abmessung;Gewicht (t)\nA;1,5 x 1250;18\nB;1,5 x 1250;18\n"
    stock = problem("Order,Width,kg\nA,120,900\n", table, "coil").stock
    assert [line.weight_kg for line in stock] == [18000, 18000]


@pytest.mark.parametrize(
    ("role", "table", "question"),
    [
        ("orders", "Width,Number\n450,12\n300,7\n", "count their pieces"),
        ("orders", "Order,Width,Qty,Sanctioned\nA,450,3,Y\nB,450,3,N\n", "yes of some rows"),
        ("orders", "Order,Width,Qty,Order type\nA,450,3,Firm\nB,450,3,Quote\n", "may be a status"),
        ("orders", "Order,Width,Qty,Hitherto delivered\nA,450,3,1\n", "amount that is delivered"),
        ("stock", "Id,Width,Qty,Remarks\nA,2000,3,\nB,2000,3,ON HOLD - wet\n", "may be a status"),
        ("stock", "Id,Width,Qty,Qty used\nA,2000,3,1\n", "how much is left"),
    ],
)
def test_a_column_that_may_change_the_plan_is_asked_about(role, table, question):
    assert question in faults(table, role=role)


@pytest.mark.parametrize(
    ("orders", "stock", "question"),
    [
        ("Order,Tjocklek,Width,kg\nA,1.5,120,900\n", COILS, "like the thickness of the stock"),
        ("Order,Item,Width,kg\nA,Strip DC04 oiled,120,900\n", COILS, "like the grade of the stock"),
        ("Order,Width,kg\nA,24,900\n", "Coil,Thk mm,Width in,kg\nC,1,48,9000\n", "the width in inches"),
        (
            "Order,Width mm,Weight\nA,24,900\n",
            "Coil,Thk mm,Width mm,lbs\nC,1,1250,9000\n",
            "the weight in lb",
        ),
    ],
)
def test_the_other_table_raises_a_doubt(orders, stock, question):
    with pytest.raises(InputError, match=question):
        problem(orders, stock, "coil")


def test_a_width_that_fits_only_in_millimetres_raises_none():
    stock = "Coil,Thk mm,Width in,kg\nC,1,48,9000\n"
    assert problem("Order,Width,kg\nA,120,900\n", stock, "coil").orders[0].width_mm == 120


@pytest.mark.parametrize(
    ("kind", "orders", "stock"),
    [
        ("rounds", "job,blank_od_mm,qty\nA,190,900\n", "coil_id,width_mm,length_m\nC,900,800\n"),
        ("plates", "Part,Length mm,Width mm,Qty\nA,700,500,2\n", "Id,Length mm,Width mm\nS,2400,1200\n"),
        ("skiving", "Order,Width,Length m,Rolls\nA,2400,5000,3\n", "Reel no,Width,Length m\nR,600,5200\n"),
    ],
)
def test_the_kind_is_told_from_the_sizes(kind, orders, stock):
    assert problem(orders, stock).kind == kind
