"""Each service run by `trimline service NAME` on PostgreSQL and Apache Kafka."""

import pytest

from tests.faults.day import Day
from tests.faults.deployment import Deployment
from tests.faults.traps import FrozenChild, kill
from tests.services import test_end_to_end as end_to_end
from tests.system import wait_for

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def system(tmp_path_factory, kafka, postgres, no_resending):
    folder, variables = (
        tmp_path_factory.mktemp("separate"),
        {"TRIMLINE_KAFKA_PARTITIONS": "12", **no_resending},
    )
    with Deployment(folder, kafka, postgres.new_database(), variables) as running:
        yield running


test_every_kind = end_to_end.test_orders_by_kafka_and_http_come_out_as_verified_plans_on_both
test_a_burst_of_orders = end_to_end.test_a_run_sees_a_burst_of_orders_that_kafka_has_just_acknowledged
test_malformed_messages = end_to_end.test_a_malformed_message_on_any_topic_is_listed_and_can_be_replayed


def solved_by(system, replica, run):
    lines = system.log(replica)
    return {line["instance"] for line in lines if line.get("run") == run and line.get("step") == "milp"}


def backlog_of(system, replica):
    return system.metric(replica, "trimline_backlog_messages")


def test_two_milp_solvers_share_a_run_and_one_takes_over_when_the_other_is_killed(system):
    system.run()  # Takes up whatever other tests have left open.
    system.add("milp-solver", "second")
    system.wait_until_healthy()

    def a_run_is_shared():
        """Not before the group has dealt out its partitions anew."""
        day = Day(system, materials=4)
        run = day.start()
        day.audit(run)
        first, second = (solved_by(system, replica, run) for replica in ("milp-solver", "second"))
        return len(first) == len(second) == 2 and not first & second

    wait_for(a_run_is_shared, "each replica to solve half of a run")
    wait_for(lambda: not backlog_of(system, "second"), "the replica to be idle")

    day = Day(system, materials=4)
    with FrozenChild(system, "second") as frozen:
        run = day.start()
        wait_for(lambda: backlog_of(system, "second"), "the replica to have work")
        kill(frozen.service)
    system.remove("second")
    day.audit(run)
    assert len(solved_by(system, "milp-solver", run)) == 4


def test_a_service_ends_cleanly_on_sigterm_and_its_work_waits_for_its_successor(system):
    day = Day(system)
    assert system.remove("instance-generator") == 0
    run = day.start()
    assert system.get(f"/api/runs/{run}")["progress"]["instances"] == 0
    system.add("instance-generator", "instance-generator")
    day.audit(run)
