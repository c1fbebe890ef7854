"""The real system for tests: `trimline up`, with its service processes, on free loopback ports."""

import json
import os
import secrets
import subprocess
import sys
import time
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from urllib.parse import quote

import httpx
import psutil
from kafka import KafkaConsumer, KafkaProducer, TopicPartition

from trimline_services.runtime.parent import die_with_parent

TRIMLINE = [sys.executable, "-m", "trimline_services.cli"]
PATIENCE_S = 240
"""How long anything may take before a test fails instead of hanging. It is no measure of speed."""


def wait_for(condition, what="the condition"):
    """The first true value that `condition` gives."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def clean_environment(**variables):
    """This process's environment, without any settings of the developer's own."""
    return {name: value for name, value in os.environ.items() if not name.startswith("TRIMLINE_")} | variables


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class System:
    """Use it in a `with` block. After `stop`, `start` runs it again on the same data.

    With `preload` it loads every kind's solver as it starts, as it does for users. With `kafka`, the address
    of a broker, it uses that one under a prefix of its own; without, it runs the local broker.
    """

    def __init__(
        self, folder, *, workers=1, preload=False, environment=None, command=TRIMLINE, flags=(), kafka=None
    ):
        self.folder = Path(folder)
        self.data = self.folder / "data"
        self.environment = clean_environment(TRIMLINE_PRELOAD=str(preload))
        if kafka:
            self.environment["TRIMLINE_KAFKA_PREFIX"] = f"test-{secrets.token_hex(4)}."
            self.environment["TRIMLINE_KAFKA_PARTITIONS"] = "1"
        self.environment |= environment or {}
        self.prefix = self.environment.get("TRIMLINE_KAFKA_PREFIX", "")
        free_ports = ["--port", "0", *(["--kafka-brokers", kafka] if kafka else ["--broker-port", "0"])]
        self.command = [*command, "up", "--data", self.data, *free_ports, "--workers", str(workers), *flags]
        self.process = self.http = None

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        """Call it from the main thread: the system dies with that thread, even if the tests are killed."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / "up.log").open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                cwd=self.folder,
                env=self.environment,
                stdout=log,
                stderr=log,
                preexec_fn=partial(die_with_parent, os.getpid()),
            )
        facts = wait_for(self._facts_once_ready, "trimline up")
        self.url, self.broker = facts["url"], facts["broker"]
        token = self.environment.get("TRIMLINE_PLANNER_TOKEN")
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.http = httpx.Client(base_url=self.url, headers=headers, timeout=PATIENCE_S, trust_env=False)

    def stop(self):
        if self.http:
            self.http.close()
        if self.process and self.process.poll() is None:
            self.process.terminate()
            try:
                self.process.wait(30)
            finally:
                self.process.kill()

    def _facts_once_ready(self):
        assert self.process.poll() is None, self.output
        with suppress(FileNotFoundError):
            facts = json.loads((self.data / "up.json").read_text())
            return facts if facts["ready"] and facts["pids"]["up"] == self.process.pid else None

    @property
    def output(self):
        """What `trimline up` has printed."""
        return (self.folder / "up.log").read_text()

    @property
    def pids(self):
        """The process id of `up`, the local `broker` and each service, by name."""
        return json.loads((self.data / "up.json").read_text())["pids"]

    def processes(self):
        """`up` and all below it, solver children included."""
        root = psutil.Process(self.process.pid)
        return [root, *root.children(recursive=True)]

    def log(self, service):
        """A service's log lines, parsed."""
        lines = (self.data / "logs" / f"{service}.log").read_text().splitlines(keepends=True)
        return [json.loads(line) for line in lines if line.startswith("{") and line.endswith("\n")]

    def wait_until_healthy(self):
        def healthy():
            with suppress(httpx.TransportError):
                return self.http.get("/healthz").status_code == 200

        wait_for(healthy, "health")

    def call(self, method, path, body=None, **query):
        """The JSON answer to a request that must succeed."""
        answer = self.http.request(method, path, json=body, params=query or None)
        assert answer.is_success, f"{method} {path}: {answer.status_code} {answer.text}"
        return answer.json()

    def get(self, path, **query):
        return self.call("GET", path, **query)

    def post(self, path, body=None, **query):
        return self.call("POST", path, body, **query)

    def load(self, material, problem, *, post_orders=True):
        """Defines a material with a problem's settings, stock and orders, and gives the order lines.

        Their ids become `MATERIAL-ID`, since an order's id is unique across materials.
        """
        definition = {"kind": problem["kind"], "settings": problem.get("settings", {})}
        self.call("PUT", f"/api/materials/{quote(material, safe='')}", definition)
        self.post("/api/stock", [{**line, "material": material} for line in problem.get("stock", [])])
        orders = [
            {**line, "id": f"{material}-{line['id']}", "material": material} for line in problem["orders"]
        ]
        if post_orders:
            self.post("/api/orders", orders)
        return orders

    def run(self, time_limit_s=1, **options):
        """Starts a run, waits for its end, and gives its plans."""
        return self.plans_of(self.post("/api/runs", {"time_limit_s": time_limit_s, **options})["id"])

    def plans_of(self, run):
        """Waits for the run's end."""
        wait_for(lambda: self.get(f"/api/runs/{run}")["status"] == "done", f"the run {run}")
        return [self.get(f"/api/plans/{plan}") for plan in self.get(f"/api/runs/{run}")["plans"]]

    def produce(self, topic, values):
        """Writes bytes as they are, and anything else as JSON, and waits for the broker's acknowledgement."""
        options = {"bootstrap_servers": self.broker.split(","), "acks": "all", "enable_idempotence": False}
        with closing(KafkaProducer(**options)) as producer:
            payloads = [value if isinstance(value, bytes) else json.dumps(value).encode() for value in values]
            for receipt in [producer.send(self.prefix + topic, payload) for payload in payloads]:
                receipt.get(PATIENCE_S)

    def consume(self, topic, until):
        """Reads a topic from its start until `until(messages)` holds, and gives the messages, parsed."""
        messages, topic = [], self.prefix + topic
        with closing(
            KafkaConsumer(bootstrap_servers=self.broker.split(","), fetch_max_wait_ms=100)
        ) as consumer:
            consumer.assign(
                [TopicPartition(topic, number) for number in consumer.partitions_for_topic(topic)]
            )
            consumer.seek_to_beginning()

            def enough():
                for records in consumer.poll(timeout_ms=200).values():
                    messages.extend(json.loads(record.value) for record in records)
                return until(messages)

            wait_for(enough, f"messages on {topic}")
        return messages
