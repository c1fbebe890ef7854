"""A planner's whole day in the browser, on the whole system, with the ledger audited after each step."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

# Each order has a grade of its own, so whatever the solver does, it takes one whole coil.
STOCK = """Coil No.,Grade,Thickness (mm),Width (mm),Weight (kg),Heat
shift-A1,A,1,1000,5000,H-shift-1
shift-A2,A,1,1000,5000,H-shift-2
shift-B,B,1,1000,5000,H-shift-3
shift-C,C,1,1000,5000,H-shift-3
shift-D,D,1,1000,5000,H-shift-3
shift-E,E,1,1000,5000,H-shift-3
shift-F,F,1,1000,5000,H-shift-3
"""
ORDERS = "Order,Grade,Thickness (mm),Width (mm),Weight (kg),Tolerance (%)\n" + "".join(
    f"shift-{grade.lower()},{grade},1,400,4000,2\n" for grade in "ABCDE"
)
COIL_OF = {f"shift-{grade.lower()}": f"shift-{grade}" for grade in "BCDE"} | {"shift-rush": "shift-F"}


class Day:
    def __init__(self, board, system):
        self.board, self.system = board, system

    def coils(self):
        """Those that are reserved and those that are gone, from books that balance."""
        assert self.system.get("/api/ledger/balance")["differences"] == []
        lines = [line for line in self.system.get("/api/stock", material="shift") if not line["leftover"]]
        return {one["id"] for one in lines if one["reserved"]}, {
            one["id"] for one in lines if not one["count"]
        }

    def order(self, name):
        return self.system.get(f"/api/orders/{name}")

    def start_and_open_the_plan(self):
        self.board.field("Time limit (s)").fill("2")
        self.board.button("Start").click()
        self.board.says("Finished in")
        link = self.board.rows("Plans").filter(has_text="Proposed").get_by_role("link")
        number = link.text_content().removeprefix("Plan ")
        link.click()
        self.board.has_title(f"Plan {number} ")
        return self.system.get(f"/api/plans/{number}")


def number_of(plan, coil):
    return 1 + [layout["stock"] for layout in plan["plan"]["layouts"]].index(coil)


def test_a_day(board, system):
    day = Day(board, system)
    board.open("material")
    board.fill({"Name": "shift", "Edge trim (mm)": "5", "Max sections": "1"})
    board.field("Rewind").select_option(label="no")
    board.button("Save material").click()
    board.says("Saved shift.")
    board.upload("stock", STOCK, "shift")
    board.button("Load 7 stock lines").click()
    board.says("Loaded stock.csv")
    board.upload("orders", ORDERS, "shift")
    board.button("Load 5 orders").click()
    board.says("Loaded orders.csv")
    assert day.coils() == (set(), set())

    # Plan.
    board.button("Start a run").click()
    board.field("Material").select_option("shift")
    day.start_and_open_the_plan()
    reserved, _ = day.coils()
    [damaged], [spare] = {"shift-A1", "shift-A2"} & reserved, {"shift-A1", "shift-A2"} - reserved
    assert len(reserved) == 5

    # A coil turns out damaged.
    board.button("Plan again").click()
    board.page.get_by_text("Leave stock out").click()
    board.field(f"Leave out {damaged}").check()
    plan = day.start_and_open_the_plan()
    assert day.coils() == (reserved - {damaged} | {spare}, set())

    # Its strips are to be cut across once.
    board.link(f"Edit layout {number_of(plan, spare)}").click()
    board.says("Verified.")
    board.button("Another like it").click()
    board.says("This cannot be cut.")
    board.button("Undo").click()
    board.field("Coils from each strip").fill("2")
    board.button("Save the plan").click()
    board.has_title("edition 2")
    assert day.coils() == (reserved - {damaged} | {spare}, set())

    # Keep that layout, and plan the rest with a rush order.
    board.field(f"Keep layout {number_of(plan, spare)}").check()
    board.button("Plan the rest again").click()
    board.button("Add a rush order").click()
    board.fill({"Id": "shift-rush", "Width (mm)": "400", "Weight (kg)": "4000", "Grade": "F"})
    board.field("Tolerance").fill("0.02")
    board.button("Add").click()
    board.says("Added shift-rush.")
    rest = day.start_and_open_the_plan()
    [kept] = system.get(f"/api/plans/{plan['id']}")["plan"]["layouts"]
    assert (kept["stock"], kept["sections"][0]["repeats"]) == (spare, 2)
    assert {layout["stock"] for layout in rest["plan"]["layouts"]} == set(COIL_OF.values())
    assert day.coils() == ({spare, *COIL_OF.values()}, set())

    # Print.
    sheet, labels = board.printed(board.link("Cut sheet")), board.printed(board.link("Labels"))
    label = f"P{rest['number']}-{number_of(rest, 'shift-F')}-1"
    assert f"Plan {rest['number']}" in sheet
    assert all(coil in sheet for coil in COIL_OF.values())
    assert label in labels

    # Two of the five coils are cut, and one of those gives too little.
    board.link("Record what was cut").click()
    for name, weight in {"shift-rush": "3990", "shift-b": "3000"}.items():
        layout = board.group(f"Layout {number_of(rest, COIL_OF[name])}")
        layout.get_by_role("checkbox").check()
        layout.get_by_text("Something differed").click()
        board.group(f"Order {name}").get_by_label("Weight (kg)").fill(weight)
    board.button("Record").click()
    board.has_title("Partly cut")
    board.says("3,000 kg are booked")
    board.button("Dismiss").click()
    assert day.coils() == ({spare, "shift-C", "shift-D", "shift-E"}, {"shift-B", "shift-F"})
    assert [(day.order(name)["state"], day.order(name)["cut"]) for name in ("shift-rush", "shift-b")] == [
        ("cut", 3990),
        ("open", 3000),
    ]

    # That was the wrong line.
    board.button(f"Reverse layout {number_of(rest, 'shift-B')}").click()
    board.button("Yes, reverse it").click()
    expect(board.rows("Cuts")).to_contain_text(["shift-rush: 3,990 kg"])
    expect(board.rows("Cuts")).to_have_count(1)
    assert day.coils() == ({spare, "shift-B", "shift-C", "shift-D", "shift-E"}, {"shift-F"})
    assert (day.order("shift-b")["state"], day.order("shift-b")["cut"]) == ("planned", 0)

    # Plan the rest.
    board.button("Plan again").click()
    last = day.start_and_open_the_plan()
    assert {layout["stock"] for layout in last["plan"]["layouts"]} == set(COIL_OF.values()) - {"shift-F"}
    assert day.coils() == ({spare, "shift-B", "shift-C", "shift-D", "shift-E"}, {"shift-F"})

    # The rush order's label leads back to its coil, and on to all of its heat.
    board.go_to("Trace")
    expect(board.field("Label, heat or stock id")).to_be_focused()
    board.page.keyboard.type(f"{label}\n")
    expect(board.rows("Cut from")).to_contain_text(["shift-F"])
    board.link("H-shift-3").first.click()
    expect(board.rows("All from heat H-shift-3").filter(has_text=label)).to_contain_text("Cut")
