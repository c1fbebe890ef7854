"""What the floor reports, in part or whole, and taking it back."""

import random

import pytest

from tests.services.mill import on_sqlite, order, pieces_planned, reel
from trimline.kinds import KIND_NAMES, example_of


@pytest.fixture
def plan(mill):
    """Three reels, each cut into 600 mm for A and an offcut."""
    mill.define(settings={"min_leftover_mm": 200})
    mill.post("stock", [reel(heat="H7", grade="K1")])
    mill.post("orders", [order("A", 600, 3)])
    (plan,) = mill.run()
    return plan


@pytest.fixture
def slitting(mill):
    """Two coils of 7,850 kg, each with two strips of 400 mm over 300 of its 500 m."""
    mill.define("steel", "coil", settings={"goal": "least_loss", "min_leftover_width_mm": 300})
    coil = {"material": "steel", "width_mm": 1000, "thickness_mm": 2, "weight_kg": 7850, "grade": "DC01"}
    mill.post("stock", [coil | {"id": name, "heat": f"H-{name}"} for name in ("C1", "C2")])
    mill.post(
        "orders", [{"id": "A", "material": "steel", "width_mm": 400, "weight_kg": 7536, "tolerance": 0.01}]
    )
    layouts = [
        {"stock": name, "sections": [{"strips": ["A", "A"], "length_m": 300}]} for name in ("C1", "C2")
    ]
    return mill.by_hand(layouts)


def progress(mill, name="A"):
    line = mill.get(f"orders/{name}")
    return line["state"], round(line["planned"]), round(line["cut"])


def test_a_plan_stays_proposed_until_all_of_it_is_cut(mill, plan):
    answer = mill.confirm(plan, {"index": 0, "count": 2})
    assert (answer["state"], answer["cut_counts"], progress(mill)) == ("proposed", [2], ("planned", 1, 2))
    assert mill.counts() == {"jumbo": (8, 1), "L1-1": (2, 0)}
    assert (mill.confirm(plan)["state"], progress(mill)) == ("cut", ("cut", 0, 3))
    assert mill.counts() == {"jumbo": (7, 0), "L1-1": (3, 0)}
    assert mill.stock()["L1-1"].items() >= {"heat": "H7", "grade": "K1"}.items()
    assert [one["action"] for one in mill.get("plans/1")["history"]] == ["proposed", "confirmed", "confirmed"]


@on_sqlite
@pytest.mark.parametrize(
    ("status", "body"),
    [
        (422, {"layouts": []}),
        (422, {"layouts": [{"index": 1}]}),
        (422, {"layouts": [{"index": 0, "count": 4}]}),
        (409, {"layouts": [{"index": 0, "count": 2}, {"index": 0, "count": 2}]}),
        (409, {"edition": 2}),
        (422, {"layouts": [{"index": 0, "products": [{"order": "B", "count": 1}]}]}),
        (422, {"layouts": [{"index": 0, "leftovers": [{"id": "L9-9", "count": 0}]}]}),
        (422, {"layouts": [{"index": 0, "leftovers": [{"id": "L1-1", "width_mm": 4000}]}]}),
        (422, {"layouts": [{"index": 0, "leftovers": [{"id": "L1-1", "height_mm": 4}]}]}),
    ],
    ids=str,
)
def test_a_bad_confirmation_changes_nothing(mill, plan, status, body):
    mill.refused(status, "POST", "plans/1/confirm", body)
    assert (mill.get("plans/1"), mill.counts()) == (plan, {"jumbo": (10, 3)})


def test_cancelling_a_plan_that_is_partly_cut_releases_only_the_rest(mill, plan):
    mill.confirm(plan, {"index": 0, "count": 1})
    for _ in range(2):
        assert mill.post("plans/1/cancel")["state"] == "cut"
    assert (mill.counts(), progress(mill)) == ({"jumbo": (9, 0), "L1-1": (1, 0)}, ("open", 0, 1))
    mill.refused(409, "POST", "plans/1/confirm")
    assert pieces_planned(mill.run()) == {"A": 2}
    assert mill.post("plans/1/reverse")["state"] == "cancelled"
    assert (mill.counts(), progress(mill)) == ({"jumbo": (10, 2), "L1-1": (0, 0)}, ("open", 2, 0))


