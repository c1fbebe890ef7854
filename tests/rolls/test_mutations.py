"""A mistake in the solver's rules does not pass the verifier, and neither does a hand-edited plan."""

import pytest

import trimline
from tests.rolls.problems import plan_with, problem
from trimline import steps
from trimline.core.eligibility import Eligibility
from trimline.core.errors import UnverifiedPlanError
from trimline.rolls.problem import Quantity, RollsProblem, Winding


def pair(field, first, second):
    return [{"width_mm": 400, "count": 1, field: first}, {"width_mm": 300, "count": 1, field: second}]


def first_plan(document):
    return steps.first_plan(trimline.load_problem(document))


@pytest.mark.parametrize(
    ("field", "value", "forgotten", "fault"),
    [
        ("edge_trim_mm", 60, 0, "after edge trim"),
        ("max_pieces", 2, None, "has 3 pieces"),
        ("max_widths", 2, None, "has 3 different widths"),
        ("min_used_width_mm", 950, 0, "least used width"),
        ("min_run", 2, None, "the least run"),
        ("run_multiple", 2, None, "multiples of 2"),
    ],
)
def test_a_limit_that_the_solver_forgets_is_caught(field, value, forgotten, fault, monkeypatch):
    document, term = problem([(400, 1), (300, 1), (200, 1)], [1000], **{field: value}), RollsProblem.term
    first_plan(document)
    monkeypatch.setattr(
        RollsProblem, "term", lambda self, line, name: forgotten if name == field else term(self, line, name)
    )
    with pytest.raises(UnverifiedPlanError, match=fault):
        first_plan(document)


@pytest.mark.parametrize(
    ("owner", "name", "wrong", "orders", "fault"),
    [
        (RollsProblem, "winding", lambda *_: Winding(*[None] * 4), pair("length_m", 5, 6), "one length"),
        (RollsProblem, "quantity", lambda *_: Quantity(2, 2, 2), [(400, 1)], "at most 1 are wanted"),
        (RollsProblem, "quantity", lambda *_: Quantity(1, 1, 1), [(400, 2)], "not listed as unplanned"),
        (
            RollsProblem,
            "roll_weight_kg",
            lambda *_: 1.0,
            [{"width_mm": 500, "weight_kg": 8, "length_m": 80, "grammage_g_m2": 100}],
            "at most 2 are wanted",
        ),
        (Eligibility, "_suits", lambda *_: True, pair("traits", None, {"core": "steel"}), "needs core steel"),
    ],
)
def test_a_wrong_rule_about_orders_is_caught(owner, name, wrong, orders, fault, monkeypatch):
    document = problem(orders, [1000])
    first_plan(document)
    monkeypatch.setattr(owner, name, wrong)
    with pytest.raises(UnverifiedPlanError, match=fault):
        first_plan(document)


@pytest.mark.parametrize(
    ("orders", "line", "layout", "fault"),
    [
        (
            pair("outer_diameter_mm", 1200, 1600),
            {},
            (1, "ab"),
            'one diameter, but here it is 1,200 mm for "a"',
        ),
        (pair("core_diameter_mm", 0, 76), {}, (1, "ab"), "one core"),
        (pair("length_m", 10, 11), {}, (1, "ab"), "one length"),
        (pair("grammage_g_m2", 80, 90), {}, (1, "ab"), "one grammage"),
        (pair("length_m", 10, 10), {"length_m": 9}, (1, "a"), 'is 10 m long, but stock "s0" is 9 m'),
        (pair("optional", True, False), {}, (1, "a"), "optional orders alone"),
        (
            pair("priority", 0, 0),
            {"max_widths": 1},
            (1, "ab"),
            'has 2 different widths, but stock "s0" allows 1',
        ),
        ([(400, 9)], {"min_run": 3}, (2, "a"), 'runs 2 times, but the least run on stock "s0" is 3'),
        ([(400, 9)], {"run_multiple": 2}, (3, "a"), 'runs 3 times, but stock "s0" runs in multiples of 2'),
        ([{"width_mm": 9, "count": 10, "tolerance": 0.2, "over_tolerance": 0}], {}, (11, "a"), "at most 10"),
        (
            [{"width_mm": 9, "count": 10, "tolerance": 0.2, "under_tolerance": 0}],
            {},
            (9, "a"),
            "1 pieces short",
        ),
    ],
)
def test_a_hand_edited_plan_is_refused(orders, line, layout, fault):
    violations = trimline.check(
        problem(orders, [{"width_mm": 1000, **line}]), plan_with(("s0", *layout))
    ).violations
    assert fault in violations[0]


def test_the_settings_stand_for_an_order_that_names_no_diameter_and_otherwise_it_takes_any():
    orders, plan = pair("outer_diameter_mm", 1200, None), plan_with(("s0", 1, "ab"))
    assert trimline.check(problem(orders, [1000]), plan).ok
    assert not trimline.check(problem(orders, [1000], outer_diameter_mm=900), plan).ok
