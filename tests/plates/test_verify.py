import pytest

import trimline
from tests.plates.problems import check_layout, order, part, piece, problem, slab

SLAB = [slab("s", 100, 100)]
PAIR = [order("a", 40, 30, count=2)]
SHELF = [piece("a", 0, 0, 40, 30), piece("a", 40, 0, 40, 30)]
KG = 7850e-9


def cut(axis, at, *place):
    return {"axis": axis, "at_mm": at, **part(*place)}


CUTS = [cut("y", 30, 0, 0, 100, 100), cut("x", 40, 0, 0, 100, 30), cut("x", 80, 40, 0, 60, 30)]


def assert_breach(checked, *words):
    assert checked.plan is None
    assert all(word in checked.violations[0] for word in words), checked.violations


def test_a_plan_without_cuts_is_scored_as_the_paper_says():
    book = problem([order("a", 400, 400, 15)], [slab("s", 500, 700, 25)])
    remnants = [part(400, 0, 100, 400, 25), part(0, 400, 500, 300, 25), part(0, 0, 400, 400, 10, z=15)]
    plan = check_layout(book, [piece("a", 0, 0, 400, 400)], remnants).plan
    assert plan.objective == pytest.approx(KG * (400 * 400 * 15 + 0.4 * 100 * 400 * 25))
    assert (plan.figures["cuts"], plan.figures["thickness_cuts"]) == (3, 1)


def test_scrap_and_kerf_are_charged_at_the_purchase_price():
    book = problem([order("a", 100, 40)], [slab("s", 100, 100, price_per_kg=3)], kerf_mm=2, cost_per_slab=7)
    figures = (plan := check_layout(book, [piece("a", 0, 0, 100, 40)]).plan).figures
    assert plan.objective == pytest.approx(7 + 3 * KG * (0.2 * 100_000 + 0.8 * 60_000))
    assert figures["kerf_weight_kg"] == pytest.approx(KG * 2000)
    parts = sum(figures[f"{name}_weight_kg"] for name in ("piece", "leftover", "scrap", "kerf"))
    assert parts == pytest.approx(figures["slab_weight_kg"])


def test_a_weight_on_a_boundary_is_in_the_heavier_class():
    book = problem([order("a", 10, 300, 100)], [slab("s", 20, 300, 100)], density_kg_m3=7000)
    plan = check_layout(book, [piece("a", 0, 0, 10, 300)], [part(10, 0, 10, 300, 100)]).plan
    assert plan.figures["leftover_value"] == pytest.approx(2.1 * 0.5)


@pytest.mark.parametrize(
    ("pieces", "leftovers", "settings", "words"),
    [
        ([], [], {}, ["at least one piece"]),
        ([piece("b", 0, 0, 40, 30)], [], {}, ["pieces[0]", 'no order "b"']),
        ([piece("a", 0, 0, 40, 31)], [], {}, ["pieces[0]", "is 40 × 31 mm"]),
        ([piece("a", 60.000001, 0, 40, 30)], [], {}, ["pieces[0]", "outside"]),
        ([piece("a", -1, 0, 40, 30)], [], {}, ["outside"]),
        (SHELF, [], {"edge_trim_mm": 1}, ["edge trim"]),
        ([SHELF[0], SHELF[0]], [], {}, ["overlaps"]),
        ([SHELF[0], piece("a", 39, 29, 40, 30)], [], {}, ["overlaps"]),
        (SHELF, [], {"kerf_mm": 0.5}, ["no room for the kerf"]),
        ([*SHELF, piece("a", 0, 30, 40, 30)], [], {}, ["cuts 3, but the count is 2"]),
        (SHELF, [part(0, 29, 100, 71)], {}, ["overlaps", "leftovers[0]"]),
        (SHELF, [part(0, 30, 100, 70), part(0, 40, 50, 50)], {}, ["overlaps"]),
        (SHELF, [part(0, 30, 100, 70, 11)], {}, ["leftovers[0]", "outside"]),
        (SHELF, [part(80, 0, 20, 30)], {"min_leftover_mm": 11}, ["thickness of 10 mm", "least side"]),
        (SHELF, [part(80, 0, 20, 30)], {"min_leftover_width_mm": 21}, ["width of 20 mm"]),
        (SHELF, [part(80, 0, 20, 30)], {"keep_leftovers": False}, ["keep_leftovers"]),
        (SHELF, [part(80, 0, 20, 100)], {"merge_leftovers": False, "first_cut": "width"}, ["whole remnant"]),
        ([piece("a", 5, 0, 40, 30)], [part(0, 30, 100, 70)], {"merge_leftovers": False}, ["pushed together"]),
    ],
)
def test_each_rule_is_enforced(pieces, leftovers, settings, words):
    assert_breach(check_layout(problem(PAIR, SLAB, **settings), pieces, leftovers), *words)


