import pkgutil

import pytest

import trimline
from benchmarks.ablation.__main__ import compared, solved
from benchmarks.ablation.books import FAMILIES
from benchmarks.ablation.methods import METHODS, switched_off


@pytest.mark.parametrize("kind", METHODS)
def test_every_method_is_still_there_to_be_switched_off_and_comes_back(kind):
    for name, method in METHODS[kind].items():
        for target, stand_in in method.stand_ins.items():
            owner, attribute = f"trimline.{kind}.solve.{target}".rsplit(".", 1)
            holder = pkgutil.resolve_name(owner)
            before = vars(holder)[attribute]
            with switched_off(kind, name):
                assert vars(holder)[attribute] is stand_in
            assert vars(holder)[attribute] is before


@pytest.mark.parametrize("kind", METHODS)
def test_every_family_is_used_and_makes_problems_of_its_kind(kind):
    assert {name for method in METHODS[kind].values() for name in method.families.split()} == set(
        FAMILIES[kind]
    )
    for family in FAMILIES[kind].values():
        assert family.public or {trimline.load_problem(family.make(seed)).kind for seed in range(3)} == {kind}


def test_a_row_counts_the_books_on_which_either_side_is_better():
    good = solved("rolls", "set-ups", None, 0)
    problem = FAMILIES["rolls"]["set-ups"].make(0)
    empty = good._replace(plan=trimline.check(problem, {"kind": "rolls", "layouts": []}).plan)
    assert compared("rolls", "set-ups", range(1), [good], [empty])[:3] == [1, 0, "1; 0"]
    assert compared("rolls", "set-ups", range(1), [empty], [good])[:3] == [0, 1, "0; 1"]
    assert compared("rolls", "set-ups", range(1), [good], [good])[:3] == [0, 0, "1; 1"]
