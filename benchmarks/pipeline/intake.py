"""How fast orders written to Kafka reach the order book."""

import time
from typing import Any

from benchmarks.harness import print_header, print_row
from benchmarks.pipeline.system import running, verdict


def seconds_to_store(system: Any, count: int) -> float:
    """From the first message sent until the last order can be read, the producer sharing the machine."""
    orders = [
        {"id": f"SO-{number}", "material": f"paper-{number % 50}", "width_mm": 300 + number % 997, "count": 5}
        for number in range(count)
    ]
    for number in range(50):
        system.call("PUT", f"/api/materials/paper-{number}", {"kind": "rolls"})
    before = system.get("/api/orders", state="open")["total"]
    started = time.perf_counter()
    system.produce("trimline.orders", orders)
    while system.http.get(f"/api/orders/{orders[-1]['id']}").status_code == 404:
        time.sleep(0.05)
    seconds = time.perf_counter() - started
    if system.get("/api/orders", state="open")["total"] != before + count:
        raise RuntimeError("orders are missing from the book")
    return seconds


def _seconds(count: int) -> float:
    with running() as system:
        seconds = seconds_to_store(system, count)
    print_row((f"{count:,}", f"{seconds:.1f}", f"{count / seconds:,.0f}"))
    return seconds


def measure() -> None:
    """Prints the rate under `trimline up`."""
    print_header("orders by Kafka", "seconds", "orders a second")
    few, many = _seconds(10_000), _seconds(100_000)
    verdict("1,000 orders a second", many <= 100, f"{100_000 / many:,.0f}")
    verdict("Ten times the orders in about ten times the time", many <= 11 * few, f"{many / few:.1f} times")
