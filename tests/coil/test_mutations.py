"""Each rule is written twice. Breaking the solvers' reading of it, or a plan by hand, must be caught."""

import copy
import math
from dataclasses import replace

import pytest

import trimline
from tests.coil.problems import layout, order, plan
from trimline import steps
from trimline.coil.problem import CoilOrder, CoilProblem, CoilSettings
from trimline.core.errors import UnverifiedPlanError


def on_the_limits():
    """A plan that keeps every rule, with nothing to spare. The coil is 1,000 m long at 10 kg/m²."""
    line = {"id": "L", "min_width_mm": 1000, "max_width_mm": 1000, "max_coil_kg": 10_000, "min_strip_mm": 80}
    line |= {"max_strips": 4, "edge_trim_mm": 10, "speed_m_min": 10, "setup_minutes": 10, "hours": 2}
    line |= {"max_sections": 2, "min_section_m": 390, "max_trim_mm": 100, "rewind": False}
    line |= {"head_loss_m": 6, "tail_loss_m": 4, "min_thickness_mm": 1.25, "max_thickness_mm": 1.25}
    limits = {"min_coil_kg": 900, "max_coil_kg": 1170, "min_kg_per_mm": 3, "max_kg_per_mm": 3.9}
    orders = [
        order("a", 300, 8910, under_tolerance=0, max_weight_kg=8910, max_outer_diameter_mm=937.5, **limits),
        order("b", 80, 480, optional=True),
    ]
    coil = {"id": "s", "width_mm": 1000, "weight_kg": 10_000, "thickness_mm": 1.25, "density_kg_m3": 8000}
    settings = {"goal": "least_loss", "lines": [line], "edge_trim_mm": 40, "max_sections": 1}
    document = {
        "kind": "coil",
        "orders": orders,
        "stock": [coil | {"min_area_m2": 1000}],
        "settings": settings,
    }
    return document, plan(layout("s", 1000, 1000, ("aaab", 600, 2), ("aaa", 390, 1)) | {"line": "L"})


def test_a_plan_on_every_limit_is_legal():
    assert trimline.check(*on_the_limits()).violations == ()


BREACHES = [
    ("line", {"min_width_mm": 1001, "max_width_mm": None}, 'min_width_mm of line "L" is 1,001 mm'),
    ("line", {"min_width_mm": None, "max_width_mm": 999}, 'max_width_mm of line "L" is 999 mm'),
    ("line", {"max_coil_kg": 9999}, 'max_coil_kg of line "L" is 9,999 kg'),
    ("line", {"min_thickness_mm": 1.26, "max_thickness_mm": None}, "does not take a thickness of 1.25 mm"),
    ("line", {"min_thickness_mm": None, "max_thickness_mm": 1.24}, "does not take a thickness of 1.25 mm"),
    ("line", {"min_strip_mm": 80.1}, 'min_strip_mm of line "L" is 80.1 mm'),
    ("line", {"max_strips": 3}, 'max_strips of line "L" is 3'),
    ("line", {"edge_trim_mm": None}, "leaves 920 mm after edge trim"),
    ("line", {"hours": 1.99}, "takes 2 hours, but it has 1.99"),
    ("line", {"hours": 0}, "its hours are 0"),
    ("line", {"max_sections": None}, "2 knife settings, but max_sections is 1"),
    ("line", {"min_section_m": 391}, "runs for 390 m"),
    ("line", {"max_trim_mm": 99.9}, '100 mm of trim, but max_trim_mm of line "L" is 99.9 mm'),
    ("line", {"head_loss_m": 6.1}, "head and tail lose 10.1 m"),
    ("line", {"tail_loss_m": 3.9}, "must be slit to its end"),
    ("layout", {"line": None}, "names no line"),
    ("layout", {"line": "M"}, 'there is no line "M"'),
    ("layout", {"count": 2}, "the plan uses 2, but the count is 1"),
    ("stock", {"weight_kg": 9990}, "is 999 m long"),
    ("stock", {"max_strips": 3}, 'max_strips of stock "s" is 3'),
    ("stock", {"count": 2, "min_area_m2": 1001}, "min_area_m2 is 1,001"),
    ("a", {"min_coil_kg": 901}, "weigh 900 kg"),
    ("a", {"max_coil_kg": 1169}, "weigh 1,170 kg"),
    ("a", {"min_kg_per_mm": 3.01}, "have 3 kg/mm"),
    ("a", {"max_kg_per_mm": 3.89}, "have 3.9 kg/mm"),
    ("a", {"max_outer_diameter_mm": 937.4}, "in diameter"),
    ("a", {"inner_diameter_mm": 610}, "in diameter"),
    ("a", {"weight_kg": 8000, "max_weight_kg": 8909}, "max_weight_kg is 8,909"),
    ("a", {"weight_kg": 8911, "max_weight_kg": None, "tolerance": 0.1}, "1 kg short"),
    ("a", {"optional": True}, "optional orders alone"),
    ("b", {"weight_kg": 479}, "it is optional, and takes at most 479 kg"),
]


