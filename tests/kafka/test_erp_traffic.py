"""What an ERP and a cluster's administrator do to a running system, on Apache Kafka."""

import json
import secrets
import sqlite3
from contextlib import closing

import pytest
from kafka import TopicPartition
from kafka.admin import ConfigResource
from kafka.structs import OffsetAndMetadata

from tests.kafka.cluster import admin_of
from tests.kafka.erp import JavaErp
from tests.kafka.office import GENERATOR, Office, orders
from tests.services.mill import order, reel
from tests.system import wait_for
from trimline_services.runtime import topics
from trimline_services.runtime.messages import Message
from trimline_services.store import outbox
from trimline_services.store.database import Database

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def office(tmp_path_factory, kafka):
    with Office(
        tmp_path_factory.mktemp("office"), kafka, services=("gateway", GENERATOR, "inventory")
    ) as running:
        yield running


@pytest.fixture(scope="module")
def erp(office):
    with JavaErp(office) as client:
        yield client


@pytest.fixture
def admin(kafka):
    with admin_of(kafka) as client:
        yield client


def partition_of(office, topic=topics.ORDERS):
    return TopicPartition(office.prefix + topic, 0)


def remove_all_orders(office, admin):
    """As retention does."""
    admin.delete_records({partition_of(office): -1})


def backlog_of(office):
    return office.metric(GENERATOR, "trimline_backlog_messages", topic=topics.ORDERS)


def test_every_topic_and_group_has_the_prefix(office, admin):
    assert {office.prefix + topic for topic in topics.ALL} <= set(admin.list_topics())
    assert not set(topics.ALL) & set(admin.list_topics())
    assert f"{office.prefix}trimline.{GENERATOR}" in {group["group_id"] for group in admin.list_groups()}


@pytest.mark.parametrize("codec", ["none", "gzip", "snappy", "lz4", "zstd"])
@pytest.mark.parametrize("idempotent", ["true", "false"])
def test_orders_come_in_every_codec(office, erp, codec, idempotent):
    erp.connect(compression_type=codec, enable_idempotence=idempotent)
    erp.send(topics.ORDERS, orders(f"{codec}{idempotent}", 20))
    assert office.stored(f"{codec}{idempotent}") == 20
    assert office.get(f"/api/orders/{codec}{idempotent}-0")["customer"] == "Łódź"


def test_only_committed_transactions_count_and_their_markers_hold_up_nothing(office, erp, admin):
    letters = office.causes()
    erp.connect(transactional_id=office.prefix, compression_type="zstd", transaction_timeout_ms=600_000)
    for name, ending in (("aborted", "abort"), ("committed", "commit"), ("regretted", "abort")):
        erp.do("begin")
        erp.send(topics.ORDERS, orders(name, 5))
        erp.send(topics.STOCK, [reel(name)])
        assert office.stored(name) == 0
        erp.do(ending)
    office.place("behind", 1)
    wait_for(lambda: office.stored("behind"), "the broker to write the markers")
    assert [office.stored(name) for name in ("aborted", "committed", "regretted")] == [0, 5, 0]
    wait_for(lambda: office.get("/api/stock", material="kraft"), "the stock")
    assert [line["id"] for line in office.get("/api/stock", material="kraft")] == ["committed"]

    erp.do("begin")
    erp.send(topics.ORDERS, orders("last", 1))
    erp.do("commit")
    wait_for(lambda: office.stored("last") and backlog_of(office) == 0, "the marker to count as read")
    office.remove(GENERATOR)
    remove_all_orders(office, admin)
    office.add(GENERATOR)
    office.catch_up()
    assert office.causes() == letters, "a marker that expired is no lost order"


def test_orders_that_retention_removed_unread_are_reported(office, admin):
    office.catch_up()
    office.remove(GENERATOR)
    office.place("expired", 30)
    remove_all_orders(office, admin)
    office.place("kept", 50)
    office.add(GENERATOR)
    assert (office.stored("expired"), office.stored("kept")) == (0, 50)
    office.assert_reported("expired", "of trimline.orders were removed before they were read")
    first, last = (int(word) for word in office.causes()[-1].split()[1:4:2])
    assert last - first + 1 == 30


