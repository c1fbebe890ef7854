from collections import Counter
from datetime import date

import pytest

import trimline
from trimline import steps
from trimline.checking import restate
from trimline.core.drawing import Product
from trimline.core.units import Units
from trimline.kinds import KIND_NAMES, example_of, kind_named
from trimline.report.pieces import Pieces
from trimline.report.stamp import Stamp

STAMP = Stamp("p-1", date(2027, 1, 4), 42)


def pieces_of(problem, plan, stamp=STAMP):
    units = Units()
    return Pieces(problem, plan, kind_named(plan.kind).jobs(problem, plan, units), stamp, units)


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_every_piece_has_a_label_of_its_own(kind):
    problem = trimline.load_problem(example_of(kind))
    plan = steps.first_plan(problem)
    pieces = pieces_of(problem, plan)
    assert len({piece.label for piece in pieces}) == pieces.count
    leftovers = kind_named(kind).stock_movement(problem, plan).leftovers
    assert Counter((piece.stock_id, piece.mother) for piece in pieces if piece.role == "leftover") == {
        (f"L42-{number}", one.parent): one.count for number, one in enumerate(leftovers, 1)
    }


def test_a_label_names_its_run_and_its_steel():
    stock = [{"id": "J", "width_mm": 1000, "grade": "K1", "heat": "H7"}]
    orders = [{"id": "A", "width_mm": 300, "count": 4}]
    problem = trimline.load_problem(
        {"kind": "rolls", "orders": orders, "stock": stock, "settings": {"min_leftover_mm": 200}}
    )
    plan = restate(problem, [{"stock": "J", "count": 2, "pieces": ["A", "A"]}]).plan
    pieces = pieces_of(problem, plan, Stamp("p-1", date(2027, 1, 4), 42, edition=2))
    pieces.jobs[0].products[:] = [Product("A", "300 mm", 2, 50.0)]
    assert [(piece.label, piece.run) for piece in pieces] == [
        ("P42E2-1-1", 0),
        ("P42E2-1-2", 0),
        ("L42E2-1/1", 0),
        ("P42E2-1-3", 1),
        ("P42E2-1-4", 1),
        ("L42E2-1/2", 1),
    ]
    assert {(piece.mother, piece.heat, piece.grade) for piece in pieces} == {("J", "H7", "K1")}
    assert pieces.product(0, 5) is None
