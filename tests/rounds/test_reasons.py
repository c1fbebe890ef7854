import pytest

import trimline
from tests.rounds.problems import problem, solved
from trimline import steps

STOCK = [(1000, 500, None), (700, 500, None)]


def reasons(plan):
    return {line.order: line.reason for line in plan.unplanned}


@pytest.mark.parametrize("supply", ["any", "twins", "stock"])
def test_a_blank_that_fits_nothing_is_explained_and_the_rest_is_planned(supply):
    plan = solved(
        problem([(1498, 5), (100, 50)], STOCK, supply=supply, standard_width_mm=1000, edge_trim_mm=5)
    )
    assert [layout.order for layout in plan.layouts] == ["R2"]
    assert reasons(plan)["R1"].startswith("1,498 mm across; the widest")
    assert reasons(plan)["R1"].endswith("leaves 990 mm after edge trim")


@pytest.mark.parametrize(
    ("orders", "stock", "settings", "reason"),
    [
        ([(100, 9)], [(500, 9, 0)], {}, "no coil is in stock"),
        ([(100, 9, {"thickness_mm": 2})], STOCK, {"thickness_mm": 3}, "no stock is 2 mm thick"),
        (
            [(100, 9, {"grade": "A"})],
            [(500, 9, 0, {"grade": "A"}), (500, 9, 1)],
            {},
            "that it may be cut from",
        ),
        ([(100, 9, {"only_stock": ["C1"]})], STOCK, {"supply": "any"}, "but the coil is bought"),
        ([(100, 30)], [(100, 1, 2)], {}, "needs 3 m of the 100 mm coil; the stock holds 2 m"),
        ([(100, 15), (100, 20, {"priority": 1})], [(100, 2, 1)], {}, "which other orders share"),
        ([(100, 30)], [(100, 2, 1), (101, 2, 1)], {}, "an order is punched from one width"),
        ([(200, 1), (100, 90)], [(100, 9, 1), (200, 0.2, 1)], {"max_widths": 1}, "max_widths (1) allows no"),
    ],
)
def test_a_shortage_names_its_cause(orders, stock, settings, reason):
    assert reason in reasons(solved(problem(orders, stock, **settings)))["R1"]


def test_the_stock_is_not_blamed_without_proof():
    document = problem([(100, 30), (100, 25), (100, 25)], [(100, 5, 1), (100.5, 3, 1)])
    (line,) = steps.first_plan(trimline.load_problem(document)).unplanned
    assert "was found in the time" in line.reason
    assert not solved(document).unplanned
