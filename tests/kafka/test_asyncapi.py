"""The AsyncAPI document, against the messages that the services take and send."""

import json
from importlib import import_module
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from tests.services.mill import Mill, order, reel
from trimline.kinds import KIND_NAMES
from trimline_services.gateway.routes import asyncapi
from trimline_services.runtime import topics
from trimline_services.runtime.settings import Settings

PUBLISHED = Path(__file__).parents[2] / "docs" / "asyncapi.json"


@pytest.fixture(scope="module")
def faults():
    """Gives what a topic's schema finds wrong with a message."""
    document = asyncapi.describe()
    for schema in document["components"]["schemas"].values():
        Draft7Validator.check_schema(schema)

    def found(topic, message):
        (channel,) = [one for one in document["channels"].values() if one["address"] == topic]
        (described,) = channel["messages"].values()
        validator = Draft7Validator(described["payload"] | {"components": document["components"]})
        return [error.message for error in validator.iter_errors(message)]

    return found


@pytest.fixture
def mill(tmp_path):
    return Mill.with_settings(Settings(database_url=f"sqlite:///{tmp_path / 'db'}", kafka_prefix="trial."))


def test_the_published_copy_is_up_to_date():
    renew = f"run: python -m {asyncapi.__name__} > docs/asyncapi.json"
    assert json.loads(PUBLISHED.read_text()) == asyncapi.describe(), renew


def test_the_gateway_serves_it_with_its_prefix(mill):
    addresses = {one["address"] for one in mill.http.get("/asyncapi.json").json()["channels"].values()}
    assert addresses == {f"trial.{name}" for name in (*topics.FROM_ERP, topics.PLANS, topics.DEAD_LETTERS)}


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_every_kinds_lines_fit(faults, kind):
    book = import_module(f"benchmarks.books.{kind}").make_problem(1, 8)
    envelope = {"material": "m", "as_of": "2027-01-04T06:00:00Z"}
    for topic, table in ((topics.ORDERS, "orders"), (topics.STOCK, "stock")):
        for line in book.get(table, ()):
            assert faults(topic, line | envelope) == []
            assert faults(topic, line), "it names no material"
            assert faults(topic, line | envelope | {"widht_mm": 5})


@pytest.mark.parametrize(
    ("topic", "message", "fits"),
    [
        (topics.ORDERS, {"id": "A", "withdrawn": True}, True),
        (topics.ORDERS, {"id": "A"}, False),
        (topics.ORDERS, order("A", -5), False),
        (topics.ORDERS, order("A", remaining=True, revision=3), True),
        (topics.CONFIRMATIONS, {"plan": "p", "reference": "r", "layouts": [{"index": 0, "count": 1}]}, True),
        (topics.CONFIRMATIONS, {"reference": "r"}, False),
    ],
)
def test_withdrawals_and_confirmations_fit(faults, topic, message, fits):
    assert (faults(topic, message) == []) == fits


def test_what_the_services_send_fits(faults, mill):
    mill.define()
    mill.post("stock", [reel()])
    mill.by_kafka(order("A"), b"torn")
    (plan,) = mill.run()
    mill.post(f"plans/{plan['id']}/confirm")
    for topic, count in ((topics.PLANS, 2), (topics.DEAD_LETTERS, 1)):
        assert [faults(topic, json.loads(payload)) for payload in mill.take(topic)] == [[]] * count
        assert faults(topic, {"id": "only"})
