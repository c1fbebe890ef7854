"""Fixtures for any test, and the order in which tests run."""

import os

import pytest

from tests.system import System

_SHARED_SYSTEM = "shared-system"
_LONGEST_FIRST = (
    "test_month.py",
    "test_killed_services.py",
    "test_three_brokers.py",
    "test_secured_broker.py",
    "test_damaged_log.py",
    "test_broker_and_solver_faults.py",
    _SHARED_SYSTEM,
    "test_separate_services.py",
    "test_local_broker.py",
    "test_erp_traffic.py",
    "test_installs.py",
    "test_up.py",
    "test_demo.py",
    "test_first_visit.py",
    "test_reaches_published_results.py",
    "test_published_examples.py",
    "test_fuzz.py",
)


@pytest.fixture(scope="session")
def kafka(tmp_path_factory):
    """The address of one Apache Kafka broker for all. Each system on it has a prefix of its own."""
    from tests.kafka.shared import apache_kafka

    with apache_kafka(tmp_path_factory.mktemp("kafka")) as address:
        yield address


@pytest.fixture(scope="session")
def system(request, tmp_path_factory):
    """One running system for all: on Apache Kafka in CI, and otherwise on the local broker.

    Tests keep to materials of their own, and name one in each run.
    """
    broker = request.getfixturevalue("kafka") if os.environ.get("CI") else None
    with System(tmp_path_factory.mktemp("system"), kafka=broker) as running:
        yield running


@pytest.fixture(scope="session")
def postgres():
    """One PostgreSQL server for all. Each test takes a `new_database()`."""
    from tests.postgres import Postgres

    with Postgres() as server:
        yield server


def _group(item):
    """Tests of one group run in one process, in a row. Some folders have a `system` of their own."""
    shares = "system" in item.fixturenames and item.path.parent.name not in ("faults", "kafka", "yard")
    return _SHARED_SYSTEM if shares else item.path.name


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    ranks = {group: rank for rank, group in enumerate(_LONGEST_FIRST)}
    items.sort(key=lambda item: ranks.get(_group(item), len(ranks)))
    for item in items:
        item.add_marker(pytest.mark.xdist_group(_group(item)))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_teardown(item, nextitem):
    """Stops the shared system after its last test, since even an idle one takes part of a core."""
    last = _group(item) == _SHARED_SYSTEM and nextitem and _group(nextitem) != _SHARED_SYSTEM
    if last and "system" in item.funcargs:
        item.funcargs["system"].stop()
