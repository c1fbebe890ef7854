"""The services as a deployment runs them: each by `trimline service NAME`, on a given broker and database."""

import json
import threading
from contextlib import suppress

import httpx
import psutil
from prometheus_client.parser import text_string_to_metric_families

from tests.faults.forking import ForkedMember
from tests.system import PATIENCE_S, TRIMLINE, System, wait_for
from trimline_services.local import ports
from trimline_services.local.member import Member
from trimline_services.runtime.service import NAMES

_RESTART_ME = 1


class Deployment(System):
    """The three solving services are told of no database, as in docker-compose.yml.

    It starts `services`. `accounts` gives each service's own variables, if it has any. With `forked`, no
    service pays for its imports.
    """

    def __init__(
        self, folder, broker, database_url, environment=None, *, services=NAMES, accounts=None, forked=False
    ):
        variables = {"TRIMLINE_KAFKA_BROKERS": broker, **(environment or {})}
        super().__init__(folder, kafka=broker, environment=variables)
        self.broker = broker
        self._services = services
        self._forked = forked
        self._accounts = accounts or {}
        self._database_url = database_url
        self._port = ports.choose("127.0.0.1", 0, "the gateway")
        self.url = f"http://127.0.0.1:{self._port}"
        self._members = {}
        self._monitors = {}
        self._turn = threading.Lock()

    def start(self):
        (self.data / "logs").mkdir(parents=True, exist_ok=True)
        self.http = httpx.Client(base_url=self.url, timeout=PATIENCE_S, trust_env=False)
        for service in self._services:
            self.add(service)
        self.wait_until_healthy()

    def stop(self):
        for member in self._members.values():
            member.kill()
        if self.http:
            self.http.close()

    def add(self, service, name=None, **variables):
        """Starts a replica of `service`, to be known as `name`."""
        name = name or service
        monitor_port = ports.choose("127.0.0.1", 0, name)
        own = {"TRIMLINE_MONITOR_PORT": str(monitor_port), "TRIMLINE_PORT": str(self._port)}
        if service in ("gateway", "instance-generator", "inventory"):
            own["TRIMLINE_DATABASE_URL"] = self._database_url
        own |= self._accounts.get(service, {}) | variables
        if self._forked:
            member = ForkedMember(name, service, self.environment | own, self.data / "logs")
        else:
            member = Member(name, [*TRIMLINE, "service", service], self.environment | own, self.data / "logs")
        self._members[name], self._monitors[name] = member, f"http://127.0.0.1:{monitor_port}"
        member.start()

    def remove(self, name):
        """Sends SIGTERM if the replica still runs, and gives its exit status."""
        member = self._members.pop(name)
        member.ask_to_stop()
        member.kill(after_s=PATIENCE_S)
        return member.status

    def kill_and_restart(self, name):
        """kill -9. It does not wait for the successor to be ready."""
        with self._turn:
            self._members[name].kill()
            self._members[name].start()

    @property
    def pids(self):
        with self._turn:
            return {name: member.pid for name, member in self._members.items()}

    def processes(self):
        services = [psutil.Process(pid) for pid in self.pids.values()]
        return services + [child for service in services for child in service.children()]

    def monitor(self, name, path):
        """A replica's own /healthz or /metrics; empty while it does not answer."""
        with suppress(httpx.TransportError):
            return self.http.get(self._monitors[name] + path).text
        return ""

    def health(self, name):
        """A replica's /healthz, parsed."""
        self.restart_those_that_ask()
        return json.loads(
            self.monitor(name, "/healthz") or '{"ready": false, "problems": [], "warnings": []}'
        )

    def metric(self, name, sample, **labels):
        """The sum of a replica's samples that have `labels`."""
        families = text_string_to_metric_families(self.monitor(name, "/metrics"))
        samples = [one for family in families for one in family.samples if one.name == sample]
        return sum(one.value for one in samples if labels.items() <= one.labels.items())

    def wait_until_healthy(self):
        wait_for(lambda: all(self._is_ready(name) for name in self._members), "every replica's health")

    def call(self, *arguments, **query):
        self.restart_those_that_ask()
        return super().call(*arguments, **query)

    def _is_ready(self, name):
        self.restart_those_that_ask()
        assert self._members[name].status in (None, _RESTART_ME), self._members[name].last_words()
        return self.health(name)["ready"]

    def restart_those_that_ask(self):
        """As whatever runs a deployment would."""
        with self._turn:
            for member in self._members.values():
                if member.status == _RESTART_ME:
                    member.start()
