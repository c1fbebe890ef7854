"""An order that changes after, or while, it is planned is never cut twice."""

import pytest

from tests.services.mill import order, pieces_planned, reel


@pytest.fixture(autouse=True)
def book(mill):
    mill.post("stock", [reel()])
    mill.post("orders", [order("A", count=4), order("B")])


def test_an_increase_flags_the_plan_and_only_the_increase_is_planned(mill):
    (first,) = mill.run()
    mill.post("orders", [order("A", count=6)])
    assert mill.get(f"plans/{first['id']}")["changed_orders"] == ["A"]
    assert pieces_planned(mill.run()) == {"A": 2}
    mill.post(f"plans/{first['id']}/cancel")
    assert pieces_planned(mill.run()) == {"A": 4, "B": 2}


def test_a_new_size_is_planned_afresh(mill):
    (first,) = mill.run()
    mill.post("orders", [order("A", 300, 4)])
    changed = mill.get(f"plans/{first['id']}")["changed"]
    assert changed == ['the order "A" has changed: width_mm from 500 to 300']
    (second,) = mill.run()
    assert (pieces_planned([second]), second["problem"]["orders"][0]["width_mm"]) == ({"A": 4}, 300)


def test_a_new_due_date_flags_nothing(mill):
    (plan,) = mill.run()
    mill.post("orders", [order("A", count=4, due="2031-01-01", priority=3, customer="Acme")])
    assert mill.get(f"plans/{plan['id']}")["changed_orders"] == []
    assert (mill.state_of("A"), mill.get("orders/A")["due"]) == ("planned", "2031-01-01")


def test_an_order_that_was_cut_is_not_cut_again_however_it_comes_back(mill):
    (plan,) = mill.run()
    mill.call("DELETE", "orders/A")
    assert mill.post(f"plans/{plan['id']}/confirm")["changed_orders"] == ["A"]
    mill.by_kafka(order("A", count=4), order("B"), order("B", count=1))
    assert mill.run() == []
    assert (mill.state_of("A"), mill.get("orders/A")["cut"]) == ("cut", 4)
    assert "changed after it was cut" in mill.get("orders/B")["reason"]


def test_a_move_to_another_material_cancels_the_plan(mill):
    (first,) = mill.run()
    mill.define("film")
    mill.post("stock", [reel(material="film")])
    assert mill.post("orders", [order("A", count=4, material="film")])["moved"] == 1
    cancelled = mill.get(f"plans/{first['id']}")
    assert (cancelled["state"], '"A" was moved' in cancelled["note"]) == ("cancelled", True)
    assert {plan["material"]: pieces_planned([plan]) for plan in mill.run()} == {
        "film": {"A": 4},
        "kraft": {"B": 2},
    }


@pytest.mark.parametrize(
    ("method", "path", "body", "expected"),
    [
        ("POST", "orders", [order("A", count=1)], {"A": 1, "B": 2}),
        ("DELETE", "orders/A", None, {"B": 2}),
        ("POST", "stock", [reel(count=0)], {}),
        ("POST", "stock", [reel(width_mm=400)], {}),
        ("PUT", "materials/kraft", {"kind": "rolls", "settings": {"edge_trim_mm": 300}}, {}),
    ],
)
def test_a_change_during_the_solve_has_the_instance_planned_again(mill, method, path, body, expected):
    run = mill.request_run()
    (work,) = mill.generate()
    mill.call(method, path, body)
    mill.solve(work)
    assert mill.get("plans")["total"] == 0
    assert pieces_planned(mill.finish(run)) == expected
