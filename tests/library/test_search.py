"""Only verified plans and true bounds leave a solve, whatever a solver does."""

import dataclasses
import threading

import pytest

import trimline
from trimline import steps
from trimline.core.errors import UnverifiedPlanError
from trimline.kinds import solver_for

PROBLEM = trimline.load_problem(
    {
        "kind": "rolls",
        "orders": [
            {"id": "big", "width_mm": 600, "count": 1},
            {"id": "urgent", "width_mm": 300, "count": 1, "priority": 1},
        ],
        "stock": [{"id": "S", "width_mm": 1000}],
        "settings": {},
    }
)


def plan_of(*reels, unplanned=()):
    return trimline.load_plan(
        {
            "kind": "rolls",
            "layouts": [{"stock": "S", "count": 1, "pieces": pieces} for pieces in reels],
            "unplanned": [{"order": order, "reason": "no stock"} for order in unplanned],
        }
    )


def test_an_illegal_plan_is_never_kept():
    search = steps.new_search(PROBLEM)
    with pytest.raises(UnverifiedPlanError):
        search.offer(plan_of(["big", "big", "urgent"]))
    assert not search.has_plan


def test_urgent_orders_come_first_then_the_rest_then_cost():
    worst_first = [
        plan_of(["big"], unplanned=["urgent"]),
        plan_of(["urgent"], unplanned=["big"]),
        plan_of(["big"], ["urgent"]),
        plan_of(["big", "urgent"]),
    ]
    search = steps.new_search(PROBLEM)
    assert [search.offer(plan) for plan in worst_first] == [True] * 4
    assert [search.offer(plan) for plan in worst_first[:-1]] == [False] * 3


def test_a_bound_only_tightens_and_passes_to_a_better_plan():
    search = steps.new_search(PROBLEM)
    search.offer(plan_of(["big"], ["urgent"]))
    search.prove(1000)
    search.prove(900)
    assert (search.best.bound, search.best.gap, search.best.status) == (1000, 0.5, "feasible")
    search.offer(plan_of(["big", "urgent"]))
    assert search.best.status == "optimal"
    with pytest.raises(UnverifiedPlanError):
        search.prove(1001)


def replace_pattern_step(monkeypatch, step):
    solver = dataclasses.replace(solver_for("rolls"), patterns=step)
    monkeypatch.setattr(steps, "solver_for", lambda _: solver)


def test_a_failing_step_warns_and_leaves_the_earlier_plan(monkeypatch):
    replace_pattern_step(monkeypatch, lambda problem, search: 1 / 0)
    with pytest.warns(trimline.SolverWarning, match="ZeroDivisionError"):
        plan = trimline.solve(PROBLEM)
    assert trimline.check(PROBLEM, plan).ok
    assert not plan.unplanned


def test_a_step_that_ignores_the_deadline_does_not_hold_up_the_plan(monkeypatch):
    release = threading.Event()
    replace_pattern_step(monkeypatch, lambda problem, search: release.wait())
    try:
        assert not trimline.solve(PROBLEM, time_limit=0.1).unplanned
    finally:
        release.set()
