"""`trimline users`: who may use the system, and who did what."""

import argparse

from trimline_services.cli.remote.actions import Actions, run_action
from trimline_services.cli.remote.client import Client, path_of
from trimline_services.cli.remote.printing import Columns, print_answer, print_items

run = run_action

_HISTORY: Columns = {
    "At": "at",
    "Who": "author",
    "What": lambda change: f"{change['subject']} {change['name']}",
    "Action": "action",
    "Detail": "detail",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adding, listing and removing users, and their history."""
    actions = Actions(parser)
    add = actions.add("add", _add, "add a person or a program, and print its token")
    add.add_argument("name", metavar="NAME")
    add.add_argument("--role", choices=("reader", "operator", "erp", "planner"), required=True)
    actions.add("list", _list, "list the users")
    actions.add("remove", _remove, "end a user's token and sessions").add_argument("name", metavar="NAME")
    history = actions.add_list("history", _history, "list who changed what, newest first")
    history.add_argument("--author", metavar="NAME")
    about = history.add_mutually_exclusive_group()
    about.add_argument("--order", metavar="ID")
    about.add_argument("--plan", metavar="ID")


def _add(client: Client, arguments: argparse.Namespace) -> None:
    user = client.post("users", {"name": arguments.name, "role": arguments.role})
    print_answer(arguments, user, user["token"])


def _list(client: Client, arguments: argparse.Namespace) -> None:
    users = client.get("users")
    print_items(arguments, users, len(users), {"User": "name", "Role": "role", "Added": "added_at"})


def _remove(client: Client, arguments: argparse.Namespace) -> None:
    user = client.request("DELETE", path_of("users", arguments.name), None)
    print_answer(arguments, user, f"{arguments.name}: removed")


def _history(client: Client, arguments: argparse.Namespace) -> None:
    about = {"subject": "order", "name": arguments.order} if arguments.order else {}
    if arguments.plan:
        about = {"subject": "plan", "name": client.get(path_of("plans", arguments.plan))["id"]}
    print_items(
        arguments, *client.page("history", arguments.limit, author=arguments.author, **about), _HISTORY
    )
