"""Sorting, filtering, exporting, acting on many rows, the overview, and the archive."""

import csv
import io
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from tests.services.mill import order, reel
from trimline_services.store import tables

pytestmark = pytest.mark.slow

PAST, FUTURE = "2001-01-01", "2999-01-01"


def test_orders_are_sorted_filtered_exported_and_withdrawn_together(desk, mill):
    many = [order(f"M{number:02}", count=50 + number, due=FUTURE) for number in range(55)]
    mill.post("orders", [order("..", count=9, due=PAST), order("late", count=10, due=PAST), *many])
    desk.open("orders")
    desk.button("Amount").click()
    expect(desk.rows("Orders").first).to_contain_text("9 pcs")
    desk.button("Amount").click()
    expect(desk.page.get_by_role("columnheader", name="Amount")).to_have_attribute("aria-sort", "descending")
    expect(desk.rows("Orders").first).to_contain_text("M54")
    expect(desk.button("Amount")).to_be_focused()

    desk.field("Due by").fill("2001-12-31")
    expect(desk.rows("Orders")).to_contain_text(["Overdue", "Overdue"])
    rows = csv.DictReader(io.StringIO(desk.download(desk.link("Export CSV")).decode("utf-8-sig")))
    assert [row["Id"] for row in rows] == ["late", ".."]
    desk.link("..").click()
    desk.has_title("Order ..")

    desk.open("orders?due_from=2002-01-01&sort=id")
    desk.field("Choose M01").check()
    desk.field("Choose M04").click(modifiers=["Shift"])
    desk.says("4 chosen")
    desk.field("Choose every row of this page").check()
    desk.button("Choose all 55").click()
    desk.button("Withdraw 55").click()
    desk.button("Withdraw").click()
    desk.says("Withdrew 55 orders.")
    assert [one["id"] for one in mill.get("orders", state="open", sort="id")["items"]] == ["..", "late"]


def test_plans_are_printed_and_confirmed_together_and_empty_ones_are_not_to_cut(desk, mill):
    mill.post("stock", [reel()])
    for name, width in {"A": 500, "B": 400, "too wide": 5000}.items():
        mill.post("orders", [order(name, width)])
        mill.run()
    desk.open()
    expect(desk.rows("Plans to cut")).to_contain_text(["Plan 2", "Plan 1"])
    expect(desk.rows("Plans to cut")).to_have_count(2)

    desk.go_to("Plans")
    expect(desk.rows("Plans").first).to_contain_text("Nothing to cut")
    desk.field("Choose every row of this page").check()
    sheets = desk.printed(desk.link("Print cut sheets"))
    assert ["Plan 1" in sheets, "Plan 2" in sheets, "Plan 3" in sheets] == [True, True, False]
    desk.button("Confirm 2 as cut").click()
    desk.button("Yes, they were cut").click()
    desk.says("Confirmed plans 1, 2 as cut.")
    assert mill.counts() == {"jumbo": (8, 0)}
    desk.field("Open plan number").fill("2")
    desk.page.keyboard.press("Enter")
    desk.has_title("Plan 2 Cut")


def test_the_overview_weighs_what_is_due_late_cut_and_scrapped(desk, mill):
    mill.define("steel", "coil", settings={"goal": "least_loss", "area_weight_kg_m2": 10})
    line = {"material": "steel", "width_mm": 950}
    mill.post("stock", [line | {"id": "coil", "width_mm": 1000, "length_m": 1000, "count": 1}])
    mill.post("orders", [line | {"id": "cut", "weight_kg": 9500}])
    mill.confirm(mill.by_hand([{"stock": "coil", "sections": [{"strips": ["cut"], "length_m": 1000}]}]))
    mill.post("orders", [line | {"id": "late", "weight_kg": 2000, "due": PAST}])
    mill.post("orders", [line | {"id": "undated", "weight_kg": 3000}])

    desk.open()
    expect(desk.rows("By material").get_by_role("cell")).to_have_text(
        ["steel", "2", "5 t", "–", "2 t", "9.5 t", "5%"]
    )
    due = desk.page.get_by_role("figure").filter(has_text="Still to cut")
    heights = due.locator(".bars div").evaluate_all("bars => bars.map(bar => bar.style.height)")
    assert [round(float(height.rstrip("%"))) for height in heights] == [67, 100]
    scrap = desk.page.get_by_role("figure").filter(has_text="Scrap, by week")
    scrap.get_by_text("As a table").click()
    expect(scrap.get_by_role("row").filter(has_text="5%")).to_contain_text("0.5")
    desk.link("2 t").click()
    expect(desk.rows("Orders")).to_contain_text(["late"])
    expect(desk.rows("Orders")).to_have_count(1)


def test_old_work_is_archived_and_an_unused_material_deleted(desk, mill):
    mill.post("orders", [order("old")])
    mill.post("stock", [reel()])
    mill.call("DELETE", "orders/old")
    with mill.database.writing() as connection:
        connection.execute(tables.orders.update().values(changed_at=tables.now() - timedelta(days=400)))
    desk.open("history")
    expect(desk.rows("History").first).to_contain_text("Withdrawn")
    desk.button("Archive…").click()
    desk.says("That is 1 order.")
    desk.button("Archive").click()
    desk.says("Archived 1 order.")
    desk.open("orders?state=archived")
    expect(desk.rows("Orders")).to_contain_text(["old"])

    desk.go_to("Stock")
    desk.field("Choose jumbo").check()
    desk.button("Write off 1").click()
    desk.button("Write off").click()
    desk.says("Wrote off jumbo.")
    desk.open("material?id=kraft")
    desk.button("Delete").click()
    desk.says("Delete kraft?")
    desk.button("Delete").click()
    desk.says("Deleted kraft.")
    assert mill.get("materials") == []
