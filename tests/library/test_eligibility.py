"""Which stock an order may be cut from: the solvers' rule and the verifier's are written apart, and agree."""

import random

import pytest

import trimline
from trimline.core import eligibility
from trimline.core.eligibility import Eligibility
from trimline.core.parts import divide
from trimline.core.provenance import Provenance


def book(orders, stock, **settings):
    return trimline.load_problem(
        {
            "kind": "rolls",
            "orders": [{"id": f"O{n}", "width_mm": 500, "count": 2} | one for n, one in enumerate(orders)],
            "stock": [{"id": f"S{n}", "width_mm": 1000} | one for n, one in enumerate(stock)],
            "settings": settings,
        }
    )


def checked(problem):
    return trimline.check(problem, PLAN).violations


PLAN = {"kind": "rolls", "layouts": [{"stock": "S0", "count": 1, "pieces": ["O0", "O0"]}]}

ALLOWED = [
    ({"grade": "dc 01"}, {"grade": "DC01"}, {}),
    ({}, {"grade": "DC01", "thickness_mm": 2}, {}),
    ({"grade": "DC01"}, {}, {}),
    ({"grade": "DC01"}, {}, {"grade": "DC01"}),
    ({"grade": "DC01"}, {"grade": "DC04"}, {"substitutes": {"dc01": ["DC03", "dc04"]}}),
    ({"thickness_mm": 1.5, "thickness_tolerance_mm": 0.1}, {"thickness_mm": 1.6}, {}),
    ({"traits": {"coating": "Z275"}}, {"traits": {"coating": "z275", "owner": "acme"}}, {}),
    ({"only_stock": ["S0"]}, {}, {}),
]
REFUSED = [
    ({"grade": "S355"}, {"grade": "DC01"}, {}, "grade S355"),
    ({"grade": "S355"}, {}, {"grade": "DC01"}, "grade S355"),
    ({"grade": "DC04"}, {"grade": "DC01"}, {"substitutes": {"DC01": ["DC04"]}}, "grade DC04"),
    ({"thickness_mm": 4}, {"thickness_mm": 1.5}, {}, "4 mm thick"),
    ({"thickness_mm": 1.5, "thickness_tolerance_mm": 0.1}, {"thickness_mm": 1.601}, {}, "1.5 ± 0.1 mm"),
    ({"traits": {"owner": "acme"}}, {"traits": {"coating": "Z275"}}, {}, "owner acme"),
    ({"only_stock": ["S9"]}, {}, {}, 'only from "S9"'),
    ({}, {"blocked": True}, {}, "blocked"),
]


@pytest.mark.parametrize(("order", "line", "settings"), ALLOWED)
def test_suitable_stock_is_cut(order, line, settings):
    problem = book([order], [line], **settings)
    assert Eligibility(problem).allows(0, 0)
    assert not checked(problem)


@pytest.mark.parametrize(("order", "line", "settings", "reason"), REFUSED)
def test_other_stock_is_refused_by_the_check_and_named_in_the_reason(order, line, settings, reason):
    problem = book([order], [line], **settings)
    assert checked(problem)[0].startswith("layouts[0]: ")
    plan = trimline.solve(problem)
    assert (plan.status, list(plan.layouts)) == ("partial", [])
    assert reason in plan.unplanned[0].reason


def test_blank_stock_beside_named_stock_serves_only_blank_orders():
    rules = Eligibility(book([{"grade": "A"}, {}], [{}, {"grade": "A"}]))
    assert [[rules.allows(order, line) for line in (0, 1)] for order in (0, 1)] == [
        [False, True],
        [True, True],
    ]


@pytest.mark.parametrize(("field", "values"), [("grade", ["A", "B"]), ("thickness_mm", [1, 2])])
def test_blank_stock_for_several_steels_is_an_input_error(field, values):
    with pytest.raises(trimline.InputError, match="ask for 2 different ones"):
        book([{field: value} for value in values], [{}])


def test_no_stock_is_opened_for_an_optional_order_alone():
    assert "optional" in checked(book([{"optional": True}], [{}]))[0]


def random_book(seed):
    rng = random.Random(seed)

    def steel(**more):
        choices = {
            "grade": ["A", "a ", "B", "C"],
            "thickness_mm": [1.1, 1.2, 1.3],
            "traits": [{"x": "1"}, {"X": "1", "y": "2"}, {"x": "2"}],
        } | more
        return {field: rng.choice(values) for field, values in choices.items() if rng.random() < 0.5}

    orders = [steel(thickness_tolerance_mm=[0.1], only_stock=[["S0", "S1"], None, None]) for _ in range(8)]
    stock = [steel(blocked=[True, False, False]) for _ in range(7)] + [{"grade": "B", "thickness_mm": 1.2}]
    return book(orders, stock, **rng.choice([{}, {"grade": "C"}, {"substitutes": {"a": ["b"]}}]))


def disagreements(problem):
    rules, provenance = Eligibility(problem), Provenance(problem)
    return [
        (order.id, line.id)
        for at, order in enumerate(problem.orders)
        for on, line in enumerate(problem.stock)
        if rules.allows(at, on) != (not line.blocked and provenance.mismatch(order, line) is None)
    ]


def test_the_two_rules_agree_on_random_books():
    assert [seed for seed in range(200) if disagreements(random_book(seed))] == []


@pytest.mark.parametrize(
    ("owner", "name", "broken"),
    [
        (eligibility, "_thickness_suits", lambda *_: True),
        (eligibility, "_traits", lambda _: frozenset()),
        (eligibility, "folded", lambda name: name),
        (Eligibility, "_grade_suits", lambda *_: True),
    ],
)
def test_a_mistake_in_the_solvers_rule_is_not_shared_by_the_check(monkeypatch, owner, name, broken):
    monkeypatch.setattr(owner, name, broken)
    assert any(disagreements(random_book(seed)) for seed in range(50))


@pytest.mark.parametrize("seed", range(30))
def test_parts_share_no_stock_and_keep_every_line_that_their_orders_may_use(seed):
    problem = random_book(seed)
    division, provenance = divide(problem), Provenance(problem)
    lines = [line.id for part in division.parts for line in part.problem.stock]
    assert len(lines) == len(set(lines))
    homes = {order.id: part.problem for part in division.parts for order in part.problem.orders}
    for order in problem.orders:
        usable = {
            line.id for line in problem.stock if not line.blocked and not provenance.mismatch(order, line)
        }
        if usable:
            assert usable <= {line.id for line in homes[order.id].stock}
        else:
            assert order.id in {line.order for line in division.stranded}


def test_the_ordered_grade_goes_before_a_substitute_and_old_stock_before_new():
    stock = [
        {"grade": "B", "received": "2020-01-01"},
        {"grade": "A", "received": "2026-01-01"},
        {"grade": "A", "received": "2025-01-01"},
    ]
    problem = book(
        [{"grade": "A", "count": 4}], [line | {"count": 1} for line in stock], substitutes={"A": ["B"]}
    )
    assert {layout.stock for layout in trimline.solve(problem).layouts} == {"S1", "S2"}
    one = book([{"grade": "A"}], stock, substitutes={"A": ["B"]})
    assert [layout.stock for layout in trimline.solve(one).layouts] == ["S2"]


def test_a_substitute_that_is_needed_is_used_and_noted():
    plan = trimline.solve(book([{"grade": "A"}], [{"grade": "B", "count": 1}], substitutes={"A": ["B"]}))
    assert not plan.unplanned
    assert plan.notes == ['A substitute grade is used to cut "O0" from B.']
