"""What the commands share: each has actions, and each action gets a client for the system."""

import argparse
import os
import sys
from collections.abc import Callable

from trimline_services.cli.remote.client import TOKEN_VARIABLE, Client, UnavailableError

DEFAULT_URL = "http://127.0.0.1:8000"
UNAVAILABLE = 3

Action = Callable[[Client, argparse.Namespace], int | None]


class Actions:
    def __init__(self, parser: argparse.ArgumentParser) -> None:
        self._parsers = parser.add_subparsers(metavar="ACTION", required=True)

    def add(
        self, name: str, action: Action, purpose: str, *, as_json: bool = True
    ) -> argparse.ArgumentParser:
        parser = self._parsers.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            epilog=f"If the system needs a token, put it in {TOKEN_VARIABLE}.",
        )
        parser.add_argument("--url", help=f"of the gateway (default: TRIMLINE_URL, or {DEFAULT_URL})")
        if as_json:
            parser.add_argument("--json", action="store_true", help="print the system's answer as JSON")
        parser.set_defaults(action=action)
        return parser

    def add_list(self, name: str, action: Action, purpose: str) -> argparse.ArgumentParser:
        parser = self.add(name, action, purpose)
        parser.add_argument(
            "--limit", type=_count, default=50, metavar="N", help="the most to show; 0 for all (default: 50)"
        )
        return parser


def run_action(arguments: argparse.Namespace) -> int:
    url = arguments.url or os.environ.get("TRIMLINE_URL") or DEFAULT_URL
    try:
        with Client(url, os.environ.get(TOKEN_VARIABLE, "").strip()) as client:
            return arguments.action(client, arguments) or 0
    except UnavailableError as error:
        print(f"trimline: error: {error}", file=sys.stderr)
        return UNAVAILABLE


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("must be a whole number, 0 or more")
    return int(text)
