import pytest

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


GRID = [piece("a", x, y, 40, 30) for x in (0, 60) for y in (0, 30)]


def test_the_cuts_themselves_must_keep_to_the_stages():
    book = problem([order("a", 40, 30, count=4)], SLAB, first_cut="width")
    assert check_layout(book, GRID, [part(40, 0, 20, 30), part(0, 60, 100, 40)]).ok
    assert_breach(check_layout(book, GRID, [part(40, 0, 20, 60)]), "leftovers", "lies across", "2 stages")
    columns = [cut("y", 60, 0, 0, 100, 100), cut("x", 40, 0, 0, 100, 60), cut("x", 60, 40, 0, 60, 60)]
    columns += [cut("y", 30, x, 0, 40, 60) for x in (0, 60)]
    assert_breach(check_layout(book, GRID, cuts=columns), "cuts: they do not", "2 stages")
    assert check_layout(problem([order("a", 40, 30, count=4)], SLAB), GRID, cuts=columns).ok


@pytest.mark.parametrize(
    "terms", [{"cost": 50}, {"weight_classes": [{"from_kg": 0, "factor": 2}, {"from_kg": 700, "factor": 1}]}]
)
def test_cutting_never_gains_value(terms):
    book = problem([order("a", 1000, 200, 100)], [slab("s", 1000, 1000, 100, **terms)])
    plan = check_layout(book, [piece("a", 0, 0, 1000, 200)], [part(0, 200, 1000, 800, 100)]).plan
    assert plan.objective == pytest.approx(0.2 * plan.figures["slab_cost"])


@pytest.mark.parametrize(("length", "share"), [(49_999, 1), (50_000, 0.5)])
def test_an_offcut_of_a_roll_is_worth_half(length, share):
    book = problem([order("a", 500, 1000)], [slab("s", 1000, length)])
    leftovers = [part(500, 0, 500, 1000), part(0, 1000, 1000, length - 1000)]
    plan = check_layout(book, [piece("a", 0, 0, 500, 1000)], leftovers).plan
    assert plan.objective == pytest.approx(KG * 5e6 * (2 - share))


def test_scrap_is_shown_apart_from_what_goes_back_to_stock():
    figures = check_layout(problem(PAIR, SLAB), SHELF, [part(0, 30, 100, 70)]).plan.figures
    shares = [figures[f"{name}_kg"] / KG / 1000 for name in ("stock", "product", "leftover", "scrap")]
    assert [*shares, figures["scrap_ratio"], figures["trim_ratio"]] == pytest.approx(
        [100, 24, 70, 6, 0.2, 0.06]
    )


def test_a_sheet_is_charged_its_area_and_has_no_thickness_to_cut():
    book = problem(
        [order("a", 40, 30, None, 2), order("b", 9, 9)], [slab("s", 100, 100, None), slab("t", 9, 9)]
    )
    plan = check_layout(book, SHELF, [part(0, 30, 100, 70, None)]).plan
    assert (plan.objective, plan.figures["leftover_m2"]) == pytest.approx((0.01, 0.007))
    assert_breach(check_layout(book, SHELF, [part(0, 30, 100, 70, 1)]), "leftovers[0]", "names none")
    assert_breach(check_layout(book, [piece("b", 0, 0, 9, 9)]), "pieces[0]", "names none")


@pytest.mark.parametrize(
    ("settings", "credit"), [({}, 12_000 * KG), ({"keep_leftovers": False}, 0), ({"min_leftover_mm": 11}, 0)]
)
def test_an_optional_piece_is_credited_as_a_leftover_would_be(settings, credit):
    book = problem([*PAIR, order("spare", 40, 30, optional=True)], SLAB, **settings)
    without, filled = (
        check_layout(book, SHELF + more).plan for more in ([], [piece("spare", 0, 30, 40, 30)])
    )
    assert without.objective - filled.objective == pytest.approx(credit)
