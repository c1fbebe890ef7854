"""The private members of Faust and aiokafka that the adapter leans on. Read this after upgrading either."""

import ast
import inspect
import re
from pathlib import Path

import faust
import pytest
from aiokafka import AIOKafkaConsumer
from aiokafka.consumer.fetcher import Fetcher, PartitionRecords
from faust.tables.recovery import Recovery
from faust.transport.drivers import aiokafka as driver

import trimline_services
from trimline_services.runtime.kafka import internals

SOURCES = Path(trimline_services.__file__).parent
OVERRIDDEN = {
    faust.App: {"_create_directories": [], "_new_transport": []},
    driver.Consumer: {"_getmany": ["active_partitions", "timeout"], "_new_consumer_thread": []},
    driver.AIOKafkaConsumerThread: {"_create_worker_consumer": ["transport"]},
    PartitionRecords: {"_unpack_records": []},
}
REACHED = {
    faust.App: ["_fetcher"],
    driver.Consumer: ["_read_offset", "_thread"],
    driver.AIOKafkaConsumerThread: ["_ensure_consumer"],
    AIOKafkaConsumer: ["_client", "_coordinator", "_fetch_max_wait_ms", "_isolation_level"],
    PartitionRecords: ["_records", "_tp"],
}
OWN = {"_batches"}


def source_of(owner):
    ancestors = [one for one in owner.__mro__ if one.__module__.startswith(("faust", "aiokafka"))]
    return "\n".join(map(inspect.getsource, ancestors))


def moved(owner, name):
    return f"{owner.__module__}.{owner.__name__}.{name} has moved: adapt runtime/kafka/internals.py"


def private_attributes(path):
    nodes = ast.walk(ast.parse(path.read_text()))
    return [
        one for one in nodes if isinstance(one, ast.Attribute) and re.fullmatch(r"_[a-z_]*[a-z]", one.attr)
    ]


@pytest.mark.parametrize("owner", OVERRIDDEN, ids=lambda owner: owner.__name__)
def test_each_overridden_method_is_still_there_and_still_called(owner):
    for name, parameters in OVERRIDDEN[owner].items():
        assert f"self.{name}(" in source_of(owner), moved(owner, name)
        assert list(inspect.signature(getattr(owner, name)).parameters)[1:] == parameters, moved(owner, name)


@pytest.mark.parametrize("owner", REACHED, ids=lambda owner: owner.__name__)
def test_each_member_that_is_reached_into_is_still_in_use(owner):
    for name in REACHED[owner]:
        assert re.search(rf"self\.{name}\b", source_of(owner)), moved(owner, name)


def test_the_hooks_are_still_called_where_the_adapter_counts_on_it():
    assert "PartitionRecords(" in source_of(Fetcher), moved(Fetcher, "PartitionRecords")
    assert "consumer.perform_seek()" in source_of(Recovery), moved(Recovery, "perform_seek")
    assert "self.force_commit(" in source_of(driver.Consumer), moved(driver.Consumer, "force_commit")


def test_these_lists_are_complete():
    listed = {name for names in (*OVERRIDDEN.values(), *REACHED.values()) for name in names} | OWN
    assert {one.attr for one in private_attributes(Path(internals.__file__))} <= listed


def test_no_other_module_of_the_adapter_reaches_into_anything():
    others = [path for path in (SOURCES / "runtime" / "kafka").glob("*.py") if path.name != "internals.py"]
    reaching = [
        f"{path.name}:{one.lineno}"
        for path in others
        for one in private_attributes(path)
        if ast.unparse(one.value) not in ("self", "os")
    ]
    assert others
    assert reaching == []
