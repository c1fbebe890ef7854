"""python -m benchmarks.pipeline [--suite SUITE ...] [--instances 500]"""

import argparse

from benchmarks.harness import hardware
from benchmarks.pipeline import cluster, day, intake, latency, month, splitting
from trimline import steps

SUITES = ("kafka", "day", "pool", "workers", "latency", "intake", "month", "splitting")


def main() -> None:
    """Runs the chosen suites."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--suite", nargs="+", choices=SUITES, default=SUITES, help="pool and workers add to day"
    )
    parser.add_argument("--instances", type=int, default=500)
    parser.add_argument("--orders", type=int, default=100_000, help="of the kafka suite's intake")
    arguments = parser.parse_args()
    suites = set(arguments.suite)
    print(hardware())
    steps.warm_up()
    if "kafka" in suites:
        cluster.compare(arguments.instances, arguments.orders)
    if suites & {"day", "pool", "workers"}:
        day.compare(arguments.instances, pool="pool" in suites, one_worker="workers" in suites)
    for name, run in (
        ("latency", latency.measure),
        ("intake", intake.measure),
        ("month", month.simulate),
        ("splitting", splitting.measure),
    ):
        if name in suites:
            run()


if __name__ == "__main__":
    main()
