"""One material holds many grades and gauges."""

from tests.services.mill import order, pieces_planned, reel


def test_each_order_is_cut_from_its_own_steel_in_one_plan(mill):
    mill.post("stock", [reel("thin", grade="K1", thickness_mm=1), reel("thick", grade="K2", thickness_mm=2)])
    mill.post("orders", [order("A", grade="k1"), order("B", thickness_mm=2), order("C", grade="K3")])
    (plan,) = mill.run()
    assert {layout["stock"]: set(layout["pieces"]) for layout in plan["plan"]["layouts"]} == {
        "thin": {"A"},
        "thick": {"B"},
    }
    assert ("K3" in mill.get("orders/C")["reason"], plan["whole_book"]) == (True, True)


def test_blank_stock_takes_the_one_grade_of_all_the_materials_orders(mill):
    mill.post("stock", [reel()])
    mill.post("orders", [order("A", grade="K1")])
    mill.confirm(*mill.run())
    mill.post("orders", [order("B", grade="K2"), order("any")])
    assert pieces_planned(mill.run(orders=["B", "any"])) == {"any": 2}
    assert "orders ask for several (K1, K2)" in mill.get("orders/B")["reason"]


def test_blank_stock_stays_blank_although_the_graded_stock_is_out_of_the_run(mill):
    mill.post("stock", [reel("blank"), reel("graded", grade="K2"), reel("gone", count=0, grade="K3")])
    mill.post("orders", [order("A", grade="K1"), order("any")])
    (plan,) = mill.run(exclude_stock=["graded"])
    assert pieces_planned([plan]) == {"any": 2}
    by_hand = [{"stock": "blank", "count": 1, "pieces": ["A", "A"]}]
    assert "names no grade" in mill.refused(422, "PUT", "plans/1/layouts", by_hand)[0]
