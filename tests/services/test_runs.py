from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from tests.services.mill import order, pieces_planned, reel
from trimline.rolls import kind as rolls
from trimline_services.instance_generator import dispatch, recovery
from trimline_services.instance_generator.schedule import request_daily_run
from trimline_services.inventory.service import on_rejected
from trimline_services.runtime import topics
from trimline_services.runtime.events import MessageRejected
from trimline_services.runtime.limits import MAX_EVENT_BYTES
from trimline_services.runtime.messages import Delivery
from trimline_services.runtime.settings import Settings
from trimline_services.store.tables import now


@pytest.fixture
def small_instances(monkeypatch):
    monkeypatch.setattr(rolls, "KIND", replace(rolls.KIND, comfortable_orders=3))


def test_a_run_with_nothing_to_plan_is_done(mill):
    assert mill.run() == []
    assert mill.get("runs")["items"][0]["status"] == "done"


def test_a_run_shows_its_progress_and_sends_the_largest_first(mill):
    mill.define("tissue")
    mill.post("orders", [order("A"), order("B", material="tissue"), order("C", material="tissue")])
    run = mill.request_run(time_limit_s=2.5)
    first, second = mill.generate()
    assert (first.problem["name"], first.time_limit_s) == ("tissue", 2.5)
    mill.solve(second)
    mill.generate()
    state = mill.get(f"runs/{run}")
    assert (state["status"], len(state["plans"])) == ("running", 1)
    assert state["progress"] == {"materials": 2, "materials_done": 1, "instances": 2, "instances_done": 1}


def test_a_run_can_keep_to_a_material_and_a_horizon(mill):
    mill.define("film")
    mill.post("stock", [reel()])
    days = {name: str(now().date() + timedelta(days=days)) for name, days in (("soon", 2), ("late", 30))}
    mill.post("orders", [*(order(name, due=due) for name, due in days.items()), order("undated")])
    mill.post("orders", [order("other", material="film")])
    assert set(pieces_planned(mill.run(material="kraft", horizon_days=7))) == {"soon", "undated"}
    assert set(pieces_planned(mill.run(material="kraft", due_by=days["late"]))) == {"late"}
    assert mill.get("plans", material="film")["total"] == 0


@pytest.mark.parametrize(
    "body",
    [
        {"time_limit_s": 0},
        {"time_limit_s": 3601},
        {"time_limit": 5},
        {"material": "nope"},
        {"horizon_days": 1, "due_by": "2031-01-01"},
        [],
    ],
)
def test_a_bad_run_is_refused(mill, body):
    mill.refused(422, "POST", "runs", body)
    assert mill.get("runs")["total"] == 0


def test_the_remainder_of_an_order_stays_open_with_its_reason(mill):
    mill.post("stock", [reel(count=2)])
    mill.post("orders", [order("A", count=10)])
    (first,) = mill.run()
    line = mill.get("orders/A")
    assert (line["state"], line["planned"], line["reason"]) == (
        "open",
        4,
        first["plan"]["unplanned"][0]["reason"],
    )
    mill.post("stock", [reel("delivery")])
    assert pieces_planned(mill.run()) == {"A": 6}
    assert (mill.state_of("A"), mill.get("orders/A")["reason"]) == ("planned", None)


def test_plans_that_only_give_reasons_do_not_pile_up(mill):
    mill.post("stock", [reel(count=0)])
    mill.post("orders", [order("A")])
    for _ in range(2):
        (plan,) = mill.run()
    assert [line["id"] for line in plan["problem"]["stock"]] == ["jumbo"]
    assert [one["state"] for one in mill.get("plans")["items"]] == ["proposed", "cancelled"]


def test_overlapping_runs_promise_nothing_twice(mill):
    mill.post("stock", [reel(count=1)])
    mill.post("orders", [order("A")])
    first = mill.request_run()
    (work,) = mill.generate()
    mill.post("orders", [order("B")])
    second = mill.request_run()
    assert mill.generate() == []
    mill.solve(work)
    assert pieces_planned(mill.finish(second) + mill.finish(first)) == {"A": 2}
    assert mill.state_of("B") == "open"


def test_a_large_group_is_split_without_sharing_stock(mill, small_instances):
    mill.post("stock", [reel(count=50), reel("odd", count=1)])
    mill.post("orders", [order(f"N{number}") for number in range(10)])
    run = mill.request_run()
    works = mill.generate()
    assert [len(work.problem["orders"]) for work in works] == [3, 3, 3, 1]
    allotted = Counter()
    for work in works:
        allotted.update({line["id"]: line["count"] for line in work.problem["stock"]})
    assert allotted == {"jumbo": 50, "odd": 1}
    mill.solve(*works)
    assert pieces_planned(mill.finish(run)) == {f"N{number}": 2 for number in range(10)}


