"""The deployment files, checked as far as they can be without a Docker engine."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

import pytest
import yaml

from tests.install.test_installs import SOURCES
from tests.tools import program
from trimline_services.runtime.settings import PREFIX, Settings

ROOT = Path(__file__).parents[2]
PROMETHEUS = ROOT / "deploy" / "prometheus"
SECRETS = {"POSTGRES_PASSWORD": "p" * 32, "TRIMLINE_PLANNER_TOKEN": "t" * 32, "GRAFANA_PASSWORD": "g" * 32}

pytestmark = pytest.mark.slow


def compose_config(secrets):
    with tempfile.NamedTemporaryFile("w") as file:
        print(*(f"{name}={value}" for name, value in secrets.items()), sep="\n", file=file, flush=True)
        command = [program("docker-compose"), "--env-file", file.name, "config"]
        environment = {"PATH": os.environ["PATH"]}
        return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def containers():
    result = compose_config(SECRETS)
    assert result.returncode == 0, result.stderr
    return yaml.safe_load(result.stdout)["services"]


def own(containers):
    return {name: container for name, container in containers.items() if "build" in container}


def test_compose_refuses_to_start_without_secrets():
    assert "set it in .env" in compose_config({}).stderr


def test_every_container_is_unprivileged_checked_and_published_on_loopback_only(containers):
    for container in containers.values():
        assert container["user"] not in ("0", "root")
        assert container["healthcheck"]["test"]
        assert all(str(port).startswith("127.0.0.1:") for port in container.get("ports", ()))


def test_solvers_can_be_scaled_and_hold_no_secret(containers):
    for name in ("pattern-enumerator", "heuristic-solver", "milp-solver"):
        assert not {"ports", "container_name"} & set(containers[name])
        assert "TRIMLINE_DATABASE_URL" not in containers[name]["environment"]


def test_each_service_accepts_its_settings(containers, monkeypatch):
    for name, container in own(containers).items():
        assert container["command"] == ["service", name]
        with monkeypatch.context() as patch:
            for variable, value in container["environment"].items():
                assert variable.removeprefix(PREFIX).lower() in Settings.model_fields
                patch.setenv(variable, value)
            Settings().require_guarded_gateway()


def test_the_env_file_can_set_every_setting_but_the_addresses_that_compose_wires():
    wired = {
        "database_url",
        "host",
        "port",
        "monitor_host",
        "monitor_port",
        "up_folder",
        "kafka_replica_name",
    }
    chosen = {PREFIX + name.upper(): f"chosen-{name}" for name in Settings.model_fields.keys() - wired}
    containers = own(
        yaml.safe_load(compose_config(SECRETS | chosen | {"MILP_SOLVERS": 4}).stdout)["services"]
    )
    passed = {item for container in containers.values() for item in container["environment"].items()}
    assert set(chosen.items()) <= passed
    assert containers["milp-solver"]["deploy"]["replicas"] == 4


def test_the_image_is_given_all_that_building_the_package_reads():
    copied = re.findall(r"^COPY (.+) \S+$", (ROOT / "deploy" / "Dockerfile").read_text(), re.MULTILINE)
    names = set(" ".join(copied).split())
    assert names >= set(SOURCES) - {".gitignore"}
    assert {f"!{name}" for name in names} <= set((ROOT / ".dockerignore").read_text().split())


def test_prometheus_scrapes_each_service_where_it_listens(containers):
    [job] = yaml.safe_load((PROMETHEUS / "prometheus.yml").read_text())["scrape_configs"]
    [lookup] = job["dns_sd_configs"]
    ports = {name: int(one["environment"]["TRIMLINE_MONITOR_PORT"]) for name, one in own(containers).items()}
    assert ports == dict.fromkeys(lookup["names"], lookup["port"])


@pytest.mark.parametrize("words", ["check config prometheus.yml local.yml", "test rules alerts.test.yml"])
def test_promtool_passes(words):
    command = [program("promtool"), *words.split()]
    result = subprocess.run(command, cwd=PROMETHEUS, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_every_alert_is_tested_firing():
    [group] = yaml.safe_load((PROMETHEUS / "alerts.yml").read_text())["groups"]
    tests = yaml.safe_load((PROMETHEUS / "alerts.test.yml").read_text())["tests"]
    fired = {case["alertname"] for test in tests for case in test["alert_rule_test"] if "exp_alerts" in case}
    assert fired == {rule["alert"] for rule in group["rules"]}
