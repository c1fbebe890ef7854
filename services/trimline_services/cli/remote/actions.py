"""What the commands share: each has actions, and each action gets a client for the system."""

import argparse
import os
import sys
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

from trimline import InputError
from trimline.core.validation import parse_json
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


def read_json_file(flag: str, name: str) -> Any:
    """The value in a file that `flag` names."""
    try:
        return parse_json(Path(name).read_bytes())
    except OSError as error:
        raise InputError(f"{flag} {name}: cannot be read: {error.strerror}") from None
    except InputError as error:
        raise InputError(*(f"{flag} {name}: {fault}" for fault in error.faults)) from None


def local_time(flag: str, text: str) -> str:
    """A date or a time as the gateway takes it. One without a zone is in this machine's."""
    try:
        return datetime.fromisoformat(text).astimezone().isoformat()
    except (ValueError, OverflowError):
        raise InputError(f"{flag} {text}: must be a time such as 2027-01-15T06:30") from None


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("must be a whole number, 0 or more")
    return int(text)
