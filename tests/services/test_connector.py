"""examples/connector, on the running system."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.services.mill import pieces_planned
from tests.system import PATIENCE_S, wait_for

pytestmark = pytest.mark.slow

EXAMPLE = Path(__file__).parents[2] / "examples" / "connector"


@pytest.fixture
def connector(system, tmp_path):
    shutil.copytree(EXAMPLE / "export", tmp_path / "export", copy_function=shutil.copy)
    started = []

    def start(*words):
        flags = ["--brokers", system.broker, f"--prefix={system.prefix}"]
        command = [sys.executable, EXAMPLE / "connector.py", *words, *flags]
        with (tmp_path / f"{words[0]}.log").open("w") as log:
            started.append(subprocess.Popen(command, cwd=tmp_path, stdout=log, stderr=log))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def test_an_export_is_planned_cut_in_part_and_sent_again_without_harm(system, connector, tmp_path):
    def send():
        assert connector("send", "export").wait(PATIENCE_S) == 0, (tmp_path / "send.log").read_text()

    system.call("PUT", "/api/materials/liner", {"kind": "rolls"})
    send()
    connector("receive", "plans")
    (plan,) = system.run(material="liner")
    assert pieces_planned([plan]) == {"0041": 4, "0042": 8}

    cuts = f"plan,reference,layout,count\n{plan['id']},shift-1,0,1\nno-such-plan,shift-2,,\n"
    (tmp_path / "export" / "cuts.csv").write_text(cuts)
    for _ in range(2):
        send()
        assert system.run(material="liner") == []
        assert [line["count"] for line in system.get("/api/stock", material="liner")] == [11]

    file, now = tmp_path / "plans" / f"{plan['id']}.json", system.get(f"/api/plans/{plan['id']}")
    assert now != plan
    wait_for(lambda: file.exists() and json.loads(file.read_text()) == now, "the plan's file")
    wait_for(lambda: "no-such-plan" in (tmp_path / "receive.log").read_text(), "the dead letter")


def test_a_bad_number_is_named_by_its_line(system, connector, tmp_path):
    (tmp_path / "export" / "stock.csv").write_text("id,material,width_mm\nunsent,liner,900\nb,liner,wide\n")
    assert connector("send", "export").wait(PATIENCE_S) == 1
    assert "stock.csv, line 3" in (tmp_path / "send.log").read_text()
