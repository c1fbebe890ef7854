"""Every Prometheus metric. Each sample also carries the label `service` when it is served.

Counters and histograms belong to the process that did the work: sum them over services and replicas. The
`STATE` gauges are read from the database by the gateway: take their maximum over its replicas.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import get_args

from prometheus_client import REGISTRY, Counter, Gauge, Histogram, disable_created_metrics, generate_latest
from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from trimline.kinds import KIND_NAMES
from trimline_services.runtime.messages import BrokerFault

disable_created_metrics()  # type: ignore[no-untyped-call]

_SECONDS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900, 3600)
_RATIOS = (0.0001, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1)

# Every service.
READY = Gauge("trimline_ready", "1 while the service's /healthz answers 200.")
MESSAGES = Counter(
    "trimline_messages_total", "Messages consumed; outcome is handled or dead.", ["topic", "outcome"]
)
RETRIES = Counter("trimline_retries_total", "Attempts put off because the database or the broker was away.")
BACKLOG = Gauge(
    "trimline_backlog_messages", "Messages on this replica's partitions yet to handle.", ["topic"]
)
BROKER_FAULTS = Counter(
    "trimline_broker_faults_total",
    "Times that messages were unreadable, expired unread, lost by the broker, or refused by it.",
    ["topic", "fault"],
)

# The solving services. Stage is patterns, heuristic or milp; the inventory adds verify.
STAGE_SECONDS = Histogram(
    "trimline_stage_seconds", "Time one instance spent in a stage.", ["stage", "kind"], buckets=_SECONDS
)
SOLVER_FAILURES = Counter(
    "trimline_solver_failures_total", "Steps lost; cause is crash, overrun or error.", ["stage", "cause"]
)

# The instance generator.
INSTANCES = Counter("trimline_instances_total", "Instances generated.", ["kind"])
RESENT = Counter("trimline_instances_resent_total", "Instances sent again after a restart or a stall.")
RUN_SECONDS = Histogram("trimline_run_seconds", "Time from a run's request to its end.", buckets=_SECONDS)
INTAKE_WARNINGS = Counter(
    "trimline_intake_warnings_total", "Warnings on lines taken from Kafka; the log has them.", ["topic"]
)

# The instance generator (source is kafka) and the gateway (source is http).
ORDERS_RECEIVED = Counter("trimline_orders_received_total", "Order lines accepted.", ["source"])

# The inventory.
PLANS_PROPOSED = Counter("trimline_plans_proposed_total", "Verified plans proposed.", ["kind", "status"])
REPLANS = Counter("trimline_replans_total", "Solutions set aside because their stock or orders had changed.")
PLAN_GAP = Histogram("trimline_plan_gap_ratio", "A plan's gap to its bound.", ["kind"], buckets=_RATIOS)
PLAN_TRIM = Histogram("trimline_plan_trim_ratio", "A plan's share of trim.", ["kind"], buckets=_RATIOS)

# The gateway.
HTTP_REQUESTS = Counter("trimline_http_requests_total", "Requests answered.", ["method", "route", "status"])
HTTP_SECONDS = Histogram("trimline_http_request_seconds", "Time to answer.", ["route"], buckets=_SECONDS)

STATE: dict[str, tuple[str, list[str]]] = {
    "trimline_orders": ("Orders in the book.", ["state"]),
    "trimline_plans": ("Plans on record.", ["state"]),
    "trimline_runs_running": ("Runs not yet done.", []),
    "trimline_oldest_run_age_seconds": ("Age of the oldest run not yet done, or 0.", []),
    "trimline_instances_open": ("Instances in the pipeline.", []),
    "trimline_outbox_messages": ("Messages waiting in the database for the broker.", []),
    "trimline_dead_letters": ("Dead letters not yet replayed.", []),
    "trimline_leftover_pieces": ("Leftover pieces in stock.", ["kind"]),
    "trimline_leftover_value": ("Value of the leftovers in stock.", ["kind"]),
}


# A series starts at zero with its service, or Prometheus's increase() would miss its first event.
def start_topic_series(topic: str) -> None:
    """For a topic that the service reads or writes."""
    for fault in get_args(BrokerFault):
        BROKER_FAULTS.labels(topic, fault)


def start_stage_series(stage: str) -> None:
    """For a solving service."""
    for kind in KIND_NAMES:
        STAGE_SECONDS.labels(stage, kind)
    for cause in ("crash", "overrun", "error"):
        SOLVER_FAILURES.labels(stage, cause)


def start_plan_series() -> None:
    """For the inventory."""
    for kind in KIND_NAMES:
        STAGE_SECONDS.labels("verify", kind)
        PLAN_GAP.labels(kind)
        PLAN_TRIM.labels(kind)
        for status in ("optimal", "feasible", "partial"):
            PLANS_PROPOSED.labels(kind, status)


def start_generator_series() -> None:
    """For the instance generator."""
    ORDERS_RECEIVED.labels("kafka")
    for kind in KIND_NAMES:
        INSTANCES.labels(kind)


@dataclass
class _Families(Collector):
    families: Iterable[Metric]

    def collect(self) -> Iterable[Metric]:
        return self.families


def collect(service: str, extra: Iterable[Metric] = ()) -> list[Metric]:
    """This process's metrics and `extra`, labelled with `service`."""
    families = [*REGISTRY.collect(), *extra]
    for family in families:
        family.samples = [one._replace(labels={**one.labels, "service": service}) for one in family.samples]
    return families


def exposition(families: Iterable[Metric]) -> bytes:
    """Prometheus's text format. Families of one name, from several services, become one."""
    merged: dict[str, Metric] = {}
    for family in families:
        if merged.setdefault(family.name, family) is not family:
            merged[family.name].samples.extend(family.samples)
    return generate_latest(_Families(merged.values()))
