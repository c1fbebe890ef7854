"""The real broker and the real service processes."""

import pytest
from prometheus_client.parser import text_string_to_metric_families

import trimline
from tests.services.mill import order, reel
from tests.system import wait_for
from trimline.kinds import KIND_NAMES, example_of
from trimline_services.runtime import topics
from trimline_services.runtime.service import NAMES


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_orders_by_kafka_and_http_come_out_as_verified_plans_on_both(system, kind):
    material = f"both-ways-{kind}"
    orders = system.load(material, example_of(kind), post_orders=False)
    system.post("/api/orders", orders[::2])
    system.produce(topics.ORDERS, orders[1::2])
    (plan,) = system.run(material=material)
    assert {line["id"] for line in plan["problem"]["orders"]} == {line["id"] for line in orders}
    assert trimline.check(plan["problem"], plan["plan"]).ok
    assert plan["plan"]["layouts"]
    system.consume(topics.PLANS, until=lambda messages: plan in messages)
    cut = system.post(f"/api/plans/{plan['id']}/confirm")
    assert cut.pop("warnings") == []
    system.consume(topics.PLANS, until=lambda messages: cut in messages)
    assert system.get("/api/ledger/balance")["balanced"]
    assert any(
        line.get("run") == plan["run"] and "instance" in line for line in system.log("pattern-enumerator")
    )


def test_a_run_sees_a_burst_of_orders_that_kafka_has_just_acknowledged(system):
    system.call("PUT", "/api/materials/burst", {"kind": "rolls"})
    system.post("/api/stock", [reel(count=None, material="burst")])
    system.produce(topics.ORDERS, [order("burst", count=count, material="burst") for count in range(1, 3001)])
    (plan,) = system.run(material="burst")
    assert plan["problem"]["orders"][0]["count"] == 3000
    assert system.get(f"/api/runs/{plan['run']}")["progress"]["instances"] == 1


def test_a_malformed_message_on_any_topic_is_listed_and_can_be_replayed(system):
    def letters():
        listed = system.get("/api/dead-letters", limit=1000)["items"]
        return [letter for letter in listed if letter["payload"] == "{malformed"]

    consumed = set(topics.ALL) - {topics.PLANS}
    for topic in consumed:
        system.produce(topic, [b"{malformed"])
    wait_for(lambda: {letter["topic"] for letter in letters()} == consumed, "the dead letters")
    assert all("not valid JSON" in letter["cause"] for letter in letters())
    system.post(f"/api/dead-letters/{letters()[0]['id']}/replay")
    wait_for(lambda: len(letters()) == len(consumed) + 1, "the replay to fail in its turn")


def test_the_gateway_reports_on_every_service(system):
    system.wait_until_healthy()

    def ready():
        families = {
            family.name: family for family in text_string_to_metric_families(system.http.get("/metrics").text)
        }
        return {sample.labels["service"] for sample in families["trimline_ready"].samples if sample.value}

    wait_for(lambda: ready() == set(NAMES), "every service's metrics")
    assert (
        'trimline_backlog_messages{service="milp-solver",topic="trimline.drafts"}'
        in system.http.get("/metrics").text
    )


def test_everything_listens_on_loopback_alone(system):
    listening = [
        connection.laddr.ip
        for process in system.processes()
        for connection in process.net_connections()
        if connection.status == "LISTEN"
    ]
    assert len(listening) >= len(NAMES) + 1 + ("broker" in system.pids)
    assert set(listening) == {"127.0.0.1"}
    assert system.url in system.output
    assert system.broker in system.output
