"""`trimline compile`: fills Numba's cache, so that the first solve of each kind need not."""

import argparse

from trimline import steps
from trimline.kinds import KIND_NAMES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--kind", choices=KIND_NAMES, action="append", help="only this kind (default: all)")


def run(arguments: argparse.Namespace) -> int:
    for kind in arguments.kind or KIND_NAMES:
        steps.warm_up([kind])
        print(f"{kind}: compiled", flush=True)
    return 0
