"""One book of several steels, with the rules that all kinds share."""

import pytest

import trimline
from tests.examples import solved_example
from trimline.kinds import KIND_NAMES, example_of, kind_named

pytestmark = pytest.mark.parametrize("kind", KIND_NAMES)
SECONDS = 1


def book(kind, orders=2):
    problem = example_of(kind)
    problem["orders"] = problem["orders"][:orders]
    return problem


def in_grades(problem, *grades):
    def copies(lines):
        return [line | {"id": f"{grade}/{line['id']}", "grade": grade} for grade in grades for line in lines]

    return problem | {"orders": copies(problem["orders"]), "stock": copies(problem["stock"])}


def grades_of(layout):
    return {name.split("/")[0] for name in (*layout.order_ids(), *layout.stock_ids())}


def test_each_steel_is_a_part_and_the_parts_add_up(kind):
    problem = in_grades(book(kind), "A", "B")
    plan = trimline.solve(problem, time_limit=SECONDS, workers=2)
    assert trimline.check(problem, plan.to_dict()).ok
    assert not plan.unplanned
    assert [part.name[0] for part in plan.parts] == ["A", "B"]
    assert sum(part.objective for part in plan.parts) == pytest.approx(plan.objective)
    assert all(len(grades_of(layout)) == 1 for layout in plan.layouts)


def test_an_order_that_takes_any_steel_does_not_let_the_others_mix(kind):
    problem = in_grades(book(kind), "A", "B")
    problem["orders"].append(book(kind)["orders"][0] | {"id": "any"})
    plan = trimline.solve(problem, time_limit=SECONDS)
    assert not plan.unplanned
    assert all(len(grades_of(layout) - {"any"}) == 1 for layout in plan.layouts)


def test_blocked_stock_is_left_alone(kind):
    problem = in_grades(book(kind), "A")
    problem["stock"] += [
        line | {"id": f"held/{n}", "blocked": True} for n, line in enumerate(problem["stock"])
    ]
    problem["stock"].reverse()
    plan = trimline.solve(problem, time_limit=SECONDS)
    assert set().union(*map(grades_of, plan.layouts)) == {"A"}


def test_optional_orders_open_no_stock_and_are_never_unplanned(kind):
    problem = book(kind)
    problem["orders"] = [order | {"optional": True} for order in problem["orders"]]
    plan = trimline.solve(problem, time_limit=SECONDS)
    assert (list(plan.layouts), list(plan.unplanned)) == ([], [])


def test_the_steel_that_is_due_first_runs_first(kind):
    problem = in_grades(book(kind), "A", "B")
    for order in problem["orders"]:
        order["due"] = "2027-03-01" if order["grade"] == "A" else "2027-02-01"
    # Coils of one gauge with the same knives would run together, since parting them costs a set-up.
    for line in problem["stock"] if kind == "coil" else ():
        line["thickness_mm"] = 1.5 if line["grade"] == "A" else 1.6
    running = [grades_of(layout).pop() for layout in trimline.solve(problem, time_limit=SECONDS).layouts]
    assert running == sorted(running, reverse=True)


def test_leftovers_keep_their_steel_and_heat(kind):
    problem, plan = solved_example(kind)
    marks = {"grade": "A", "heat": "H7", "traits": {"coating": "Z275"}}
    marked = problem.to_dict()
    marked["stock"] = [line | marks for line in marked["stock"]]
    marked["orders"] = [order | {"grade": "A"} for order in marked["orders"]]
    leftovers = kind_named(kind).stock_movement(trimline.load_problem(marked), plan).leftovers
    assert len(leftovers) == len(kind_named(kind).stock_movement(problem, plan).leftovers)
    assert all(marks.items() <= leftover.line.items() for leftover in leftovers)


def test_kept_layouts_stand_and_the_rest_is_planned_around_them(kind):
    problem, plan = solved_example(kind)
    kept = {"kind": kind, "layouts": plan.to_dict()["layouts"][:1]}
    whole = trimline.solve(problem, time_limit=SECONDS, keep=kept)
    assert whole.layouts[0] == plan.layouts[0]
    assert not whole.unplanned
    assert trimline.check(problem, whole.to_dict()).ok


def test_layouts_that_cannot_be_cut_are_not_kept(kind):
    problem, plan = solved_example(kind)
    other = problem.to_dict()
    other["stock"] = [line | {"blocked": True} for line in other["stock"]]
    with pytest.raises(trimline.InputError, match=r"keep: layouts\[0\]: .* is blocked"):
        trimline.solve(other, keep=plan)
