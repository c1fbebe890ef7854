"""Chosen orders, a stopped run, what-ifs, and recording and planning again for every kind."""

import pytest
from playwright.sync_api import expect

from tests.services.mill import order, reel
from trimline.kinds import KIND_NAMES

pytestmark = pytest.mark.slow


def finish_the_run(desk, mill):
    desk.has_title("Running")
    return mill.finish(mill.get("runs")["items"][0]["id"])


def test_chosen_orders_are_planned_and_a_run_is_stopped(desk, mill):
    mill.post("stock", [reel(), reel("damaged")])
    mill.post("orders", [order("A"), order("B"), order("C")])
    desk.open("orders?sort=id")
    desk.field("Choose A").check()
    desk.field("Choose C").check()
    desk.button("Plan 2").click()
    desk.button("Start").click()
    [plan] = finish_the_run(desk, mill)
    assert [mill.state_of(name) for name in "ABC"] == ["planned", "open", "planned"]
    expect(desk.rows("The whole book")).to_contain_text([f"Cost {plan['objective']:,.0f}"])

    desk.go_to("Stock")
    desk.field("Choose damaged").check()
    desk.button("Plan without 1").click()
    desk.button("Start").click()
    desk.says("without damaged")
    desk.button("Stop the run").click()
    desk.has_title("Stopped")
    assert mill.get("runs")["items"][0]["cancelled"]


def test_a_what_if_is_compared_and_adopted(desk, mill):
    mill.define(settings={"max_pieces": 2, "kerf_mm": 0})
    mill.post("stock", [reel()])
    mill.post("orders", [order("A", 250, 8)])
    [plan] = mill.run()

    desk.open(f"plan?id={plan['number']}")
    desk.link("What if…").click()
    desk.field("Max pieces").fill("")
    desk.button("Add an order").click()
    for label, text in {"Id *": "rush", "Width (mm) *": "1000", "Count": "1"}.items():
        desk.group("Orders").get_by_label(label, exact=True).fill(text)
    desk.button("Try it").click()
    [trial] = finish_the_run(desk, mill)
    desk.has_title(f"What if: plan {trial['number']}")
    desk.says("Max pieces: the default")
    expect(desk.rows("Figures").filter(has_text="Cost").get_by_role("cell")).to_have_text(
        ["Cost", "4,000", "3,000", ""]
    )
    expect(desk.rows("Orders that differ")).to_contain_text(["rush"])
    assert mill.counts() == {"jumbo": (10, 4)}

    desk.button("Adopt it").click()
    desk.button("Yes, adopt it").click()
    desk.has_title(f"Plan {trial['number']} Proposed")
    assert mill.counts() == {"jumbo": (10, 3)}
    assert mill.get("materials/kraft")["settings"] == {"kerf_mm": 0}
    assert (mill.state_of("rush"), mill.get(f"plans/{plan['id']}")["state"]) == ("planned", "cancelled")


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_part_of_a_plan_is_recorded_and_the_rest_planned_again(desk, mill, kind):
    material = mill.post(f"board/examples/{kind}")["material"]
    [plan] = mill.run(material=material)
    desk.open(f"record?id={plan['number']}")
    desk.field("Layout 1 was cut").check()
    desk.group("Layout 1").get_by_text("Something differed").click()
    product = desk.group("Layout 1").get_by_role("group", name="Order ").first
    product.get_by_label("Pieces").fill("0")
    short = product.get_attribute("aria-label").removeprefix("Order ")
    desk.button("Record").click()
    desk.has_title("Partly cut")
    assert mill.get(f"orders/{short}")["cut"] == 0

    desk.field("Keep layout 2").check()
    desk.button("Plan the rest again").click()
    desk.button("Start").click()
    finish_the_run(desk, mill)
    desk.says("The layouts that you kept are in")
    kept = mill.get("runs/" + mill.get("runs")["items"][0]["id"])["kept"]
    assert mill.get(f"plans/{kept}")["layouts"] == 1


def test_a_plan_that_changed_meanwhile_shows_why_before_it_is_confirmed(desk, mill):
    mill.post("stock", [reel()])
    mill.post("orders", [order("A")])
    [plan] = mill.run()
    desk.open(f"plan?id={plan['number']}")
    desk.has_title("Proposed")
    mill.post("stock", [reel(width_mm=900)])

    desk.button("Confirm as cut").click()
    [why] = mill.get(f"plans/{plan['id']}")["changed"]
    expect(desk.page.get_by_role("dialog")).to_contain_text(why, ignore_case=True)
    desk.button("Yes, it was cut").click()
    read = desk.field("I have read what changed, and it was cut all the same")
    expect(read).to_be_focused()
    assert mill.state_of("A") == "planned"
    read.check()
    desk.button("Yes, it was cut").click()
    desk.says("Confirmed as cut")

    desk.button("Reverse all").click()
    desk.button("Yes, reverse it").click()
    expect(desk.rows("History")).to_contain_text(["Reversed", "Confirmed", "Proposed"])