def move_group(office, admin, service, topic, offset):
    group = f"{office.prefix}trimline.{service}"
    offsets = {partition_of(office, topic): OffsetAndMetadata(offset, "", -1)}
    wait_for(
        lambda: not any(error.errno for error in admin.alter_group_offsets(group, offsets).values()),
        "the group to be empty",
    )


def test_a_group_that_is_ahead_of_the_database_skips_nothing_as_after_a_restore(office, admin):
    office.catch_up()
    office.remove(GENERATOR)
    office.produce(topics.CONFIRMATIONS, [{"plan": "made-after-the-backup", "reference": "first"}])
    move_group(office, admin, GENERATOR, topics.CONFIRMATIONS, 1)
    office.add(GENERATOR)
    office.catch_up()
    assert "made-after-the-backup" in office.causes()[-1]


def test_a_groups_offset_past_the_logs_end_loses_nothing(office, admin):
    office.place("before", 5)
    office.catch_up()
    for service, topic in ((GENERATOR, topics.ORDERS), ("inventory", topics.SOLUTIONS)):
        office.remove(service)
        move_group(office, admin, service, topic, 10**6)
        office.add(service)
    office.place("after", 14)
    office.produce(topics.SOLUTIONS, [b"a torn solution"])
    assert office.stored("after") == 14
    office.assert_reported("lost", "lost the end of trimline.orders")
    office.assert_reported("lost", "lost the end of trimline.solutions", service="inventory")
    wait_for(lambda: "a torn solution" in json.dumps(office.get("/api/dead-letters")), "the later message")


def test_the_backlog_grows_while_the_database_is_locked_and_the_buffers_are_full(office):
    with closing(sqlite3.connect(office.folder / "trimline.db", isolation_level=None)) as connection:
        connection.execute("BEGIN IMMEDIATE")
        for step in range(1, 4):
            office.produce(topics.ORDERS, [{"id": "flood", "withdrawn": True}] * 5000)
            wait_for(lambda: backlog_of(office) == 5000 * step, "the gauge to follow")  # noqa: B023
    wait_for(lambda: backlog_of(office) == 0, "the backlog to clear")


def test_a_message_too_large_for_the_broker_is_reported_and_holds_up_no_other(office, admin):
    for topic in (topics.PLANS, topics.DEAD_LETTERS):
        admin.alter_configs([ConfigResource("TOPIC", office.prefix + topic, {"max.message.bytes": "20000"})])

    def limit_holds():
        try:
            office.produce(topics.PLANS, [{"id": "probe", "padding": "x" * 30_000}])
        except Exception as error:
            return "MessageSizeTooLarge" in repr(error)

    wait_for(limit_holds, "the new limit")
    office.produce(topics.ORDERS, [order("huge", -1, customer=secrets.token_hex(20_000))])
    office.catch_up()
    plans = [{"id": f"p-{number}", "problem": {}, "plan": {}} for number in range(120)]
    plans[5]["plan"] = {"padding": secrets.token_hex(20_000)}
    database = Database(f"sqlite:///{office.folder / 'trimline.db'}")
    with database.writing() as connection:
        outbox.add(connection, [Message(topics.PLANS, one["id"], json.dumps(one).encode()) for one in plans])
    office.assert_reported("refused", "for trimline.plans", service="inventory")
    wait_for(lambda: office.metric("gateway", "trimline_outbox_messages") == 0, "the outbox to empty")
    office.produce(topics.PLANS, [{"id": "end"}])
    sent = office.consume(topics.PLANS, until=lambda messages: {"id": "end"} in messages)
    plans[5] |= {"problem": None, "plan": None}
    assert (
        sorted((one for one in sent if one["id"].startswith("p-")), key=lambda one: int(one["id"][2:]))
        == plans
    )
    office.consume(
        topics.DEAD_LETTERS, until=lambda letters: any("first 500 bytes" in one["cause"] for one in letters)
    )


def test_a_topic_made_anew_is_reported_and_read_from_its_start(office, admin):
    office.place("old", 3)
    office.catch_up()
    admin.delete_topics([office.prefix + topics.ORDERS])
    wait_for(lambda: "trimline.orders was made anew" in str(office.causes()), "the dead letter")
    office.place("new", 3)
    assert office.stored("new") == 3
