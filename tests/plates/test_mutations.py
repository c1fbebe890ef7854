"""Breaks one rule in the solver's model at a time. The verifier, which shares none of it, must notice."""

from collections import Counter
from dataclasses import replace

import pytest

import trimline
from tests.plates.problems import check_layout, order, piece, problem, slab
from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.plates.solve import model as models
from trimline.plates.solve.construct import complete
from trimline.plates.solve.convert import plan_of

SLAB = slab("s", 100, 100, 20)


def faults(book, believed=None):
    """In the plan, with its stated cost, of a solver that takes the problem to be `believed`."""
    model = models.Model(believed or book)
    solution = complete(model, Counter(), Budget(Deadline(3600)))
    stated = {"objective": model.rank(solution)[-5]}
    return " ".join(trimline.check(book, plan_of(model, solution).model_copy(update=stated)).violations)


@pytest.mark.parametrize(
    ("line", "stock", "settings", "forgotten", "words"),
    [
        (order("a", 50, 100, 20, 2), SLAB, {"kerf_mm": 2}, "kerf_mm", "kerf"),
        (order("a", 50, 50, 20), SLAB, {"edge_trim_mm": 2}, "edge_trim_mm", "edge trim"),
        (order("a", 50, 50, 20), SLAB, {"keep_leftovers": False}, "keep_leftovers", "keep_leftovers"),
        (order("a", 100, 85, 20), SLAB, {"min_leftover_mm": 16}, "min_leftover_mm", "least side"),
        (order("a", 50, 50, 10), SLAB, {"cost_per_thickness_cut": 1}, "cost_per_thickness_cut", "objective"),
        (order("a", 50, 50, 20), SLAB | {"price_per_kg": 3}, {}, "price_per_kg", "objective"),
        (order("a", 50, 50, 20), SLAB | {"cost": 0.1}, {}, "cost", "objective"),
        (order("a", 100, 50, 20, rotate=False), SLAB | {"width_mm": 60}, {}, "rotate", "rotated"),
        (order("a", 50, 50, 20, grade="A"), SLAB | {"grade": "B"}, {}, "grade", "is A"),
        (order("a", 50, 50, 20, only_stock=["t"]), SLAB, {}, "only_stock", "only from t"),
        (order("a", 50, 50, 20, traits={"owner": "x"}), SLAB, {}, "traits", "needs owner x"),
        (order("a", 50, 50, 20), SLAB | {"blocked": True}, {}, "blocked", "blocked"),
        (order("a", 50, 50, 20, optional=True), SLAB, {}, "optional", "optional orders alone"),
        (order("a", 100, 100, 20, 2), SLAB, {}, "stock count", "the count is 1"),
    ],
)
def test_a_rule_that_the_solver_forgets_is_caught(line, stock, settings, forgotten, words):
    def without(fields):
        return {name: value for name, value in fields.items() if name != forgotten}

    book = problem([line], [stock], **settings)
    uncounted = {"count": None} if forgotten == "stock count" else {}
    believed = problem([without(line)], [without(stock) | uncounted], **without(settings))
    assert not faults(book)
    assert words in faults(book, believed)


@pytest.mark.parametrize("field", ["fixed_cost", "scrap_rate", "recovery", "rates"])
def test_a_wrong_price_in_the_solvers_view_is_caught(field, monkeypatch):
    book = problem([order("a", 100, 60, 20), order("b", 100, 8, 20, optional=True)], [SLAB])
    assert not faults(book)
    true_view = models.view_of

    def wrong_view(*arguments):
        view = true_view(*arguments)
        wrong = [2 * rate for rate in view.rates] if field == "rates" else 2 * getattr(view, field)
        return replace(view, **{field: wrong})

    monkeypatch.setattr(models, "view_of", wrong_view)
    assert "objective" in faults(book)


def test_a_hand_edited_piece_on_the_wrong_steel_is_refused():
    book = problem([order("a", 50, 50, grade="A")], [SLAB | {"grade": "B"}, slab("t", 50, 50, grade="A")])
    assert check_layout(book, [piece("a", 0, 0, 50, 50)], stock="t").ok
    assert not check_layout(book, [piece("a", 0, 0, 50, 50)]).ok
