"""Solves a problem document with PackingSolver: `python peer.py PROBLEM.json SECONDS`.

It runs under the peer's own Python, so it imports nothing of Trimline's.
"""

import json
import sys
from pathlib import Path

from packingsolver import onedimensional


def main(path: str, seconds: str) -> None:
    problem = json.loads(Path(path).read_text(encoding="utf-8"))
    several = len(problem["stock"]) > 1
    pieces = sum(order["count"] for order in problem["orders"])
    objectives = onedimensional.Objective
    builder = onedimensional.InstanceBuilder()
    builder.set_objective(objectives.VariableSizedBinPacking if several else objectives.BinPacking)
    for line in problem["stock"]:
        builder.add_bin_type(line["width_mm"], cost=line["cost"], copies=line.get("count", pieces))
    for order in problem["orders"]:
        builder.add_item_type(order["width_mm"], copies=order["count"])
    parameters = onedimensional.OptimizeParameters()
    parameters.time_limit = float(seconds)
    parameters.verbosity_level = 0
    output = onedimensional.optimize(builder.build(), parameters)
    solution = output.solution
    result = {
        "cost": solution.cost() if solution.number_of_items() == pieces else None,
        "bound": output.variable_sized_bin_packing_bound if several else output.bin_packing_bound,
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
