"""A book that is too large for one instance loses little, and claims no more than is known."""

from dataclasses import replace

import pytest

import trimline
from tests.services.mill import order, pieces_planned, reel
from trimline.checking import certifier_of, restate
from trimline.rolls import kind as rolls
from trimline_services.inventory.solutions import accept_solution
from trimline_services.runtime.events import InstanceSolved

WIDTHS = {"A": 700, "B": 600, "C": 300, "D": 400}


@pytest.fixture(autouse=True)
def two_orders_an_instance(monkeypatch):
    monkeypatch.setattr(rolls, "KIND", replace(rolls.KIND, comfortable_orders=2))


def answer(mill, work, *patterns, bound=None):
    """Solves an instance with one reel for each pattern, or else for each order."""
    problem = trimline.load_problem(work.problem)
    patterns = patterns or [line.id for line in problem.orders]
    stock = next(line.id for line in problem.stock if line.count != 0)
    plan = restate(problem, [{"stock": stock, "count": 1, "pieces": list(one)} for one in patterns]).plan
    plan = certifier_of(problem).with_bound(plan, bound or plan.objective)
    accept_solution(InstanceSolved(instance=work.instance, run=work.run, plan=plan.to_dict()), mill.database)


@pytest.fixture
def run(mill):
    """Its first round has cut one reel for each order: A and B in one plan, and D and C in another."""
    mill.post("stock", [reel(count=None)])
    mill.post("orders", [order(name, width, 1, priority=width) for name, width in WIDTHS.items()])
    run = mill.request_run()
    for work in mill.generate():
        answer(mill, work)
    return run


def ids(work):
    return {line["id"] for line in work.problem["orders"]}


def test_the_optimum_of_a_group_is_not_called_the_books(mill, run):
    for plan in mill.get("plans")["items"]:
        assert (plan["status"], plan["gap"], plan["whole_book"]) == ("feasible", None, False)
    record = mill.get("plans/1")
    assert trimline.check(record["problem"], record["plan"]).ok
    assert "only some of the run's orders" in record["plan"]["notes"][-1]


def test_the_whole_book_gives_the_bound_and_takes_over_if_it_is_better(mill, run):
    (whole,) = mill.generate()
    answer(mill, whole, "AC", "BD")
    (plan,) = mill.finish(run)
    assert (plan["status"], plan["whole_book"], mill.counts()) == ("optimal", True, {"jumbo": (None, 2)})
    book = {"material": "kraft", "objective": 2000, "bound": 2000, "gap": 0, "optimal": True}
    assert mill.get(f"runs/{run}")["books"] == [book]


@pytest.mark.parametrize("confirmed", [False, True])
def test_the_plans_stay_if_the_whole_is_no_better_or_one_has_been_cut(mill, run, confirmed):
    (whole,) = mill.generate()
    if confirmed:
        mill.post("plans/1/confirm")
    answer(mill, whole, *["AC", "BD"] * confirmed, bound=2000)
    assert [plan["number"] for plan in mill.finish(run)] == [1, 2]
    (book,) = mill.get(f"runs/{run}")["books"]
    assert (book["objective"], book["gap"], book["optimal"]) == (4000, None if confirmed else 0.5, False)


def test_the_poorest_layouts_of_several_plans_are_planned_again_together(mill):
    mill.post("stock", [reel(count=None)])
    widths = {"A": 1000, "B": 450, "C": 950, "D": 400}
    mill.post(
        "orders", [order(name, width, 1, priority=-at) for at, (name, width) in enumerate(widths.items())]
    )
    run = mill.request_run()
    for work in mill.generate():
        answer(mill, work)
    (poorest,) = mill.generate()
    assert ids(poorest) == {"B", "D"}
    answer(mill, poorest, "BD")
    (whole,) = mill.generate()
    answer(mill, whole, "A", "C", "BD")
    plans = mill.finish(run)
    assert (pieces_planned(plans), len(plans), mill.counts()) == (
        dict.fromkeys(widths, 1),
        3,
        {"jumbo": (None, 3)},
    )
    assert mill.get(f"runs/{run}")["books"][0]["optimal"]


def test_a_book_in_one_instance_has_its_plans_bound(mill):
    mill.post("stock", [reel()])
    mill.post("orders", [order("A", 700, 1)])
    run = mill.request_run()
    answer(mill, *mill.generate(), bound=700)
    assert mill.finish(run)[0]["whole_book"]
    assert mill.get(f"runs/{run}")["books"][0]["gap"] == pytest.approx(0.3)
