"""Solves problem documents with PackingSolver, one a line, in a running process: `python peer.py SECONDS`.

It runs under the peer's own Python, so it imports nothing of Trimline's.
"""

import json
import sys
import time
from typing import Any

from packingsolver import onedimensional


def solve(problem: dict[str, Any], seconds: float) -> dict[str, float | None]:
    started, several = time.perf_counter(), len(problem["stock"]) > 1
    pieces = sum(order["count"] for order in problem["orders"])
    objectives = onedimensional.Objective
    builder = onedimensional.InstanceBuilder()
    builder.set_objective(objectives.VariableSizedBinPacking if several else objectives.BinPacking)
    for line in problem["stock"]:
        builder.add_bin_type(line["width_mm"], cost=line["cost"], copies=line.get("count", pieces))
    for order in problem["orders"]:
        builder.add_item_type(order["width_mm"], copies=order["count"])
    parameters = onedimensional.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = seconds, 0
    output = onedimensional.optimize(builder.build(), parameters)
    return {
        "cost": output.solution.cost() if output.solution.number_of_items() == pieces else None,
        "bound": output.variable_sized_bin_packing_bound if several else output.bin_packing_bound,
        "seconds": time.perf_counter() - started,
    }


if __name__ == "__main__":
    for document in sys.stdin:
        print(json.dumps(solve(json.loads(document), float(sys.argv[1]))), flush=True)
