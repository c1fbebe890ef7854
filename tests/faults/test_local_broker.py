"""`trimline up` on the local broker, which forgets everything when it stops."""

import json
from contextlib import closing

import pytest
from kafka import KafkaProducer

from tests.faults.day import Day
from tests.faults.traps import FrozenChild, kill, process_of, warm_up
from tests.services import test_end_to_end as end_to_end
from tests.system import PATIENCE_S, System, is_running, wait_for
from trimline_services.runtime import probes, topics

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def system(tmp_path_factory, no_resending):
    with System(tmp_path_factory.mktemp("local"), environment=no_resending) as running:
        yield running


@pytest.fixture
def day(system):
    warm_up(system)
    return Day(system)


def warnings_of(system):
    return "\n".join(probes.warnings_under_up(system.data / "running"))


test_a_burst_of_orders = end_to_end.test_a_run_sees_a_burst_of_orders_that_kafka_has_just_acknowledged
test_loopback = end_to_end.test_everything_listens_on_loopback_alone


def test_nothing_is_written_outside_the_data_folder_which_is_private(system):
    assert {path.name for path in system.folder.iterdir()} == {"data", "up.log"}
    assert [path.stat().st_mode & 0o077 for path in (system.data, system.data / "trimline.db")] == [0, 0]


def test_a_run_does_not_wait_for_a_transactions_marker(system, day):
    from confluent_kafka import Producer

    producer = Producer({"bootstrap.servers": system.broker, "transactional.id": "erp"})
    producer.init_transactions(PATIENCE_S)
    producer.begin_transaction()
    for line in day.orders:
        producer.produce(topics.ORDERS, json.dumps(line))
    producer.commit_transaction(PATIENCE_S)
    day.audit(day.request_run())


def test_the_generator_goes_on_where_it_was_after_a_kill(system, day):
    system.produce(topics.ORDERS, day.orders[:5])
    wait_for(lambda: system.http.get(f"/api/orders/{day.orders[4]['id']}").is_success, "the orders")
    kill(process_of(system, "instance-generator"))
    system.produce(topics.ORDERS, day.orders[5:])
    day.audit(day.request_run())
    assert "instance-generator: ended with status -9" in warnings_of(system)


def test_a_clean_stop_stores_what_the_broker_holds_and_warns_of_nothing(system):
    late = [{"id": f"late-{number}", "withdrawn": True} for number in range(3000)]
    generator = process_of(system, "instance-generator")
    generator.suspend()
    try:
        system.produce(topics.ORDERS, late)
        system.process.terminate()
    finally:
        generator.resume()
    system.stop()
    system.start()
    assert system.get("/api/orders", search="late-")["total"] == len(late)
    assert warnings_of(system) == ""


def test_the_broker_is_killed_with_instances_on_its_topics(system, day):
    day.place_orders()
    (proposed,) = system.run(material=day.materials[0])
    with FrozenChild(system, "heuristic-solver") as frozen:
        run = day.request_run()
        frozen.wait_for_work()
        kill(process_of(system, "broker"))
        wait_for(lambda: not is_running(frozen.child), "the services to be started afresh")
    system.wait_until_healthy()
    system.consume(topics.PLANS, until=lambda messages: proposed in messages)
    day.audit(run)
    assert "instance-generator: the local broker was stopped without warning" in warnings_of(system)


def test_everything_is_killed_in_mid_run(system, day):
    day.place_orders()
    system.run(material=day.materials[0])
    with FrozenChild(system, "milp-solver") as frozen:
        run = day.request_run()
        frozen.wait_for_work()
        kill(*system.processes())
    system.stop()
    system.start()
    assert "the local broker was stopped without warning" in warnings_of(system)

    # The new topic repeats the old one's offsets, and this producer's clock is behind.
    late = Day(system, materials=1)
    with closing(KafkaProducer(bootstrap_servers=system.broker, enable_idempotence=False)) as producer:
        for line in late.orders:
            producer.send(topics.ORDERS, json.dumps(line).encode(), timestamp_ms=10**12).get(PATIENCE_S)
    system.plans_of(run)
    late.audit(late.request_run())
    day.audit(run)
