"""`trimline materials`: the grades and gauges that orders and stock belong to."""

import argparse
from typing import Any

import tomli_w

from trimline import InputError
from trimline.kinds import KIND_NAMES
from trimline.tables import File, read_settings
from trimline_services.cli.remote.actions import Actions, run_action
from trimline_services.cli.remote.client import Client, NotFoundError, path_of
from trimline_services.cli.remote.printing import Columns, print_answer, print_items

run = run_action

_COLUMNS: Columns = {
    "Material": "id",
    "Kind": "kind",
    "Open orders": "open_orders",
    "Stock lines": "stock_lines",
    "Leftovers to": "leftovers_to",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = Actions(parser)
    define = actions.add("set", _set, "define a material, or change what is given of it")
    define.add_argument("id", metavar="ID")
    define.add_argument("--kind", choices=KIND_NAMES, help="unless the settings name it")
    define.add_argument("--settings", metavar="FILE.toml", help="the machine's settings and the prices")
    define.add_argument(
        "--leftovers-to", metavar="ID", help='a skiving material that takes them; "" for none'
    )
    actions.add("list", _list, "list the materials")
    actions.add("show", _show, "print a material's settings as TOML").add_argument("id", metavar="ID")
    actions.add("delete", _delete, "delete a material that nothing uses").add_argument("id", metavar="ID")


def _set(client: Client, arguments: argparse.Namespace) -> None:
    settings = read_settings(File.at(arguments.settings), arguments.kind) if arguments.settings else None
    path = path_of("materials", arguments.id)
    try:
        before: dict[str, Any] = client.get(path)
    except NotFoundError:
        before = {}
    kind = (settings.kind if settings else arguments.kind) or before.get("kind")
    if not kind:
        raise InputError(f"--kind: is needed for a new material; choose one of {', '.join(KIND_NAMES)}")
    kept = before if kind == before.get("kind") else {}
    body = {"kind": kind, "settings": settings.values if settings else kept.get("settings", {})}
    if receiver := kept.get("leftovers_to") if arguments.leftovers_to is None else arguments.leftovers_to:
        body["leftovers_to"] = receiver
    if settings and not settings.kind:
        read_settings(
            File.at(arguments.settings), kind
        )  # Only now can its faults be found, and named by file.
    material = client.request("PUT", path, body)
    print_answer(
        arguments, material, f"{arguments.id}: {'changed' if before else 'defined'}, of the kind {kind}"
    )


def _list(client: Client, arguments: argparse.Namespace) -> None:
    materials = client.get("materials")
    print_items(arguments, materials, len(materials), _COLUMNS)


def _show(client: Client, arguments: argparse.Namespace) -> None:
    material = client.get(path_of("materials", arguments.id))
    print_answer(
        arguments, material, tomli_w.dumps({"kind": material["kind"], **material["settings"]}).strip()
    )


def _delete(client: Client, arguments: argparse.Namespace) -> None:
    material = client.request("DELETE", path_of("materials", arguments.id), None)
    print_answer(arguments, material, f"{arguments.id}: deleted")
