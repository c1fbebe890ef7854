"""Fresh, stale and repeated exports leave the books as the yard is."""

import json
from datetime import timedelta

import pytest

from tests.services.mill import on_sqlite, order, pieces_planned, reel
from trimline_services.instance_generator.intake import take_messages
from trimline_services.runtime import topics
from trimline_services.runtime.messages import Delivery
from trimline_services.store.tables import now


def present():
    return now().isoformat()


def send(mill, topic, *lines):
    offsets = [one.offset for one in mill.deliveries(*lines)]
    at = now().timestamp()
    deliveries = [
        Delivery(topic, 0, n, at, json.dumps(one).encode()) for n, one in zip(offsets, lines, strict=True)
    ]
    take_messages(deliveries, mill.database)


@pytest.fixture
def plan(mill):
    """Four of ten reels, each cut into one piece for A."""
    mill.post("stock", [reel()])
    mill.post("orders", [order("A", 1000, 4)])
    (plan,) = mill.run()
    return plan


def test_cuts_after_the_reading_are_taken_off_a_count(mill, plan):
    older, read = present(), present()
    mill.confirm(plan)
    answer = mill.post("stock", [reel(as_of=read)])
    assert (answer["unchanged"], answer["warnings"], mill.counts()["jumbo"]) == (1, [], (6, 0))
    mill.post("stock", [reel(count=12)], as_of=read)
    assert mill.counts()["jumbo"] == (8, 0)
    (warning,) = mill.post("stock", [reel(count=99, as_of=older)])["warnings"]
    assert ("is ignored" in warning, mill.counts()["jumbo"]) == (True, (8, 0))


def test_a_count_that_undoes_a_cut_is_taken_with_a_warning_which_the_preview_shows(mill, plan):
    mill.confirm(plan)
    preview = mill.post("stock", [reel()], dry_run=True)
    assert preview["changes"][0]["fields"] == {"count": {"old": 6, "new": 10}}
    assert "undoes that cut" in preview["warnings"][0]
    assert mill.post("stock", [reel()])["warnings"] == preview["warnings"]
    assert mill.counts()["jumbo"] == (10, 0)


def test_a_cut_that_the_erp_booked_first_is_taken_off_once(mill, plan):
    cut_at = present()
    (warning,) = mill.post("stock", [reel(count=6, as_of=present())])["warnings"]
    assert "while plans hold 4" in warning
    assert mill.confirm(plan, at=cut_at)["warnings"] == []
    assert mill.counts()["jumbo"] == (6, 0)


def test_so_is_one_that_just_makes_up_for_a_delivery_which_was_exported_late(mill, plan):
    read, cut_at = present(), present()
    mill.post("stock", [reel(count=14, as_of=read)])
    mill.post("stock", [reel(count=10, as_of=present())])
    mill.confirm(plan, at=cut_at)
    assert mill.counts()["jumbo"] == (10, 0)


def test_a_later_count_that_has_not_moved_is_from_an_erp_that_has_not_heard_of_the_cut(mill, plan):
    cut_at = present()
    mill.post("stock", [reel(count=10, as_of=present())])
    mill.confirm(plan, at=cut_at)
    assert mill.counts()["jumbo"] == (6, 0)


def test_without_its_time_such_a_cut_is_taken_off_again_with_a_warning(mill, plan):
    mill.post("stock", [reel(count=6)])
    assert "taken off twice" in mill.confirm(plan)["warnings"][0]
    assert mill.counts()["jumbo"] == (2, 0)


def test_a_plan_whose_stock_has_left_the_books_can_still_be_confirmed_and_reversed(mill, plan):
    mill.post("stock", [reel(count=1)])
    assert "only 1 left" in mill.confirm(plan)["warnings"][0]
    assert (mill.counts()["jumbo"], mill.state_of("A")) == ((0, 0), "cut")
    assert mill.post(f"plans/{plan['id']}/reverse")["changed"]
    assert mill.counts()["jumbo"] == (1, 1)


def test_a_reversal_does_not_bring_back_what_an_export_already_has(mill, plan):
    mill.confirm(plan)
    mill.post("stock", [reel()])
    assert "counted since the cut" in mill.post(f"plans/{plan['id']}/reverse")["warnings"][0]
    assert mill.counts()["jumbo"] == (10, 4)


