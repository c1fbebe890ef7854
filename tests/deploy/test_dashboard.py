"""The dashboard's queries and the alerts' metrics, on a real Prometheus that scrapes `trimline up`."""

import json
import math
import re
import subprocess
from contextlib import suppress
from pathlib import Path

import httpx
import pytest
import yaml

from tests.system import wait_for
from tests.tools import program

pytestmark = pytest.mark.slow

DEPLOY = Path(__file__).parents[2] / "deploy"
PANELS = json.loads((DEPLOY / "grafana" / "dashboards" / "trimline.json").read_text())["panels"]
PROBLEM = {
    "kind": "rolls",
    "orders": [{"id": "A", "width_mm": 450, "count": 4}],
    "stock": [{"id": "S", "width_mm": 1000}],
}


@pytest.fixture(scope="module")
def query(system, tmp_path_factory):
    """Gives the values of a PromQL expression, once Prometheus has seen a run from start to end."""
    folder = tmp_path_factory.mktemp("prometheus")
    config = yaml.safe_load((DEPLOY / "prometheus" / "local.yml").read_text())
    config["global"]["scrape_interval"] = "2s"
    config["rule_files"] = [str(DEPLOY / "prometheus" / name) for name in config["rule_files"]]
    config["scrape_configs"][0]["static_configs"] = [{"targets": [system.url.removeprefix("http://")]}]
    (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
    flags = "--config.file=prometheus.yml --storage.tsdb.path=data --web.listen-address=127.0.0.1:0"
    log = folder / "log"
    with log.open("w") as errors:
        server = subprocess.Popen([program("prometheus"), *flags.split()], cwd=folder, stderr=errors)

    def values(expression):
        answer = httpx.get(f"http://{address}/api/v1/query", params={"query": expression}, trust_env=False)
        with suppress(json.JSONDecodeError):  # Plain text, until it is ready.
            assert answer.json()["status"] == "success", answer.text
            return [float(series["value"][1]) for series in answer.json()["data"]["result"]]

    try:
        listening = re.compile(r'"Listening on".* address=(\S+)')
        address = wait_for(lambda: listening.search(log.read_text()), "Prometheus")[1]
        wait_for(lambda: values("count(trimline_ready) == 6"), "the first scrape")
        system.load("dashboard", PROBLEM)
        system.run(material="dashboard")
        wait_for(lambda: values("sum(increase(trimline_plan_trim_ratio_count[5m])) > 0"), "the plan's scrape")
        yield values
    finally:
        server.kill()
        server.wait()


@pytest.mark.parametrize("panel", PANELS, ids=lambda panel: panel["title"])
def test_each_panel_has_data(query, panel):
    for target in panel["targets"]:
        expression = target["expr"].replace("$__rate_interval", "5m")
        assert any(math.isfinite(value) for value in query(expression)), expression


def test_the_alerts_read_metrics_that_exist(query):
    names = set(re.findall(r"trimline_\w+", (DEPLOY / "prometheus" / "alerts.yml").read_text()))
    assert [name for name in sorted(names) if not query(name)] == []