def test_a_reversal_is_booked_by_counter_entries(mill, plan):
    mill.confirm(plan)
    for _ in range(2):
        assert mill.post("plans/1/reverse")["state"] == "proposed"
    assert (mill.counts(), progress(mill)) == ({"jumbo": (10, 3), "L1-1": (0, 0)}, ("planned", 3, 0))
    entries = mill.get("ledger", stock="jumbo")["items"]
    assert [one["reason"] for one in entries] == ["receipt", "reserved", "cut", "reversed", "reserved"]


def test_a_leftover_in_use_forbids_the_reversal(mill, plan):
    mill.confirm(plan)
    mill.post("orders", [order("B", 400, 1, only_stock=["L1-1"])])
    (second,) = mill.run()
    assert '"L1-1" is reserved' in mill.refused(409, "POST", "plans/1/reverse")[0]
    mill.confirm(second)
    assert '"L1-1" is cut' in mill.refused(409, "POST", "plans/1/reverse")[0]
    for action in ("2/reverse", "2/cancel", "1/reverse"):
        mill.post(f"plans/{action}")
    assert mill.counts()["jumbo"] == (10, 3)


def test_a_reversed_plan_is_flagged_for_what_happened_meanwhile(mill, plan):
    mill.confirm(plan)
    mill.call("DELETE", "orders/A")
    assert mill.post("plans/1/reverse")["changed"] == ['the order "A" was withdrawn']


def test_a_shortfall_in_pieces_opens_the_order_again(mill, plan):
    actuals = {
        "products": [{"order": "A", "count": 2}],
        "leftovers": [{"id": "L1-1", "count": 1}, {"width_mm": 550}],
    }
    assert "booked as L1-2" in mill.confirm(plan, {"index": 0, **actuals})["warnings"][-1]
    assert mill.counts() == {"jumbo": (7, 0), "L1-1": (1, 0), "L1-2": (1, 0)}
    assert (progress(mill), mill.get("labels/L1-2")["heats"]) == (("open", 0, 2), ["H7"])
    assert pieces_planned(mill.run()) == {"A": 1}


def test_actual_weights_are_booked_and_one_coil_can_be_reversed(mill, slitting):
    actuals = {
        "products": [{"order": "A", "weight_kg": 3500}],
        "leftovers": [{"id": "L1E2-1", "weight_kg": 3297}],
    }
    assert mill.confirm(slitting, {"index": 0, **actuals}, 1)["cuts"][0]["products"] == actuals["products"]
    assert progress(mill) == ("open", 0, 3500 + 3768)
    assert [mill.stock("steel")[name]["length_m"] for name in ("L1E2-1", "L1E2-2")] == [210, 200]
    (week,) = mill.get("overview")["cut_weeks"]
    assert (week["stock_kg"], week["scrap_kg"]) == pytest.approx((15700, 15700 - 7268 - 3297 - 3140))
    assert mill.post("plans/1/reverse", {"layouts": [{"index": 0}]})["cut_counts"] == [0, 1]
    assert mill.counts("steel") == {"C1": (1, 1), "C2": (0, 0), "L1E2-1": (0, 0), "L1E2-2": (1, 0)}
    assert progress(mill) == ("planned", 3768, 3768)
    assert mill.get("overview")["total"]["cut_kg"] == pytest.approx(3768)
    mill.confirm(slitting)
    assert (mill.stock("steel")["L1E2-1"]["length_m"], progress(mill)) == (200, ("cut", 0, 7536))


def test_a_leftover_that_the_erp_sent_first_is_not_counted_twice(mill, slitting):
    mill.post(
        "stock",
        [{"id": "L1E2-1", "material": "steel", "width_mm": 1000, "thickness_mm": 2, "weight_kg": 3100}],
    )
    mill.confirm(slitting, 0)
    assert mill.counts("steel") == {"C1": (0, 0), "C2": (1, 1), "L1E2-1": (1, 0)}
    assert mill.stock("steel")["L1E2-1"]["parent"] == "C1"


def test_a_label_leads_to_its_mother_coil_and_a_heat_to_all_that_was_cut_from_it(mill, slitting):
    mill.confirm(slitting, 0)
    rush = {"id": "B", "material": "steel", "width_mm": 1000, "weight_kg": 3140, "tolerance": 0.01}
    mill.post("orders", [rush | {"only_stock": ["L1E2-1"]}])
    mill.by_hand([{"stock": "L1E2-1", "sections": [{"strips": ["B"], "length_m": 200}]}])
    piece = mill.get("labels/p2e2-1-1")
    assert (piece["order"], piece["cut"], piece["heats"]) == ("B", False, ["H-C1"])
    assert [line["id"] for line in piece["ancestors"]] == ["L1E2-1", "C1"]
    expected = [("P1E2-1-1", True), ("P1E2-1-2", True), ("L1E2-1", True), ("P2E2-1-1", False)]
    for query in ({"heat": "h-c1"}, {"stock": "C1"}):
        assert [(one["label"], one["cut"]) for one in mill.get("labels", **query)["items"]] == expected
    for label in ("P1-1-1", "P1E2-1-3", "P9-1-1", "nonsense"):
        mill.refused(404, "GET", f"labels/{label}")