def test_a_coil_given_by_weight_is_never_brought_back(mill):
    mill.define("steel", "coil", settings={"goal": "least_loss"})
    coil = {"id": "C1", "material": "steel", "width_mm": 1000, "thickness_mm": 2, "weight_kg": 7850}
    mill.post("stock", [coil])
    mill.post(
        "orders", [{"id": "A", "material": "steel", "width_mm": 500, "weight_kg": 3000, "tolerance": 0.1}]
    )
    mill.confirm(mill.by_hand([{"stock": "C1", "sections": [{"strips": ["A", "A"], "length_m": 190}]}]))
    for again in (coil, coil | {"as_of": present()}, coil | {"count": 1, "weight_kg": 4000}):
        (warning,) = mill.post("stock", [again])["warnings"]
        assert ("is not brought back" in warning, mill.counts("steel")["C1"]) == (True, (0, 0))


def test_a_snapshot_writes_off_and_withdraws_what_it_leaves_out(mill, plan):
    mill.define("film")
    mill.post("orders", [order("B"), order("F", material="film")])
    mill.post("stock", [reel("other"), reel(material="film")])
    preview = mill.post("stock", [reel("other")], dry_run=True)
    assert (preview["missing"], preview["written_off"]) == (
        [{"id": "jumbo", "material": "kraft", "count": 10}],
        0,
    )
    assert mill.post("stock", [reel("other")], snapshot=True)["written_off"] == 1
    assert mill.post("orders", [order("B")], snapshot=True)["withdrawn"] == 1
    assert (mill.counts()["jumbo"], mill.counts("film")["jumbo"]) == ((0, 0), (10, 0))
    assert [mill.state_of(name) for name in "ABF"] == ["withdrawn", "open", "open"]
    assert len(mill.get(f"plans/{plan['id']}")["changed"]) == 2
    assert mill.post("orders", [], snapshot=True, material="film")["withdrawn"] == 1
    assert "brought back" in mill.post("orders", [order("F", material="film")])["warnings"][0]


def test_a_stale_snapshot_removes_nothing_newer_and_adds_nothing_older(mill):
    mill.define(settings={"min_leftover_mm": 100})
    mill.post("stock", [reel()])
    older, read = present(), present()
    mill.post("orders", [order("A", 600, 1)])
    mill.confirm(*mill.run())
    mill.post("orders", [order("rush")])
    mill.post("stock", [reel()], snapshot=True, as_of=read)
    assert "newer than it" in mill.post("orders", [order("B")], snapshot=True, as_of=read)["warnings"][0]
    mill.post("stock", [reel("long gone")], snapshot=True, as_of=older)
    assert (mill.counts(), mill.state_of("rush")) == ({"jumbo": (9, 0), "L1-1": (1, 0)}, "open")


def test_a_withdrawal_outlasts_an_export_that_was_read_before_it(mill):
    line = order("A", as_of=present())
    mill.post("orders", [line])
    mill.call("DELETE", "orders/A")
    assert (mill.post("orders", [line])["unchanged"], mill.state_of("A")) == (1, "withdrawn")


def test_an_open_quantity_is_what_remains(mill):
    mill.post("stock", [reel(count=6)])
    first = order("A", 1000, 10, remaining=True)
    mill.post("orders", [first])
    mill.confirm(*mill.run())
    mill.post("stock", [reel("delivery")])
    assert "taken for a repeat" in mill.post("orders", [first])["warnings"][0]
    assert mill.post("orders", [first | {"count": 4}])["warnings"] == []
    assert mill.get("orders/A")["reason"] is None
    (second,) = mill.run()
    assert pieces_planned([second]) == {"A": 4}
    read = present()
    mill.confirm(second, {"index": 0, "count": 1})
    for line in (first | {"count": 4, "as_of": read}, first | {"count": 3, "as_of": present()}):
        assert mill.post("orders", [line])["warnings"] == []
        assert (mill.state_of("A"), mill.get(f"plans/{second['id']}")["changed_orders"]) == ("planned", [])
    mill.confirm(second)
    mill.post("orders", [first | {"count": 0}])
    assert (mill.state_of("A"), mill.get("orders/A")["cut"]) == ("cut", 10)


