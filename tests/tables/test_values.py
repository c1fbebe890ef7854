"""Units, fractions and dates are read exactly, and what is ambiguous is asked about."""

import pytest

from tests.tables.files import column, faults, lines, notes


def widths(header, *cells, separator=";"):
    rows = [("id", header, "count"), *((f"A{number}", cell, "1") for number, cell in enumerate(cells))]
    return "".join(separator.join(row) + "\n" for row in rows)


def dated(*cells, header="due"):
    return f"id;width_mm;count;{header}\n" + "".join(f"A{row};5;1;{cell}\n" for row, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("header", "cell", "millimetres"),
    [
        ("Width (in)", "12 3/8", 314.325),
        ("Width (inches)", "12-3/8", 314.325),
        ('Width"', "12⅜", 314.325),
        ("width_in", "1/64", 0.396875),
        ("Width", '12 3/8"', 314.325),
        ("Width", "5' 6 1/2\"", 1689.1),
        ("Width", "5 ft 6 in", 1676.4),
        ("Width (ft)", "4", 1219.2),
        ("Width/m", "0,0333", 33.3),
        ("Width (in mm)", "0.125", 0.125),
        ("Length (mm)", "6000", 6000),
    ],
)
def test_sizes_are_converted_exactly(header, cell, millimetres):
    assert column("width_mm", widths(header, cell)) == [millimetres]


@pytest.mark.parametrize(
    ("header", "cell", "kilograms"),
    [
        ("Weight (t)", "12.5", 12500),
        ("Weight, tonnes", "0,7", 700),
        ("Weight [lbs]", "1000", 453.59237),
        ("Qty (kg)", "800", 800),
        ("Total weight (short tons)", "1", 907.18474),
    ],
)
def test_weights_are_converted_exactly(header, cell, kilograms):
    assert column("weight_kg", f"id;width_mm;{header}\nA;500;{cell}\n") == [kilograms]


def test_lengths_and_tolerances_of_a_coil_order():
    table = "Order;Strip width (mm);Weight (kg);Tol. (%);Length min (ft);Maximum length (km)\n"
    table += "A;50;900;±2,5;100;1,5\n"
    assert lines(table, "coil") == [
        {
            "id": "A",
            "width_mm": 50,
            "weight_kg": 900,
            "tolerance": 0.025,
            "min_length_m": 30.48,
            "max_length_m": 1500,
        }
    ]


def test_a_list_of_sizes_in_one_cell():
    table = "id,width_mm,weight_kg,Mother widths (cm)\nA,50,900,100 | 125.5\nB,50,900,150\nC,50,900,\n"
    assert column("mother_widths_mm", table, "coil") == [[1000, 1255], [1500], None]
    assert "is ambiguous" in faults(table.replace(" | ", " "), "coil")


def test_a_plate_has_a_length_for_its_height_and_may_be_kept_from_turning():
    table = "Part,L (mm),W (mm),Thk (mm),Pcs,Can rotate\nA,400,150,45,2,NO\n"
    assert lines(table, "plates") == [
        {"id": "A", "height_mm": 400, "width_mm": 150, "thickness_mm": 45, "count": 2, "rotate": False}
    ]


def test_bars_in_stock_have_a_length_for_their_size():
    table = "Bar,Length (m),On hand\nB1,6,40\nB2,12,unlimited\n"
    assert lines(table, role="stock") == [
        {"id": "B1", "width_mm": 6000, "count": 40},
        {"id": "B2", "width_mm": 12000},
    ]


def test_a_column_of_units_applies_row_by_row():
    table = "Order,Width (mm),Quantity,UoM\nA,50,2.5,t\nB,50,900,KG\n"
    assert column("weight_kg", table, "coil") == [2500, 900]
    assert column("weight_kg", table) == [2500, 900]
    assert "t is no unit for a count" in faults(
        table.replace("Width", "Height (mm),Width").replace(",50", ",9,50"), "plates"
    )


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,250", 1250, 1.25), ("1.250", 1.25, 1250)])
def test_an_ambiguous_number_names_the_option_that_settles_it(cell, point, comma):
    table = widths("width_mm", "400", cell)
    assert f'row 3, column B (width_mm): "{cell}" is ambiguous' in faults(table)
    assert "--decimal point or comma" in faults(table)
    assert column("width_mm", table, decimal="point") == [400, point]
    assert column("width_mm", table, decimal="comma") == [400, comma]


