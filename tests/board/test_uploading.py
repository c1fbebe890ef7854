"""The upload page's answers, new materials and preview of changes."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


def test_a_material_is_created_a_row_skipped_and_the_answers_remembered(board, system):
    header = "Order,Material,Thickness (mm),Zork,Weight (kg),Status\n"
    board.open("upload-orders")
    rows = "up-1,up-steel,1.5,310,4000,Z4\nup-2,up-steel,1.5,120,2000,Open\nup-3,up-steel,1.5,wide,900,Open\n"
    board.choose_file("Orders file", "monday.csv", header + rows)
    board.field("Settings").select_option(label="Coil slitting")
    board.button("Create 1 material").click()
    board.field("Column that gives the width").select_option("D")
    board.button("Plan such rows").click()
    board.button("Skip row 4").click()
    board.button("Load 2 orders").click()
    board.says("Loaded monday.csv: 2 new.")
    assert system.http.get("/api/materials/up-steel").json()["settings"] == {"goal": "least_loss"}

    board.open("upload-orders")
    board.choose_file("Orders file", "tuesday.csv", header + "up-1,up-steel,1.5,305,4000,Z4\n")
    board.says("Read with the answers for the last file with these headers.")
    expect(board.rows("Changes")).to_contain_text(["310 mm305 mm"])
    board.field("The file holds").select_option("true")
    board.says("will be withdrawn")
    expect(board.rows("Missing lines")).to_contain_text(["up-2"])
    board.button("Load 1 order").click()
    board.says("Loaded tuesday.csv: 1 amended, 1 withdrawn.")
