"""Editing layouts on the drawing."""

import pytest
from playwright.sync_api import expect

from tests.services.mill import order, reel

pytestmark = pytest.mark.slow


def layouts_of(mill, plan):
    return mill.get(f"plans/{plan['id']}")["plan"]["layouts"]


def strips(desk):
    return desk.page.get_by_role("listbox").get_by_role("option")


@pytest.fixture
def rolls_plan(mill):
    mill.post("stock", [reel(), reel("wide", 1200)])
    mill.post("orders", [order("A", 500), order("B", 300), order("C", 200, 3), order("<i>", 900, 1)])
    return mill.by_hand([{"stock": "jumbo", "count": 2, "pieces": ["A", "B"]}])


def test_rolls_are_edited_by_the_keyboard_alone(desk, mill, rolls_plan):
    keyboard = desk.page.keyboard
    desk.open(f"edit?id={rolls_plan['number']}")
    expect(desk.group("Orders that fit").get_by_role("button")).to_contain_text(["+ C"])
    desk.tab_to(strips(desk).first)
    keyboard.press("+")
    desk.says("Layout 1: its pieces and kerfs take 1,300 mm")
    keyboard.press("Control+z")
    desk.says("Verified.")
    desk.tab_to(desk.button("Add a strip of C"))
    keyboard.press("Enter")
    expect(strips(desk).last).to_be_focused()
    keyboard.press("Shift+Home")
    keyboard.press("End")
    keyboard.press("Delete")
    expect(strips(desk)).to_contain_text(["C", "A"])
    expect(strips(desk)).to_have_count(2)
    desk.tab_to(desk.button("Save the plan"))
    keyboard.press("Enter")
    desk.has_title("edition 3")
    assert layouts_of(mill, rolls_plan) == [{"stock": "jumbo", "count": 2, "pieces": ["C", "A"]}]


def test_a_broken_plan_is_not_saved_and_layouts_are_added_swapped_and_dragged(desk, mill, rolls_plan):
    desk.open(f"edit?id={rolls_plan['number']}")
    desk.field("Times to cut").fill("11")
    desk.says("This cannot be cut.")
    desk.button("Save the plan").click()
    desk.says("Not saved.")
    assert mill.counts()["jumbo"] == (10, 2)

    desk.field("Times to cut").fill("1")
    strips(desk).first.drag_to(strips(desk).last)
    desk.field("Stock").select_option("wide")
    desk.button("Add a layout").click()
    desk.field("From stock").select_option("jumbo")
    desk.field("First strip").select_option("<i>")
    desk.button("Add").click()
    expect(strips(desk)).to_contain_text(["<i>"])
    desk.button("Run earlier").click()
    desk.link("<i>").click()
    desk.has_title("Order <i>")
    desk.page.go_back()
    desk.button("Save the plan").click()
    desk.has_title("edition 3")
    assert [(one["stock"], one["pieces"]) for one in layouts_of(mill, rolls_plan)] == [
        ("jumbo", ["<i>"]),
        ("wide", ["B", "A"]),
    ]
    assert mill.counts() == {"jumbo": (10, 1), "wide": (10, 1)}


def test_a_swapped_coil_is_slit_to_its_own_end_and_lengths_follow_the_units(desk, mill):
    mill.define("steel", "coil", settings={"goal": "least_loss", "thickness_mm": 1, "head_loss_m": 4})
    coil = {"material": "steel", "width_mm": 1000, "count": 1}
    mill.post("stock", [coil | {"id": "short", "length_m": 500}, coil | {"id": "long", "length_m": 800}])
    mill.post("orders", [{"id": "A", "material": "steel", "width_mm": 500, "weight_kg": 6000}])
    plan = mill.by_hand([{"stock": "short", "sections": [{"strips": ["A", "A"], "length_m": 496}]}])

    desk.open(f"edit?id={plan['number']}")
    desk.field("Mother coil").select_option("long")
    expect(desk.field("Length (m)")).to_have_value("796")
    desk.field("Units").select_option("imperial")
    desk.field("Length (ft)").fill("1000")
    desk.says("end leftover")
    desk.button("Add a section").click()
    desk.group("Section 2").get_by_role("button", name="Remove strip").click()
    desk.button("Save the plan").click()
    desk.has_title("edition 3")
    [layout] = layouts_of(mill, plan)
    assert layout["stock"] == "long"
    assert [(one["strips"], one["length_m"]) for one in layout["sections"]] == [
        (["A", "A"], 304.8),
        (["A"], pytest.approx(796 - 304.8)),
    ]