def test_an_amount_lowered_after_a_cut_is_pointed_out(mill, plan):
    mill.confirm(plan)
    assert "remaining: true" in mill.post("orders", [order("A", 1000, 2)])["warnings"][0]


@on_sqlite
@pytest.mark.parametrize(
    ("change", "counts"),
    [
        ({"width_mm": 650}, False),
        ({"grade": "K2"}, False),
        ({"traits": {"coating": "PE"}}, False),
        ({"only_stock": ["other"]}, False),
        ({"grade": "k 1", "traits": {"owner": "acme"}, "only_stock": ["jumbo"]}, True),
    ],
    ids=str,
)
def test_pieces_of_another_size_or_steel_do_not_count(mill, change, counts):
    mill.post("stock", [reel(grade="K1", traits={"owner": "acme"})])
    mill.post("orders", [order("A")])
    mill.confirm(*mill.run())
    warnings = mill.post("orders", [order("A") | change])["warnings"]
    line = mill.get("orders/A")
    assert (line["state"], line["cut"], len(warnings)) == (("cut", 2, 0) if counts else ("open", 0, 1))
    assert counts or "earlier size or steel" in line["reason"]


def test_settings_flag_the_plans_that_they_break(mill, plan):
    def changed(**settings):
        mill.define(settings=settings)
        return mill.get(f"plans/{plan['id']}")["changed"]

    assert changed(max_pieces=3) == []
    since = mill.get("plans")["items"][0]["changed_at"]
    assert changed(edge_trim_mm=25)[0].startswith("the settings have changed: layouts[0]")
    assert json.loads(mill.take(topics.PLANS)[-1])["changed"]
    assert [one["id"] for one in mill.get("plans", changed_since=since)["items"]] == [plan["id"]]
    assert mill.get("plans", changed_since=present())["total"] == 0
    assert "edge_trim_mm" in mill.define()["warnings"][0]
    assert changed() == []


def test_doubtful_lines_are_taken_with_a_warning(mill):
    assert "given 2 times" in mill.post("stock", [reel(count=3), reel(count=2)])["warnings"][0]
    assert "given 2 times" in mill.post("orders", [order("A"), order("A")])["warnings"][0]
    assert "unlimited" in mill.post("stock", [reel("new", count=None)])["warnings"][0]
    assert len(mill.post("stock", [reel(str(n), count=None) for n in range(50)])["warnings"]) == 21


@on_sqlite
@pytest.mark.parametrize(
    "time", [5, "yesterday", (now() + timedelta(days=2)).isoformat()], ids=["number", "word", "future"]
)
def test_a_bad_time_is_refused(mill, time):
    assert mill.refused(422, "POST", "stock", [reel(as_of=time)])[0].startswith("stock[0].as_of")
    mill.refused(422, "POST", f"orders?as_of={time}".replace("+", "%2B"), [order("A")])


def test_an_unknown_query_parameter_is_an_error(mill):
    assert 'did you mean "dry_run"' in mill.refused(422, "POST", "orders?dryrun=true", [order("A")])[0]
    mill.refused(422, "GET", "orders?status=open")
    assert mill.get("orders")["total"] == 0


def test_stock_and_confirmations_come_by_kafka(mill, plan):
    part = {"plan": plan["number"], "reference": "WO-1", "layouts": [{"index": 0, "count": 1}]}
    send(mill, topics.CONFIRMATIONS, part, part, part | {"reference": "WO-2", "layouts": [{"index": 7}]})
    send(mill, topics.STOCK, reel("new", count=5), reel("bad", -1), reel("new", count=3))
    assert mill.counts() == {"jumbo": (9, 3), "new": (3, 0)}
    assert mill.get("dead-letters")["total"] == 2
    mill.post(f"plans/{plan['id']}/reverse")
    send(mill, topics.CONFIRMATIONS, part, part | {"reference": "WO-2"})
    assert [(one["reference"], one["author"]) for one in mill.get("plans/1")["cuts"]] == [
        ("WO-1", "kafka"),
        ("WO-2", "kafka"),
    ]


