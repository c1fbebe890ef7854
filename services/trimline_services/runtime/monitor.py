"""Serves /healthz and /metrics from threads of their own, so that a busy service still answers."""

import json
import threading
from collections.abc import Callable, Iterable
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from prometheus_client.core import Metric

from trimline import InputError
from trimline_services.runtime import metrics
from trimline_services.runtime.probes import port_file
from trimline_services.runtime.settings import Settings

METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"


class Monitor:
    """`problems` gives the reasons why the service is not ready; `gauges` any metrics read on demand."""

    def __init__(
        self,
        service: str,
        problems: Callable[[], list[str]],
        gauges: Callable[[], Iterable[Metric]] = list,
        warnings: Callable[[], list[str]] = list,
    ) -> None:
        self.service = service
        self.problems = problems
        self.warnings = warnings
        self._gauges = gauges

    def families(self) -> list[Metric]:
        """Every metric, as it now stands."""
        metrics.READY.set(not self.problems())
        return metrics.collect(self.service, self._gauges())

    def serve(self, settings: Settings) -> None:
        """Starts listening. Raises `InputError` if the port is taken."""
        address = (settings.monitor_host, settings.monitor_port)
        try:
            server = ThreadingHTTPServer(address, _request_handler(self))
        except OSError as error:
            place = f"TRIMLINE_MONITOR_PORT: cannot listen on {address[0]}:{address[1]}"
            raise InputError(f"{place}: {error.strerror}") from None
        threading.Thread(target=server.serve_forever, args=(5,), name="monitor", daemon=True).start()
        if settings.up_folder:
            port_file(settings.up_folder, self.service).write_text(str(server.server_port))


def _request_handler(monitor: Monitor) -> type[BaseHTTPRequestHandler]:
    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            path = self.path.partition("?")[0]
            if path == "/healthz":
                problems = monitor.problems()
                health = {"ready": not problems, "problems": problems, "warnings": monitor.warnings()}
                body = json.dumps(health).encode()
                self._answer(503 if problems else 200, "application/json", body)
            elif path == "/metrics":
                self._answer(200, METRICS_TYPE, metrics.exposition(monitor.families()))
            else:
                self._answer(404, "text/plain", b"There is /healthz, and there is /metrics.\n")

        def _answer(self, status: int, media_type: str, body: bytes) -> None:
            try:
                self.send_response(status)
                self.send_header("Content-Type", media_type)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)
            except ConnectionError:
                self.close_connection = True

        def log_message(self, *_: object) -> None:
            """Probes come every few seconds, and are not worth a line each."""

    return Handler
