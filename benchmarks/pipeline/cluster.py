"""The day and the intake as a deployment runs them: separate services on Apache Kafka and PostgreSQL."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from benchmarks.harness import print_header, print_row
from benchmarks.pipeline import day, intake
from benchmarks.pipeline.system import verdict

CORES = 2
SOLVERS = ("pattern-enumerator", "heuristic-solver", "milp-solver")


@contextmanager
def deployed(folder: Path, broker: str, database_url: str, replicas: int) -> Iterator[Any]:
    """A `tests.faults.deployment.Deployment` with every solver loaded, and twelve partitions.

    The solvers take turns on the cores, as under `trimline up`. Otherwise up to twelve steps would spend
    their time limits side by side on two cores, and the day would be short only because its plans were poor.
    """
    folder.mkdir()
    variables = {"TRIMLINE_PRELOAD": "true", "TRIMLINE_KAFKA_PARTITIONS": "12"}
    sharing = {"TRIMLINE_WORKERS": str(CORES), "TRIMLINE_UP_FOLDER": str(folder)}
    deployment = import_module("tests.faults.deployment").Deployment
    accounts = dict.fromkeys(SOLVERS, sharing)
    with deployment(folder, broker, database_url, variables, accounts=accounts) as system:
        for solver in SOLVERS:
            for number in range(1, replicas):
                system.add(solver, f"{solver}-{number}")
        system.wait_until_healthy()
        yield system


def compare(instances: int, orders: int) -> None:
    """Prints the day and the intake with one and with two replicas of each solver, beside the plain pool."""
    problems, days, rates = day.make_day(instances), {}, {}
    day.print_heading(instances)
    plain = day.shown("process pool, two workers", day.in_a_pool(problems, CORES))
    with (
        tempfile.TemporaryDirectory() as folder,
        import_module("tests.kafka.shared").apache_kafka(Path(folder, "kafka")) as broker,
        import_module("tests.postgres").Postgres(durable=True) as postgres,
    ):
        for replicas, name in ((1, "one replica"), (2, "two replicas")):
            with deployed(Path(folder, name), broker, postgres.new_database(), replicas) as system:
                days[name] = day.shown(f"Kafka and PostgreSQL, {name}", day.through(system, problems))
                rates[name] = orders / intake.seconds_to_store(system, orders)
    print_header(f"{orders:,} orders by Kafka", "orders a second")
    for name, rate in rates.items():
        print_row((name, f"{rate:,.0f}"))
    for name, measured in days.items():
        ratio = measured.seconds / plain.seconds
        verdict(f"At most 1.15 times the pool's time, with {name}", ratio <= 1.15, f"{ratio:.2f}")
