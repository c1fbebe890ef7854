import json
import signal
import subprocess
import sys

import pytest

import trimline
from benchmarks.books import coil
from trimline_services.cli.main import main

PROBLEM = {
    "kind": "rolls",
    "orders": [{"id": "A", "width_mm": 33.3, "count": 6}],
    "stock": [{"id": "S", "width_mm": 99.9}],
    "settings": {},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("day.json", PROBLEM)
    return tmp_path


def save(name, document):
    with open(name, "w") as file:  # noqa: PTH123
        json.dump(document, file)


def test_solve_writes_every_file_and_check_accepts_the_plan(folder, capsys):
    files = "--out plan.json --report r.html --cut-sheet s.html --cut-list l.xlsx --svg d.svg"
    assert main(["solve", "day.json", *files.split()]) == 0
    assert "optimal plan, verified" in capsys.readouterr().out
    assert all((folder / name).stat().st_size for name in files.split()[1::2])
    assert main(["check", "day.json", "plan.json"]) == 0


def test_a_printed_plan_is_all_there_is_on_stdout(capfd):
    assert main(["solve", "day.json", "--out", "-"]) == 0
    assert json.loads(capfd.readouterr().out)["objective"] == pytest.approx(199.8)


def test_a_partial_plan_exits_1_and_says_why(capsys):
    save("day.json", PROBLEM | {"orders": [*PROBLEM["orders"], {"id": "B", "width_mm": 120, "count": 1}]})
    assert main(["solve", "day.json"]) == 1
    assert "120 mm" in capsys.readouterr().out.partition("\nUnplanned\n")[2]


def test_a_hand_edited_plan_that_does_not_fit_exits_1(capsys):
    save("plan.json", {"kind": "rolls", "layouts": [{"stock": "S", "count": 1, "pieces": ["A"] * 6}]})
    assert main(["check", "day.json", "plan.json"]) == 1
    assert "layouts[0]" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve missing.json", "missing.json: cannot be read"),
        ("solve day.json --time-limit -1", "time limit: must be over 0"),
        ("solve day.json --out day.json", "--out day.json: is also an input"),
        ("solve day.json --out a.html --report a.html", "is also given to --out"),
        ("solve day.json --report nowhere/r.html", "the folder nowhere does not exist"),
        ("solve day.json --cut-list list.doc", "must end in .csv or .xlsx"),
        ("check day.json day.json", "layouts: is required"),
    ],
)
def test_bad_input_exits_2_and_changes_nothing(folder, capsys, words, message):
    assert main(words.split()) == 2
    assert message in capsys.readouterr().err
    assert [file.name for file in folder.iterdir()] == ["day.json"]
    assert json.loads((folder / "day.json").read_text()) == PROBLEM


def test_ctrl_c_keeps_the_best_plan_so_far():
    save("day.json", coil.make_problem(seed=1, orders=40))
    command = [sys.executable, "-m", "trimline_services.cli", "solve", "day.json", "--out", "plan.json"]
    with subprocess.Popen(
        [*command, "--time-limit", "3600", "--workers", "1"],
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as solving:
        try:
            assert "Ctrl-C keeps the best plan" in solving.stderr.readline()
            solving.send_signal(signal.SIGINT)
            _, errors = solving.communicate(timeout=60)
        finally:
            solving.kill()
    checked = trimline.check("day.json", "plan.json")
    assert checked.ok
    assert checked.plan.layouts
    assert solving.returncode == (1 if checked.plan.unplanned else 0)
    assert "Traceback" not in errors
