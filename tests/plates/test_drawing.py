import pytest

from tests.plates.problems import order, problem, slab, solve
from trimline.core.drawing import Product
from trimline.core.units import Units
from trimline.plates.kind import KIND


def test_the_drawing_and_the_steps_account_for_every_part():
    book = problem(
        [order("a", 40, 30, count=2), order("b", 30, 30, 4)], [slab("s", 100, 100, 20)], edge_trim_mm=2
    )
    plan = solve(book)
    (layout,), (job,) = plan.layouts, KIND.jobs(book, plan, Units())
    assert sorted(shape.order for shape in job.drawing.shapes if shape.role == "piece") == ["a", "a", "b"]
    assert sorted(step["order"] for step in job.steps if step["order"]) == ["a", "a", "b"]
    assert sum(step["gives"] == "leftover" for step in job.steps) == len(layout.leftovers)
    assert [step["cut"] for step in job.steps if step["cut"]] == list(range(1, len(layout.cuts) + 1))
    assert job.steps[0]["action"] == "trim each edge"


@pytest.mark.parametrize(
    ("thickness", "product"),
    [
        (10, Product("a", "200 × 500 × 10 mm", 2, pytest.approx(7.85))),
        (None, Product("a", "200 × 500 mm", 2)),
    ],
)
def test_each_piece_gets_a_label_with_its_weight_if_that_is_known(thickness, product):
    book = problem([order("a", 200, 500, thickness, 2)], [slab("s", 500, 400, thickness)])
    (job,) = KIND.jobs(book, solve(book), Units())
    assert job.products == [product]
    assert ("15.7 kg" in job.description) == bool(thickness)
    assert {step["thickness_mm"] for step in job.steps} == {thickness}
