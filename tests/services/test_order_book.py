import itertools
from urllib.parse import quote

import pytest

from tests.services.mill import order, pieces_planned, reel


def changed(counts):
    return {name: count for name, count in counts.items() if count}


def test_sending_an_id_again_amends_the_order(mill):
    assert changed(mill.post("orders", [order("A"), order("B")])) == {"added": 2}
    assert changed(mill.post("orders", [order("A", count=7), order("B")])) == {"amended": 1, "unchanged": 1}
    assert [(line["id"], line["count"]) for line in mill.get("orders")["items"]] == [("B", 2), ("A", 7)]


def test_a_post_with_faults_names_them_all_and_keeps_nothing(mill):
    lines = [
        order("good"),
        order("A7", "wide"),
        order("B", material="nope"),
        order("C", cuont=1),
        5,
        {"id": "D"},
    ]
    assert mill.refused(422, "POST", "orders", lines) == [
        'orders[1].width_mm (id "A7"): must be a number (found "wide")',
        'orders[2].material (id "B"): "nope" is not defined',
        'orders[3].cuont (id "C"): is not a known field; did you mean "count"?',
        "orders[4]: must be an object (found 5)",
        'orders[5].material (id "D"): is required',
    ]
    assert mill.get("orders")["total"] == 0


def test_an_order_at_odds_with_the_settings_is_refused(mill):
    by_weight = {"id": "W", "material": "kraft", "width_mm": 500, "weight_kg": 900}
    (fault,) = mill.refused(422, "POST", "orders", [order("A"), by_weight, order("B")])
    assert fault.startswith('orders[1] (id "W"): an order by weight needs outer_diameter_mm')


def test_a_flood_of_faults_is_cut_short(mill):
    faults = mill.refused(422, "POST", "orders", [order(str(number), -1) for number in range(1500)])
    assert len(faults) == 1001
    assert faults[-1].startswith("and more")


def test_a_dry_run_counts_and_keeps_nothing(mill):
    assert mill.post("orders", [order("A")], dry_run=True)["added"] == 1
    assert mill.post("stock", [reel()], dry_run=True)["added"] == 1
    assert (mill.get("orders")["total"], mill.stock(), mill.get("ledger")["total"]) == (0, {}, 0)


def test_a_withdrawn_order_is_not_planned_until_it_is_sent_again(mill):
    mill.post("stock", [reel()])
    mill.post("orders", [order("A"), order("B")])
    for _ in range(2):
        assert mill.call("DELETE", "orders/A")["state"] == "withdrawn"
    assert pieces_planned(mill.run()) == {"B": 2}
    mill.post("orders", [order("A")])
    assert pieces_planned(mill.run()) == {"A": 2}
    mill.refused(404, "DELETE", "orders/unknown")


def test_revisions_give_one_result_in_any_order_and_any_number_of_times(mill):
    for turn, sequence in enumerate(itertools.permutations(range(3))):
        kept, gone = f"kept-{turn}", f"gone-{turn}"
        histories = [
            [
                order(kept, revision=1),
                {"id": kept, "withdrawn": True, "revision": 2},
                order(kept, count=9, revision=3),
            ],
            [
                order(gone, revision=1),
                order(gone, count=5, revision=2),
                {"id": gone, "withdrawn": True, "revision": 3},
            ],
        ]
        for position in sequence:
            mill.by_kafka(*(history[position] for history in histories))
        mill.post("orders", [history[position] for history in histories for position in sequence])
        assert (mill.get(f"orders/{kept}")["count"], mill.state_of(kept)) == (9, "open")
        assert mill.state_of(gone) == "withdrawn"


def test_orders_are_searched_filtered_and_paged(mill):
    mill.define("film")
    mill.post("orders", [order(f"N{number}", customer="Ångström 100%") for number in range(7)])
    mill.post("orders", [order("F1", material="film", customer="1000 Ltd")])
    page = mill.get("orders", search="åNGSTRÖM", offset=5, limit=3)
    assert ([line["id"] for line in page["items"]], page["total"]) == (["N1", "N0"], 7)
    assert mill.get("orders", search="100%")["total"] == 7
    assert mill.get("orders", material="film", state="open")["total"] == 1
    assert [(one["id"], one["open_orders"]) for one in mill.get("materials")] == [("film", 1), ("kraft", 7)]


@pytest.mark.parametrize("name", ["PO/12 3", "'; DROP TABLE orders; --", "<script>\n%?#", "007"])
def test_ids_stay_text(mill, name):
    mill.define(quote(name, safe=""))
    mill.post("stock", [reel(name, material=name)])
    mill.post("orders", [order(name, material=name)])
    assert pieces_planned(mill.run(material=name)) == {name: 2}
    assert mill.get(f"orders/{quote(name, safe='')}")["id"] == name


def test_a_material_in_use_keeps_its_kind(mill):
    assert mill.define(kind="skiving")["kind"] == "skiving"
    mill.define()
    mill.post("orders", [order("A")])
    assert "is in use as rolls" in mill.refused(409, "PUT", "materials/kraft", {"kind": "skiving"})[0]


def test_settings_must_suit_the_orders_on_the_books(mill):
    mill.define(settings={"outer_diameter_mm": 1000, "core_diameter_mm": 76, "density_kg_m3": 800})
    mill.post("orders", [{"id": "W", "material": "kraft", "width_mm": 500, "weight_kg": 900}])
    assert 'the order "W"' in mill.refused(409, "PUT", "materials/kraft", {"kind": "rolls"})[0]


@pytest.mark.parametrize(
    ("definition", "start"),
    [
        ({"kind": "pipes"}, "kind: 'pipes' is not known"),
        ({"kind": "rolls", "settings": {"kerf": 1}}, "settings.kerf: is not a known field"),
        ({"kind": "rolls", "leftovers_to": "kraft"}, "leftovers_to: must name another material"),
    ],
)
def test_a_bad_material_is_refused(mill, definition, start):
    assert mill.refused(422, "PUT", "materials/new", definition)[0].startswith(start)
    mill.refused(404, "GET", "materials/new")
