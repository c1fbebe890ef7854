import json

import pytest
from sqlalchemy import exc

from tests.services.mill import order, pieces_planned, reel, solution
from trimline import InputError
from trimline.kinds import KIND_NAMES, example_of
from trimline_services.inventory.service import announce_again
from trimline_services.inventory.solutions import accept_solution
from trimline_services.runtime import topics
from trimline_services.store import tables


@pytest.fixture
def plan(mill):
    """Two reels of 1,000 mm, each cut to 600 mm and an offcut."""
    mill.define(settings={"min_leftover_mm": 200})
    mill.post("stock", [reel(length_m=3000, cost=50)])
    mill.post("orders", [order("A", 600)])
    (plan,) = mill.run()
    return plan["id"]


def held(mill, name="jumbo"):
    line = mill.stock()[name]
    return line["count"], line["reserved"]


def test_a_proposed_plan_reserves_its_stock_and_orders(mill, plan):
    assert held(mill) == (10, 2)
    assert (mill.state_of("A"), mill.get("orders/A")["plans"]) == ("planned", [plan])
    assert mill.run() == []


def test_confirming_consumes_the_stock_and_books_leftovers_once(mill, plan):
    for _ in range(2):
        assert mill.post(f"plans/{plan}/confirm")["state"] == "cut"
    assert (held(mill), mill.state_of("A")) == ((8, 0), "cut")
    (leftover,) = mill.get("stock/search", leftover=True)["items"]
    expected = {"width_mm": 400, "count": 2, "value": 20, "parent": "jumbo", "plan": plan, "leftover": True}
    assert leftover.items() >= expected.items()
    history = mill.get("ledger", material="kraft", stock="jumbo")["items"]
    assert [(entry["reason"], entry["change"], entry["reserved_change"]) for entry in history] == [
        ("receipt", 10, 0),
        ("reserved", 0, 2),
        ("cut", -2, -2),
    ]
    assert [json.loads(payload)["state"] for payload in mill.take(topics.PLANS)] == ["proposed", "cut"]
    mill.refused(409, "POST", f"plans/{plan}/cancel")


def test_the_next_run_uses_the_leftovers(mill, plan):
    mill.post(f"plans/{plan}/confirm")
    mill.post("orders", [order("B", 400)])
    (second,) = mill.run()
    mill.post(f"plans/{second['id']}/confirm")
    assert [layout["stock"] for layout in second["plan"]["layouts"]] == ["L1-1"]
    assert held(mill, "L1-1") == (0, 0)
    assert [line["id"] for line in mill.get("stock/search", in_stock=True)["items"]] == ["jumbo"]


def test_a_leftover_takes_no_id_that_is_in_use(mill, plan):
    mill.post("stock", [reel("L1-1", 333)])
    mill.post(f"plans/{plan}/confirm")
    assert [mill.stock()[name]["width_mm"] for name in ("L1-1", "L1-2")] == [333, 400]


def test_leftover_reels_feed_a_skiving_material(mill, plan):
    mill.define("joined", "skiving")
    mill.define(settings={"min_leftover_mm": 200}, leftovers_to="joined")
    mill.post(f"plans/{plan}/confirm")
    assert list(mill.stock()) == ["jumbo"]
    mill.post("orders", [order("S", 400, 1, "joined", length_m=6000)])
    (skived,) = mill.run()
    assert skived["plan"]["unplanned"] == []
    assert mill.stock("joined")["L1-1"]["reserved"] == 2


def test_cancelling_releases_the_stock_and_the_orders(mill, plan):
    for _ in range(2):
        assert mill.post(f"plans/{plan}/cancel")["state"] == "cancelled"
    assert (held(mill), mill.state_of("A")) == ((10, 0), "open")
    mill.refused(409, "POST", f"plans/{plan}/confirm")
    assert pieces_planned(mill.run()) == {"A": 2}


def test_stock_without_a_count_is_unlimited(mill):
    mill.post("stock", [reel(count=None)])
    mill.post("orders", [order("A", 1000, 5000)])
    (plan,) = mill.run()
    assert held(mill) == (None, 5000)
    mill.post(f"plans/{plan['id']}/confirm")
    assert held(mill) == (None, 0)
    assert [entry["change"] for entry in mill.get("ledger", plan=plan["id"])["items"]] == [0, 5000, -5000]
    assert mill.get("ledger/balance")["balanced"]


