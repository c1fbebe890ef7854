"""`trimline demo`, on the real services."""

import json
import re
import subprocess
from pathlib import Path

import psutil
import pytest

from tests.system import PATIENCE_S, TRIMLINE, clean_environment
from trimline.kinds import KIND_NAMES, example_of

DAY = Path(__file__).parents[2] / "examples" / "service-centre"
pytestmark = pytest.mark.slow


def demo(folder, *flags, **variables):
    return subprocess.run(
        [*TRIMLINE, "demo", *flags],
        cwd=folder,
        env=clean_environment(**variables),
        capture_output=True,
        text=True,
        timeout=2 * PATIENCE_S,
    )


def test_the_demo_plans_every_kind_and_leaves_only_its_report(tmp_path):
    scratch, own_database = tmp_path / "scratch", tmp_path / "own.db"
    scratch.mkdir()
    tables = [f"--{name.split('.')[0]}={DAY / name}" for name in ("orders.csv", "stock.csv", "settings.toml")]
    ended = demo(tmp_path, *tables, TMPDIR=str(scratch), TRIMLINE_DATABASE_URL=f"sqlite:///{own_database}")
    assert ended.returncode == 0, ended.stdout + ended.stderr

    report = tmp_path / "trimline-demo"
    assert str(report / "index.html") in ended.stdout
    links = re.findall(r'href="([^"]+)"', (report / "index.html").read_text(encoding="utf-8"))
    assert sorted(path.name for path in report.iterdir()) == sorted([*links, "index.html"])
    own = json.loads((report / "coil-1.json").read_bytes())
    assert (len(own["parts"]), [line["met"] for line in own["fulfilment"]]) == (25, [True] * 160)
    (report / "coil-1.json").unlink()
    for kind in KIND_NAMES:
        plans = [json.loads(path.read_bytes()) for path in report.glob(f"{kind}-*.json")]
        met = {line["order"] for plan in plans for line in plan["fulfilment"] if line["met"]}
        assert met == {order["id"] for order in example_of(kind)["orders"]}

    assert not own_database.exists()
    assert not list(scratch.glob("trimline-*"))
    commands = [" ".join(process.info["cmdline"] or ()) for process in psutil.process_iter(["cmdline"])]
    assert not [command for command in commands if str(scratch) in command]


def test_the_demo_keeps_out_of_a_folder_of_other_files(tmp_path):
    (tmp_path / "trimline-demo").mkdir()
    (tmp_path / "trimline-demo" / "index.html").write_text("mine")
    ended = demo(tmp_path)
    assert (ended.returncode, "holds other files" in ended.stderr) == (2, True)
    assert (tmp_path / "trimline-demo" / "index.html").read_text() == "mine"
