"""How `trimline up` starts, keeps going and ends."""

import os
import signal
import socket
import subprocess
import sys

import pytest

from tests.services.mill import order, pieces_planned, reel
from tests.system import PATIENCE_S, TRIMLINE, System, clean_environment, is_running, wait_for


def refusal(folder, *words, **variables):
    ended = subprocess.run(
        [*TRIMLINE, *words],
        cwd=folder,
        env=clean_environment(**variables),
        capture_output=True,
        text=True,
        timeout=PATIENCE_S,
    )
    assert (ended.returncode, "Traceback" in ended.stderr) == (2, False), ended.stderr
    return ended.stderr


def test_a_second_up_on_the_same_folder_is_refused(system, tmp_path):
    assert "already using" in refusal(tmp_path, "up", "--data", system.data, "--port", "0")
    assert system.pids["up"] == system.process.pid


def test_bad_options_are_refused_before_anything_starts(tmp_path):
    assert "--time-zone:" in refusal(tmp_path, "up", "--time-zone", "Nowhere")
    assert "TRIMLINE_PLANNER_TOKEN" in refusal(tmp_path, "up", "--host", "0.0.0.0")
    assert "TRIMLINE_WORKERS" in refusal(tmp_path, "service", "milp-solver", TRIMLINE_WORKERS="many")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port: cannot listen" in refusal(tmp_path, "up", "--port", str(taken.getsockname()[1]))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a process with its parent")
def test_up_restarts_what_dies_keeps_its_data_and_leaves_nothing_running(tmp_path):
    with System(tmp_path / "a folder with %20 and ?") as system:
        system.call("PUT", "/api/materials/kraft", {"kind": "rolls"})
        system.post("/api/stock", [reel()])
        system.post("/api/orders", [order("A")])
        os.kill(system.pids["pattern-enumerator"], signal.SIGSTOP)
        run = system.post("/api/runs")["id"]
        wait_for(lambda: system.get(f"/api/runs/{run}")["progress"]["instances"], "the instance")
        os.kill(system.pids["broker"], signal.SIGKILL)
        assert pieces_planned(system.plans_of(run)) == {"A": 2}

        processes = system.processes()
        system.process.kill()
        wait_for(lambda: not any(map(is_running, processes)), "everything to die with trimline up")

        system.stop()
        system.start()
        assert system.get("/api/orders/A")["state"] == "planned"
        assert (system.data / "trimline.db").exists()
        processes = system.processes()
        system.process.send_signal(signal.SIGINT)
        assert system.process.wait(PATIENCE_S) == 0
        wait_for(lambda: not any(map(is_running, processes)), "everything to stop")
        assert not (system.data / "up.json").exists()
