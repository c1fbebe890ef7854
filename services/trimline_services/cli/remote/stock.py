"""`trimline stock`: the stock, leftovers included."""

import argparse

from trimline_services.cli.remote.actions import Actions, run_action
from trimline_services.cli.remote.client import Client
from trimline_services.cli.remote.loading import add_load_action
from trimline_services.cli.remote.printing import Columns, print_items, size_of

run = run_action

_COLUMNS: Columns = {
    "Stock": "id",
    "Material": "material",
    "Size": size_of,
    "Count": lambda line: "unlimited" if line["count"] is None else line["count"],
    "Reserved": "reserved",
    "Leftover": "leftover",
    "Cut from": "parent",
}
_HISTORY: Columns = {
    "At": "at",
    "Reason": "reason",
    "Change": "change",
    "Reserved": "reserved_change",
    "Plan": "plan",
    "Note": "note",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = Actions(parser)
    add_load_action(actions, "stock")
    listing = actions.add_list("list", _list, "list the stock that is not used up, newest first")
    listing.add_argument("--material", metavar="ID")
    listing.add_argument("--search", metavar="TEXT", help="in the id, or that of the stock it was cut from")
    listing.add_argument("--leftovers", action="store_true", help="only leftovers")
    history = actions.add_list("history", _history, "list what happened to a stock line, oldest first")
    history.add_argument("id", metavar="ID")
    history.add_argument("--material", metavar="ID", required=True)


def _list(client: Client, arguments: argparse.Namespace) -> None:
    lines, total = client.page(
        "stock/search",
        arguments.limit,
        material=arguments.material,
        search=arguments.search,
        leftover=arguments.leftovers or None,
        in_stock=True,
    )
    print_items(arguments, lines, total, _COLUMNS)


def _history(client: Client, arguments: argparse.Namespace) -> None:
    entries, total = client.page("ledger", arguments.limit, material=arguments.material, stock=arguments.id)
    print_items(arguments, entries, total, _HISTORY)