def test_reserved_pieces_that_are_removed_or_resized_flag_the_plan(mill, plan):
    same = {"length_m": 3000, "cost": 50}

    def changed():
        assert mill.get("ledger/balance")["balanced"]
        return mill.get(f"plans/{plan}")["changed"]

    (warning,) = mill.post("stock", [reel("new"), reel(count=1, **same)])["warnings"]
    assert (plan in warning, held(mill)) == (True, (1, 1))
    assert changed() == ['the stock line "jumbo" has only 1 left for it, of the 2 that it needs']
    mill.post("stock", [reel(width_mm=900, **same)])
    assert changed() == ['the stock line "jumbo" has changed: width_mm from 1000 to 900']
    mill.post("stock", [reel(location="bay 4", **same)])
    assert (changed(), held(mill)) == ([], (10, 2))
    mill.refused(409, "POST", "stock/movements", [{"material": "kraft", "id": "jumbo", "change": -11}])
    mill.post("stock/movements", [{"material": "kraft", "id": "jumbo", "change": -10}])
    assert (len(changed()), held(mill)) == (1, (0, 0))


def test_a_receipt_with_a_reference_is_booked_once(mill):
    mill.post("stock", [reel()])
    receipt = {"material": "kraft", "id": "jumbo", "change": 5, "reason": "receipt", "reference": "GRN-1"}
    damage = {"material": "kraft", "id": "jumbo", "change": -1, "note": "crushed core"}
    assert mill.post("stock/movements", [receipt, receipt, damage]) == {"booked": 2, "skipped": 1}
    assert mill.post("stock/movements", [receipt]) == {"booked": 0, "skipped": 1}
    assert held(mill) == (14, 0)
    assert (
        len(mill.refused(422, "POST", "stock/movements", [receipt | {"change": -1}, damage | {"id": "x"}]))
        == 2
    )


def test_the_audit_notices_a_count_changed_behind_the_ledger(mill, plan):
    with mill.database.writing() as connection:
        connection.execute(tables.stock.update().values(pieces=11))
    balance = mill.get("ledger/balance")
    assert not balance["balanced"]
    assert "count 11" in balance["differences"][0]


@pytest.mark.parametrize("change", [tables.ledger.delete(), tables.ledger.update().values(change=0)])
def test_the_ledger_is_append_only(mill, plan, change):
    with pytest.raises(exc.IntegrityError, match="append-only"), mill.database.writing() as connection:
        connection.execute(change)


def test_a_solution_delivered_twice_makes_one_plan(mill):
    mill.post("stock", [reel()])
    mill.post("orders", [order("A")])
    run = mill.request_run()
    (work,) = mill.generate()
    mill.solve(work, work)
    assert len(mill.finish(run)) == 1
    assert held(mill) == (10, 1)


def test_a_solution_that_fails_verification_reserves_nothing(mill):
    mill.post("stock", [reel()])
    mill.post("orders", [order("A", count=3)])
    mill.request_run()
    (work,) = mill.generate()
    overfull = {"kind": "rolls", "layouts": [{"stock": "jumbo", "count": 1, "pieces": ["A"] * 3}]}
    with pytest.raises(InputError, match="fails verification"):
        accept_solution(solution(work).model_copy(update={"plan": overfull}), mill.database)
    assert held(mill) == (10, 0)


def test_proposed_plans_are_announced_again_only_to_a_broker_that_lost_them(mill, plan):
    announce_again(mill.database, mill)
    assert len(mill.sent) == 1
    mill.take(topics.PLANS)
    announce_again(mill.database, mill)
    assert [json.loads(payload)["id"] for payload in mill.take(topics.PLANS)] == [plan]


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_every_kind_goes_from_order_to_leftover(mill, kind):
    example = example_of(kind)
    mill.define(kind, kind, settings=example.get("settings", {}))
    for name in ("stock", "orders"):
        mill.post(name, [line | {"material": kind} for line in example.get(name, [])])
    (plan,) = mill.run()
    assert plan["plan"]["layouts"]
    mill.post(f"plans/{plan['id']}/confirm")
    for line in plan["plan"]["fulfilment"]:
        assert mill.get("orders", search=line["order"], state="cut" if line["met"] else "open")["total"]
    assert not any(line["reserved"] for line in mill.stock(kind).values())
    mill.post("orders", [example["orders"][0] | {"id": "again", "material": kind}])
    (second,) = mill.run()
    offered = {line["id"] for line in second["problem"]["stock"]}
    assert offered >= {name for name, line in mill.stock(kind).items() if line["parent"]}


@pytest.mark.parametrize(
    ("name", "start"), [("json", b"{"), ("cut-sheet", b"<!doctype"), ("xlsx", b"PK"), ("svg", b"<")]
)
def test_a_plan_gives_its_files(mill, plan, name, start):
    answer = mill.http.get(f"/api/plans/{plan}/files/{name}?units=imperial")
    assert answer.content.startswith(start)
    assert plan in answer.headers["content-disposition"]
    assert answer.headers["content-security-policy"].startswith("default-src 'none'")
    mill.refused(404, "GET", f"plans/{plan}/files/pdf")
