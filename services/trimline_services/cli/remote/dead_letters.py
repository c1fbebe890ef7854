"""`trimline dead-letters`: the Kafka messages that a service could not use."""

import argparse

from trimline_services.cli.remote.actions import Actions, run_action
from trimline_services.cli.remote.client import Client, path_of
from trimline_services.cli.remote.printing import Columns, print_answer, print_items

run = run_action

_COLUMNS: Columns = {"Dead letter": "id", "At": "at", "Topic": "topic", "Cause": "cause"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = Actions(parser)
    actions.add_list("list", _list, "list those not yet replayed, newest first")
    actions.add("show", _show, "show one with its whole message").add_argument("id", metavar="ID")
    actions.add("replay", _replay, "send one to its topic again").add_argument("id", metavar="ID")
    actions.add("dismiss", _dismiss, "take one off the list").add_argument("id", metavar="ID")


def _list(client: Client, arguments: argparse.Namespace) -> None:
    letters, total = client.page("dead-letters", arguments.limit, replayed=False)
    print_items(arguments, letters, total, _COLUMNS)


def _show(client: Client, arguments: argparse.Namespace) -> None:
    letter = client.get(path_of("dead-letters", arguments.id))
    words = "{id}: {service} could not use this from {topic} at {at}\n{cause}\n\n{payload}".format(**letter)
    print_answer(arguments, letter, words)


def _replay(client: Client, arguments: argparse.Namespace) -> None:
    letter = client.post(path_of("dead-letters", arguments.id, "replay"))
    print_answer(arguments, letter, f"{arguments.id}: sent again")


def _dismiss(client: Client, arguments: argparse.Namespace) -> None:
    letter = client.request("DELETE", path_of("dead-letters", arguments.id), None)
    print_answer(arguments, letter, f"{arguments.id}: dismissed")