@pytest.mark.parametrize(("place", "change", "message"), BREACHES)
def test_a_plan_just_beyond_any_limit_is_refused(place, change, message):
    document, answer = copy.deepcopy(on_the_limits())
    places = {
        "line": document["settings"]["lines"][0],
        "layout": answer["layouts"][0],
        "stock": document["stock"][0],
    }
    (places | {line["id"]: line for line in document["orders"]})[place].update(change)
    assert any(message in violation for violation in trimline.check(document, answer).violations)


def tempting(line=None, first=None):
    """Two orders and a coil of 1,000 m, on which the given rule forbids the plan that would be made."""
    orders = [order("a", 300, 9000, **(first or {})), order("b", 95, 950)]
    stock = [{"id": "s", "width_mm": 1000, "weight_kg": 10_000, "thickness_mm": 1.25, "density_kg_m3": 8000}]
    settings = {"goal": "least_loss", "lines": [{"id": "L", **(line or {})}]}
    return trimline.load_problem({"kind": "coil", "orders": orders, "stock": stock, "settings": settings})


@pytest.mark.parametrize(
    ("rule", "limit", "forgotten"),
    [
        ("min_width_mm", 1100, 0.0),
        ("max_width_mm", 900, math.inf),
        ("max_coil_kg", 9000, math.inf),
        ("min_strip_mm", 100, 0.0),
        ("max_strips", 2, None),
        ("edge_trim_mm", 60, 0.0),
        ("min_section_m", 1001, 0.0),
        ("max_trim_mm", 4, math.inf),
        ("head_loss_m", 10, 0.0),
        ("tail_loss_m", 10, 0.0),
    ],
)
def test_a_solver_that_forgets_a_rule_of_the_line_is_caught(monkeypatch, rule, limit, forgotten):
    problem, slitter = tempting({rule: limit}), CoilProblem.slitter
    assert steps.first_plan(problem).status == "partial"
    monkeypatch.setattr(CoilProblem, "slitter", lambda *given: replace(slitter(*given), **{rule: forgotten}))
    with pytest.raises(UnverifiedPlanError):
        steps.first_plan(problem)


@pytest.mark.parametrize(
    ("problem", "owner", "name", "broken"),
    [
        (tempting(first={"max_coil_kg": 900}), CoilOrder, "product_lengths_m", lambda *_: (0.0, math.inf)),
        (tempting(first={"min_kg_per_mm": 11}), CoilOrder, "product_lengths_m", lambda *_: (0.0, math.inf)),
        (tempting({"speed_m_min": 10, "hours": 1}), CoilSettings, "line_hours", property(lambda _: {})),
        (tempting(), CoilProblem, "_nominal_kg_m2", lambda *_: 9.0),
    ],
)
def test_a_solver_that_misreads_an_order_the_hours_or_a_weight_is_caught(
    monkeypatch, problem, owner, name, broken
):
    steps.first_plan(problem)
    monkeypatch.setattr(owner, name, broken)
    with pytest.raises(UnverifiedPlanError):
        steps.first_plan(problem)
