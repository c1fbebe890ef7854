import copy

import pytest

import trimline
from tests.coil.problems import coil, layout, order, plan, problem


def sample():
    orders = [
        order("a", 300, 4500, tolerance=0.1, min_length_m=100, max_length_m=400),
        order("b", 380, 2280, tolerance=0.05),
    ]
    stock = [coil("s", 1000, 1000, count=1)]
    cut = layout("s", 1000, 1000, ("aab", 600, 2), ("aaa", 150, 1))
    return problem(orders, stock, edge_trim_mm=10, max_strips=3), plan(cut)


def checked(document, answer):
    result = trimline.check(document, answer)
    assert result.violations == ()
    return result.plan


# Sales of 495 + 228 m², an end of 250 m², 1,000 m² and 1,000 m of coil, 2 orders, 2 sections, 3 repeats.
SAMPLE_PROFIT = 8 * 723 + 2 * 250 - 4 * 1000 - 0.5 * 1000 - 2 * 500 - 2 * 300 - 3 * 40


def test_the_profit_and_figures_are_recomputed():
    result = checked(*sample())
    assert result.objective == pytest.approx(SAMPLE_PROFIT)
    assert result.figures["end_trim_m2"] == pytest.approx(250)
    assert result.figures["side_trim_m2"] == pytest.approx(20 * 0.6 + 100 * 0.15)
    assert result.figures["trim_ratio"] == pytest.approx(0.277)
    assert [line.planned for line in result.fulfilment] == pytest.approx([4950, 2280])


@pytest.mark.parametrize(
    ("prices", "change"),
    [
        ({"over_nominal_kg": 0.2}, -0.2 * 450),
        ({"end_loss_coil": 70}, -70),
        ({"end_loss_gathering": 10}, 10 * 1**2),
        ({"short_coil": 500}, 0),
    ],
)
def test_each_optional_price_counts(prices, change):
    document, answer = sample()
    document["settings"]["prices"] |= prices
    assert checked(document, answer).objective == pytest.approx(SAMPLE_PROFIT + change)


def test_an_order_has_its_own_price_over_nominal():
    document, answer = sample()
    document["settings"]["prices"]["over_nominal_kg"] = 9
    document["orders"][0]["over_nominal_price"] = 1
    assert checked(document, answer).objective == pytest.approx(SAMPLE_PROFIT - 450)


def test_gathering_pays_the_square_of_the_whole_steps():
    document, answer = sample()
    document["settings"]["prices"]["end_loss_gathering"] = 10
    document["settings"]["end_loss_steps"] = 14
    assert checked(document, answer).objective == pytest.approx(SAMPLE_PROFIT + 10 * 3**2)


def test_weight_beyond_the_tolerance_is_overproduction():
    document, answer = sample()
    document["orders"][0]["weight_kg"] = 4000
    result = checked(document, answer)
    assert result.figures["overproduction_m2"] == pytest.approx(55)
    assert result.objective == pytest.approx(SAMPLE_PROFIT - (8 - 1) * 55)


def test_a_rolled_coil_is_charged_at_its_chosen_size():
    document, answer = sample()
    document["stock"] = [coil("s", 1200, 1250, min_width_mm=900, min_length_m=500)]
    document["settings"]["prices"]["short_coil"] = 500
    assert checked(document, answer).objective == pytest.approx(SAMPLE_PROFIT - 500 * 0.2)


def first_section(answer):
    return answer["layouts"][0]["sections"][0]


def too_many_strips(document, answer):
    document["orders"].append(order("c", 20, 120))
    first_section(answer)["strips"].append("c")
    document["settings"]["edge_trim_mm"] = 0


BREACHES = {
    'there is no stock "x"': lambda _, answer: answer["layouts"][0].update(stock="x"),
    'there is no order "x"': lambda _, answer: first_section(answer).update(strips=["x"]),
    'stock "s" is 1,000 mm wide': lambda _, answer: answer["layouts"][0].update(width_mm=1001),
    'stock "s" is 1,000 m long': lambda _, answer: answer["layouts"][0].update(length_m=750),
    "is 1,010 to 1,200 mm wide": lambda document, _: document["stock"][0].update(
        width_mm=1200, min_width_mm=1010
    ),
    "is 1,100 to 1,200 m long": lambda document, _: document["stock"][0].update(
        length_m=1200, min_length_m=1100
    ),
    "the sections take 1,001 m": lambda _, answer: first_section(answer).update(length_m=851, repeats=3),
    "leaves 979.9998 mm after edge trim": lambda document, _: document["settings"].update(
        edge_trim_mm=10.0001
    ),
    "4 strips, but max_strips is 3": too_many_strips,
    "at most 400 m": lambda _, answer: first_section(answer).update(repeats=1),
    "at least 100 m": lambda _, answer: first_section(answer).update(repeats=7),
    "must come from a coil of 1,250 mm": lambda document, _: document["orders"][1].update(
        mother_widths_mm=[1250]
    ),
    "the plan uses 2, but the count is 1": lambda _, answer: answer["layouts"][0].update(count=2),
    "max_area_m2 is 999": lambda document, _: document["stock"][0].update(max_area_m2=999),
    "max_loss_ratio allows 38.0000%": lambda document, _: document["settings"].update(max_loss_ratio=0.38),
    'order "b": 121 kg short': lambda document, _: document["orders"][1].update(weight_kg=2401),
    "objective: stated as 65": lambda _, answer: answer.update(objective=65),
}


