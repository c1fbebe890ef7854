"""Parses the command line, runs one subcommand, and turns bad input into exit status 2."""

import argparse
import io
import os
import sys
import threading
import time
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

# Each command is a module with `add_arguments(parser)` and `run(arguments)`. Only the chosen one is imported.
COMMANDS = {
    "solve": ("solve", "plan one problem in this process"),
    "check": ("check", "verify a plan and recompute its figures"),
    "example": ("example", "write example files to start from"),
    "compare-widths": ("compare_widths", "round blanks: compare trim against the number of coil widths"),
    "up": ("up", "run every service, a local broker and the planning board"),
    "demo": ("demo.command", "plan an example day on the real services, and write a report"),
    "materials": ("remote.materials", "running system: define and list materials"),
    "orders": ("remote.orders", "running system: load, list and withdraw orders"),
    "stock": ("remote.stock", "running system: load and list stock, and see a piece's history"),
    "runs": ("remote.runs", "running system: plan the open orders"),
    "plans": ("remote.plans", "running system: show, edit, confirm, reverse and trace plans"),
    "dead-letters": ("remote.dead_letters", "running system: see and replay messages that could not be used"),
    "books": ("remote.books", "running system: overview, audit and archive"),
    "users": ("remote.users", "running system: users and tokens, and who did what"),
    "service": ("service", "run one service against your Kafka and database"),
    "compile": ("compile", "compile the solvers now, so that the first solve is at full speed"),
}

BAD_INPUT = 2
INTERRUPTED = 130


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        from importlib.metadata import version  # Slow to import.

        print(f"trimline {version('trimline')}")
        parser.exit()


def main(words: Sequence[str]) -> int:
    """Runs the command in `words`, and returns its exit status."""
    started = time.monotonic()
    parser = argparse.ArgumentParser(
        prog="trimline", description="A cutting planner for steel and paper mills."
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (module_name, purpose) in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose[0].upper() + purpose[1:] + ".")
        if words and words[0] == name:
            module = import_module(f"trimline_services.cli.{module_name}")
            module.add_arguments(command)
            command.set_defaults(run_command=module.run, started=started)
    arguments = parser.parse_args(words)

    from trimline import InputError

    try:
        return int(arguments.run_command(arguments))
    except InputError as error:
        for fault in error.faults:
            print(f"trimline: error: {fault}", file=sys.stderr)
        return BAD_INPUT


def run() -> NoReturn:
    """The console script."""
    # A solve is single-threaded work, and idle BLAS threads only cost start-up time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        status = main(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = INTERRUPTED
    except BrokenPipeError:
        os._exit(1)
    if any(thread.name == "trimline-solve" for thread in threading.enumerate()):
        # A step that cannot be interrupted, such as a first compilation, must not hold up the exit.
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
