"""One problem of any kind, planned from files while the inventory stays as it is."""

import json

import pytest
from playwright.sync_api import expect

import trimline
from trimline.kinds import KIND_NAMES, example_of
from trimline.tables import File, read_problem


def inventory(system):
    return [system.get(f"/api/{route}")["total"] for route in ("orders", "stock/search", "plans")]


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_each_example_is_planned_and_drawn(board, system, kind):
    before = inventory(system)
    board.open("try")
    board.field("Kind").select_option(kind)
    board.field("Time limit (s)").fill("0.5")
    board.button("Fill in the example").click()
    board.button("Plan it").click()

    example = trimline.load_problem(example_of(kind))
    expect(board.rows("Fulfilment")).to_contain_text([order.id for order in example.orders])
    problem = trimline.load_problem(json.loads(board.download(board.button("The problem, as JSON"))))
    assert problem.to_dict() | {"name": ""} == example.to_dict() | {"name": ""}
    plan = json.loads(board.download(board.button("JSON")))
    assert trimline.check(problem, plan).ok
    drawings = board.page.get_by_role("region", name="Layouts").get_by_role("img")
    expect(drawings).to_have_count(len(plan["layouts"]))
    hatchings = (
        board.rows("Fulfilment")
        .locator("pattern path")
        .evaluate_all("paths => paths.map(path => path.getAttribute('d'))")
    )
    assert len(set(hatchings)) > 1
    assert inventory(system) == before


def test_a_bad_problem_names_its_fault(board):
    board.expected_statuses = {422}
    board.open("try")
    board.button("Plan it").click()
    board.says("Choose an orders file")
    problem = {"kind": "rolls", "orders": [{"id": "A7", "width_mm": "wide", "count": 1}], "stock": []}
    board.choose_file("Plan a JSON problem", "problem.json", json.dumps(problem))
    board.says('orders[0].width_mm (id "A7"): must be a number')


def test_files_of_several_materials_are_read_as_the_command_line_reads_them(board):
    orders = b"Order,Material,Thickness (mm),Width (mm),Weight (kg)\nA,DC01,1,400,900\nB,S355,4,300,800\n"
    stock = (
        b"Coil No.,Material,Thickness (mm),Width (mm),Weight (kg)\nC1,S355,4,1000,5000\nC2,DC01,1,1000,5000\n"
    )
    board.open("try")
    board.field("Time limit (s)").fill("0.5")
    board.choose_file("Orders file", "day.csv", orders)
    board.choose_file("Stock file", "yard.csv", stock)
    board.button("Plan it").click()

    expect(board.rows("Parts")).to_have_count(2)
    expected = read_problem(File("day.csv", orders), stock=File("yard.csv", stock), kind="coil").problem
    assert json.loads(board.download(board.button("The problem, as JSON"))) == expected.to_dict()
