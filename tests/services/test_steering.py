"""The planner chooses what a run plans, edits layouts, and tries things out."""

import pytest

from tests.services.mill import on_sqlite, order, pieces_planned, reel
from trimline_services.runtime import topics

LAYOUTS = [
    {"stock": "jumbo", "count": 1, "pieces": ["A", "A"]},
    {"stock": "jumbo", "count": 2, "pieces": ["B"]},
]


@pytest.fixture(autouse=True)
def book(mill):
    mill.post("stock", [reel(count=4), reel("wide", 1300, 1)])
    mill.post("orders", [order("A"), order("B", 600)])


@pytest.fixture
def plan(mill):
    return mill.by_hand(LAYOUTS)


def try_layouts(mill, layouts, **query):
    answer = mill.http.put("/api/plans/1/layouts", json=layouts, params={"dry_run": True, **query})
    return answer.status_code, answer.json()


def test_a_run_plans_the_chosen_orders_without_the_excluded_stock(mill):
    (plan,) = mill.run(orders=["B"], exclude_stock=["jumbo"])
    assert (pieces_planned([plan]), mill.counts()) == ({"B": 2}, {"jumbo": (4, 0), "wide": (1, 1)})
    assert mill.post("runs", {"orders": ["A", "B"]})["warnings"] == ['left out, since not open: "B"']
    for body in ({"orders": ["Z"]}, {"orders": []}, {"exclude_stock": ["jumbbo"]}):
        mill.refused(422, "POST", "runs", body)


@pytest.mark.parametrize("started", [False, True])
def test_a_cancelled_run_proposes_nothing_more(mill, started):
    run = mill.request_run()
    works = mill.generate() if started else []
    for _ in range(2):
        assert mill.post(f"runs/{run}/cancel").items() >= {"status": "done", "cancelled": True}.items()
    mill.solve(*works)
    assert (mill.generate(), mill.get("plans")["total"]) == ([], 0)
    assert pieces_planned(mill.run()) == {"A": 2, "B": 2}


@on_sqlite
@pytest.mark.parametrize(
    ("change", "planned"),
    [
        (lambda mill, turn: mill.post("orders", [order("A", 400 + turn)]), {"B": 2}),
        (lambda mill, turn: mill.define(settings={"edge_trim_mm": 1 + turn}), {}),
    ],
    ids=["order", "settings"],
)
def test_a_run_ends_although_its_books_keep_changing(mill, change, planned):
    run = mill.request_run()
    for turn in range(8):
        works = mill.generate()
        change(mill, turn)
        mill.solve(*works)
    state = mill.get(f"runs/{run}")
    assert (state["status"], len(state["warnings"])) == ("done", 1)
    assert pieces_planned(mill.finish(run)) == planned


def test_edited_layouts_take_other_stock_and_orders(mill, plan):
    mill.post("orders", [order("rush", 100, 1)])
    layouts = [LAYOUTS[0], {"stock": "wide", "count": 1, "pieces": ["B", "rush"]}]
    edited = mill.call("PUT", "plans/1/layouts", layouts, edition=2)
    assert (edited["edition"], edited["status"], edited["gap"]) == (3, "partial", None)
    assert mill.counts() == {"jumbo": (4, 1), "wide": (1, 1)}
    assert [mill.state_of(name) for name in ("A", "B", "rush")] == ["planned", "open", "planned"]
    mill.refused(409, "PUT", "plans/1/layouts?edition=2", LAYOUTS)
    mill.confirm(plan, 0)
    assert "partly cut" in mill.refused(409, "PUT", "plans/1/layouts", LAYOUTS)[0]


@on_sqlite
@pytest.mark.parametrize(
    ("layout", "status", "words"),
    [
        ({"stock": "jumbo", "count": 1, "pieces": ["B", "B"]}, 422, "layouts[0]"),
        ({"stock": "jumbo", "count": 1, "pieces": ["Z"]}, 422, '"Z" is not open'),
        ({"stock": "nothing", "count": 1, "pieces": ["A"]}, 422, "nothing"),
        ({"stock": "wide", "count": 1, "pieces": ["A"]}, 409, '"wide"'),
    ],
    ids=["too wide", "unknown order", "unknown stock", "reserved"],
)
def test_layouts_that_cannot_be_cut_are_refused(mill, plan, layout, status, words):
    mill.post("orders", [order("C", 1300, 1)])
    mill.run()
    faults = mill.refused(status, "PUT", "plans/1/layouts", [layout])
    assert words in faults[0]
    tried, found = try_layouts(mill, [layout])
    assert (tried, found["ok"], found["violations"], mill.get("plans/1")["edition"]) == (
        status,
        False,
        faults,
        2,
    )


