"""`trimline stock`: the stock, leftovers included."""

import argparse

from trimline_services.cli.remote.actions import Actions, run_action
from trimline_services.cli.remote.client import Client
from trimline_services.cli.remote.listing import add_list_flags, export, list_query
from trimline_services.cli.remote.loading import add_load_action
from trimline_services.cli.remote.printing import Columns, print_answer, print_items, size_of

run = run_action

_COLUMNS: Columns = {
    "Stock": "id",
    "Material": "material",
    "Size": size_of,
    "Grade": "grade",
    "Weight (kg)": "weight_kg",
    "Heat": "heat",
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
    "By": "author",
    "Note": "note",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = Actions(parser)
    add_load_action(actions, "stock")
    listing = actions.add_list("list", _list, "list the stock that is not used up, newest first")
    listing.add_argument("--material", metavar="ID")
    listing.add_argument(
        "--search", metavar="TEXT", help="in the id, heat or grade, or the id that it was cut from"
    )
    listing.add_argument("--leftovers", action="store_true", help="only leftovers")
    add_list_flags(listing)
    delete = actions.add("delete", _delete, "write stock lines off, and flag the plans that need them")
    delete.add_argument("id", metavar="ID", nargs="+")
    delete.add_argument("--material", metavar="ID", required=True)
    history = actions.add_list("history", _history, "list what happened to a stock line, oldest first")
    history.add_argument("id", metavar="ID")
    history.add_argument("--material", metavar="ID", required=True)


def _list(client: Client, arguments: argparse.Namespace) -> None:
    query = list_query(arguments, "material", "search") | {"leftover": arguments.leftovers or None}
    query["in_stock"] = not arguments.archived
    if not export(client, arguments, "stock", query):
        print_items(arguments, *client.page("stock/search", arguments.limit, **query), _COLUMNS)


def _delete(client: Client, arguments: argparse.Namespace) -> None:
    counts = client.request("DELETE", "stock", None, material=arguments.material, id=arguments.id)
    print_answer(arguments, counts, f"{counts['written_off']:,} written off")


def _history(client: Client, arguments: argparse.Namespace) -> None:
    entries, total = client.page("ledger", arguments.limit, material=arguments.material, stock=arguments.id)
    print_items(arguments, entries, total, _HISTORY)