@pytest.mark.parametrize("message", BREACHES)
def test_a_breach_of_each_rule_is_rejected(message):
    document, answer = copy.deepcopy(sample())
    BREACHES[message](document, answer)
    violations = trimline.check(document, answer).violations
    assert len(violations) == 1
    assert message in violations[0]


def test_widths_are_exact_decimals():
    document = problem([order("a", 33.3, 99.9)], [coil("s", 99.9, 100)])
    assert checked(document, plan(layout("s", 99.9, 100, ("aaa", 100, 1)))).figures["trim_ratio"] == 0


def test_the_least_loss_is_trim_head_tail_and_overproduction_with_the_charges():
    document, answer = sample()
    document["settings"] |= {"goal": "least_loss", "head_loss_m": 3, "tail_loss_m": 2}
    document["orders"][0]["over_tolerance"] = 0
    result = checked(document, answer)
    trim, surplus = 120 + 150 + 50, 450
    assert (result.objective_name, result.objective) == (
        "loss_kg",
        pytest.approx(trim + surplus + 2 * 5 + 10),
    )
    weights = [
        result.figures[f"{name}_kg"] for name in ("stock", "slit", "product", "leftover", "scrap", "lost")
    ]
    assert weights == pytest.approx([10_000, 7550, 7230, 2450, trim, trim + surplus])
    assert result.figures["scrap_ratio"] == pytest.approx(trim / 7550)
    assert (result.layouts[0].scrap_kg, result.layouts[0].sections[0].strip_weights_kg) == (
        trim,
        [1800, 1800, 2280],
    )
    document["settings"]["min_leftover_length_m"] = 246
    assert checked(document, answer).objective == pytest.approx(trim + surplus + 2450 + 2 * 5)


def test_a_stock_line_has_its_own_prices():
    document, answer = sample()
    document["stock"][0] |= {"price_per_kg": 0.5, "knife_change_price": 100, "repeat_price": 0}
    assert checked(document, answer).objective == pytest.approx(SAMPLE_PROFIT - 1000 + 2 * 200 + 3 * 40)


def test_optional_strip_earns_what_its_steel_costs():
    document, answer = sample()
    document["orders"][1]["optional"] = True
    assert checked(document, answer).objective == pytest.approx(SAMPLE_PROFIT - (8 - 4) * 228)


def test_a_plan_says_when_it_rests_on_default_prices():
    document, answer = sample()
    assert not checked(document, answer).notes
    del document["settings"]["prices"]["scatter"]
    stored = trimline.load_problem(document).to_dict()
    for one in (document, stored):
        (note,) = checked(one, answer).notes
        assert "default prices for orders on a coil, which are those of one stainless mill in 2011" in note
    document["settings"]["goal"] = "least_loss"
    assert not checked(document, answer).notes


def timed(*strips):
    """Coils that take 100 minutes each and 30 for a set-up, on a line that works four hours a day."""
    line = {"id": "L", "speed_m_min": 10, "setup_minutes": 30, "hours_per_day": 4}
    orders = [order(name, width, 1, due="2027-03-01") for name, width in (("a", 500), ("b", 500), ("c", 300))]
    document = problem(orders, [coil("s", 1000, 1000, count=9)], lines=[line], start="2027-03-01")
    return checked(
        document, plan(*(layout("s", 1000, 1000, (one, 1000, 1)) | {"line": "L"} for one in strips))
    )


def test_coils_that_follow_each_other_with_the_same_knives_are_one_set_up():
    together, apart = timed("aa", "bb", "c"), timed("aa", "c", "bb")
    assert [(one.start_minute, one.end_minute) for one in together.layouts] == [
        (0, 130),
        (130, 230),
        (230, 360),
    ]
    assert [one.figures["knife_settings"] for one in (together, apart)] == [2, 3]
    assert together.figures["knife_changes"] == 3


def test_orders_that_are_finished_after_their_day_are_late():
    result = timed("aa", "bb", "c")
    assert [(late.order, str(late.ready)) for late in result.late] == [("c", "2027-03-02")]
    assert any('will be late: "c"' in note for note in result.notes)


def test_neighbouring_sections_with_the_same_strips_are_one_setting():
    document = problem([order("a", 500, 1)], [coil("s", 1000, 1000)], max_sections=1, min_section_m=900)
    result = checked(document, plan(layout("s", 1000, 1000, ("aa", 500, 1), ("aa", 500, 2))))
    assert result.figures["knife_settings"] == 1


def test_weights_that_a_plan_states_are_worked_out_anew():
    document, answer = sample()
    answer["layouts"][0] |= {"scrap_kg": 0, "end_minute": 5}
    (restated,) = checked(document, answer).layouts
    assert (restated.scrap_kg, restated.end_minute) == (270, None)
