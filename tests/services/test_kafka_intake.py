import json
from dataclasses import replace

from tests.services.mill import order, pieces_planned, reel
from trimline_services.instance_generator.intake import take_orders
from trimline_services.runtime import topics
from trimline_services.store import feeds


def test_orders_wait_for_their_material(mill):
    mill.by_kafka(order("A", material="film"), order("bad", -5, material="film"))
    assert mill.state_of("A") == "waiting"
    assert mill.run() == []
    mill.define("film")
    mill.post("stock", [reel(material="film")])
    assert pieces_planned(mill.run()) == {"A": 2}
    (letter,) = mill.get("dead-letters")["items"]
    assert letter["cause"].startswith("width_mm: must be greater than 0")
    assert json.loads(letter["payload"]) == order("bad", -5, material="film")


def test_bad_messages_become_dead_letters_and_hold_up_no_other(mill):
    bad = [b"{oops", b"\xff\xfe\xfd", b"", b"[" * 40 + b"]" * 40, rb'{"id": "\ud800"}', [1], order("X", "\0")]
    mill.by_kafka(order("A"), *bad, order("B"))
    assert [line["id"] for line in mill.get("orders")["items"]] == ["B", "A"]
    letters = mill.get("dead-letters")["items"][::-1]
    assert len(letters) == len(bad)
    assert "not valid JSON" in letters[0]["cause"]
    assert "nested too deeply" in letters[3]["cause"]
    published = [json.loads(payload) for payload in mill.take(topics.DEAD_LETTERS)]
    assert [(one["id"], one["topic"]) for one in published] == [(one["id"], topics.ORDERS) for one in letters]


def test_a_message_that_breaks_the_handler_is_singled_out(mill, monkeypatch):
    take = feeds.take_orders

    def failing(connection, lines, refuse):
        warnings = take(connection, lines, refuse)
        if any(line["id"] == "poison" for line in lines):
            raise RuntimeError("a defect")
        return warnings

    monkeypatch.setattr(feeds, "take_orders", failing)
    mill.by_kafka(order("A"), order("poison"), order("B"), order("C"))
    assert mill.get("orders")["total"] == 3
    assert [letter["cause"] for letter in mill.get("dead-letters")["items"]] == ["RuntimeError: a defect"]


def test_a_message_delivered_again_does_not_undo_a_later_change(mill):
    deliveries = mill.deliveries(order("A"), b"bad")
    take_orders(deliveries, mill.database)
    mill.post("orders", [order("A", count=9)])
    take_orders(deliveries, mill.database)
    assert mill.get("orders/A")["count"] == 9
    assert mill.get("dead-letters")["total"] == 1


def test_a_topic_made_anew_is_read_from_its_start(mill):
    first, second = mill.deliveries(order("A"), order("B"))
    take_orders([first, second], mill.database)
    later = [replace(first, payload=json.dumps(order("C")).encode(), timestamp=2000.0)]
    later.append(replace(second, payload=json.dumps(order("D")).encode(), timestamp=2000.0))
    take_orders(later, mill.database)
    assert mill.get("orders")["total"] == 4


def test_a_dead_letter_is_replayed_once(mill):
    mill.by_kafka(b"\xff not an order")
    (letter,) = mill.get("dead-letters", replayed=False)["items"]
    for _ in range(2):
        assert mill.post(f"dead-letters/{letter['id']}/replay")["replayed_at"]
    assert mill.take(topics.ORDERS) == [b"\xff not an order"]
    assert mill.get("dead-letters", replayed=False)["total"] == 0
    mill.refused(404, "POST", "dead-letters/unknown/replay")
