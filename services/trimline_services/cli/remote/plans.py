"""`trimline plans`: what runs have proposed, and what becomes of it."""

import argparse
import sys
from datetime import datetime
from typing import Any

import trimline
from trimline.report.stamp import Stamp
from trimline_services.cli.outputs import add_output_arguments, check_outputs, write_outputs
from trimline_services.cli.remote import decisions
from trimline_services.cli.remote.actions import Actions, local_time, run_action
from trimline_services.cli.remote.client import Client, path_of
from trimline_services.cli.remote.listing import add_list_flags, export, list_query
from trimline_services.cli.remote.printing import (
    Columns,
    print_answer,
    print_items,
    printable,
    size_of,
    table,
)
from trimline_services.cli.remote.runs import PLAN_COLUMNS

run = run_action

_PIECES: Columns = {
    "Label": "label",
    "Plan": "plan_number",
    "Cut": "cut",
    "Order": "order",
    "Size": "size",
    "Weight (kg)": lambda piece: piece["weight_kg"] and round(piece["weight_kg"]),
    "Heat": lambda piece: ", ".join(piece["heats"]),
    "From": lambda piece: ", ".join(piece["mothers"]),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The actions that read plans, and those of `decisions`."""
    actions = Actions(parser)
    listing = actions.add_list("list", _list, "list plans, newest first")
    listing.add_argument("--material", metavar="ID")
    listing.add_argument("--state", choices=("proposed", "cut", "cancelled", "trial"))
    listing.add_argument("--run", metavar="ID")
    listing.add_argument("--changed-since", metavar="TIME")
    add_list_flags(listing)
    show = actions.add("show", _show, "show a plan, and write it to files", as_json=False)
    show.add_argument("id", metavar="ID", help="its id or its number")
    add_output_arguments(show)
    decisions.add_actions(actions)
    trace = actions.add_list("trace", _trace, "trace a label back, or a heat or a stock line forward")
    start = trace.add_mutually_exclusive_group(required=True)
    start.add_argument("label", nargs="?", metavar="LABEL")
    start.add_argument("--heat")
    start.add_argument("--stock", metavar="ID")
    trace.add_argument("--material", metavar="ID")


def _list(client: Client, arguments: argparse.Namespace) -> None:
    query = list_query(arguments, "material", "state", "run", "changed_since")
    query["changed_since"] = arguments.changed_since and local_time(
        "--changed-since", arguments.changed_since
    )
    if not export(client, arguments, "plans", query):
        print_items(arguments, *client.page("plans", arguments.limit, **query), PLAN_COLUMNS)


def _show(client: Client, arguments: argparse.Namespace) -> int:
    check_outputs(arguments)
    stored = client.get(path_of("plans", arguments.id))
    for words in stored["changed"] if stored["state"] == "proposed" else [f"this plan is {stored['state']}"]:
        print(f"trimline: note: {printable(words)}", file=sys.stderr)
    plan = trimline.load_plan(stored["plan"])
    leftovers = [one["id"] for one in client.get(path_of("plans", stored["id"], "leftovers"))]
    write_outputs(arguments, trimline.load_problem(stored["problem"]), plan, _stamp(stored, leftovers))
    return 1 if plan.status == "partial" else 0


def _stamp(stored: dict[str, Any], leftovers: list[str]) -> Stamp:
    made = datetime.fromisoformat(stored["proposed_at"]).astimezone().date()
    facts = {name: stored[name] for name in ("number", "material", "state", "edition", "changed")}
    return Stamp(stored["id"], made, **facts, cut=stored["cut_counts"], leftover_ids=leftovers)


def _trace(client: Client, arguments: argparse.Namespace) -> None:
    if arguments.label is None:
        query = {name: getattr(arguments, name) for name in ("heat", "stock", "material")}
        print_items(arguments, *client.page("labels", arguments.limit, **query), _PIECES)
        return
    piece = client.get(path_of("labels", arguments.label))
    columns: Columns = {"Cut from": "id", "Material": "material", "Size": size_of, "Heat": "heat"}
    print_answer(
        arguments, piece, f"{table([piece], _PIECES)}\n\n{table(piece['ancestors'], columns)}".strip()
    )
