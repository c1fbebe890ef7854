"""The flags that the lists of orders, stock and plans share."""

import argparse
import sys
from pathlib import Path
from typing import Any

from trimline import InputError
from trimline_services.cli.outputs import check_writable
from trimline_services.cli.remote.client import Client


def add_list_flags(parser: argparse.ArgumentParser) -> None:
    """Sorting, the archive, and writing the list to a file."""
    parser.add_argument("--sort", metavar="FIELD", help="such as due or width_mm")
    parser.add_argument("--descending", action="store_true", help="sort from the largest down")
    parser.add_argument("--archived", action="store_true", help="list what has been put away")
    parser.add_argument("--export", metavar="LIST.xlsx", help="write the whole list, as .xlsx or .csv")
    parser.add_argument("--units", choices=("metric", "imperial"), default="metric", help="of the export")


def list_query(arguments: argparse.Namespace, *filters: str) -> dict[str, Any]:
    """The query for those flags, and for the list's own `filters`."""
    return {name: getattr(arguments, name) or None for name in (*filters, "sort", "descending", "archived")}


def export(client: Client, arguments: argparse.Namespace, name: str, query: dict[str, Any]) -> bool:
    """Writes the list, if `--export` asks for that."""
    if arguments.export is None:
        return False
    path = Path(arguments.export)
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"--export {path}: the name must end in .xlsx or .csv")
    check_writable("--export", path)
    content = client.file(f"exports/{name}", format=path.suffix.lower()[1:], units=arguments.units, **query)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"--export {path}: cannot be written: {error.strerror}") from None
    print(f"Wrote {path}", file=sys.stderr)
    return True
