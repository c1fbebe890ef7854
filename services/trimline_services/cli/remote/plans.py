"""`trimline plans`: what runs have proposed, and what became of it."""

import argparse
import sys
from functools import partial

import trimline
from trimline_services.cli.outputs import add_output_arguments, check_outputs, write_outputs
from trimline_services.cli.remote.actions import Actions, run_action
from trimline_services.cli.remote.client import Client, path_of
from trimline_services.cli.remote.printing import Columns, print_answer, print_items, printable, share_of

run = run_action

PLAN_COLUMNS: Columns = {
    "Plan": "id",
    "Material": "material",
    "State": "state",
    "Status": "status",
    "Orders": "orders",
    "Unplanned": "unplanned",
    "Trim": share_of("trim_ratio"),
    "Gap": share_of("gap"),
    "Changed since": lambda plan: ", ".join(plan["changed_orders"]),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = Actions(parser)
    listing = actions.add_list("list", _list, "list plans, newest first")
    listing.add_argument("--material", metavar="ID")
    listing.add_argument("--state", choices=("proposed", "cut", "cancelled"))
    listing.add_argument("--run", metavar="ID")
    show = actions.add("show", _show, "show a plan, and write it to files", as_json=False)
    show.add_argument("id", metavar="ID")
    add_output_arguments(show)
    for name, purpose in (
        ("confirm", "record that a plan was cut: consume its stock and book its leftovers"),
        ("cancel", "cancel a plan: release its stock and its orders"),
    ):
        actions.add(name, partial(_close, name), purpose).add_argument("id", metavar="ID")


def _list(client: Client, arguments: argparse.Namespace) -> None:
    plans, total = client.page(
        "plans", arguments.limit, material=arguments.material, state=arguments.state, run=arguments.run
    )
    print_items(arguments, plans, total, PLAN_COLUMNS)


def _show(client: Client, arguments: argparse.Namespace) -> int:
    check_outputs(arguments)
    stored = client.get(path_of("plans", arguments.id))
    if stored["state"] != "proposed":
        _warn(f"this plan is {stored['state']}")
    elif stored["changed_orders"]:
        _warn(f"these orders have changed since it was made: {', '.join(stored['changed_orders'])}")
    plan = trimline.load_plan(stored["plan"])
    write_outputs(arguments, trimline.load_problem(stored["problem"]), plan)
    return 1 if plan.status == "partial" else 0


def _warn(words: str) -> None:
    print(f"trimline: note: {printable(words)}", file=sys.stderr)


def _close(how: str, client: Client, arguments: argparse.Namespace) -> None:
    plan = client.post(path_of("plans", arguments.id, how))
    print_answer(arguments, plan, f"{plan['id']}: {plan['state']}")
