"""kill -9 of each service in mid-work, and the database away: `up` on Apache Kafka and PostgreSQL."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx
import psycopg
import pytest

from tests.faults.day import Day
from tests.faults.traps import SOLVERS, FrozenChild, kill, locked_table, process_of, warm_up
from tests.system import System, is_running, wait_for
from trimline_services.runtime import topics
from trimline_services.runtime.service import NAMES

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def database_url(own_postgres):
    return own_postgres.new_database()


@pytest.fixture(scope="module")
def system(tmp_path_factory, kafka, database_url, no_resending):
    folder, flags = tmp_path_factory.mktemp("killed"), ["--database-url", database_url]
    with System(folder, kafka=kafka, flags=flags, environment=no_resending) as running:
        yield running


@pytest.fixture
def day(system):
    warm_up(system)
    return Day(system)


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solving_service_is_killed_in_the_middle_of_a_step(system, day, name):
    with FrozenChild(system, name) as frozen:
        run = day.start()
        frozen.wait_for_work()
        kill(frozen.service)
        wait_for(lambda: not is_running(frozen.child), "the child to die with its service")
    day.audit(run)


def test_the_generator_is_killed_with_orders_read_from_kafka_but_not_saved(system, day, database_url):
    generator = process_of(system, "instance-generator")
    with locked_table(database_url, "orders") as wait_for_write_by:
        system.produce(topics.ORDERS, day.orders)
        wait_for_write_by(generator)
        kill(generator)
    day.audit(day.request_run())


def test_the_generator_is_killed_with_an_instance_half_made(system, day, database_url):
    generator = process_of(system, "instance-generator")
    with locked_table(database_url, "instances") as wait_for_write_by:
        run = day.start()
        wait_for_write_by(generator)
        kill(generator)
    day.audit(run)


def test_the_inventory_is_killed_between_saving_a_plan_and_reserving_its_stock(system, day, database_url):
    inventory = process_of(system, "inventory")
    with locked_table(database_url, "ledger") as wait_for_write_by:
        run = day.start()
        wait_for_write_by(inventory)
        kill(inventory)
    day.audit(run)


def test_the_gateway_is_killed_between_consuming_stock_and_closing_the_plan(system, day, database_url):
    gateway, run = process_of(system, "gateway"), day.start()
    plan = system.plans_of(run)[0]
    with ThreadPoolExecutor() as threads, locked_table(database_url, "plans") as wait_for_write_by:
        confirming = threads.submit(system.http.post, f"/api/plans/{plan['id']}/confirm")
        wait_for_write_by(gateway)
        kill(gateway)
    assert isinstance(confirming.exception(), httpx.TransportError)
    system.wait_until_healthy()
    assert system.get(f"/api/plans/{plan['id']}") == plan
    day.audit(run)


def wait_until_held_up(system, *names):
    def held_up():
        problems = system.http.get("/healthz").json()["problems"]
        return all(f"{name}: the database is away" in problems for name in names)

    wait_for(held_up, "health to name the database")


def test_the_database_crashes_in_mid_run_and_stays_away_for_a_while(system, day, database_url, own_postgres):
    pids, late = system.pids, Day(system, materials=1)
    try:
        with locked_table(database_url, "ledger") as wait_for_write_by:
            run = day.start()
            wait_for_write_by(process_of(system, "inventory"))
            own_postgres.stop()
        system.produce(topics.ORDERS, late.orders)
        refusal = system.http.post("/api/orders", json=[{**day.orders[0], "id": "refused"}])
        assert (refusal.status_code, refusal.json()["detail"][:20]) == (503, "the database is away")
        wait_until_held_up(system, "inventory", "instance-generator")
        wait_for(
            lambda: any(line.get("part") == topics.ORDERS for line in system.log("instance-generator")),
            "the generator to try the late orders",
        )
    finally:
        own_postgres.start()
    system.wait_until_healthy()
    system.plans_of(run)
    late.audit(late.request_run())
    day.audit(run)
    assert system.http.get("/api/orders/refused").status_code == 404
    assert system.pids == pids
    assert not any(own_postgres.password in str(system.log(name)) for name in NAMES)


def test_the_database_is_read_only_for_a_while_as_in_a_failover(system, day, database_url):
    pids = system.pids
    with closing(psycopg.connect(database_url, autocommit=True)) as connection:

        def make_read_only(value):
            connection.execute(f"ALTER SYSTEM SET default_transaction_read_only = {value}")
            connection.execute("SELECT pg_reload_conf()")

        def posting_gives(status):
            harmless = [{"id": secrets.token_hex(), "withdrawn": True}]
            return system.http.post("/api/orders", json=harmless).status_code == status

        try:
            with FrozenChild(system, "milp-solver") as frozen:
                run = day.start()
                frozen.wait_for_work()
                make_read_only("on")
                wait_for(lambda: posting_gives(503), "changes to be refused")
            wait_until_held_up(system, "inventory")
        finally:
            make_read_only("off")
    wait_for(lambda: posting_gives(200), "changes to be taken")
    day.audit(run)
    assert system.pids == pids
