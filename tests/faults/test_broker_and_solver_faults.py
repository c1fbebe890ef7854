"""Lost solver children and unruly messages: on Apache Kafka and SQLite."""

import random
import secrets

import pytest

from tests.faults.day import Day
from tests.faults.traps import SOLVERS, FrozenChild, kill, warm_up
from tests.services.mill import solution
from tests.system import System, is_running, wait_for
from trimline_services.runtime import topics
from trimline_services.runtime.events import InstanceGenerated

pytestmark = pytest.mark.slow

INTERNAL = (*topics.WORK, topics.SOLUTIONS)


@pytest.fixture(scope="module")
def system(tmp_path_factory, kafka, no_resending):
    with System(tmp_path_factory.mktemp("unruly"), kafka=kafka, environment=no_resending) as running:
        yield running


@pytest.fixture
def day(system):
    warm_up(system)
    return Day(system)


def lost_steps(system, name, run):
    lines = system.log(name)
    return [(line["step"], line["failure"]) for line in lines if line.get("run") == run and "failure" in line]


def events_of(system, topic, run, at_least):
    def own(messages):
        return [message for message in messages if message.get("run") == run]

    return own(system.consume(topic, until=lambda messages: len(own(messages)) >= at_least))


def letter_holding(system, text):
    def listed():
        letters = system.get("/api/dead-letters", replayed=False)["items"]
        return [letter for letter in letters if text in letter["payload"]]

    (letter,) = wait_for(listed, "the dead letter")
    return letter


def drain(system, topic):
    """Returns once all that is on a topic with one partition has been handled. It costs a dead letter."""
    marker = secrets.token_hex()
    system.produce(topic, [{"marker": marker}])
    return letter_holding(system, marker)


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_child_crashes(system, day, name):
    with FrozenChild(system, name) as frozen:
        run = day.start()
        frozen.wait_for_work()
        kill(frozen.child)
    day.audit(run)
    assert lost_steps(system, name, run) == [(SOLVERS[name], "crash")]
    assert is_running(frozen.service)


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_child_hangs(system, name):
    warm_up(system)
    with FrozenChild(system, name) as frozen:
        # The hang lasts as long as the limit, but on a busy machine a short one runs out before this step.
        for time_limit_s in (1, 4, 16, 64):
            day = Day(system, materials=1)
            run = day.start(time_limit_s)
            day.audit(run)
            if not is_running(frozen.child):
                break
        assert not is_running(frozen.child)
    assert lost_steps(system, name, run)[0] == (SOLVERS[name], "overrun")
    assert is_running(frozen.service)


def test_later_events_overtake_their_instances_and_each_comes_twice(system):
    warm_up(system)
    day = Day(system, materials=len(INTERNAL))
    with FrozenChild(system, "pattern-enumerator") as frozen:
        run = day.start()
        frozen.wait_for_work()
        instances = events_of(system, topics.INSTANCES, run, len(INTERNAL))
        for topic, instance in zip(reversed(INTERNAL), instances, strict=True):
            rival = {"plan": solution(InstanceGenerated(**instance)).plan, "patterns": {"patterns": []}}
            system.produce(topic, [instance | rival] * 2)
        (first,) = wait_for(day.plans, "the plan of the solution that came before its instance was solved")
    events_of(system, topics.SOLUTIONS, run, 3 * len(instances))
    drain(system, topics.SOLUTIONS)
    assert first in day.plans()
    day.audit(run, dead_letters=1)


def test_a_whole_run_is_delivered_again_in_any_order_after_its_plans_have_moved_on(system, day):
    run = day.start()
    cut, cancelled, _ = system.plans_of(run)
    system.post(f"/api/plans/{cut['id']}/confirm")
    system.post(f"/api/plans/{cancelled['id']}/cancel")
    plans, ledger = system.plans_of(run), system.get("/api/ledger/balance")

    system.produce(topics.ORDERS, day.orders[::-1] * 2)
    for topic in reversed(INTERNAL):
        events = events_of(system, topic, run, len(plans))[: len(plans)] * 2
        random.Random(0).shuffle(events)
        system.produce(topic, events)
    events_of(system, topics.SOLUTIONS, run, len(plans) * (1 + 2 * len(INTERNAL)))
    drain(system, topics.SOLUTIONS)
    letters = system.consume(topics.DEAD_LETTERS, until=bool)
    system.produce(topics.DEAD_LETTERS, letters[::-1] * 2)
    drain(system, topics.DEAD_LETTERS)
    drain(system, topics.ORDERS)

    assert (system.plans_of(run), system.get("/api/ledger/balance")) == (plans, ledger)
    day.audit(day.request_run(), dead_letters=3)


def test_revisions_of_orders_come_twice_and_in_any_order(system, day):
    changes = [{**line, "count": 1, "revision": 1} for line in day.orders]
    changes += [{"id": line["id"], "withdrawn": True, "revision": 2} for line in day.orders]
    changes += [{**line, "revision": 3} for line in day.orders]
    system.produce(topics.ORDERS, random.Random(0).sample(changes * 2, 2 * len(changes)))
    day.audit(day.request_run())


def test_malformed_orders_hold_up_no_other_and_are_listed_and_replayed(system, day):
    material = day.materials[0]
    by_weight = {"id": "by-weight", "material": material, "width_mm": 500, "weight_kg": 930}
    system.produce(topics.ORDERS, [day.orders[0], b'{"id": "torn', by_weight, *day.orders[1:]])
    assert len(system.plans_of(day.request_run())) == len(day.materials)
    torn, unweighed = letter_holding(system, "torn"), letter_holding(system, "by-weight")
    assert (torn["topic"], torn["service"]) == (topics.ORDERS, "instance-generator")
    assert "not valid JSON" in torn["cause"]
    assert "outer_diameter_mm" in unweighed["cause"]

    day.define(material, outer_diameter_mm=1000, core_diameter_mm=100, density_kg_m3=800)
    for letter in (unweighed, unweighed, torn):
        assert system.post(f"/api/dead-letters/{letter['id']}/replay")["replayed_at"]
    assert letter_holding(system, "torn")["id"] != torn["id"]
    day.ordered["by-weight"] = 3  # Of 311 kg each.
    day.audit(day.request_run(), dead_letters=3)
