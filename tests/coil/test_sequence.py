import random

import pytest

import trimline
from tests.coil.problems import coil, layout, order, problem
from trimline.coil.kind import KIND
from trimline.coil.plan import CoilLayout, CoilPlan
from trimline.coil.solve.sequence import reordered, running_order

WIDTHS = {"a": 300, "b": 300, "c": 200, "d": 150, "e": 100, "f": 90}


def book(dues=None, **settings):
    orders = [order(name, width, 1, due=(dues or {}).get(name)) for name, width in WIDTHS.items()]
    return trimline.load_problem(problem(orders, [coil("s", 1000, 1000)], **settings))


def coils(*knives, line=None):
    cuts = ([(strips, 100, 1) for strips in one.split()] for one in knives)
    return [CoilLayout.model_validate(layout("s", 1000, 1000, *cut) | {"line": line}) for cut in cuts]


def knives(layouts):
    return [" ".join("".join(section.strips) for section in one.sections) for one in layouts]


def test_the_earliest_due_goes_first_unless_that_costs_a_set_up():
    dues = {"a": "2027-01-01", "c": "2027-01-02", "b": "2027-01-03"}
    assert knives(running_order(book(dues), coils("ddd", "bbb", "ccc", "aaa"))) == [
        "aaa",
        "bbb",
        "ccc",
        "ddd",
    ]


def test_the_sections_of_a_coil_run_by_due_date():
    assert knives(running_order(book({"d": "2027-01-01"}), coils("cc dd"))) == ["dd cc"]


def test_a_coil_is_followed_by_the_one_that_keeps_most_knives_where_they_stand():
    first, second, third = knives(running_order(book({"f": "2027-01-01"}), coils("eeee", "dacc", "cfca")))
    assert (first, second, third) == ("accf", "accd", "eeee")


@pytest.mark.parametrize("seed", range(20))
def test_reordering_changes_no_layout_and_never_costs_a_line_time(seed):
    chance = random.Random(seed)
    dues = {name: f"2027-01-0{chance.randint(1, 3)}" for name in WIDTHS}
    loaded = book(dues, lines=[{"id": "L", "speed_m_min": 50, "setup_minutes": 20, "hours": 99}])
    given = coils(
        *(" ".join(chance.sample(("aa", "bb", "cd", "ef"), chance.randint(1, 2))) for _ in range(6)), line="L"
    )
    after = reordered(loaded, given)
    assert sorted(knives(after)) == sorted(knives(given))
    before, now = (
        KIND.verify(loaded, CoilPlan(layouts=one)).figures["knife_settings"] for one in (given, after)
    )
    assert now <= before
