"""`trimline service NAME`: runs one service, as the `TRIMLINE_*` variables say."""

import argparse
import gc
from importlib import import_module

from trimline_services.runtime import logs
from trimline_services.runtime.service import NAMES
from trimline_services.runtime.settings import load_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the service's name."""
    parser.add_argument("name", choices=NAMES, metavar="NAME", help=f"one of {', '.join(NAMES)}")


def run(arguments: argparse.Namespace) -> int:
    """Never returns: the service exits the process."""
    settings = load_settings()
    logs.configure(arguments.name, settings)
    gc.set_threshold(100_000, 20, 20)  # Bulk intake makes many objects, and hardly any cycles.
    # Each process loads its own service alone: the gateway needs no Faust, and a solver no SQL.
    if arguments.name == "gateway":
        from trimline_services.gateway.server import serve

        serve(settings)
    from trimline_services.runtime.kafka.worker import Worker

    module = import_module(f"trimline_services.{arguments.name.replace('-', '_')}.service")
    Worker(arguments.name, module.build, settings).run()