def test_a_misspelt_material_is_a_dead_letter_and_harms_no_plan(mill, plan):
    mill.by_kafka(order("A", material="karft"), order("new", material="karft"))
    assert mill.get(f"plans/{plan['id']}") == plan
    assert [one["cause"] for one in mill.get("dead-letters")["items"]] == ['material: "karft" is not defined']
    assert mill.get("orders/new")["reason"] == 'its material "karft" is not defined'


BY_WEIGHT = {"id": "W", "material": "kraft", "width_mm": 500, "weight_kg": 3000}
DIAMETERS = {"outer_diameter_mm": 1000, "core_diameter_mm": 76, "density_kg_m3": 800}


def replay(mill, position=0):
    letter = mill.get("dead-letters")["items"][::-1][position]
    return mill.http.post(f"/api/dead-letters/{letter['id']}/replay").status_code


@on_sqlite
@pytest.mark.parametrize("in_one_batch", [True, False])
def test_a_letter_that_was_overtaken_cannot_be_replayed_and_can_be_dismissed(mill, in_one_batch):
    mill.by_kafka(BY_WEIGHT, *[order("W")] * in_one_batch)
    mill.post("orders", [order("W")] * (not in_one_batch))
    assert replay(mill) == 409
    (letter,) = mill.get("dead-letters")["items"]
    assert mill.call("DELETE", f"dead-letters/{letter['id']}")["dismissed_at"]
    assert (mill.get("dead-letters")["total"], mill.get("dead-letters", dismissed=True)["total"]) == (0, 1)
    assert 'trimline_dead_letters{service="gateway"} 0.0' in mill.http.get("/metrics").text


def test_a_replay_that_is_overtaken_on_its_way_undoes_nothing(mill):
    mill.by_kafka(BY_WEIGHT)
    mill.define(settings=DIAMETERS)
    assert replay(mill) == 200
    mill.post("orders", [order("W", 600)])
    mill.by_kafka(*mill.take(topics.ORDERS))
    assert mill.get("orders/W")["width_mm"] == 600
    assert replay(mill, 1) == 409


def test_letters_about_one_order_can_be_replayed_in_their_order(mill):
    mill.by_kafka(BY_WEIGHT, BY_WEIGHT | {"weight_kg": 4000})
    mill.define(settings=DIAMETERS)
    for position, weight in enumerate((3000, 4000)):
        assert replay(mill, position) == 200
        mill.by_kafka(*mill.take(topics.ORDERS))
        assert mill.get("orders/W")["weight_kg"] == weight


def test_only_an_unused_material_can_be_deleted(mill):
    mill.post("stock", [reel()])
    mill.post("orders", [order("A")])
    assert "orders and stock" in mill.refused(409, "DELETE", "materials/kraft")[0]
    mill.call("DELETE", "orders/A")
    assert mill.call("DELETE", "stock", material="kraft", id="jumbo")["written_off"] == 1
    mill.call("DELETE", "materials/kraft")
    assert mill.get("materials") == []
    mill.define(kind="plates")
    assert mill.counts() == {}


def test_what_is_over_can_be_archived_and_the_ledger_still_balances(mill, plan):
    mill.post("stock", [reel(count=4), reel("other", 300)])
    assert set(mill.post("archive", {"before": present()}).values()) == {0}
    mill.confirm(plan)
    assert mill.post("archive", {"before": present()}) == {
        "runs": 1,
        "plans": 1,
        "orders": 1,
        "stock": 1,
        "dead_letters": 0,
    }
    for listing in ("runs", "plans", "orders"):
        assert (mill.get(listing)["total"], mill.get(listing, archived=True)["total"]) == (0, 1)
    assert (mill.counts(), mill.get("ledger/balance")["lines"]) == ({"other": (10, 0)}, 1)
    assert (mill.post("orders", [order("A", 1000, 4)])["unchanged"], mill.run()) == (1, [])
    mill.post(f"plans/{plan['id']}/reverse")
    assert (mill.counts()["jumbo"], mill.get("plans")["total"], mill.get("orders")["total"]) == ((4, 4), 1, 1)
