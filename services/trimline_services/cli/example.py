"""`trimline example`: writes a kind's example as tables, settings and a problem document."""

import argparse
import shlex
from pathlib import Path

from trimline import InputError
from trimline.kinds import KIND_NAMES
from trimline.tables import example_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=KIND_NAMES, metavar="KIND", help=", ".join(KIND_NAMES))
    parser.add_argument("folder", nargs="?", metavar="FOLDER", help="where to write (default: KIND-example)")
    parser.add_argument("--force", action="store_true", help="replace files that have been changed")


def run(arguments: argparse.Namespace) -> int:
    folder = Path(arguments.folder or f"{arguments.kind}-example")
    files = {folder / name: content for name, content in example_files(arguments.kind).items()}
    try:
        changed = [path for path, content in files.items() if path.exists() and path.read_bytes() != content]
        if changed and not arguments.force:
            advice = "already exists and differs; name another folder, or replace it with --force"
            raise InputError(*(f"{path}: {advice}" for path in changed))
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{error.filename or folder}: cannot be written: {error.strerror}") from None
    orders, stock, settings, problem = (shlex.quote(str(path)) for path in files)
    print(f"Wrote {', '.join(path.name for path in files)} in {folder.resolve()}")
    print("Both of these plan the same problem:\n")
    print(f"  trimline solve {orders} --stock {stock} --settings {settings} --report plan.html")
    print(f"  trimline solve {problem} --report plan.html")
    return 0
