"""A mill's own PostgreSQL, whose defaults are not those of docker-compose.yml."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from tests.services.mill import Mill, order, reel
from trimline_services.runtime.settings import Settings

pytestmark = pytest.mark.slow


@pytest.fixture
def mill_on():
    mills = []

    def open_mill(database_url):
        mills.append(Mill.with_settings(Settings(database_url=database_url)))
        mills[-1].define()
        return mills[-1]

    yield open_mill
    for mill in mills:
        mill.database.engine.dispose()


@pytest.mark.parametrize("level", ["repeatable read", "serializable"])
def test_writers_take_turns_under_a_stricter_default_isolation(postgres, mill_on, level):
    url = postgres.new_database()
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(
            f"ALTER DATABASE {connection.info.dbname} SET default_transaction_isolation = '{level}'"
        )
    mill = mill_on(url)
    mill.post("stock", [reel(count=10)])
    receipt = [{"material": "kraft", "id": "jumbo", "change": 1}]
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(lambda _: mill.post("stock/movements", receipt), range(16)))
    assert [line["count"] for line in mill.get("stock", material="kraft")] == [26]


def test_a_database_with_no_encoding_holds_any_text(postgres, mill_on):
    mill = mill_on(postgres.new_database("ENCODING SQL_ASCII TEMPLATE template0"))
    mill.post("orders", [order("A", customer="Łódź")])
    assert mill.get("orders/A")["customer"] == "Łódź"


def test_a_text_that_the_encoding_cannot_hold_is_refused_by_name(postgres, mill_on, caplog):
    mill = mill_on(postgres.new_database("ENCODING LATIN1 TEMPLATE template0"))
    assert "not in UTF8" in caplog.text
    assert "not in UTF8" in str(mill.refused(422, "POST", "orders", [order("A", customer="Łódź")]))
    mill.by_kafka(order("B", customer="Łódź"), order("C", customer="Müller"))
    assert [line["customer"] for line in mill.get("orders")["items"]] == ["Müller"]
    (letter,) = mill.get("dead-letters")["items"]
    assert "not in UTF8" in letter["cause"]