def test_an_edit_is_judged_by_the_books_as_they_are_now(mill, plan):
    mill.post("orders", [order("A", 550)])
    mill.refused(422, "PUT", "plans/1/layouts", LAYOUTS)
    mended = mill.call("PUT", "plans/1/layouts", [{"stock": "wide", "count": 1, "pieces": ["A", "A"]}])
    assert (mended["changed"], mended["changed_orders"], mill.state_of("A")) == ([], [], "planned")


def test_a_dry_run_gives_the_figures_and_what_would_fit(mill, plan):
    others = [
        order("fits", 400),
        order("one", 300, 1),
        order("wide", 401),
        order("coated", 100, traits={"a": "b"}),
    ]
    mill.post("orders", others)
    status, found = try_layouts(mill, LAYOUTS, layout=1)
    assert (status, found["plan"]["figures"]["trim_ratio"]) == (200, pytest.approx(800 / 3000))
    (room,) = found["rooms"]
    assert (room["free_mm"], [(one["id"], one["missing"]) for one in room["orders"]]) == (400, [("fits", 2)])
    assert [one["id"] for one in found["swaps"]] == ["wide"]
    assert mill.get("plans/1")["edition"] == 2


def test_kept_layouts_stand_and_the_rest_is_planned_again(mill, plan):
    mill.post("orders", [order("rush", 400)])
    run = mill.post("plans/1/replan", {"keep": [0], "exclude_stock": ["wide"]})
    (rest,) = mill.finish(run["id"])
    assert (mill.get(f"plans/{run['kept']}")["plan"]["layouts"], run["kept"]) == (LAYOUTS[:1], plan["id"])
    assert (pieces_planned([rest]), mill.counts()["wide"]) == ({"B": 2, "rush": 2}, (1, 0))
    mill.refused(422, "POST", "plans/1/replan", {"keep": [1]})


def test_what_is_kept_of_a_plan_that_is_partly_cut_becomes_a_new_plan(mill, plan):
    mill.confirm(plan, {"index": 1, "count": 1})
    run = mill.post("plans/1/replan", {"keep": [1]})
    assert mill.get(f"plans/{run['kept']}")["plan"]["layouts"] == [LAYOUTS[1] | {"count": 1}]
    assert (mill.get("plans/1")["state"], pieces_planned(mill.finish(run["id"]))) == ("cut", {"A": 2})


WHAT_IF = {
    "settings": {"max_pieces": 4},
    "orders": [{"id": "rush", "width_mm": 2000, "count": 1}],
    "stock": [{"id": "offer", "width_mm": 2000, "count": 1}],
}


def test_a_what_if_changes_nothing_until_it_is_adopted(mill, plan):
    def books():
        return [mill.get(path) for path in ("orders", "stock", "materials", "ledger", "plans")]

    before = books()
    mill.take(topics.PLANS)
    (trial,) = mill.run(what_if=WHAT_IF)
    assert (trial["state"], trial["replaces"]) == ("trial", [plan["id"]])
    assert pieces_planned([trial]) == {"A": 2, "B": 2, "rush": 1}
    assert (books(), mill.take(topics.PLANS)) == (before, [])
    assert "Trial: do not cut" in mill.http.get(f"/api/plans/{trial['id']}/files/cut-sheet").text
    mill.refused(409, "POST", f"plans/{trial['id']}/confirm")
    assert mill.post(f"plans/{trial['id']}/adopt")["state"] == "proposed"
    assert (mill.get("plans/1")["state"], mill.get("materials/kraft")["settings"]) == (
        "cancelled",
        {"max_pieces": 4},
    )
    assert (mill.counts()["offer"], mill.state_of("rush")) == ((1, 1), "planned")


