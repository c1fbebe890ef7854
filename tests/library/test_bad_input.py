import json
import re

import pytest

import trimline

PROBLEM = {
    "kind": "rolls",
    "orders": [{"id": "A", "width_mm": 400, "count": 3}],
    "stock": [{"id": "S", "width_mm": 1000}],
    "settings": {},
}


def with_order(**fields):
    return PROBLEM | {"orders": [PROBLEM["orders"][0] | fields]}


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (with_order(width_mm=-1), 'orders[0].width_mm (id "A"): must be greater than 0 (found -1)'),
        (with_order(width_mm="400"), 'must be a number (found "400")'),
        (with_order(width_mm=True), "must be a number (found true)"),
        (with_order(width_mm=float("nan")), "must be a finite number"),
        (with_order(count=2.5), "must be a whole number (found 2.5)"),
        (with_order(widht_mm=1), 'is not a known field; did you mean "width_mm"?'),
        (with_order(id=" "), "must not be blank"),
        (with_order(id="a\x1b[2J"), "must not hold control characters"),
        (with_order(id="a\ud800"), "orders[0].id"),
        (with_order(due=20270101), "must be a date written as YYYY-MM-DD"),
        (PROBLEM | {"orders": PROBLEM["orders"] * 2}, 'duplicate id "A"'),
        (PROBLEM | {"orders": "A"}, "orders: must be a list"),
        (PROBLEM | {"kind": "roll"}, "kind: 'roll' is not known; choose one of coil, rolls"),
        (PROBLEM | {"kind": ["rolls"]}, "is not known"),
        (PROBLEM | {"format": 2}, "format: this release reads format 1 (found 2)"),
        ([], "must be a JSON object"),
    ],
)
def test_a_fault_is_named_by_place_and_cause(problem, message):
    with pytest.raises(trimline.InputError, match=re.escape(message)):
        trimline.load_problem(problem)


def test_all_faults_are_reported_at_once():
    with pytest.raises(trimline.InputError) as caught:
        trimline.load_problem(with_order(width_mm=0, count=-1) | {"setings": {}})
    assert len(caught.value.faults) == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "line 1, column 1: not valid JSON"),
        (b'{\n"kind": "rolls",}', "line 2"),
        (b'{"kind": "rolls", "kind": "coil"}', "kind: the field is given twice"),
        (b'{"name": "M\xfcller"}', "not UTF-8 text"),
        (b"[" * 100_000, "nested too deeply"),
        (b"9" * 10_000, "too many digits"),
    ],
    ids=["empty", "comma", "repeat", "code page", "nesting", "digits"],
)
def test_a_broken_file_is_named(tmp_path, content, message):
    (tmp_path / "day.json").write_bytes(content)
    with pytest.raises(trimline.InputError, match=f"day.json: .*{message}"):
        trimline.load_problem(tmp_path / "day.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    (tmp_path / "day.json").write_text(json.dumps(PROBLEM), encoding=encoding)
    assert trimline.load_problem(tmp_path / "day.json") == trimline.load_problem(PROBLEM)


@pytest.mark.parametrize(
    "option",
    [{"time_limit": 0}, {"time_limit": float("nan")}, {"seed": -1}, {"workers": 0}, {"method": "magic"}],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(trimline.InputError, match=f"^{next(iter(option)).replace('_', ' ')}: "):
        trimline.solve(PROBLEM, **option)


def test_a_plan_of_another_kind_is_refused():
    with pytest.raises(trimline.InputError, match='the plan is "coil" but the problem is "rolls"'):
        trimline.check(PROBLEM, {"kind": "coil", "layouts": []})
