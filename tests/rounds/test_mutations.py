"""A mistake in the solver's rules, or an edit by hand, does not get past the verifier."""

from fractions import Fraction

import pytest

import trimline
from tests.rounds.problems import problem
from trimline import steps
from trimline.core.eligibility import Eligibility
from trimline.core.errors import UnverifiedPlanError
from trimline.rounds.problem import RoundsOrder, RoundsSettings
from trimline.rounds.solve.model import Model

COILS = [(100, 9, 1), (230, 9, 1, {"traits": {"coating": "Z"}})]


@pytest.mark.parametrize(
    ("mutation", "document", "message"),
    [
        (
            (RoundsSettings, "margin_mm", Fraction(0)),
            problem([(100, 9)], COILS, edge_trim_mm=5),
            "the margin is 5",
        ),
        ((RoundsOrder, "across_mm", 50.0), problem([(100, 9)], COILS), "from the edge"),
        ((Model, "max_widths", 9), problem([(230, 9), (100, 9)], COILS, max_widths=1), "max_widths is 1"),
        (
            (Eligibility, "_suits", lambda *_: True),
            problem([(100, 9, {"traits": {"coating": "Z"}})], COILS),
            "coating Z",
        ),
    ],
)
def test_a_broken_rule_in_the_solver_is_caught(mutation, document, message, monkeypatch):
    steps.first_plan(loaded := trimline.load_problem(document))
    monkeypatch.setattr(*mutation)
    with pytest.raises(UnverifiedPlanError, match=message):
        steps.first_plan(loaded)


def run(order="R1", width=100, length=1, **fields):
    coils = [{"stock": name, "length_m": metres} for name, metres in fields.pop("coils", ())]
    return {"order": order, "width_mm": width, "length_m": length, "coils": coils or None, **fields}


TWINS = {"supply": "twins", "standard_width_mm": 300}


@pytest.mark.parametrize(
    ("layouts", "settings", "message"),
    [
        ([run(coils=[("C9", 1)])], {}, 'there is no stock "C9"'),
        ([run(coils=[("C3", 1)])], {}, '"C3" is 200 mm wide'),
        ([run(coils=[("C1", 0.5)])], {}, "they give 0.5 m, but the run is 1 m long"),
        ([run(length=3, coils=[("C1", 3)])], {}, "the stock holds 2 m"),
        ([run(coils=[("C1", 0.5), ("C2", 0.5)])], {}, "stays on one grade and thickness"),
        ([run("R3", coils=[("C2", 1)])], {}, 'is A, but stock "C2" is B'),
        ([run("R3", length=3)], {}, "the stock holds 2 m"),
        ([run(width=300)], {}, "is not in stock"),
        ([run(), run("R2")], {}, "no stock is opened for optional orders alone"),
        ([run(coils=[("C1", 1)])], TWINS, "no stock can be named"),
        ([run(strips_mm=[100] * 3)], {"supply": "any"}, 'only if the supply is "twins"'),
        ([run(strips_mm=[100] * 3)], TWINS, "3 strips, but max_strips is 2"),
        ([run(strips_mm=[100, 100, 101])], {**TWINS, "max_strips": 3}, "and fit 300 mm"),
        ([run(strips_mm=[90, 90, 120])], {**TWINS, "max_strips": 3}, "must include the layout's width"),
        ([run(strips_mm=[100] * 3)], {**TWINS, "max_strips": 3, "max_widths": 2}, "3 widths are held"),
        ([run(length=0.3), run("R2", 200, 0.4)], TWINS, "no coil is bought for optional orders alone"),
        ([run(), run("R2", 200)], TWINS, "up to 10 blanks, but 20 are made"),
    ],
)
def test_an_edited_plan_that_breaks_a_rule_is_refused(layouts, settings, message):
    orders = [(100, 10), (100, 10, {"optional": True}), (100, 10, {"grade": "A"})]
    stock = [
        (100, 2, 1, {"grade": "A"}),
        (100, 2, 1, {"grade": "B"}),
        (200, 2, 1),
        (300, 2, 1, {"blocked": True}),
    ]
    check = trimline.check(problem(orders, stock, **settings), {"kind": "rounds", "layouts": layouts})
    assert message in "\n".join(check.violations)