@on_sqlite
@pytest.mark.parametrize(
    "change",
    [
        lambda mill: mill.post("plans/1/confirm", {"layouts": [{"index": 0}]}),
        lambda mill: mill.post("orders", [order("A", 450)]),
        lambda mill: mill.post("orders", [order("rush", 300)]),
        lambda mill: mill.post("stock", [reel(count=0), reel("wide", 1300, 0)]),
        lambda mill: mill.define(settings={"edge_trim_mm": 5}),
    ],
    ids=["cut", "order", "tried order", "stock", "settings"],
)
def test_a_trial_that_the_books_have_overtaken_is_not_adopted(mill, plan, change):
    (trial,) = mill.run(what_if=WHAT_IF)
    change(mill)
    assert "out of date" in mill.refused(409, "POST", f"plans/{trial['id']}/adopt")[0]
    assert (mill.get("plans/1")["state"], "offer" in mill.counts()) == ("proposed", False)


def test_a_what_if_can_leave_a_plan_alone_and_is_checked_at_once(mill, plan):
    (trial,) = mill.run(what_if=WHAT_IF | {"keep": [1]})
    assert (trial["replaces"], pieces_planned([trial])) == ([], {"rush": 1})
    bad = {"what_if": {"orders": [{"id": "X", "width_mm": -1, "count": 1}]}}
    assert mill.refused(422, "POST", "runs", bad)[0].startswith("what_if.orders[0].width_mm")
    mill.define("film")
    assert mill.refused(422, "POST", "runs", {"what_if": WHAT_IF})[0].startswith("material: is required")


@on_sqlite
def test_kept_layouts_take_their_hours_from_the_run_that_plans_the_rest(mill):
    mill.post("orders/withdraw", {"orders": ["A", "B"]})
    line = {"id": "big", "speed_m_min": 10, "hours": 2}
    mill.define("steel", "coil", settings={"goal": "least_loss", "thickness_mm": 2, "lines": [line]})
    mill.post("stock", [{"id": "C", "material": "steel", "width_mm": 1000, "length_m": 300, "count": 9}])
    mill.post("orders", [{"id": "S", "material": "steel", "width_mm": 1000, "weight_kg": 47100}])
    layout = {"stock": "C", "line": "big", "sections": [{"strips": ["S"], "length_m": 300}]}
    mill.by_hand([layout, layout])
    mill.post("plans/1/replan", {"keep": [0]})
    (work,) = mill.generate()
    assert work.problem["settings"]["lines"][0]["hours"] == pytest.approx(1.5)


def test_kept_layouts_no_longer_read_as_short_once_the_rest_is_planned(mill):
    mill.by_hand([{"stock": "jumbo", "count": 1, "pieces": ["B"]}] * 2)
    run = mill.post("plans/1/replan", {"keep": [0]})["id"]
    assert mill.get("plans/1")["status"] == "partial"
    mill.finish(run)
    assert (mill.get("plans/1")["status"], mill.state_of("B")) == ("feasible", "planned")


def test_a_what_if_replaces_only_the_rest_of_a_plan_that_is_partly_cut(mill, plan):
    mill.confirm(plan, 0)
    (trial,) = mill.run(what_if={"orders": [order("rush", 400)]})
    assert (pieces_planned([trial]), mill.get("plans/1")["state"]) == ({"B": 2, "rush": 2}, "proposed")
    mill.post(f"plans/{trial['id']}/adopt")
    assert [mill.state_of(name) for name in ("A", "B", "rush")] == ["cut", "planned", "planned"]
    assert mill.get("ledger/balance")["balanced"]


@on_sqlite
def test_a_plan_may_keep_but_not_raise_its_share_of_an_order_that_others_meet(mill):
    mill.post("orders", [order("T", 100, 10, tolerance=0.2)])
    layout = {"stock": "jumbo", "count": 1, "pieces": ["B", "T"]}
    mill.by_hand([layout])
    mill.by_hand([{"stock": "jumbo", "count": 1, "pieces": ["T"] * 8}])
    status, found = try_layouts(mill, [layout])
    assert (status, [line["order"] for line in found["plan"]["unplanned"]]) == (200, ["A", "B"])
    more = [layout | {"pieces": ["B", "T", "T"]}]
    assert "met by other plans" in mill.refused(422, "PUT", "plans/1/layouts", more)[0]
