from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from tests.services.mill import order, reel
from trimline import InputError
from trimline_services.runtime import topics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.messages import Message
from trimline_services.runtime.settings import Settings
from trimline_services.store import confirmations, mappings, outbox, plan_closing, tables
from trimline_services.store.database import open_database
from trimline_services.store.errors import ConflictError


def test_the_migrations_give_the_tables_that_the_code_uses(mill):
    with mill.database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_opening_a_database_again_keeps_its_data(mill, database_url):
    open_database(Settings(database_url=database_url)).engine.dispose()
    assert mill.get("materials/kraft")["kind"] == "rolls"


def test_a_later_releases_database_is_left_alone(mill, database_url):
    with mill.database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(InputError, match="later release"):
        open_database(Settings(database_url=database_url))


@pytest.mark.parametrize("url", ["nonsense", "sqlite://", "mysql://user:hunter2@127.0.0.1/mill"])
def test_an_unusable_database_url_is_refused_without_showing_it(url):
    with pytest.raises(InputError, match="TRIMLINE_DATABASE_URL") as refusal:
        open_database(Settings(database_url=url))
    assert "hunter2" not in str(refusal.value)


def test_racing_confirmations_and_cancellations_have_one_effect(mill):
    mill.post("stock", [reel()])
    mill.post("orders", [order("A")])
    (plan,) = mill.run()

    def confirm(connection, name):
        confirmations.confirm(connection, name, confirmations.Confirmation())

    def attempt(close):
        try:
            with mill.database.writing() as connection:
                close(connection, plan["id"])
        except ConflictError:
            return "refused"
        return close.__name__

    with ThreadPoolExecutor(8) as threads:
        outcomes = list(threads.map(attempt, [confirm, plan_closing.cancel] * 4))
    assert outcomes.count("refused") == 4
    assert mill.stock()["jumbo"]["count"] == (9 if "confirm" in outcomes else 10)
    assert mill.get("ledger")["total"] == 3


def test_the_outbox_keeps_messages_until_the_broker_has_them(mill):
    class Away:
        def send(self, messages):
            raise UnavailableError("the broker is away")

    payloads = [str(number).encode() for number in range(250)]
    with mill.database.writing() as connection:
        outbox.add(connection, [Message(topics.PLANS, "key", payload) for payload in payloads])
    with pytest.raises(UnavailableError):
        outbox.relay(mill.database, topics.ALL, Away())
    assert mill.take(topics.PLANS) == payloads
    assert mill.take(topics.PLANS) == []


def test_a_mapping_is_remembered_replaced_and_forgotten(mill):
    with mill.database.writing() as connection:
        for value in ({"Breite": "width_mm"}, ["other"], None):
            mappings.put(connection, "headers", value)
            assert mappings.get(connection, "headers") == value
