"""What `solve` and `check` promise, whatever the kind."""

import json
import subprocess
import sys

import pytest

import trimline
from tests.examples import solved_example
from trimline import steps
from trimline.core.validation import validate
from trimline.kinds import KIND_NAMES, example_of, kind_named, solver_for

pytestmark = pytest.mark.parametrize("kind", KIND_NAMES)


def test_the_example_is_planned_in_full_and_its_file_passes_the_check(kind):
    problem, plan = solved_example(kind)
    checked = trimline.check(problem, json.loads(plan.to_json()))
    assert checked.ok
    assert checked.plan == plan
    assert plan.status != "partial"
    assert plan.bound is not None
    assert [line.order for line in plan.fulfilment] == [order.id for order in problem.orders]


def test_layouts_alone_are_enough_for_a_check(kind):
    problem, plan = solved_example(kind)
    checked = trimline.check(problem, {"kind": kind, "layouts": plan.to_dict()["layouts"]})
    assert checked.ok
    assert checked.plan.objective == pytest.approx(plan.objective)


def test_a_false_objective_fails_the_check_and_the_true_one_is_given(kind):
    problem, plan = solved_example(kind)
    checked = trimline.check(problem, plan.to_dict() | {"objective": plan.objective + 5})
    assert [violation.split(":")[0] for violation in checked.violations] == ["objective"]
    assert checked.plan.objective == plan.objective


def test_a_bound_that_the_plan_beats_fails_the_check(kind):
    problem, plan = solved_example(kind)
    beaten = plan.objective + (5 if kind_named(kind).aim_of(problem).sense == "min" else -5)
    assert trimline.check(problem, plan.to_dict() | {"bound": beaten}).violations[0].startswith("bound:")


def test_a_plan_that_hides_missing_orders_fails_the_check(kind):
    problem, _ = solved_example(kind)
    checked = trimline.check(problem, {"kind": kind, "layouts": []})
    assert len(checked.violations) == len(problem.orders)
    assert checked.plan.status == "partial"


def test_no_orders_give_an_empty_plan(kind):
    plan = trimline.solve(example_of(kind) | {"orders": []})
    assert (list(plan.layouts), plan.objective, plan.status) == ([], 0, "optimal")


def test_an_order_that_fits_nothing_is_explained_and_the_rest_is_planned(kind):
    problem = example_of(kind)
    giant = problem["orders"][0] | {"id": "giant"}
    giant |= {field: 50_000 for field in ("width_mm", "radius_mm", "diameter_mm") if field in giant}
    problem["orders"].append(giant)
    plan = trimline.solve(problem, time_limit=1)
    assert [line.order for line in plan.unplanned] == ["giant"]
    assert "0,000" in plan.unplanned[0].reason
    assert plan.status == "partial"


def test_a_limit_too_short_for_any_search_still_gives_a_verified_plan(kind):
    plan = trimline.solve(example_of(kind), time_limit=0.001)
    assert plan.layouts
    assert trimline.check(example_of(kind), plan).ok


@pytest.mark.parametrize("workers", [1, 2])
def test_a_solve_that_ends_early_is_repeatable(kind, workers):
    problem = example_of(kind)
    problem["orders"] = problem["orders"][:2]
    first, second = (trimline.solve(problem, time_limit=60, seed=7, workers=workers) for _ in range(2))
    assert first.status == "optimal"
    assert first == second


def test_the_steps_need_only_json_between_them(kind):
    problem, _ = solved_example(kind)
    search = steps.new_search(problem, time_limit=0.5)
    patterns = steps.enumerate_patterns(problem, search)
    patterns = validate(solver_for(kind).patterns_type, json.loads(json.dumps(patterns.to_dict())))
    for step in (steps.draft_plan, steps.improve_plan):
        earlier = trimline.load_plan(json.loads(search.best.to_json()))
        search = steps.new_search(problem, time_limit=0.5)
        search.offer(earlier)
        step(problem, patterns, search)
    assert trimline.check(problem, search.best).ok


def test_leftovers_can_be_booked_as_stock(kind):
    problem, plan = solved_example(kind)
    movement = kind_named(kind).stock_movement(problem, plan)
    assert set(movement.used) <= {line.id for line in problem.stock}
    for leftover in movement.leftovers:
        line = leftover.line | {"id": "left", "count": leftover.count, "leftover": True}
        assert problem.stock_size(validate(kind_named(kind).stock_type, line)) > 0
        assert movement.used[leftover.parent] > 0


def test_checking_loads_no_solver(kind):
    script = (
        "import sys, trimline, trimline.kinds as kinds;"
        f"trimline.check(kinds.example_of('{kind}'), dict(kind='{kind}', layouts=[]));"
        "print(sorted({'numba', 'pyscipopt'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
