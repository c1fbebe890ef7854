"""A replica with a name takes its predecessor's place in the consumer group."""

import asyncio

import pytest
from aiokafka import AIOKafkaConsumer
from aiokafka.coordinator.assignors.roundrobin import RoundRobinPartitionAssignor
from aiokafka.coordinator.protocol import ConsumerProtocolMemberAssignment

from tests.kafka.office import GENERATOR, Office, orders
from tests.system import wait_for
from trimline_services.runtime import topics
from trimline_services.runtime.kafka.admin import create_topics
from trimline_services.runtime.settings import Settings

pytestmark = pytest.mark.slow


class DealsNothing(RoundRobinPartitionAssignor):
    """As a leader does that has asked a starting broker for the partitions, and been told of none."""

    @classmethod
    def assign(cls, cluster, members):
        return {member: ConsumerProtocolMemberAssignment(cls.version, [], b"") for member in members}


async def join_and_vanish(office):
    predecessor = AIOKafkaConsumer(
        *(office.prefix + topic for topic in topics.FROM_ERP),
        bootstrap_servers=office.broker,
        group_id=f"{office.prefix}trimline.{GENERATOR}",
        group_instance_id="only",
        partition_assignment_strategy=[DealsNothing],
        session_timeout_ms=120_000,
    )
    async with predecessor:
        assert predecessor.assignment() == set()


def test_it_reads_its_topics_even_if_its_predecessor_was_dealt_none(tmp_path, kafka):
    with Office(tmp_path, kafka, services=("gateway",)) as office:
        create_topics(GENERATOR, Settings(kafka_brokers=(kafka,), kafka_prefix=office.prefix))
        asyncio.run(join_and_vanish(office))
        office.add(GENERATOR, TRIMLINE_KAFKA_REPLICA_NAME="only")
        office.produce(topics.ORDERS, orders("late", 3))
        wait_for(lambda: office.get("/api/orders")["total"] == 3, "the orders to be read")