def test_another_number_settles_the_decimal_mark():
    assert column("width_mm", widths("width_mm", "1,250", "33.3")) == [1250, 33.3]
    assert column("width_mm", widths("width_mm", "1,250", "33,3")) == [1.25, 33.3]


def test_commas_between_cells_settle_a_point_but_not_a_comma():
    assert column("width_mm", widths("width_mm", "873.376", separator=",")) == [873.376]
    assert "ambiguous" in faults(widths("width_mm", '"1,250"', separator=","))


def test_a_count_settles_the_mark_only_if_one_reading_is_not_whole():
    assert column("count", "id;width_mm;count\nA;5;1,250\n") == [1250]
    assert "must be whole" in notes("id;width_mm;count\nA;5;1,250\n")
    assert "ambiguous" in faults("id;width_mm;count\nA;5;12,000\n")


def test_mixed_decimal_marks_are_a_fault():
    assert 'row 4, column B (width_mm): "1,5" does not fit' in faults(widths("width_mm", "2.5", "3.5", "1,5"))


@pytest.mark.parametrize(
    "cell", ["nan", "inf", "n/a", "about 12", "1200/800", "1/0", "12 34", "1e999", "10²", "1_0"]
)
def test_what_is_no_number_is_refused(cell):
    assert "row 2, column B (width_mm): " + f'"{cell}" is not a number' in faults(widths("width_mm", cell))


def test_a_size_with_no_unit_is_read_with_a_note():
    assert column("width_mm", widths("Width", "400")) == [400]
    assert 'read in mm; choose with --column "Width=mm" or --column "Width=in"' in notes(
        widths("Width", "400")
    )
    assert column("width_mm", widths("Width", "10"), columns={"width": "in"}) == [254]


@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        (widths("Width", "12 3/8"), '"12 3/8" looks like inches'),
        (widths("Width", "12", "14 in"), "column B uses in"),
        ("All sizes in inches\n" + widths("Width", "12"), "the title mentions inches"),
        ("id;Width;Weight (lb)\nA;12;900\n", "column C uses lb"),
        (widths("Width (furlongs)", "12"), '"furlongs" is not a known unit'),
        (widths("width_mm (in)", "12"), '"mm and in" is not a known unit'),
        (widths("Width (kg)", "12"), "kg is no unit for a width"),
        ("id;width_mm;Weight (tons)\nA;12;9\n", "may be metric, short or long"),
        ("id;width_mm;count;Tolerance\nA;12;9;5\n", '"5" has no % sign'),
    ],
)
def test_a_unit_in_doubt_is_a_fault(table, doubt):
    assert doubt in faults(table)


def test_a_quantity_is_no_weight_without_a_unit():
    assert "has no unit, and cannot be taken as weight" in faults("id,width_mm,Qty\nA,50,3\n", "coil")


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-03-24", "2026/3/24", "20260324", "2026-03-24T06:00:00Z", "2026-03-24 00:00", "2026年3月24日"),
        *("24/03/2026", "3/24/2026", "24.03.2026", "24.3.26", "3/24/26", "3/24/2026 2:30 PM", "46105"),
        *("24 Mar 2026", "24-MAR-26", "March 24, 2026", "Tue, 24th March 2026", "24. März 2026"),
    ],
)
def test_the_usual_spellings_of_a_date(cell):
    assert column("due", dated(cell)) == ["2026-03-24"]


def test_an_ambiguous_date_names_the_option_that_settles_it():
    table = dated("03/04/2026")
    assert "may be 3 April 2026 or 4 March 2026; settle it with --dates dmy or mdy" in faults(table)
    assert column("due", table, dates="dmy") == ["2026-04-03"]
    assert column("due", table, dates="mdy") == ["2026-03-04"]
    assert "--dates dmy or ymd" in faults(dated("26-03-24"))


def test_another_date_or_the_header_settles_the_order():
    assert column("due", dated("03/04/2026", "3/24/2026")) == ["2026-03-04", "2026-03-24"]
    assert column("due", dated("03/04/2026", header="Due (DD/MM/YYYY)")) == ["2026-04-03"]


def test_a_date_with_points_is_day_first_with_a_note():
    assert '"03.04.2026" is read as 3 April 2026' in notes(dated("03.04.2026"))


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        (["03/04"], "has no year"),
        (["31/02/2026"], "is not a date"),
        (["soon"], "is not a date"),
        (
            ["24/03/2026", "25/03/2026", "03/26/2026"],
            'row 4, column D (due): "03/26/2026" is no date in the order',
        ),
    ],
)
def test_a_bad_date_is_a_fault(cells, fault):
    assert fault in faults(dated(*cells))
