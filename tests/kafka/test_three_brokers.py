"""A cluster of three, which loses the leader of the orders topic in the middle of a run."""

import pytest
from kafka import TopicPartition

from tests.faults.day import Day
from tests.faults.traps import FrozenChild, warm_up
from tests.kafka.cluster import Cluster, admin_of
from tests.system import System, wait_for
from trimline_services.runtime import topics

pytestmark = pytest.mark.slow

_LEADER = 1
"""Not the first node, which is also the cluster's only controller."""


def lead_everything(admin, names):
    """Has one broker lead every partition of the topics, the consumer groups' own among them."""

    def partitions():
        return {
            TopicPartition(topic["name"], one["partition_index"]): one
            for topic in admin.describe_topics(names)
            for one in topic["partitions"]
        }

    def all_led():
        admin.elect_leaders(0, raise_errors=False)
        return all(
            one["leader_id"] == _LEADER and len(one["isr_nodes"]) == 3 for one in partitions().values()
        )

    assert {len(one["replica_nodes"]) for one in partitions().values()} == {3}, "the cluster's default"
    admin.alter_partition_reassignments({partition: [_LEADER, 2, 0] for partition in partitions()})
    wait_for(all_led, "the election")


def test_no_acknowledged_order_is_lost_when_the_leader_is_killed(tmp_path):
    with Cluster(tmp_path / "cluster", nodes=3) as cluster, System(tmp_path, kafka=cluster.address) as system:
        with admin_of(cluster.address) as admin:
            lead_everything(admin, [*(system.prefix + topic for topic in topics.ALL), "__consumer_offsets"])
        warm_up(system)
        day, late = Day(system), Day(system, materials=1)
        with FrozenChild(system, "heuristic-solver") as frozen:
            run = day.start()
            frozen.wait_for_work()
            system.produce(topics.ORDERS, late.orders[:2])
            cluster.nodes[_LEADER].kill()
        system.produce(topics.ORDERS, late.orders[2:])
        system.plans_of(run)
        late.audit(late.request_run())
        day.audit(run)
        system.wait_until_healthy()
        assert system.get("/api/dead-letters")["items"] == []