def test_stock_and_grain_are_enforced():
    book = problem([order("a", 40, 30, count=2, rotate=False)], SLAB)
    assert_breach(check_layout(book, [piece("a", 0, 0, 30, 40)]), "rotated")
    assert_breach(check_layout(book, SHELF, stock="t"), 'no stock line "t"')
    assert_breach(check_layout(book, SHELF[:1], count=2), "the count is 1")
    assert_breach(check_layout(problem([order("a", 40, 30, 11)], SLAB), SHELF[:1]), "outside")


def test_a_pinwheel_is_no_guillotine_layout():
    wheel = [(0, 0, 60, 40), (60, 0, 40, 60), (40, 60, 60, 40), (0, 40, 40, 60)]
    pieces = [piece("a", *place) for place in wheel]
    assert_breach(
        check_layout(problem([order("a", 60, 40, count=4)], SLAB, stages=3), pieces), "no guillotine cut"
    )
    leftovers = [part(*place) for place in wheel[1:]]
    assert_breach(
        check_layout(problem([order("a", 60, 40)], SLAB), pieces[:1], leftovers), "no guillotine cut"
    )


@pytest.mark.parametrize(
    ("stages", "first_cut", "legal"),
    [(2, "width", False), (2, "height", True), (2, "any", True), (3, "width", True)],
)
def test_stages_count_from_the_first_cut(stages, first_cut, legal):
    book = problem([*PAIR, order("b", 40, 60)], SLAB, stages=stages, first_cut=first_cut)
    checked = check_layout(
        book, [piece("b", 0, 0, 40, 60), piece("a", 40, 0, 40, 30), piece("a", 40, 30, 40, 30)]
    )
    assert checked.ok == legal
    assert legal or "2 stages" in checked.violations[0]


def test_listed_cuts_are_replayed():
    book = problem(PAIR, SLAB, cost_per_cut=2, keep_leftovers=False)
    assert check_layout(book, SHELF, cuts=CUTS).plan.objective == pytest.approx(6 + 0.2 * KG * 100_000)
    assert_breach(check_layout(book, SHELF, cuts=CUTS[::-1]), "cuts[0]", "edge to edge")
    assert_breach(check_layout(book, SHELF, cuts=[cut("y", 30, 0, 0, 80, 100), *CUTS[1:]]), "edge to edge")
    assert_breach(check_layout(book, SHELF, cuts=[*CUTS, cut("y", 100, 0, 30, 100, 70)]), "cuts[3]", "misses")
    assert_breach(check_layout(book, SHELF, cuts=CUTS[:2]), "pieces[1]", "leave no part")
    assert_breach(check_layout(book, SHELF, cuts=[*CUTS, cut("x", 20, 0, 0, 40, 30)]), "pieces[0]")


def test_a_gap_narrower_than_the_kerf_is_shaved_off_at_the_edge():
    book = problem([order("a", 98, 100)], SLAB, kerf_mm=3)
    plan = check_layout(book, [piece("a", 1, 0, 98, 100)]).plan
    assert (plan.figures["cuts"], plan.figures["scrap_weight_kg"]) == (2, 0)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"stages": 4}, "settings.stages"),
        ({"stages": 3, "merge_leftovers": False}, "stages must be 2"),
        ({"first_cut": "depth"}, "settings.first_cut"),
        ({"weight_classes": [{"from_kg": 1, "factor": 1}]}, "from_kg 0"),
        ({"weight_classes": [{"from_kg": 0, "factor": 1}] * 2}, "the same from_kg"),
        ({"kerf": 3}, 'did you mean "kerf_mm"'),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(trimline.InputError, match=words):
        problem(PAIR, SLAB, **settings)
