"""The running system as the mill meets it: parts of it are killed in mid-work, and clients try again."""

import json
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress

import httpx
from kafka import KafkaProducer
from kafka.errors import KafkaError

from tests.faults.deployment import Deployment
from tests.kafka.cluster import Cluster
from tests.postgres import Postgres
from tests.system import PATIENCE_S, wait_for

_VICTIMS = {
    "instance-generator": 34,
    "gateway": 32,
    "inventory": 26,
    "pattern-enumerator": 1,
    "heuristic-solver": 1,
    "milp-solver": 1,
    "postgres": 4,
    "kafka": 1,
}
"""Shares of the kills. Most go to the services that keep the books, which also start again soonest."""
_SETTINGS = {"TRIMLINE_KAFKA_REPLICA_NAME": "only", "TRIMLINE_STALL_S": "86400"}
"""A stall is never noticed, so that sending work again cannot hide a message that a kill has lost."""
_MEAN_DELAY_S = 0.05


@contextmanager
def running_site(folder, seed):
    """Six services on an Apache Kafka and a PostgreSQL of their own."""
    with ExitStack() as stack:
        cluster, postgres = stack.enter_context(Cluster(folder / "kafka")), stack.enter_context(Postgres())
        system = Deployment(folder, cluster.address, postgres.new_database(), _SETTINGS, forked=True)
        stack.enter_context(system)
        yield stack.enter_context(closing(Site(system, cluster, postgres, seed)))


class Client:
    """What the mill asks of Trimline. A subclass gives `answer`, `produce` and `let_runs_work`."""

    def call(self, method, path, body=None, **options):
        return self.answer(method, path, body, **options).json()

    def get(self, path, **query):
        return self.call("GET", path, **query)

    def post(self, path, body=None, **query):
        return self.call("POST", path, body, **query)

    def listed(self, path, **query):
        """Every item of a paged list."""
        items = []
        while True:
            page = self.get(path, offset=len(items), limit=1000, **query)
            items += page["items"]
            if len(items) >= page["total"]:
                return items

    def _checked(self, answer, done_before):
        asked = f"{answer.request.method} {answer.request.url} {answer.request.content}"
        assert answer.is_success or (done_before and answer.status_code in (409, 422)), (asked, answer.text)
        return answer


class Site(Client):
    """Each step of the mill's may be struck by a kill, for as long as `kills_due` is above zero."""

    def __init__(self, system, cluster, postgres, seed):
        self.system = system
        self.kills = Counter()
        self.kills_due = 0
        self.kill_chance = 0.0
        self.retries = 0
        self._cluster = cluster
        self._postgres = postgres
        self._random = random.Random(seed)
        self._killer = ThreadPoolExecutor(1)  # A server dies with the thread that started it, so it stays.
        self._blow = None
        self._producer = KafkaProducer(bootstrap_servers=system.broker, acks="all", enable_idempotence=False)

    def close(self):
        self._producer.close(timeout=5)
        self._killer.shutdown()

    def answer(self, method, path, body=None, *, once=False, **query):
        """Repeats a request until it is answered. Only a change may be struck.

        One that can be done only `once` may be refused when it is repeated, since the first try got through.
        """
        if method != "GET":
            self.risk_a_kill()
        answers = []

        def answered():
            self.system.restart_those_that_ask()
            answers.append(None)
            with suppress(httpx.TransportError):
                answers[-1] = self.system.http.request(
                    method, f"/api/{path}", json=body, params=query or None
                )
            return answers[-1] is not None and answers[-1].status_code != 503

        wait_for(answered, f"an answer to {method} {path}")
        *lost, answer = answers
        self.retries += bool(lost)
        return self._checked(answer, once and lost)

    def let_runs_work(self, strikes):
        """Returns when all are done, since a request that is repeated may have started two."""
        for _ in range(strikes):
            time.sleep(0.05)
            self.risk_a_kill()
        wait_for(lambda: all(run["status"] == "done" for run in self.get("runs", limit=5)["items"]), "runs")

    def produce(self, topic, lines):
        """Returns once the broker has acknowledged them all. A failure has them all sent again."""
        self.risk_a_kill()

        def acknowledged():
            with suppress(KafkaError):
                name = self.system.prefix + topic
                for receipt in [self._producer.send(name, json.dumps(line).encode()) for line in lines]:
                    receipt.get(PATIENCE_S)
                return True
            return False

        wait_for(acknowledged, f"the broker to take messages on {topic}")

    def risk_a_kill(self):
        """Perhaps has one part killed in a moment, while the caller goes on."""
        if self.kills_due > 0 and self._random.random() < self.kill_chance:
            self.wait_for_the_blow()
            self.kills_due -= 1
            (victim,) = self._random.choices(list(_VICTIMS), list(_VICTIMS.values()))
            self._wait_until_up(victim)
            self._blow = self._killer.submit(self._kill, victim, self._random.expovariate(1 / _MEAN_DELAY_S))

    def wait_for_the_blow(self):
        if self._blow:
            self._blow.result()

    def _wait_until_up(self, victim):
        """So that it is struck at work, and not while it is still starting after the last blow."""
        if victim in self.system.pids:
            wait_for(lambda: self.system.health(victim)["ready"], f"{victim} to be ready")

    def _kill(self, victim, delay_s):
        time.sleep(delay_s)
        if victim == "postgres":
            self._postgres.stop()
            self._postgres.start()
        elif victim == "kafka":
            (broker,) = self._cluster.nodes
            broker.kill()
            broker.start()
            self._cluster.wait_until_whole()
        else:
            self.system.kill_and_restart(victim)
        self.kills[victim] += 1
