"""One breach of each rule, and the figures of plans written by hand."""

import random

import pytest

import trimline
from tests.skiving.problems import bar, plan, problem, small_case

ORDERS = [(300, 1000, 2), (200, 500, 1)]
STOCK = [(610, 600, 3), (605, 2000, 1), (210, 500, None)]
LAST = bar("B", ("r3", 500))


def checked(*layouts, settings=None, **fields):
    return trimline.check(problem(ORDERS, STOCK, edge_trim_mm=5, **settings or {}), plan(*layouts, **fields))


def test_a_plan_with_only_the_promised_fields_is_measured():
    result = checked(bar("AA", ("r1", 1000)), LAST)
    assert result.ok
    assert result.plan.objective == 610 + 105
    assert result.plan.figures["splices"] == 1
    assert result.plan.figures["reels_used"] == 3
    assert result.plan.figures["leftover_area_m2"] == 122


def test_a_started_reel_counts_whole_and_a_splice_costs():
    result = checked(bar("AA", ("r1", 1000)), LAST, settings={"divisible": False, "splice_cost_m2": 7})
    assert result.plan.objective == 732 + 105 + 7


@pytest.mark.parametrize(("cost", "objective", "kept"), [(121, 715 + 121, 1), (122, 715 + 122, 0)])
def test_an_end_is_kept_only_if_it_is_worth_more_than_dividing_costs(cost, objective, kept):
    result = checked(bar("AA", ("r1", 1000)), LAST, settings={"divide_cost_m2": cost}).plan
    assert (result.objective, result.figures["reels_divided"], len(result.leftovers)) == (
        objective,
        kept,
        kept,
    )


def test_scrap_is_weighed_apart_from_leftovers():
    figures = checked(bar("AA", ("r1", 1000)), LAST, settings={"grammage_g_m2": 100}).plan.figures
    weights = [figures[f"{name}_kg"] for name in ("stock", "product", "leftover", "scrap")]
    assert weights == pytest.approx([83.7, 70, 12.2, 1.5])
    assert figures["scrap_ratio"] == pytest.approx(1.5 / 71.5)


def test_the_papers_plan_for_its_small_case_passes():
    figure_5 = plan(
        bar("AABB", ("r1", 4000), ("r2", 3000), ("r3", 3000)),
        bar("BCC", ("r6", 10000)),
        bar("DDE", ("r4", 2800), ("r5", 3200)),
    )
    assert trimline.check(small_case(), figure_5).plan.objective == 28348


@pytest.mark.parametrize(
    ("layouts", "settings", "message"),
    [
        ([bar("AZ", ("r1", 1000))], {}, 'layouts[0].rolls: there is no order "Z"'),
        ([bar("AA", ("r9", 1000))], {}, 'layouts[0].reels[0]: there is no stock "r9"'),
        ([bar("AB", ("r1", 1000))], {}, "rolls of one length, not 500 and 1,000 m"),
        ([bar("AA", ("r1", 999.999999))], {}, "they join to 999.999999 m"),
        (
            [bar("AA", ("r1", 600), ("r2", 400))],
            {},
            '"r2" is 605 mm wide, but the rolls and edge trim need 610',
        ),
        ([bar("A", ("r1", 1000), count=2)], {}, 'stock "r1": the plan uses 4, but the count is 3'),
        ([bar("AA", ("r1", 1000))], {"max_splices": 0}, "bar 1: 1; the limit is 0"),
        ([bar("B", ("r1", 500), count=2)], {"max_splices": 0}, "bar 2: 1; the limit"),
        (
            [bar("B", ("r1", 500)), bar("AA", ("r1", 1000))],
            {"max_splices": 1},
            "layouts[1]: splices in a roll of bar 1: 2",
        ),
        ([bar("AA", ("r1", 1000), splices_m=[[]])], {}, "states 0 splices in all, but the reels give 1"),
        ([bar("AA", ("r1", 1000), splices_m=[[400]])], {}, "the splices of bar 1 fall at 600 m"),
        ([bar("B", ("r1", 500), count=2, splices_m=[[100], []])], {}, "bar 1 has 0 splices, not 1"),
        ([bar("AA", ("r1", 1000, 600))], {}, "takes 1,000 m from 600 m"),
        ([bar("A", ("r2", 1000, 1500))], {}, 'needs 1 × "r2" with 1,500 m left'),
        ([bar("A", ("r2", 1000, 2000), count=2)], {}, 'stock "r2": the plan uses 2'),
        ([bar("A", ("r2", 1000, 2000)), bar("A", ("r2", 1000))], {}, "for every length"),
        ([bar("A", ("r1", 1000))], {}, 'order "A": 1 pieces short'),
    ],
)
def test_a_breach_is_named(layouts, settings, message):
    violations = checked(*layouts, LAST, settings=settings).violations
    assert any(message in violation for violation in violations), violations


