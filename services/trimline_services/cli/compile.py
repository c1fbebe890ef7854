"""`trimline compile`: fills Numba's cache, so that the first solve of each kind need not."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from trimline import steps
from trimline.kinds import KIND_NAMES
from trimline_services.cli.solve import cores


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--kind", choices=KIND_NAMES, action="append", help="only this kind (default: all)")


def run(arguments: argparse.Namespace) -> int:
    kinds = list(dict.fromkeys(arguments.kind or KIND_NAMES))
    with ProcessPoolExecutor(min(len(kinds), cores()), get_context("spawn")) as pool:
        for kind, _ in zip(kinds, pool.map(steps.warm_up, [[kind] for kind in kinds]), strict=True):
            print(f"{kind}: compiled", flush=True)
    return 0
