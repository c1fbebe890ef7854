"""Forms in the reader's units, the controls for lists and tables, and what a plan's page says of lines."""

import pytest
from playwright.sync_api import expect

from tests.services.mill import order, reel

pytestmark = pytest.mark.slow


def type_pair(desk, name, value):
    desk.page.keyboard.type(name)
    desk.page.keyboard.press("Tab")
    desk.page.keyboard.type(value)


def test_forms_and_reasons_follow_the_units_and_leave_untouched_values_exact(desk, mill):
    mill.post("stock", [reel(width_mm=1270)])
    mill.post("orders", [order("A", 2540.123)])
    mill.run()
    desk.open("order?id=A")
    desk.field("Units").select_option("imperial")
    expect(desk.page.get_by_text("Why it is still open")).to_contain_text("50 in")
    desk.button("Amend").click()
    expect(desk.field("Width (in)")).to_have_value("100.0048")
    desk.field("Length (ft)").fill("1000")
    desk.button("Save").click()
    desk.says("Saved A.")
    assert (mill.get("orders/A")["width_mm"], mill.get("orders/A")["length_m"]) == (2540.123, 304.8)


def test_lines_substitutes_traits_and_tied_stock_are_typed_into_forms(desk, mill):
    desk.open("material")
    desk.field("Name").fill("steel")
    desk.button("Add to slitting lines").click()
    desk.page.keyboard.type("North")
    desk.group("Slitting lines").get_by_label("Speed (m/min)").fill("60")
    desk.page.get_by_text("More settings").click()
    for other in ("DC03", "DC04"):
        desk.button("Add to substitutes").click()
        type_pair(desk, "DC01", other)
    desk.button("Save material").click()
    desk.says("Saved steel.")
    assert mill.get("materials/steel")["settings"] == {
        "goal": "least_loss",
        "lines": [{"id": "North", "speed_m_min": 60}],
        "substitutes": {"DC01": ["DC03", "DC04"]},
    }

    desk.open("orders?material=steel")
    desk.button("New order").click()
    desk.fill({"Id": "A", "Width (mm)": "500", "Weight (kg)": "900", "Thickness (mm)": "1"})
    desk.page.get_by_text("More fields").click()
    desk.field("Only stock").fill("coil 1, north\n\ncoil 2\n")
    desk.button("Add to traits").click()
    type_pair(desk, "coating", "Z275")
    desk.button("Add").click()
    desk.link("A").click()
    desk.says("coating: Z275")
    stored = mill.get("orders/A")
    assert (stored["traits"], stored["only_stock"]) == ({"coating": "Z275"}, ["coil 1, north", "coil 2"])


def test_a_plan_shows_its_weights_its_lines_and_what_is_late(desk, mill):
    lines = [{"id": "North", "speed_m_min": 10}]
    settings = {"goal": "least_loss", "area_weight_kg_m2": 10, "start": "2030-01-07", "lines": lines}
    mill.define("steel", "coil", settings=settings)
    line = {"material": "steel", "width_mm": 950}
    mill.post("stock", [line | {"id": "coil", "width_mm": 1000, "length_m": 1000, "count": 1}])
    mill.post("orders", [line | {"id": "A", "weight_kg": 5700, "due": "2030-01-01"}])
    plan = mill.by_hand(
        [{"stock": "coil", "line": "North", "sections": [{"strips": ["A"], "length_m": 600}]}]
    )

    desk.open(f"plan?id={plan['number']}")
    expect(desk.page.locator(".facts").first.locator("div")).to_have_text(
        ["Stock opened10,000 kg", "Made for orders5,700 kg", "Back to stock4,000 kg", "Scrapped300 kg"]
    )
    expect(desk.field("Layout 1, coil: 0:00 to 1:00")).to_be_visible()
    expect(desk.rows("Late orders").get_by_role("cell")).to_have_text(["A", "2030-01-01", "2030-01-07"])
