"""Health and metrics. Under `trimline up` they cover the other services too."""

from collections.abc import Iterator
from pathlib import Path

from fastapi import APIRouter, Response
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.parser import text_string_to_metric_families
from pydantic import BaseModel

from trimline_services.gateway.context import Context, Gateway
from trimline_services.runtime import metrics, probes
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.monitor import METRICS_TYPE, Monitor
from trimline_services.runtime.service import NAMES
from trimline_services.store import gauges

router = APIRouter(tags=["Monitoring"])

_OTHERS = [name for name in NAMES if name != "gateway"]


class Readiness(BaseModel):
    """`warnings` need a person, but do not keep the system from being ready."""

    ready: bool
    problems: list[str]
    warnings: list[str] = []


def monitor_of(gateway: Context) -> Monitor:
    """The gateway's own health and metrics, with the gauges that are read from the database."""

    def state() -> list[Metric]:
        try:
            with gateway.database.reading() as connection:
                return gauges.read(connection)
        except UnavailableError:
            return []

    return Monitor("gateway", gateway.database.problems, state)


@router.get("/healthz", responses={503: {"model": Readiness}})
def get_health(gateway: Gateway, response: Response) -> Readiness:
    """200 when ready, and 503 with the reasons when not."""
    problems = gateway.database.problems()
    if folder := gateway.settings.up_folder:
        for name in _OTHERS:
            found = probes.problems_of(folder, name)
            problems += [f"{name}: {problem}" for problem in (["not answering"] if found is None else found)]
    response.status_code = 503 if problems else 200
    warnings = probes.warnings_under_up(folder) if folder else []
    return Readiness(ready=not problems, problems=problems, warnings=warnings)


@router.get("/metrics", response_class=Response)
def get_metrics(gateway: Gateway) -> Response:
    """In Prometheus's text format."""
    families = monitor_of(gateway).families()
    if folder := gateway.settings.up_folder:
        families += _metrics_of_others(folder)
    return Response(metrics.exposition(families), media_type=METRICS_TYPE)


def _metrics_of_others(folder: Path) -> Iterator[Metric]:
    for name in _OTHERS:
        if text := probes.fetch(folder, name, "/metrics"):
            yield from text_string_to_metric_families(text)
        else:
            down = GaugeMetricFamily("trimline_ready", "", labels=["service"])
            down.add_metric([name], 0)
            yield down
