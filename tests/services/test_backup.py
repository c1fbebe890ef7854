"""The backup and restore that docs/operations.md describes."""

import sqlite3
from contextlib import closing

import pytest

from tests.services.mill import Mill, order, pieces_planned, reel
from trimline_services.instance_generator import recovery
from trimline_services.instance_generator.intake import take_orders
from trimline_services.runtime.settings import Settings


@pytest.fixture
def copy_database(request, database_url, tmp_path):
    """A function that backs up the database while it is in use, restores it, and gives the new URL."""
    file = tmp_path / "backup"

    def of_sqlite():
        live = sqlite3.connect(database_url.removeprefix("sqlite:///"))
        with closing(live), closing(sqlite3.connect(file)) as backup:
            live.backup(backup)
        return f"sqlite:///{file}"

    def of_postgresql():
        postgres = request.getfixturevalue("postgres")
        restored = postgres.new_database()
        postgres.run("pg_dump", "--format", "custom", "--file", file, database_url)
        postgres.run("pg_restore", "--dbname", restored, file)
        return restored

    return of_sqlite if database_url.startswith("sqlite") else of_postgresql


def test_a_restored_database_finishes_its_run_and_takes_only_the_later_orders(mill, copy_database):
    mill.post("stock", [reel()])
    topic = mill.deliveries(order("A", count=2), order("B"))
    take_orders(topic[:1], mill.database)
    mill.post("orders", [order("A", count=4)])
    run = mill.request_run()
    assert len(mill.generate()) == 1

    restored = Mill.with_settings(Settings(database_url=copy_database()))
    take_orders(topic, restored.database)
    recovery.resend_all(restored.database)
    assert pieces_planned(restored.finish(run)) == {"A": 4}
    assert pieces_planned(restored.run()) == {"B": 2}
    restored.database.engine.dispose()
