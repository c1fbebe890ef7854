"""`trimline runs`: plans the open orders."""

import argparse
import math
import sys
import time
from typing import Any

from trimline import InputError
from trimline_services.cli.remote.actions import Actions, read_json_file, run_action
from trimline_services.cli.remote.client import Client, path_of
from trimline_services.cli.remote.printing import Columns, Item, print_answer, print_items, share_of, table

run = run_action

_POLL_SECONDS = 0.25


def progress_of(started: Item) -> str:
    return "{instances_done:,} of {instances:,} instances".format(**started["progress"])


def state_of(plan: Item) -> str:
    """Its state, or that it is partly cut."""
    return "partly cut" if plan["state"] == "proposed" and plan["cut_counts"] else str(plan["state"])


def _status_of(started: Item) -> str:
    return "cancelled" if started["cancelled"] else str(started["status"])


PLAN_COLUMNS: Columns = {
    "Plan": "id",
    "No.": lambda plan: str(plan["number"]),
    "Material": "material",
    "State": state_of,
    "Status": "status",
    "Orders": "orders",
    "Unplanned": "unplanned",
    "Trim": share_of("trim_ratio"),
    "Scrap (kg)": lambda plan: plan["scrap_kg"] and round(plan["scrap_kg"]),
    "Gap": share_of("gap"),
    "Changed since": lambda plan: "; ".join(plan["changed"] or plan["changed_orders"])[:200],
}
_COLUMNS: Columns = {
    "Run": "id",
    "Status": _status_of,
    "By": "author",
    "Requested": "requested_at",
    "Material": "material",
    "Due by": "due_by",
    "Done": progress_of,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = Actions(parser)
    start = actions.add("start", _start, "plan the open orders, and wait for the plans")
    start.add_argument("--material", metavar="ID", help="only this material")
    start.add_argument(
        "--what-if", metavar="FILE.json", help="only try it, with these settings, orders and stock"
    )
    add_run_flags(start)
    actions.add_list("list", _list, "list runs, newest first")
    actions.add("show", _show, "show a run and its plans so far").add_argument("id", metavar="ID")
    actions.add("cancel", _cancel, "stop a run; its plans so far stay").add_argument("id", metavar="ID")


def add_run_flags(parser: argparse.ArgumentParser) -> None:
    """Those of every action that starts a run."""
    parser.add_argument(
        "--time-limit", type=float, metavar="S", help="seconds for each instance (default: 10)"
    )
    parser.add_argument("--due-by", metavar="YYYY-MM-DD", help="leave out orders due later")
    parser.add_argument("--orders", nargs="+", metavar="ID", help="plan only these")
    parser.add_argument("--exclude-stock", nargs="+", metavar="ID", help="do not use these lines")
    parser.add_argument("--no-wait", action="store_true", help="print the run's id, and return at once")


def request_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """What those flags ask for."""
    if arguments.time_limit is not None and not math.isfinite(arguments.time_limit):
        raise InputError("--time-limit: must be a number of seconds")
    asked = {
        name: getattr(arguments, name, None) for name in ("material", "due_by", "orders", "exclude_stock")
    }
    return {
        name: value
        for name, value in (asked | {"time_limit_s": arguments.time_limit}).items()
        if value is not None
    }


def _start(client: Client, arguments: argparse.Namespace) -> int:
    what_if = {"what_if": read_json_file("--what-if", arguments.what_if)} if arguments.what_if else {}
    return follow(client, arguments, client.post("runs", request_of(arguments) | what_if))


def _cancel(client: Client, arguments: argparse.Namespace) -> None:
    state = client.post(path_of("runs", arguments.id, "cancel"))
    print_answer(arguments, state, f"{state['id']}: {_status_of(state)}")


def follow(client: Client, arguments: argparse.Namespace, started: Item) -> int:
    """Waits for a run that has just been started, and reports it. Gives the exit status."""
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
    plans = [plan for plan in plans if plan["id"] in state["plans"]]
    parts = [f"Run {state['id']}: {_status_of(state)}, {progress_of(state)}"]
    if plans:
        parts.append(table(plans, PLAN_COLUMNS))
    split = {plan["material"] for plan in plans if not plan["whole_book"]}
    if books := [book for book in state["books"] if book["material"] in split and book["gap"] is not None]:
        parts.append(table(books, {"Whole book": "material", "Gap": share_of("gap")}))
    if replaced := sorted({name for plan in plans if plan["state"] == "trial" for name in plan["replaces"]}):
        current = [client.get(path_of("plans", name)) for name in replaced]
        parts.append(f"Adopting it would replace:\n{table(current, PLAN_COLUMNS)}")
    if state["failures"]:
        parts.append(table(state["failures"], {"Not planned": "material", "Cause": "cause"}))
    if len(parts) == 1 and _status_of(state) == "done":
        parts.append("There were no open orders to plan.")
    print_answer(arguments, state, "\n\n".join(parts))
    return 1 if state["failures"] or any(plan["status"] == "partial" for plan in plans) else 0
