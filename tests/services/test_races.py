"""Writers that really run at once, as replicas and planners do."""

import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from tests.services.mill import order, pieces_planned, reel, solution
from tests.system import PATIENCE_S
from trimline_services.instance_generator import dispatch
from trimline_services.inventory.solutions import accept_solution, fail_instance
from trimline_services.runtime.settings import Settings
from trimline_services.store.database import open_database


def at_once(*tasks):
    """Their results."""
    start = threading.Barrier(len(tasks), timeout=PATIENCE_S)

    def run(task):
        start.wait()
        return task()

    with ThreadPoolExecutor(len(tasks)) as threads:
        return list(threads.map(run, tasks))


def posting(mill, path, body=None):
    return lambda: mill.http.post(f"/api/{path}", json=body).status_code


def accepting(mill, work):
    solved = solution(work)
    return lambda: accept_solution(solved, mill.database)


def live_plans(mill):
    listed = mill.get("plans")["items"]
    return [mill.get(f"plans/{plan['id']}") for plan in listed if plan["state"] != "cancelled"]


def test_services_that_start_together_migrate_an_empty_database_once(database_url):
    databases = at_once(*[lambda: open_database(Settings(database_url=database_url))] * 3)
    assert [database.problems() for database in databases] == [[]] * 3
    for database in databases:
        database.engine.dispose()


def test_overlapping_runs_on_several_replicas_share_short_stock(mill):
    def generator():
        dispatch.start_runs(mill.database, mill)
        dispatch.advance_tasks(mill.database)

    mill.post("stock", [reel(count=5)])
    runs = []
    for name in "ABCD":
        mill.post("orders", [order(name, count=4)])
        runs += at_once(mill.request_run, mill.request_run)
        at_once(generator, generator, generator)
    for _ in range(2 * len(runs)):
        at_once(generator, generator, *(accepting(mill, work) for work in mill.generate() * 2))
    assert {mill.get(f"runs/{run}")["status"] for run in runs} == {"done"}
    pieces = pieces_planned(live_plans(mill))
    assert (sum(pieces.values()), max(pieces.values())) == (10, 4)
    assert mill.stock()["jumbo"]["reserved"] == 5
    assert mill.get("ledger/balance")["differences"] == []


def test_a_late_solution_and_its_replacement_make_one_plan(mill):
    mill.post("stock", [reel()])
    mill.post("orders", [order("A")])
    mill.request_run()
    (given_up,) = mill.generate()
    with mill.database.writing() as connection:
        fail_instance(connection, given_up.instance, "its solver was lost")
    run = mill.request_run()
    (replacement,) = mill.generate() + mill.generate()
    at_once(accepting(mill, given_up), accepting(mill, replacement))
    mill.finish(run)
    assert pieces_planned(live_plans(mill)) == {"A": 2}
    assert mill.stock()["jumbo"]["reserved"] == 1


def test_a_solution_and_a_correction_cannot_both_have_the_last_reel(mill):
    mill.post("stock", [reel(count=1)])
    mill.post("orders", [order("A")])
    run = mill.request_run()
    (work,) = mill.generate()
    scrapping = posting(mill, "stock/movements", [{"material": "kraft", "id": "jumbo", "change": -1}])
    _, status = at_once(accepting(mill, work), scrapping)
    outcome = status, pieces_planned(mill.finish(run)), mill.stock()["jumbo"]["count"]
    assert outcome in [(200, {}, 0), (200, {"A": 2}, 0)]


def test_many_planners_confirm_plans_that_draw_on_one_stock_line(mill):
    mill.define(settings={"min_leftover_mm": 100})
    mill.post("stock", [reel()])
    plans = []
    for name, width_mm in zip("ABC", (800, 750, 700), strict=True):
        mill.post("orders", [order(name, width_mm)])
        plans += mill.run()
    assert at_once(*(posting(mill, f"plans/{plan['id']}/confirm") for plan in plans * 3)) == [200] * 9
    counts = {line["width_mm"]: (line["count"], line["reserved"]) for line in mill.get("stock")}
    assert counts == {1000: (4, 0), 200: (2, 0), 250: (2, 0), 300: (2, 0)}
    reasons = Counter(entry["reason"] for entry in mill.get("ledger")["items"])
    assert reasons == {"receipt": 1, "reserved": 3, "cut": 3, "leftover": 3}
    assert mill.get("ledger/balance")["differences"] == []


def test_retries_of_a_receipt_that_cross_book_it_once(mill):
    mill.post("stock", [reel()])
    receipt = [{"material": "kraft", "id": "jumbo", "change": 5, "reason": "receipt", "reference": "note-7"}]
    assert at_once(*[posting(mill, "stock/movements", receipt)] * 6) == [200] * 6
    assert mill.stock()["jumbo"]["count"] == 15
