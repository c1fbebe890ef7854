"""Sorting, filters, exports and the overview."""

import io
from datetime import datetime, timedelta

import pytest
from openpyxl import load_workbook

from tests.services.mill import on_sqlite, order, reel
from trimline_services.store.tables import now

TODAY = now().date()
LATE, SOON = str(TODAY - timedelta(days=10)), str(TODAY + timedelta(days=10))


@pytest.fixture(autouse=True)
def book(mill):
    mill.post("stock", [reel(), reel("narrow", 90, None, heat="H1")])
    lines = [
        order("b", 1000, due=LATE),
        order("A", 90, due=SOON, customer="=1+1"),
        order("C", 254, customer="Acme"),
    ]
    mill.post("orders", lines)


def listed(mill, path="orders", **query):
    return [line["id"] for line in mill.get(path, **query)["items"]]


def test_lists_sort_numbers_as_numbers_and_blanks_last(mill):
    mill.by_kafka(order("junk", "wide", material="unknown"))
    assert listed(mill, sort="width_mm") == ["A", "C", "b", "junk"]
    assert listed(mill, sort="id") == ["A", "b", "C", "junk"]
    assert listed(mill, sort="due", descending=True)[:2] == ["A", "b"]
    assert listed(mill, sort="customer")[2:] == ["junk", "b"]
    assert listed(mill, "stock/search", sort="width_mm", descending=True) == ["jumbo", "narrow"]
    assert listed(mill, "stock/search", sort="count") == ["jumbo", "narrow"]
    assert listed(mill, "stock/search", search="h1") == ["narrow"]
    mill.refused(422, "GET", "orders?sort=line")


def test_orders_are_filtered_by_due_date_and_marked_when_overdue(mill):
    assert listed(mill, due_by=LATE) == listed(mill, overdue=True) == ["b"]
    assert (listed(mill, due_from=SOON), listed(mill, overdue=False)) == (["A"], ["C", "A"])
    assert mill.get("orders/b")["overdue"]
    mill.refused(404, "POST", "orders/withdraw", {"orders": ["A", "Z"]})
    assert mill.post("orders/withdraw", {"orders": ["A", "b"]})["withdrawn"] == 2
    assert not mill.get("orders/b")["overdue"]


def test_a_plan_with_no_layouts_can_be_told_from_one_to_cut(mill):
    mill.post("orders", [order("huge", 5000)])
    (empty,) = mill.run(orders=["huge"])
    assert (listed(mill, "plans", empty=True), listed(mill, "plans", empty=False)) == ([empty["id"]], [])


def test_exports_have_typed_cells_in_the_chosen_units(mill):
    content = mill.http.get("/api/exports/orders?sort=id&units=imperial").content
    headings, *rows = load_workbook(io.BytesIO(content)).active.iter_rows()
    cells = [dict(zip((cell.value for cell in headings), row, strict=True)) for row in rows]
    assert (cells[0]["Due"].value, cells[2]["Width (in)"].value) == (datetime.fromisoformat(SOON), 10)
    assert (cells[0]["Customer"].value, cells[0]["Customer"].data_type) == ("=1+1", "s")
    assert "'=1+1" in mill.http.get("/api/exports/orders?format=csv").text
    mill.run()
    for name, lines in (("stock", 2), ("plans", 1)):
        assert (
            load_workbook(io.BytesIO(mill.http.get(f"/api/exports/{name}").content)).active.max_row
            == lines + 1
        )


@on_sqlite
@pytest.mark.parametrize("name", ["..", ".", "-", "a/../b"])
def test_an_id_that_a_browser_would_shorten_goes_in_the_query(mill, name):
    mill.post("orders", [order(name)])
    assert mill.call("DELETE", "orders/-", id=name).items() >= {"id": name, "state": "withdrawn"}.items()


def test_the_overview_weighs_what_is_due_planned_late_and_cut(mill):
    mill.define("paper", settings={"grammage_g_m2": 100, "min_leftover_mm": 300})
    paper = {"material": "paper", "length_m": 1000}
    mill.post("stock", [reel(count=3, **paper)])
    mill.post("orders", [order("P", 600, 5, due=LATE, **paper)])
    (plan,) = mill.run(material="paper")
    mill.confirm(plan, {"index": 0, "count": 1})
    overview = mill.get("overview")
    expected = {
        "due_kg": 240,
        "planned_kg": 120,
        "late_kg": 240,
        "cut_kg": 60,
        "unweighed_orders": 3,
        "late_orders": 2,
    }
    assert {name: overview["total"][name] for name in expected} == pytest.approx(expected)
    assert [week["orders"] for week in overview["due_weeks"]] == [2, 1, 1]
    assert overview["leftovers"][0] == {
        "from_days": 0,
        "to_days": 7,
        "pieces": 1,
        "weight_kg": pytest.approx(40),
    }
    assert mill.get("overview", material="kraft")["cut_weeks"] == []