def test_stated_leftovers_must_be_the_true_ones():
    layouts = bar("AA", ("r1", 1000)), LAST
    assert checked(*layouts, leftovers=[{"stock": "r1", "length_m": 200}]).ok
    assert "but the layouts leave 1" in checked(*layouts, leftovers=[]).violations[0]
    whole = checked(*layouts, leftovers=[{"stock": "r1", "length_m": 200}], settings={"divisible": False})
    assert "but the layouts leave 0" in whole.violations[0]


def test_a_bar_may_use_the_part_reel_that_the_bar_before_it_left():
    case = problem([(100, 10, 9), (100, 6, 1)], [(100, 10, None)])
    repeated = bar("A", ("r1", 4, 4), ("r1", 6, 10), count=9)
    assert trimline.check(case, plan(bar("B", ("r1", 6, 10)), repeated)).plan.figures["reels_used"] == 10
    assert "needs 1 × " in trimline.check(case, plan(repeated, bar("B", ("r1", 6, 10)))).violations[0]
    starved = plan(bar("B", ("r1", 6, 10)), bar("A", ("r1", 4, 4), ("r1", 7, 10), count=9))
    assert "needs 9 × " in trimline.check(case, starved).violations[0]


def test_two_lengths_of_one_reel_are_not_spliced():
    assert checked(bar("A", ("r2", 300), ("r2", 700), count=2), LAST).plan.figures["splices"] == 0


def test_surplus_rolls_count_as_trim():
    exact, surplus = (checked(bar("AA", ("r1", 1000)), {**LAST, "count": count}).plan for count in (1, 2))
    assert surplus.figures["roll_area_m2"] == exact.figures["roll_area_m2"]
    assert surplus.figures["trim_ratio"] > exact.figures["trim_ratio"]


@pytest.mark.parametrize("seed", range(30))
def test_splices_agree_with_unwinding_metre_by_metre(seed):
    draw = random.Random(seed)
    reels = {"r1": draw.randint(1, 12), "r2": draw.randint(1, 12)}
    pieces = [(draw.choice(list(reels)), draw.randint(1, 9)) for _ in range(draw.randint(1, 4))]
    count, unwound, marks = draw.randint(1, 40), dict.fromkeys(reels, 0), []
    for _ in range(count):
        metres = []
        for name, length in pieces:
            metres += [(name, (unwound[name] + metre) // reels[name]) for metre in range(length)]
            unwound[name] += length
        marks.append([at for at in range(1, len(metres)) if metres[at] != metres[at - 1]])

    def check(limit):
        stock = [(10, length, None) for length in reels.values()]
        case = problem([(10, len(metres), count)], stock, max_splices=limit)
        return trimline.check(case, plan(bar("A", *pieces, count=count, splices_m=marks)))

    most = max(map(len, marks))
    assert check(most).plan.figures["splices"] == sum(map(len, marks))
    assert most == 0 or not check(most - 1).ok
