"""`trimline runs`: plans the open orders."""

import argparse
import math
import sys
import time

from trimline import InputError
from trimline_services.cli.remote.actions import Actions, run_action
from trimline_services.cli.remote.client import Client, path_of
from trimline_services.cli.remote.plans import PLAN_COLUMNS
from trimline_services.cli.remote.printing import Columns, Item, print_answer, print_items, table

run = run_action

_POLL_SECONDS = 0.25


def progress_of(started: Item) -> str:
    return "{instances_done:,} of {instances:,} instances".format(**started["progress"])


_COLUMNS: Columns = {
    "Run": "id",
    "Status": "status",
    "Requested": "requested_at",
    "Material": "material",
    "Due by": "due_by",
    "Done": progress_of,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = Actions(parser)
    start = actions.add("start", _start, "plan the open orders, and wait for the plans")
    start.add_argument(
        "--time-limit", type=float, metavar="S", help="seconds for each instance (default: 10)"
    )
    start.add_argument("--material", metavar="ID", help="only this material")
    start.add_argument("--due-by", metavar="YYYY-MM-DD", help="leave out orders due later")
    start.add_argument("--no-wait", action="store_true", help="print the run's id, and return at once")
    actions.add_list("list", _list, "list runs, newest first")
    actions.add("show", _show, "show a run and its plans so far").add_argument("id", metavar="ID")


def _start(client: Client, arguments: argparse.Namespace) -> int:
    if arguments.time_limit is not None and not math.isfinite(arguments.time_limit):
        raise InputError("--time-limit: must be a number of seconds")
    asked = {"time_limit_s": arguments.time_limit, "material": arguments.material, "due_by": arguments.due_by}
    started = client.post("runs", {name: value for name, value in asked.items() if value is not None})
    if arguments.no_wait:
        print_answer(arguments, started, started["id"])
        return 0
    print(f"Run {started['id']} has started. It goes on after Ctrl-C.", file=sys.stderr, flush=True)
    shown = None
    while (state := client.get(path_of("runs", started["id"])))["status"] != "done":
        if state["progress"]["instances"] and progress_of(state) != shown:
            print(shown := progress_of(state), file=sys.stderr, flush=True)
        time.sleep(_POLL_SECONDS)
    return _report(client, arguments, state)


def _list(client: Client, arguments: argparse.Namespace) -> None:
    runs, total = client.page("runs", arguments.limit)
    print_items(arguments, runs, total, _COLUMNS)


def _show(client: Client, arguments: argparse.Namespace) -> int:
    return _report(client, arguments, client.get(path_of("runs", arguments.id)))


def _report(client: Client, arguments: argparse.Namespace, state: Item) -> int:
    plans, _ = client.page("plans", 0, run=state["id"])
    parts = [f"Run {state['id']}: {state['status']}, {progress_of(state)}"]
    if plans:
        parts.append(table(plans, PLAN_COLUMNS))
    if state["failures"]:
        parts.append(table(state["failures"], {"Not planned": "material", "Cause": "cause"}))
    if len(parts) == 1 and state["status"] == "done":
        parts.append("There were no open orders to plan.")
    print_answer(arguments, state, "\n\n".join(parts))
    return 1 if state["failures"] or any(plan["status"] == "partial" for plan in plans) else 0
