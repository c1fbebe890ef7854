"""The gateway and the stateful services' handlers in one process, with the test in the broker's place."""

import itertools
import json

import pytest
from fastapi.testclient import TestClient

import trimline
from trimline import steps
from trimline.checking import restate
from trimline_services.gateway.app import create_app
from trimline_services.instance_generator import dispatch
from trimline_services.instance_generator.intake import take_orders
from trimline_services.inventory.solutions import accept_solution
from trimline_services.runtime import topics
from trimline_services.runtime.events import InstanceGenerated, InstanceSolved
from trimline_services.runtime.messages import Delivery
from trimline_services.store import outbox

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
"""For a test whose SQL other tests run on PostgreSQL too."""


def order(name, width_mm=500, count=2, material="kraft", **fields):
    return {"id": name, "material": material, "width_mm": width_mm, "count": count, **fields}


def reel(name="jumbo", width_mm=1000, count=10, material="kraft", **fields):
    return order(name, width_mm, count, material, **fields)


def solution(work):
    """The kind's constructive plan: real and verified, quick, and the same on any machine."""
    problem = trimline.load_problem(work.problem)
    plan = steps.first_plan(problem)
    return InstanceSolved(instance=work.instance, run=work.run, plan=plan.to_dict())


class Mill:
    def __init__(self, app):
        self.database = app.state.context.database
        self.http = TestClient(app, base_url="http://127.0.0.1")
        self.sent = []
        self._offsets = itertools.count()

    @classmethod
    def with_settings(cls, settings):
        return cls(create_app(settings))

    def send(self, messages):
        self.sent += messages

    def catch_up(self, *names):
        assert set(names) == set(topics.FROM_ERP)

    def is_empty(self, topic):
        return not any(message.topic == topic for message in self.sent)

    def call(self, method, path, body=None, **query):
        answer = self.http.request(method, f"/api/{path}", json=body, params=query or None)
        assert answer.is_success, answer.text
        return answer.json()

    def get(self, path, **query):
        return self.call("GET", path, **query)

    def post(self, path, body=None, **query):
        return self.call("POST", path, body, **query)

    def refused(self, status, method, path, body=None):
        """The faults of a request that must be answered with `status`."""
        answer = self.http.request(method, f"/api/{path}", json=body)
        assert answer.status_code == status, answer.text
        return answer.json()["faults"]

    def define(self, name="kraft", kind="rolls", **fields):
        return self.call("PUT", f"materials/{name}", {"kind": kind, **fields})

    def stock(self, material="kraft"):
        return {line["id"]: line for line in self.get("stock", material=material)}

    def counts(self, material="kraft"):
        """Each line's count and reservation, from books that balance."""
        assert self.get("ledger/balance", archived=True)["differences"] == []
        return {name: (line["count"], line["reserved"]) for name, line in self.stock(material).items()}

    def confirm(self, plan, *layouts, **fields):
        """Each of `layouts` is an index, or a whole entry."""
        entries = [{"index": one} if isinstance(one, int) else one for one in layouts]
        return self.post(f"plans/{plan['id']}/confirm", fields | ({"layouts": entries} if entries else {}))

    def state_of(self, name):
        return self.get(f"orders/{name}")["state"]

    def deliveries(self, *values):
        payloads = [value if isinstance(value, bytes) else json.dumps(value).encode() for value in values]
        return [Delivery(topics.ORDERS, 0, next(self._offsets), 1000.0, payload) for payload in payloads]

    def by_kafka(self, *values):
        take_orders(self.deliveries(*values), self.database)

    def take(self, topic):
        """The payloads that have come out of the outbox for `topic` since it was last taken."""
        outbox.relay(self.database, topics.ALL, self)
        taken = [message.payload for message in self.sent if message.topic == topic]
        self.sent = [message for message in self.sent if message.topic != topic]
        return taken

    def generate(self):
        """Lets the generator take a turn, and gives the instances that it sends."""
        dispatch.start_runs(self.database, self)
        dispatch.advance_tasks(self.database)
        return [InstanceGenerated.decode(payload) for payload in self.take(topics.INSTANCES)]

    def solve(self, *works):
        for work in works:
            accept_solution(solution(work), self.database)

    def by_hand(self, layouts):
        """A plan of just these layouts, as the second edition of one that a solver left empty."""
        run = self.request_run()
        (work,) = self.generate()
        empty = restate(trimline.load_problem(work.problem), []).plan.to_dict()
        accept_solution(InstanceSolved(instance=work.instance, run=run, plan=empty), self.database)
        (plan,) = self.finish(run)
        return self.call("PUT", f"plans/{plan['id']}/layouts", layouts)

    def request_run(self, **options):
        return self.post("runs", options)["id"]

    def finish(self, run):
        """Plays the pipeline until the run is done, and gives its plans."""
        for _ in range(100):
            self.solve(*self.generate())
            if (state := self.get(f"runs/{run}"))["status"] == "done":
                assert self.get("ledger/balance")["differences"] == []
                return [self.get(f"plans/{plan}") for plan in state["plans"]]
        raise AssertionError("the run does not end")

    def run(self, **options):
        return self.finish(self.request_run(**options))


def pieces_planned(plans):
    """For each order of some rolls plans, the pieces that their layouts make."""
    pieces = {}
    for layout in (layout for plan in plans for layout in plan["plan"]["layouts"]):
        for name in layout["pieces"]:
            pieces[name] = pieces.get(name, 0) + layout["count"]
    return pieces
