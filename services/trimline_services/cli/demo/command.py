"""Starts the services, plans the example day, writes its report and stops them."""

import argparse
import signal
import sys
from functools import partial
from pathlib import Path

from trimline import InputError, Problem
from trimline.report.summary import headline
from trimline.tables import File, read_problem
from trimline_services.cli.demo.day import plan_day
from trimline_services.cli.demo.report import INDEX, is_free, write_report
from trimline_services.cli.demo.system import running_system
from trimline_services.cli.outputs import check_writable
from trimline_services.cli.remote.actions import UNAVAILABLE
from trimline_services.cli.remote.client import Client, UnavailableError
from trimline_services.cli.table_flags import show_notes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        default="trimline-demo",
        metavar="FOLDER",
        help="for the report (default: trimline-demo)",
    )
    own = parser.add_argument_group("to plan two tables as well")
    own.add_argument("--orders", metavar="ORDERS.csv", help="the table of orders")
    own.add_argument("--stock", metavar="STOCK.csv", help="the table of stock")
    own.add_argument("--settings", metavar="FILE.toml", help="the machine's settings")


def run(arguments: argparse.Namespace) -> int:
    own = _own_book(arguments)
    folder = _prepared(Path(arguments.folder))
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the scratch data goes too.
    say = partial(print, flush=True)
    say("Starting the broker, the gateway and the five services.")
    try:
        with running_system() as system, Client(system.url) as client:
            day = plan_day(client, system.broker, own, say)
    except UnavailableError as error:
        print(f"trimline: error: {error}", file=sys.stderr)
        return UNAVAILABLE
    views = write_report(day, folder)
    say("Confirmed the plans, and stopped the services.\n")
    for view in views:
        say(f"  {view.plan.kind:8} {view.plan.status:9} {headline(view)}")
    say(f"\nThe report is {(folder / INDEX).resolve()}")
    say(
        "Next, `trimline up` runs the planning board, and `trimline example KIND` writes files to start from."
    )
    return 1 if any(view.plan.status == "partial" for view in views) else 0


def _own_book(arguments: argparse.Namespace) -> Problem | None:
    if not arguments.orders:
        if arguments.stock or arguments.settings:
            raise InputError("--orders: is needed with --stock and --settings")
        return None
    stock, settings = (File.at(name) if name else None for name in (arguments.stock, arguments.settings))
    reading = read_problem(File.at(arguments.orders), stock=stock, settings=settings)
    show_notes(reading.notes)
    return reading.problem


def _prepared(folder: Path) -> Path:
    try:
        if not is_free(folder):
            raise InputError(f"{folder}: holds other files; name a new folder")
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    check_writable("the report", folder / INDEX)
    return folder
