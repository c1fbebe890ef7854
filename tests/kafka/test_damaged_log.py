"""Apache Kafka's own files, spoilt as by a bad disk or cut short as by a power cut."""

import os

import psutil
import pytest

from tests.kafka.cluster import Cluster
from tests.kafka.office import GENERATOR, Office
from tests.services.mill import order
from tests.system import wait_for
from trimline_services.runtime import topics

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as running:
        yield running


@pytest.fixture(scope="module")
def office(tmp_path_factory, cluster):
    with Office(tmp_path_factory.mktemp("office"), cluster.address) as running:
        yield running


@pytest.fixture
def segment(cluster, office):
    return cluster.segment_of(office.prefix + topics.ORDERS)


def lose_the_tail(cluster, segment, size):
    (broker,) = cluster.nodes
    broker.kill()
    os.truncate(segment, size)
    broker.start()
    cluster.wait_until_whole()


@pytest.mark.parametrize(("generator", "written_since"), [("stopped", 4), ("stopped", 14), ("running", 14)])
def test_orders_written_after_a_lost_tail_are_all_stored_and_none_is_applied_twice(
    cluster, office, segment, generator, written_since
):
    """With 14, the log is as long again as it was, so its offsets show nothing wrong."""
    name, letters = f"{generator}{written_since}", len(office.causes())
    office.place(f"safe{name}", 5)
    size = segment.stat().st_size
    office.place(f"tail{name}", 10)
    office.catch_up()
    office.post("/api/orders", [order(f"safe{name}-0", count=99)])
    process = psutil.Process(office.pids[GENERATOR])
    if generator == "stopped":
        office.remove(GENERATOR)
    else:
        process.suspend()
    lose_the_tail(cluster, segment, size)
    office.place(f"new{name}", written_since)
    if generator == "stopped":
        office.add(GENERATOR)
    else:
        process.resume()
    wait_for(lambda: len(office.causes()) > letters, "the dead letter")
    office.assert_reported("lost", "the broker has lost the end of trimline.orders")
    assert office.stored(f"new{name}") == written_since
    assert office.get(f"/api/orders/safe{name}-0")["count"] == 99
    assert len(office.causes()) == letters + 1


def test_a_batch_that_cannot_be_read_is_reported_and_those_around_it_are_stored(office, segment):
    office.remove(GENERATOR)
    office.place("before", 3)
    office.place("spoilt", 1)
    office.place("after", 3)
    with segment.open("r+b") as file:
        file.seek(file.read().index(b"spoilt-0"))
        file.write(b"!")
    office.add(GENERATOR)
    assert [office.stored(name) for name in ("before", "poilt", "after")] == [3, 0, 3]
    office.assert_reported("unreadable", "trimline.orders cannot be read")
