"""The example day: each kind's example as one material, sent to a running system and planned."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from kafka import KafkaProducer

from trimline import Problem
from trimline.kinds import KIND_NAMES, example_of
from trimline_services.cli.remote.client import Client, UnavailableError, path_of
from trimline_services.runtime.topics import ORDERS

_TIME_LIMIT_S, _OWN_TIME_LIMIT_S = 5, 30
_PATIENCE_S = 600
_POLL_SECONDS = 0.25


@dataclass(frozen=True)
class Day:
    by_http: int
    by_kafka: int
    plans: list[dict[str, Any]]
    leftovers: list[dict[str, Any]]


def plan_day(client: Client, broker: str, own: Problem | None, say: Callable[[str], None]) -> Day:
    """The user's `own` book is planned by itself after the examples, and comes first in the report."""
    orders = [order for kind in KIND_NAMES for order in _define_material(client, example_of(kind))]
    by_kafka = orders[2::3]
    by_http = [order for order in orders if order not in by_kafka]
    client.post("orders", by_http)
    _produce(broker, by_kafka)
    say(f"Sent {len(by_http)} orders by HTTP and {len(by_kafka)} by Kafka, for {len(KIND_NAMES)} materials.")
    plans = _planned(client, {"time_limit_s": _TIME_LIMIT_S}, say)
    plans.sort(key=lambda plan: KIND_NAMES.index(plan["kind"]))
    if own:
        client.post("orders", more := _define_material(client, own.to_dict()))
        by_http += more
        say(f'Planning the {len(more):,} orders of "{own.name}", for up to {_OWN_TIME_LIMIT_S} s.')
        plans = _planned(client, {"time_limit_s": _OWN_TIME_LIMIT_S, "material": own.name}, say) + plans
    stock, _ = client.page("stock/search", 0, leftover=True)
    return Day(len(by_http), len(by_kafka), plans, [line for line in stock if line["plan"]])


def _define_material(client: Client, book: dict[str, Any]) -> list[dict[str, Any]]:
    """Defines the material of a problem and books its stock. Returns its orders."""
    material = book["name"]
    client.request(
        "PUT", path_of("materials", material), {"kind": book["kind"], "settings": book["settings"]}
    )
    client.post("stock", [{**line, "material": material} for line in book["stock"]])
    return [{**order, "material": material} for order in book["orders"]]


def _planned(client: Client, request: dict[str, Any], say: Callable[[str], None]) -> list[dict[str, Any]]:
    """The plans of one run, confirmed as cut."""
    run = _finished(client, client.post("runs", request)["id"], say)
    if run["failures"]:
        raise UnavailableError(
            "; ".join("{material}: {cause}".format(**failure) for failure in run["failures"])
        )
    return [client.post(path_of("plans", plan, "confirm")) for plan in run["plans"]]


def _produce(broker: str, orders: list[dict[str, Any]]) -> None:
    producer = KafkaProducer(bootstrap_servers=broker, enable_idempotence=False)
    try:
        for sent in [producer.send(ORDERS, json.dumps(order).encode()) for order in orders]:
            sent.get(timeout=60)
    finally:
        producer.close()


def _finished(client: Client, run_id: str, say: Callable[[str], None]) -> Any:
    deadline, shown = time.monotonic() + _PATIENCE_S, 0
    while time.monotonic() < deadline:
        run = client.get(path_of("runs", run_id))
        if run["progress"]["materials_done"] != shown:
            shown = run["progress"]["materials_done"]
            say(f"Planned {shown} of {run['progress']['materials']} materials.")
        if run["status"] == "done":
            return run
        time.sleep(_POLL_SECONDS)
    raise UnavailableError(f"the run did not finish in {_PATIENCE_S} s")
