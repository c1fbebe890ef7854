"""What the operator is shown."""

import trimline
from tests.rolls.problems import plan_with, problem
from trimline.core.drawing import Product
from trimline.core.units import Units
from trimline.rolls.kind import KIND


def job_of(document, *layout):
    (job,) = KIND.jobs(trimline.load_problem(document), trimline.load_plan(plan_with(layout)), Units())
    return job


def test_the_operator_is_told_where_each_part_lies():
    job = job_of(problem([(600, 2)], [1000], kerf_mm=4, edge_trim_mm=10, min_leftover_mm=200), "s0", 2, "a")
    assert [(step["part"], step["from_mm"], step["to_mm"]) for step in job.steps] == [
        ("piece", 10, 610),
        ("leftover", 614, 990),
    ]
    assert job.description == "1 piece from 1,000 mm, trim 24 mm, leftover 376 mm"


def test_a_set_shows_its_winding_and_weights_and_each_roll_gets_a_label():
    orders = [{"width_mm": 400, "count": 2, "length_m": 5000, "outer_diameter_mm": 1200}, (150, 1)]
    job = job_of(problem(orders, [1000], grammage_g_m2=100), "s0", 1, "aab")
    assert job.description == "3 pieces from 1,000 mm (500 kg), Ø 1,200 mm, 5,000 m long, trim 50 mm (25 kg)"
    assert [step["weight_kg"] for step in job.steps] == [200, 200, 75]
    assert job.products[0] == Product("a", "400 mm, Ø 1,200 mm, 5,000 m long", 2, 200)
