"""The orders and the stock, read as one problem."""

import json
import tomllib
from pathlib import Path

import pytest

from trimline import InputError
from trimline.tables import File, ReadOptions, read_problem
from trimline_services.cli.main import main

COILS = "Coil No.,Grade,Thickness (mm),Width (mm),Weight (kg)\n1,DC01,1.5,1250,9000\n2,DC03,1.5,1250,9000\n"
STRIPS = "Order,Grade,Thickness (mm),Width (mm),Weight (kg)\nA,DC01,1.5,310,4000\n"
BARS = "Qty,Zorb,Length (mm)\n2,IPE200,4000\n1,IPE80,900\n", "Zorb,Length (mm)\nipe200,9000\nipe80,6000\n"


def reading(orders, stock, columns=None, **texts):
    files = {name: File(name, text.encode()) for name, text in (texts | {"stock": stock}).items()}
    return read_problem(File("orders", orders.encode()), **files, options=ReadOptions(columns=columns or {}))


def test_coil_files_with_no_prices_are_planned_for_the_least_loss():
    found = reading(STRIPS, COILS)
    assert (found.problem.kind, found.problem.settings.goal) == ("coil", "least_loss")
    assert "gives no prices" in found.notes[-1].cause
    assert reading(STRIPS, COILS, settings="[prices]\nrepeat = 5").problem.settings.goal == "profit"
    assert reading(STRIPS, COILS, settings='goal = "profit"').problem.settings.goal == "profit"


def test_coils_given_by_length_are_planned_for_profit_as_released():
    by_length = COILS.replace("Weight (kg)", "Length (m)").replace("9000", "600")
    assert reading(STRIPS, by_length).problem.settings.goal == "profit"


def test_a_column_in_both_tables_that_tells_lines_apart_is_asked_about():
    with pytest.raises(InputError, match='--column "Zorb=trait" or --column "Zorb=ignore"'):
        reading(*BARS)
    problem = reading(*BARS, {"Zorb": "trait"}).problem
    assert [line.traits["zorb"] for line in (*problem.orders, *problem.stock)] == [
        "IPE200",
        "IPE80",
        "ipe200",
        "ipe80",
    ]
    assert reading(*BARS, {"Zorb": "ignore"}).problem.orders[0].traits is None


def test_a_shared_column_with_one_value_needs_no_answer():
    assert reading("Order,Plant,Width (mm),Qty\nA,N,50,1\n", "Reel,Plant,Width (mm)\nS,N,90\n").problem.orders


def test_a_trait_that_only_the_orders_give():
    orders = "Order,Coating,Width (mm),Qty\nA,Z100,50,1\nB,Z275,50,1\n"
    with pytest.raises(InputError, match="the stock does not give its coating"):
        reading(orders, "id,Width (mm)\nS,90\n")
    found = reading(orders.replace("Z100", "Z275"), "id,Width (mm)\nS,90\n")
    assert found.problem.orders[0].traits is None
    assert any("taken to be the one that is ordered" in note.cause for note in found.notes)


def test_stock_known_by_its_material_takes_the_steel_of_its_orders():
    orders = (
        "Order,Material,Grade,Thickness (mm),Width (mm),Weight (kg)\n"
        "A,M1,DC01,1.5,90,900\n"
        "B,M2,S235,3,90,900\n"
    )
    stock = "Coil,Material,Width (mm),Weight (kg)\n1,M2,999,9000\n2,M1,999,9000\n3,M3,999,9000\n"
    found = reading(orders, stock).problem.stock
    assert [(line.id, line.grade, line.thickness_mm) for line in found] == [
        ("1", "S235", 3),
        ("2", "DC01", 1.5),
    ]


def test_a_material_that_is_the_orders_grade_gives_the_stock_its_thickness():
    orders = STRIPS + "B,S235,3,90,900\n"
    stock = "Coil,Material,Width (mm),Weight (kg)\n1,S235,999,9000\n2,DC01,999,9000\n"
    assert [line.thickness_mm for line in reading(orders, stock).problem.stock] == [3, 1.5]


def test_other_material_numbers_give_way_to_grade_and_gauge_or_else_are_asked_about():
    orders = (
        "Order,Material,Grade,Thickness (mm),Width (mm),Weight (kg)\n"
        "A,F1,DC01,1.5,90,900\n"
        "B,F2,DC01,1.5,80,900\n"
    )
    stock = "Coil,Material,Grade,Thickness (mm),Width (mm),Weight (kg)\n1,R1,DC01,1.5,999,9000\n"
    assert [order.traits for order in reading(orders, stock).problem.orders] == [None, None]
    with pytest.raises(InputError, match="must the two agree"):
        reading(orders, stock.replace("Grade,", "").replace("DC01,", ""))


