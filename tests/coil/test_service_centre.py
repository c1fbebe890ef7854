"""The example of a service centre's day, from its files as saved."""

import json
from pathlib import Path

import pytest

from trimline_services.cli.main import main

FOLDER = Path(__file__).parents[2] / "examples" / "service-centre"


@pytest.mark.slow
def test_the_two_files_plan_with_one_command_and_each_coil_is_slit_once(tmp_path):
    files = [str(FOLDER / "orders.csv"), "--stock", str(FOLDER / "stock.csv")]
    assert main(["solve", *files, "--time-limit", "2", "--quiet", "--out", str(tmp_path / "plan.json")]) in (
        0,
        1,
    )
    plan = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))
    assert (plan["objective_name"], len(plan["fulfilment"]), len(plan["parts"])) == ("loss_kg", 160, 25)
    assert len({layout["stock"] for layout in plan["layouts"]}) == plan["figures"]["mother_coils"] > 0
