"""`trimline compile`: compiles whichever kernels the install has none of for this machine."""

import argparse

from trimline.compiling import compile_kinds
from trimline.kinds import KIND_NAMES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the command's flags."""
    parser.add_argument("--kind", choices=KIND_NAMES, action="append", help="only this kind (default: all)")


def run(arguments: argparse.Namespace) -> int:
    """Runs the command, and gives its exit status."""
    for kind in compile_kinds(list(dict.fromkeys(arguments.kind or KIND_NAMES))):
        print(f"{kind}: compiled", flush=True)
    return 0
