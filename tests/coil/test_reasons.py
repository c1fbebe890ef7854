import pytest

import trimline
from tests.coil.problems import coil, layout, order, problem
from trimline.coil.plan import CoilLayout
from trimline.coil.reasons import unplanned_orders

WHOLE = {"max_sections": 1, "rewind": False}


def reasons(orders, layouts=(), proven=False, stock=None, **settings):
    document = problem(orders, stock or [coil("s", 1000, 1000, count=2)], thickness_mm=1.25, **settings)
    cut = [CoilLayout.model_validate(one) for one in layouts]
    return {
        line.order: line.reason for line in unplanned_orders(trimline.load_problem(document), cut, proven)
    }


@pytest.mark.parametrize(
    ("line", "fields", "reason"),
    [
        ({"max_thickness_mm": 1}, {}, 'line "L" does not take a thickness of 1.25 mm'),
        ({"min_width_mm": 1100}, {}, 'line "L" takes at least 1,100 mm (min_width_mm)'),
        ({"max_width_mm": 900}, {}, 'line "L" takes at most 900 mm (max_width_mm)'),
        ({"max_coil_kg": 8000}, {}, 'stock "s" weighs 10,000 kg, and line "L" takes at most 8,000 kg'),
        ({"min_strip_mm": 350}, {}, 'the narrowest strip on line "L" is 350 mm (min_strip_mm)'),
        ({"edge_trim_mm": 351}, {}, 'on line "L" leaves 298 mm after edge trim'),
        ({"min_section_m": 1001}, {}, 'must run for 1,001 m on line "L" (min_section_m)'),
        ({"max_trim_mm": 99}, {}, 'as little as 99 mm of trim on line "L" (max_trim_mm)'),
        ({"max_trim_mm": 100, "max_strips": 2}, {}, "in at most 2 strips (max_strips)"),
        ({"hours": 0}, {}, 'line "L", which could cut it, has no hours'),
        ({"hours": 1, "speed_m_min": 10}, {}, 'line "L" has no time left in its 1 hours'),
        ({"head_loss_m": 5}, {"min_coil_kg": 3000}, "is 995 m without head and tail"),
        ({}, {"min_coil_kg": 900, "max_outer_diameter_mm": 600}, "contradict each other at this gauge"),
        (
            WHOLE,
            {"max_weight_kg": 2500},
            'at least 3,000 kg with max_sections 1 and no rewinding on line "L"',
        ),
        (WHOLE, {"min_length_m": 600, "max_length_m": 900}, "no coil divides into equal lengths of 600 m"),
    ],
)
def test_the_reason_names_the_rule_and_the_line(line, fields, reason):
    assert reason in reasons([order("a", 300, 2000, **fields)], lines=[{"id": "L", **line}])["a"]


def test_each_line_gives_its_own_reason():
    lines = [{"id": "A", "max_coil_kg": 8000}, {"id": "B", "min_strip_mm": 350}]
    reason = reasons([order("a", 300, 2000)], lines=lines)["a"]
    assert 'line "A" takes at most 8,000 kg' in reason
    assert 'on line "B" is 350 mm' in reason


def test_the_stock_is_blamed_only_with_proof():
    orders, used = (
        [order("a", 600, 12_000), order("b", 700, 1000)],
        [layout("s", 1000, 1000, ("a", 1000, 1), count=2)],
    )
    assert reasons(orders, used) == {
        "b": "no plan that meets it was found in the time; 0 kg of 1,000 kg are planned"
    }
    assert reasons(orders, used, proven=True)["b"].startswith(
        "the stock is short: all 2 coils that it fits are used"
    )


@pytest.mark.parametrize(
    "orders", [[order("a", 600, 12_001)], [order("a", 500, 15_000), order("b", 500, 5001)]]
)
def test_stock_that_weighs_too_little_is_proof_enough(orders):
    assert reasons(orders)["a"].startswith("the stock is short")


def test_an_order_that_fits_nothing_does_not_make_the_stock_short_for_others():
    assert "found in the time" in reasons([order("a", 500, 100), order("wide", 2000, 90_000)])["a"]


def test_an_optional_order_is_never_unplanned():
    assert reasons([order("a", 2000, 100, optional=True)]) == {}
