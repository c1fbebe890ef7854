"""Where reading goes on in a partition, and what is reported as lost. No broker is needed."""

import pytest

from trimline import InputError
from trimline_services.runtime import topics
from trimline_services.runtime.kafka.resuming import Log, resume_by_bookmark, resume_by_group
from trimline_services.runtime.messages import Bookmark
from trimline_services.runtime.settings import load_settings


@pytest.mark.parametrize(
    ("topic", "committed", "offset", "fault"),
    [
        (topics.ORDERS, None, 0, None),  # Below the log's start, which has what expired reported.
        (topics.SOLUTIONS, None, 3, None),
        (topics.SOLUTIONS, 10, 10, None),
        (topics.SOLUTIONS, 15, 3, "lost"),
        (topics.DRAFTS, 15, 10, "lost"),
    ],
)
def test_by_the_groups_offset(topic, committed, offset, fault):
    found, gap = resume_by_group(Log(topic, 3, 10, committed))
    assert (found, gap and gap.fault) == (offset, fault)


@pytest.mark.parametrize(
    ("bookmark", "holds_mark", "local", "offset", "fault"),
    [
        (Bookmark(7), True, False, 7, None),
        (Bookmark(7), False, False, 3, "lost"),
        (Bookmark(15), None, False, 3, "lost"),
        (Bookmark(7, rereading=True), None, False, 3, None),
        (Bookmark(7, topic_renewed=True), True, False, 7, None),  # A mirror of the same log.
        (Bookmark(7, topic_renewed=True), False, False, 0, "lost"),
        (Bookmark(7, topic_renewed=True), None, True, 0, None),
        (Bookmark(7, topic_renewed=True, unread=2), None, True, 0, "lost"),
    ],
)
def test_by_the_database_whatever_the_group_has_committed(bookmark, holds_mark, local, offset, fault):
    for committed in (None, 0, 9):
        log = Log(topics.ORDERS, 3, 10, committed, holds_mark)
        found, gap = resume_by_bookmark(log, bookmark, local_broker=local)
        assert (found, gap and gap.fault) == (offset, fault)


def test_an_address_may_name_its_listener_as_for_the_java_client(monkeypatch):
    monkeypatch.setenv("TRIMLINE_KAFKA_BROKERS", "SASL_SSL://b1:9093, b2,[::1]:9092")
    assert load_settings().kafka_brokers == ("b1:9093", "b2", "[::1]:9092")


@pytest.mark.parametrize(
    ("name", "value"),
    [("BROKERS", "b1:port"), ("BROKERS", "b1:70000"), ("PREFIX", "a/b"), ("REPLICA_NAME", "a b")],
)
def test_what_kafka_would_refuse_is_refused_by_name(monkeypatch, name, value):
    monkeypatch.setenv(f"TRIMLINE_KAFKA_{name}", value)
    with pytest.raises(InputError, match=f"TRIMLINE_KAFKA_{name}"):
        load_settings()
