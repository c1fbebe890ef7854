import pytest

import trimline
from tests.rounds.problems import problem, solved
from trimline.core.units import Units
from trimline.rounds.kind import KIND


def planned(document):
    loaded = trimline.load_problem(document)
    return loaded, solved(loaded)


def test_a_run_uses_leftovers_first_and_returns_the_rest_of_its_last_coil():
    gauge = {"thickness_mm": 2}
    stock = [(100, 10, 5, gauge), (100, 12, 1, {**gauge, "leftover": True}), (100, 1, 9)]
    document, plan = planned(problem([(100, 200, gauge), (100, 55, gauge)], stock))
    movement = KIND.stock_movement(document, plan)
    assert movement.used == {"C2": 1, "C1": 2}
    [leftover] = movement.leftovers
    assert (leftover.parent, leftover.line) == ("C1", {"width_mm": 100, "length_m": 6.5, "thickness_mm": 2})
    assert leftover.value == pytest.approx(0.65)
    steps = [step for job in KIND.jobs(document, plan, Units()) for step in job.steps]
    assert [(step["coil"], step["blanks"]) for step in steps] == [("C2", 120), ("C1", 80), ("C1", 55)]


def test_coils_used_to_their_ends_leave_nothing():
    movement = KIND.stock_movement(*planned(problem([(33.3, 3000)], [(99.9, 11.1, None)])))
    assert (movement.used, movement.leftovers) == ({"C1": 3}, [])


def test_bought_coil_moves_no_stock():
    movement = KIND.stock_movement(*planned(problem([(100, 10)], [(100, 10, 1)], supply="any")))
    assert (movement.used, movement.leftovers) == ({}, [])


def test_a_leftover_is_the_same_steel_and_is_no_scrap():
    steel = {"grade": "DC01", "thickness_mm": 1, "heat": "H7"}
    document, plan = planned(problem([(100, 40)], [(100, 10, 1, steel)], density_kg_m3=10_000))
    (leftover,) = KIND.stock_movement(document, plan).leftovers
    assert leftover.line == {**steel, "width_mm": 100, "length_m": 6}
    weights = [plan.figures[f"{name}_kg"] for name in ("stock", "product", "leftover", "scrap")]
    assert weights == pytest.approx([10, 3.1416, 6, 0.8584], abs=1e-4)
    (job,) = KIND.jobs(document, plan, Units())
    assert (job.steps[0]["heat"], job.products[0].weight_kg) == ("H7", 3.142)
