from tests.coil.test_stock import cut_coils, weighed_coil
from trimline.coil.kind import KIND
from trimline.core.drawing import Product
from trimline.core.units import Units


def test_the_operator_gets_knife_positions_and_each_product_coil_is_drawn():
    (job,) = KIND.jobs(*cut_coils(), Units())
    knives = [(step["order"], step["first_knife_mm"], step["last_knife_mm"]) for step in job.steps]
    assert knives == [("a", 10, 810), (None, 810, 990), ("b", 10, 960), (None, None, None)]
    pieces = [shape for shape in job.drawing.shapes if shape.role == "piece"]
    assert [(shape.width, shape.height) for shape in pieces] == [(200, 400)] * 6 + [(100, 950)]


def test_a_job_has_its_weight_line_time_head_and_tail_and_a_product_for_each_label():
    (job,) = KIND.jobs(*weighed_coil(), Units())
    assert (
        job.description
        == "1,000 mm × 1,000 m, 16,000 kg, 1 knife setting, line L1, 0:00 to 1:01 h from the start"
    )
    assert job.products == [Product("a", "400 mm × 200 m", 6, 1280)]
    assert [(step["note"], step["coil_weight_kg"]) for step in job.steps] == [
        ("head loss", 96),
        (None, 1280),
        ("side leftover", 576),
        ("end leftover", 6240),
        ("tail loss", 64),
    ]
    assert min(shape.x for shape in job.drawing.shapes if shape.role == "piece") == 6
