import pytest

import trimline
from benchmarks.coil import paper_model
from tests.coil.published import EXAMPLES, PLANS, PROFITS


@pytest.mark.parametrize(("number", "trim"), [(1, 0.0566), (2, 0.0212), (3, 0.0123)])
def test_the_papers_plans_score_their_published_profit_and_trim(number, trim):
    result = trimline.check(EXAMPLES[number], PLANS[number])
    assert result.violations == ()
    assert result.plan.objective == pytest.approx(PROFITS[number], abs=0.5)
    assert result.plan.figures["trim_ratio"] == pytest.approx(trim, abs=5e-5)


@pytest.mark.parametrize("number", EXAMPLES)
def test_each_example_is_proven_at_no_less_than_the_published_profit(number):
    plan = trimline.solve(EXAMPLES[number], time_limit=600)
    assert plan.status == "optimal"
    assert plan.objective >= PROFITS[number]


def test_the_papers_own_model_does_not_beat_the_proven_optimum():
    settings = EXAMPLES[1]["settings"] | {"max_loss_ratio": None}
    problem = trimline.load_problem(
        EXAMPLES[1] | {"orders": EXAMPLES[1]["orders"][1:2], "settings": settings}
    )
    optimum = trimline.solve(problem, time_limit=600).objective
    assert optimum - 0.02 * abs(optimum) <= paper_model.solve(problem, 600).profit <= optimum + 0.01
