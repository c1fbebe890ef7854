"""A mistake in the solver's rules, or an edit by hand, does not get past the verifier."""

from dataclasses import replace

import pytest

import trimline
from tests.skiving.problems import bar, plan, problem
from trimline import steps
from trimline.core.eligibility import Eligibility
from trimline.core.errors import UnverifiedPlanError
from trimline.skiving.problem import SkivingProblem
from trimline.skiving.solve.model import Model

PAPERS = [(500, 100, 1, {"grammage_g_m2": 60}), (600, 100, 1, {"grammage_g_m2": 80})]


def with_reels(**changes):
    build = Model.of

    def broken(case):
        model = build(case)
        return replace(model, reels=[replace(reel, **changes) for reel in model.reels])

    return Model, "of", broken


@pytest.mark.parametrize(
    ("mutation", "case", "message"),
    [
        (with_reels(room=2), problem([(250, 100, 2)], [(500, 100, 2)], edge_trim_mm=5), "edge trim need 510"),
        (with_reels(count=9), problem([(500, 100, 2)], [(500, 100, 1)]), "the plan uses 2"),
        (
            (Model, "max_splices", None),
            problem([(500, 100, 1)], [(500, 50, 2), (600, 100, 1)], max_splices=0),
            "the limit is 0",
        ),
        (
            (SkivingProblem, "has_grammage", lambda *_: True),
            problem([(500, 100, 1, {"grammage_g_m2": 80})], PAPERS),
            'is 80 g/m², but "r1" is 60',
        ),
        (
            (Eligibility, "_suits", lambda *_: True),
            problem(
                [(500, 100, 1, {"traits": {"side": "in"}})],
                [(500, 100, 1), (600, 100, 1, {"traits": {"side": "in"}})],
            ),
            "needs side in",
        ),
    ],
)
def test_a_broken_rule_in_the_solver_is_caught(mutation, case, message, monkeypatch):
    steps.first_plan(case)
    monkeypatch.setattr(*mutation)
    with pytest.raises(UnverifiedPlanError, match=message):
        steps.first_plan(case)


@pytest.mark.parametrize(
    ("layouts", "fields", "message"),
    [
        ([bar("A", ("r1", 100))], {}, 'is 80 g/m², but "r1" is 60 g/m²'),
        ([bar("A", ("r2", 100)), bar("B", ("r1", 100))], {}, "no stock is opened for optional orders alone"),
        ([bar("ABB", ("r2", 100))], {}, 'order "B" is optional, up to 1 rolls, but 2 are made'),
        ([bar("A", ("r3", 100))], {"leftovers": [{"stock": "r3", "length_m": 5}]}, "but the layouts leave 0"),
        ([bar("C", ("r1", 50), ("r2", 50))], {}, '"r1" and "r2" differ in grade'),
        ([bar("A", ("r4", 100))], {}, 'stock "r4" is blocked'),
    ],
)
def test_an_edited_plan_that_breaks_a_rule_is_refused(layouts, fields, message):
    orders = [(500, 100, 1, {"grammage_g_m2": 80}), (50, 100, 1, {"optional": True}), (90, 100, 1)]
    case = problem(orders, [*PAPERS, (500, 105, 1), (500, 100, 1, {"blocked": True})], divide_cost_m2=3)
    assert message in "\n".join(trimline.check(case, plan(*layouts, **fields)).violations)
