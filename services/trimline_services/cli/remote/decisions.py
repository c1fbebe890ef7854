"""The actions of `trimline plans` that change a plan. Layouts are numbered from 1, as on the cut sheet."""

import argparse
from typing import Any

from trimline import InputError
from trimline.core.units import Units
from trimline_services.cli.remote import runs
from trimline_services.cli.remote.actions import Actions, local_time, read_json_file
from trimline_services.cli.remote.client import Client, path_of
from trimline_services.cli.remote.printing import Item, print_answer


def add_actions(actions: Actions) -> None:
    """Confirming, cancelling, reversing, editing, planning again and adopting."""
    confirm = actions.add(
        "confirm", _confirm, "record what was cut: consume its stock and book its leftovers"
    )
    confirm.add_argument("id", metavar="ID", nargs="+")
    part = confirm.add_mutually_exclusive_group()
    part.add_argument("--layouts", type=_layout, nargs="+", metavar="N[:COUNT]", help="only these were cut")
    part.add_argument(
        "--actuals", metavar="FILE.json", help="a confirmation with actual weights and leftovers"
    )
    confirm.add_argument("--reference", metavar="TEXT", help="makes it safe to repeat")
    confirm.add_argument("--at", metavar="TIME", help="when it was cut (default: now)")
    cancel = actions.add("cancel", _cancel, "release the stock and orders of all that is not cut")
    cancel.add_argument("id", metavar="ID", nargs="+")
    reverse = actions.add("reverse", _reverse, "take back a mistaken confirmation")
    reverse.add_argument("id", metavar="ID")
    reverse.add_argument("--layouts", type=_index, nargs="+", metavar="N", help="only those of these layouts")
    edit = actions.add("edit", _edit, "replace a plan's layouts with those of a plan file")
    edit.add_argument("id", metavar="ID")
    edit.add_argument("file", metavar="PLAN.json", help="as `plans show --out` wrote it, edited")
    edit.add_argument("--dry-run", action="store_true", help="only verify them")
    replan = actions.add("replan", _replan, "keep some layouts, and plan the rest again")
    replan.add_argument("id", metavar="ID")
    replan.add_argument("--keep", type=_index, nargs="+", default=[], metavar="N", help="the layouts to keep")
    runs.add_run_flags(replan)
    actions.add("adopt", _adopt, "make a trial the plan, with its changes").add_argument("id", metavar="ID")


def _index(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a layout's number, from 1")
    return int(text) - 1


def _layout(text: str) -> dict[str, int]:
    number, colon, count = text.partition(":")
    if colon and not count.isdecimal():
        raise argparse.ArgumentTypeError(f"{count!r} is not a count")
    return {"index": _index(number), **({"count": int(count)} if colon else {})}


def _confirm(client: Client, arguments: argparse.Namespace) -> None:
    body = read_json_file("--actuals", arguments.actuals) if arguments.actuals else {}
    if not isinstance(body, dict):
        raise InputError(f'--actuals {arguments.actuals}: must hold an object with "layouts"')
    body |= {name: value for name in ("layouts", "reference") if (value := getattr(arguments, name))}
    body |= {"at": local_time("--at", arguments.at)} if arguments.at else {}
    if body and len(arguments.id) > 1:
        raise InputError("give one plan with --layouts, --actuals, --reference or --at")
    _change(client, arguments, "confirm", arguments.id, body)


def _cancel(client: Client, arguments: argparse.Namespace) -> None:
    _change(client, arguments, "cancel", arguments.id)


def _reverse(client: Client, arguments: argparse.Namespace) -> None:
    body = arguments.layouts and {"layouts": [{"index": index} for index in arguments.layouts]}
    _change(client, arguments, "reverse", [arguments.id], body)


def _adopt(client: Client, arguments: argparse.Namespace) -> None:
    _change(client, arguments, "adopt", [arguments.id])


def _change(
    client: Client, arguments: argparse.Namespace, how: str, names: list[str], body: Any = None
) -> None:
    if len(names) > 1:
        answer = client.post(f"plans/{how}", {"plans": names})
        print_answer(arguments, answer, "\n".join(map(_standing, answer["plans"])))
    else:
        answer = client.post(path_of("plans", names[0], how), body)
        print_answer(arguments, answer, _standing(answer))


def _standing(plan: Item) -> str:
    return f"{plan['id']}: {runs.state_of(plan)}"


def _edit(client: Client, arguments: argparse.Namespace) -> None:
    document = read_json_file("plan", arguments.file)
    layouts = document.get("layouts") if isinstance(document, dict) else document
    path = path_of("plans", arguments.id, "layouts")
    answer = client.request("PUT", path, layouts, dry_run=arguments.dry_run or None)
    figures = answer["plan"]["figures"]
    trim = Units().show(figures.get("scrap_ratio", figures["trim_ratio"]), "ratio")
    outcome = f"{trim} lost, and {len(answer['plan']['unplanned']):,} orders short"
    done = "The layouts verify" if arguments.dry_run else f"{answer['id']}: edition {answer['edition']}"
    print_answer(arguments, answer, f"{done}, with {outcome}")


def _replan(client: Client, arguments: argparse.Namespace) -> int:
    body = runs.request_of(arguments) | {"keep": arguments.keep}
    return runs.follow(client, arguments, client.post(path_of("plans", arguments.id, "replan"), body))