@pytest.mark.parametrize("material", ["DC01", "DC01-1.5"])
def test_a_material_that_names_a_grade_of_the_other_table_is_one(material):
    stock = COILS.replace("Grade", "Material").replace("DC01", material)
    assert [line.grade for line in reading(STRIPS, stock).problem.stock] == ["DC01", "DC03"]
    with pytest.raises(InputError, match="none of them is a grade of the stock"):
        reading(STRIPS.replace("Grade", "Material").replace("DC01", "4711"), COILS)


def test_substitutes_in_the_orders_become_a_setting_if_they_agree():
    orders = "Order,Grade,Alt. grade,Thickness (mm),Width (mm),Weight (kg)\nA,DC01,DC03 | DC04,1.5,310,4000\n"
    assert reading(orders, COILS).problem.settings.substitutes == {"DC01": ["DC03", "DC04"]}
    with pytest.raises(InputError, match=r"row 3.*substitutes hold for all the orders"):
        reading(orders + "B,DC01,,1.5,90,900\n", COILS)


def test_the_trims_of_plates_become_a_setting():
    orders, stock = (
        "Width,Height,Oriented,Copies\n600,300,1,9\n",
        "Width,Height,Top trim,Left trim\n2800,2000,10,15\n",
    )
    problem = reading(orders, stock).problem
    assert (problem.settings.edge_trim_mm, problem.orders[0].count, problem.orders[0].rotate) == (
        15,
        9,
        False,
    )
    with pytest.raises(InputError, match="may be a trim that is wider"):
        reading(orders, stock.replace("Left trim", "Left zorb"))


def test_a_table_of_slitting_lines():
    table = (
        "Line,Max width (in),Max coil weight (t),Max thickness (mm),Min strip width (mm),Max strips,"
        "Edge trim (mm),"
        "Speed (ft/min),Setup (min),Available hours,Max sections,Rewind,Head loss (m)\n"
        "L1,60,25,3,20,18,5,500,30,16,1,no,4\n"
    )
    (line,) = reading(STRIPS, COILS, lines=table).problem.to_dict()["settings"]["lines"]
    assert line == {
        "id": "L1",
        "max_width_mm": 1524,
        "max_coil_kg": 25000,
        "max_thickness_mm": 3,
        "min_strip_mm": 20,
        "max_strips": 18,
        "edge_trim_mm": 5,
        "speed_m_min": 152.4,
        "setup_minutes": 30,
        "hours": 16,
        "max_sections": 1,
        "rewind": False,
        "head_loss_m": 4,
    }
    with pytest.raises(InputError, match=r"\(Zorb\): is not a known column"):
        reading(STRIPS, COILS, lines=table.replace("Rewind", "Zorb"))


def test_a_mapping_is_saved_and_follows_its_columns(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_text("Order,Zorb,Qty,Status\nA,3,2,Z4\nB,wide,1,Open\n")
    Path("stock.csv").write_text("id,Blip\nS,60\n")
    solve = ["solve", "orders.csv", "--stock", "stock.csv", "--out", "plan.json", "--workers", "1"]
    answers = [
        "--kind",
        "rolls",
        "--column",
        "B=width cm",
        "--column",
        "stock:B=width mm",
        "--status",
        "Z4=plan",
    ]
    assert main([*solve, *answers, "--skip-rows", "3", "--save-mapping", "stock.csv"]) == 2
    assert "exists and is no mapping" in capsys.readouterr().err
    assert main([*solve, *answers, "--skip-rows", "3", "--save-mapping", "erp.toml"]) == 0
    assert tomllib.loads(Path("erp.toml").read_text()) == {
        "kind": "rolls",
        "columns": {"orders:Zorb": "width cm", "stock:Blip": "width mm"},
        "statuses": {"Z4": "plan"},
    }
    Path("orders.csv").write_text("Zorb,Order,Qty,Status\n2,C,3,Z4\n")
    assert main([*solve, "--mapping", "erp.toml"]) == 0
    assert json.loads(Path("plan.json").read_text())["layouts"][0]["pieces"] == ["C"] * 3