def test_short_stock_goes_by_priority_then_due_date_across_instances(mill, small_instances):
    mill.post("stock", [reel(count=7)])
    dated = [order(f"day-{day}", due=f"2031-01-{day:02}") for day in range(12, 0, -1)]
    mill.post("orders", [*dated, order("rush", priority=1), order("too-wide", 2000, priority=2)])
    assert set(pieces_planned(mill.run())) == {"rush", *(f"day-{day}" for day in range(1, 7))}
    assert all(line["reason"] for line in mill.get("orders", state="open")["items"])


def test_events_stay_small_and_the_stock_that_fits_is_found_among_much(mill):
    narrow = [reel(f"{number:0200}", 100 + number / 100, 1) for number in range(4000)]
    mill.post("stock", [*narrow, *(reel(f"wide-{number}", count=1) for number in range(400))])
    mill.post("orders", [order("A", 900, 350)])
    run = mill.request_run()
    (work,) = mill.generate()
    assert len(work.model_dump_json()) < MAX_EVENT_BYTES / 4
    mill.solve(work)
    assert pieces_planned(mill.finish(run)) == {"A": 350}


def test_a_dead_instance_lets_the_run_end_and_can_be_replayed(mill):
    mill.post("stock", [reel()])
    mill.post("orders", [order("A")])
    run = mill.request_run()
    (work,) = mill.generate()
    delivery = Delivery(topics.INSTANCES, 0, 0, 0.0, work.to_message().payload)
    letter = MessageRejected.of(delivery, "pattern-enumerator", "out of memory", work.instance)
    for _ in range(2):
        on_rejected(mill.database, MessageRejected.decode(letter.to_message().payload))
    assert (mill.finish(run), mill.state_of("A")) == ([], "open")
    assert letter.id in mill.get(f"runs/{run}")["failures"][0]["cause"]
    mill.post(f"dead-letters/{letter.id}/replay")
    assert pieces_planned(mill.finish(run)) == {"A": 2}


def test_a_material_that_cannot_be_split_holds_up_no_other(mill, monkeypatch):
    next_round = dispatch.next_round
    monkeypatch.setattr(
        dispatch,
        "next_round",
        lambda link, task, run: 1 / 0 if task.material == "film" else next_round(link, task, run),
    )
    mill.define("film")
    mill.post("orders", [order("A"), order("B", material="film")])
    run = mill.request_run()
    assert [plan["material"] for plan in mill.finish(run)] == ["kraft"]
    assert [failure["material"] for failure in mill.get(f"runs/{run}")["failures"]] == ["film"]


def test_unfinished_work_is_sent_again_after_a_restart_or_a_stall(mill):
    mill.post("orders", [order("A")])
    mill.request_run(time_limit_s=1)
    works = mill.generate()
    recovery.resend_stalled(mill.database, 1000, now() + timedelta(seconds=500))
    assert mill.generate() == []
    recovery.resend_stalled(mill.database, 1000, now() + timedelta(seconds=1100))
    assert mill.generate() == works
    recovery.resend_all(mill.database)
    assert mill.generate() == works
    mill.solve(*works)
    recovery.resend_all(mill.database)
    assert mill.generate() == []


@pytest.mark.parametrize(
    ("daily_at", "moments", "expected"),
    [
        ("06:00", ["2031-07-01T03:59"], []),
        ("06:00", ["2031-07-01T04:00", "2031-07-01T21:00", "2031-07-01T22:30"], ["daily-2031-07-01"]),
        ("06:00", ["2031-01-01T04:30", "2031-01-02T05:00"], ["daily-2031-01-02"]),
        ("02:30", ["2031-03-30T00:59", "2031-03-30T01:00"], ["daily-2031-03-30"]),  # 02:30 is skipped.
        ("02:30", ["2031-10-26T00:30", "2031-10-26T01:30"], ["daily-2031-10-26"]),  # 02:30 comes twice.
    ],
)
def test_the_daily_run_starts_once_on_each_local_day(mill, daily_at, moments, expected):
    settings = Settings(daily_at=daily_at, time_zone="Europe/Berlin")
    for moment in moments:
        request_daily_run(mill.database, settings, datetime.fromisoformat(moment).replace(tzinfo=UTC))
    assert [run["id"] for run in mill.get("runs")["items"]] == expected
