"""`trimline orders`: the order book."""

import argparse

from trimline.core.units import Units
from trimline_services.cli.remote.actions import Actions, run_action
from trimline_services.cli.remote.client import Client, path_of
from trimline_services.cli.remote.listing import add_list_flags, export, list_query
from trimline_services.cli.remote.loading import add_load_action
from trimline_services.cli.remote.printing import Columns, Item, print_answer, print_items, size_of

run = run_action


def _ordered(order: Item) -> object:
    return Units().show(order["weight_kg"], "kg") if order.get("weight_kg") else order.get("count")


_COLUMNS: Columns = {
    "Order": "id",
    "Material": "material",
    "Size": size_of,
    "Ordered": _ordered,
    "Due": "due",
    "Late": "overdue",
    "Customer": "customer",
    "State": "state",
    "Reason": "reason",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = Actions(parser)
    add_load_action(actions, "orders")
    listing = actions.add_list("list", _list, "list orders, newest first")
    listing.add_argument("--material", metavar="ID")
    listing.add_argument("--state", choices=("waiting", "open", "planned", "cut", "withdrawn"))
    listing.add_argument("--search", metavar="TEXT", help="in the id or the customer")
    listing.add_argument("--due-from", metavar="YYYY-MM-DD")
    listing.add_argument("--due-by", metavar="YYYY-MM-DD")
    listing.add_argument("--overdue", action="store_true", help="only those that are late")
    add_list_flags(listing)
    actions.add("withdraw", _withdraw, "withdraw orders").add_argument("id", metavar="ID", nargs="+")


def _list(client: Client, arguments: argparse.Namespace) -> None:
    query = list_query(arguments, "material", "state", "search", "due_from", "due_by", "overdue")
    if not export(client, arguments, "orders", query):
        print_items(arguments, *client.page("orders", arguments.limit, **query), _COLUMNS)


def _withdraw(client: Client, arguments: argparse.Namespace) -> None:
    if len(arguments.id) > 1:
        counts = client.post("orders/withdraw", {"orders": arguments.id})
        print_answer(arguments, counts, f"{counts['withdrawn']:,} withdrawn")
        return
    order = client.request("DELETE", path_of("orders", arguments.id[0]), None)
    planned = "; a proposed plan still cuts it, until that is cancelled" if order["planned"] else ""
    print_answer(arguments, order, f"{order['id']}: withdrawn{planned}")
