"""A database and events that the first release wrote open whole.

`released` holds a dump of its SQLite file, with a cut, a cancelled, a proposed and an unsolved plan of each
kind; and what was sent to it, what it answered, and the events that were under way.
"""

import gzip
import json
import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path

import pytest
from alembic import command
from sqlalchemy import MetaData, create_engine, select

from tests.services.mill import Mill
from trimline import check
from trimline.kinds import KIND_NAMES
from trimline_services.gateway.context import Context
from trimline_services.heuristic_solver.service import draft_plan
from trimline_services.inventory.service import on_rejected
from trimline_services.inventory.solutions import accept_solution
from trimline_services.milp_solver.service import improve_plan
from trimline_services.runtime import events
from trimline_services.runtime.settings import Settings
from trimline_services.runtime.solving import child
from trimline_services.store.database import Database, open_database
from trimline_services.store.migrations import configuration

FOLDER = Path(__file__).parent / "released"
RECORD = json.loads(gzip.decompress((FOLDER / "0001.json.gz").read_bytes()))


def released_events(event_type):
    payloads = [one["payload"] for one in RECORD["events"] if one["topic"] == event_type.topic]
    assert payloads
    return [event_type.decode(payload.encode()) for payload in payloads]


def copy_to_postgresql(file, url):
    source, target, tables = create_engine(f"sqlite:///{file}"), Database(url), MetaData()
    tables.reflect(source)
    with source.connect() as reading, target.writing() as writing:
        command.upgrade(configuration(writing), "0001")
        for table in (table for name, table in tables.tables.items() if name != "alembic_version"):
            if rows := [row._asdict() for row in reading.execute(select(table))]:
                writing.execute(table.insert(), rows)
            if rows and "number" in table.c:
                sequence = f"pg_get_serial_sequence('{table.name}', 'number')"
                writing.exec_driver_sql(f"SELECT setval({sequence}, max(number)) FROM {table.name}")
    source.dispose()
    target.engine.dispose()


@pytest.fixture
def mill(app, database_url, tmp_path):
    file = tmp_path / "trimline.db"
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript(gzip.decompress((FOLDER / "0001.sql.gz").read_bytes()).decode())
    if not database_url.startswith("sqlite"):
        copy_to_postgresql(file, database_url)
    settings = Settings(database_url=database_url)
    app.state.context = Context(settings, open_database(settings))
    mill = Mill(app)
    with mill.http:
        yield mill
    mill.database.engine.dispose()


def test_every_list_reads_as_it_did_and_the_same_export_changes_nothing(mill):
    for path, before in RECORD["answers"].items():
        now = mill.get(path)
        before, now = (before, now) if isinstance(now, list) else (before["items"], now["items"])
        for old, new in zip(before, now, strict=True):
            given = {name: value for name, value in old.items() if value is not None}
            assert new.items() >= given.items(), path
    assert mill.post("orders", RECORD["sent"]["orders"])["unchanged"] == len(RECORD["sent"]["orders"])
    before = {kind: mill.counts(kind) for kind in KIND_NAMES}
    read = datetime(2020, 1, 1).isoformat()
    assert mill.post("stock", RECORD["sent"]["stock"], as_of=read)["unchanged"] == len(KIND_NAMES)
    assert {kind: mill.counts(kind) for kind in KIND_NAMES} == before
    overtaken = [letter["superseded"] for letter in mill.get("dead-letters")["items"]]
    assert overtaken == [True, False, False]


@pytest.mark.slow
def test_its_plans_can_be_printed_confirmed_and_reversed(mill):
    for summary in mill.get("plans")["items"]:
        plan = mill.get(f"plans/{summary['id']}")
        assert check(plan["problem"], plan["plan"]).ok
        assert plan["id"] in mill.http.get(f"/api/plans/{plan['id']}/files/cut-sheet").text
        if plan["state"] == "proposed":
            mill.confirm(plan)
            assert mill.state_of(f"{plan['kind']}-proposed") == "cut"
            mill.post(f"plans/{plan['id']}/reverse")
            mill.post(f"plans/{plan['id']}/cancel")
        elif plan["state"] == "cut":
            mill.post(f"plans/{plan['id']}/reverse")
            assert mill.state_of(f"{plan['kind']}-cut") == "planned"
            mill.post(f"plans/{plan['id']}/cancel")
    for sent in RECORD["sent"]["stock"]:
        counts = mill.counts(sent["material"])
        assert counts.pop(sent["id"]) == (sent.get("count"), 0)
        assert set(counts.values()) <= {(0, 0)}


def test_a_run_that_was_under_way_ends_with_the_events_of_that_release(mill):
    (run,) = {work.run for work in released_events(events.InstanceGenerated)}
    for solved in released_events(events.InstanceSolved):
        accept_solution(solved, mill.database)
    assert len(mill.finish(run)) == len(KIND_NAMES)
    assert {mill.state_of(f"{kind}-running") for kind in KIND_NAMES} == {"planned"}
    on_rejected(mill.database, *released_events(events.MessageRejected))
    assert mill.get("dead-letters")["total"] == 4


@pytest.mark.slow
def test_the_solvers_go_on_from_the_steps_of_that_release():
    for step, event_type in ((draft_plan, events.PatternsEnumerated), (improve_plan, events.PlanDrafted)):
        (work,) = released_events(event_type)
        (result,) = step(work, child.solve)
        assert check(work.problem, result.plan).ok