def test_the_paper_says_which_plan_it_is_and_whether_it_may_be_cut(mill, plan):
    def sheet():
        return mill.http.get("/api/plans/1/files/cut-sheet").text

    mill.post("stock", [reel("L1-1", 333)])
    assert all(words in sheet() for words in (plan["id"], "Plan 1", "L1-2/3"))
    assert "do not cut" not in sheet().lower()
    mill.call("DELETE", "orders/A")
    assert "Changed: ask the planner" in sheet()
    mill.post("plans/1/cancel")
    assert "Cancelled: do not cut" in sheet()


def test_many_plans_are_confirmed_cancelled_or_printed_at_once(mill, plan):
    mill.post("orders", [order("B")])
    (second,) = mill.run()
    page = mill.http.get("/api/plans/files/cut-sheet?plan=1&plan=2").text
    assert (plan["id"] in page, second["id"] in page) == (True, True)
    mill.refused(404, "POST", "plans/confirm", {"plans": [1, 3]})
    assert mill.get("plans", state="cut")["total"] == 0
    assert [one["state"] for one in mill.post("plans/confirm", {"plans": [1]})["plans"]] == ["cut"]
    assert mill.post("plans/cancel", {"plans": [second["id"]]})["plans"][0]["state"] == "cancelled"


@pytest.mark.slow
@on_sqlite
@pytest.mark.parametrize("kind", KIND_NAMES)
def test_any_road_to_a_cut_plan_ends_in_the_same_books(mill, kind):
    example = example_of(kind)
    mill.define(kind, kind, settings=example.get("settings", {}))
    for name in ("stock", "orders"):
        mill.post(name, [line | {"material": kind} for line in example.get(name, [])])
    (plan,) = mill.run()

    def books():
        orders = {one["id"]: progress(mill, one["id"]) for one in mill.get("orders")["items"]}
        return orders, {name: counts for name, counts in mill.counts(kind).items() if counts != (0, 0)}

    proposed = books()
    mill.confirm(plan)
    cut = books()
    mill.post("plans/1/reverse")
    assert books() == proposed
    chance = random.Random(1)
    for index, layout in enumerate(plan["plan"]["layouts"][:3]):
        runs = layout.get("count", 1)
        first = chance.randint(1, runs)
        for count in filter(None, (first, runs - first)):
            latest = mill.confirm(plan, {"index": index, "count": count})["cuts"][-1]
        assert books() != proposed
    mill.post("plans/1/reverse", {"cuts": [latest["number"]]})
    mill.confirm(plan)
    assert books() == cut
    mill.post("plans/1/reverse")
    assert books() == proposed
    assert mill.call("PUT", "plans/1/layouts", plan["plan"]["layouts"])["edition"] == 2
    assert books() == proposed
    mill.confirm(plan, {"index": 0, "count": 1})
    mill.finish(mill.post("plans/1/replan", {"keep": []})["id"])
    assert mill.get("labels/P1E2-1-1")["cut"]


@on_sqlite
def test_a_reel_that_runs_on_is_booked_back_only_when_its_plan_is_closed(mill):
    mill.define("joined", "skiving", settings={"divisible": True})
    mill.post("stock", [reel("R", 1000, 2, "joined", length_m=5000)])
    mill.post("orders", [order("S", 1000, 3, "joined", length_m=1000)])
    plan = mill.by_hand([{"count": 3, "rolls": ["S"], "reels": [{"stock": "R", "length_m": 1000}]}])
    mill.confirm(plan, {"index": 0, "count": 1})
    assert mill.counts("joined") == {"R": (1, 0)}
    mill.post("plans/1/cancel")
    assert [line["length_m"] for line in mill.stock("joined").values() if line["leftover"]] == [4000]
    mill.post("plans/1/reverse")
    assert mill.counts("joined") == {"R": (2, 0), "L1E2-2": (0, 0)}
