"""What commit 1dae6eb offered is still offered, and the plans that it wrote still pass."""

import json
from pathlib import Path

import pytest

import trimline
from tests.released.surface import surface

HERE = Path(__file__).parent
DOCUMENTS = sorted(HERE.glob("documents/*.json"))


def test_no_name_flag_field_route_topic_or_variable_has_gone():
    released = (HERE / "surface.txt").read_text().splitlines()
    assert sorted(set(released) - set(surface())) == []


def holds(document, part):
    if isinstance(part, dict):
        return all(holds(document.get(name), value) for name, value in part.items())
    if isinstance(part, list):
        return len(document) == len(part) and all(map(holds, document, part))
    return document == (pytest.approx(part) if isinstance(part, float) else part)


@pytest.mark.parametrize("file", DOCUMENTS, ids=lambda file: file.stem)
def test_released_documents_open_whole_and_mean_what_they_did(file):
    problem, plan = json.loads(file.read_text()).values()
    assert holds(trimline.load_problem(problem).to_dict(), problem)
    assert holds(trimline.load_plan(plan).to_dict(), plan)
    checked = trimline.check(problem, plan)
    assert checked.violations == ()
    again = checked.plan.to_dict()
    assert holds(again, {name: plan[name] for name in ("objective", "status", "fulfilment")})
    assert set(plan["figures"]) <= set(again["figures"])
    assert again["figures"]["trim_ratio"] == pytest.approx(plan["figures"]["trim_ratio"])
