"""Solves a plates problem of whole millimetres with PackingSolver, and prints a JSON summary.

Run by an interpreter that has `packingsolver`, and needs nothing else: `peer.py PROBLEM.json SECONDS`.
"""

import json
import sys
from pathlib import Path
from typing import Any

from packingsolver import rectangleguillotine as peer


def build(problem: dict[str, Any]) -> Any:
    settings, stock = problem["settings"], problem["stock"]
    builder = peer.InstanceBuilder()
    if len(stock) > 1:
        builder.set_objective(peer.Objective.VariableSizedBinPacking)
    else:
        keeps = settings.get("keep_leftovers", True)
        builder.set_objective(peer.Objective.BinPackingWithLeftovers if keeps else peer.Objective.BinPacking)
    builder.set_number_of_stages(settings.get("stages", 2))
    builder.set_cut_type(peer.CutType.NonExact)
    builder.set_cut_thickness(settings.get("kerf_mm", 0))
    along_the_width = settings.get("first_cut") == "width"
    builder.set_first_stage_orientation(
        peer.CutOrientation.Horizontal if along_the_width else peer.CutOrientation.Any
    )
    pieces = sum(order["count"] for order in problem["orders"])
    for line in stock:
        builder.add_bin_type(
            line["width_mm"], line["height_mm"], cost=line["cost"], copies=line.get("count", pieces)
        )
    for order in problem["orders"]:
        builder.add_item_type(
            order["width_mm"], order["height_mm"], oriented=not order["rotate"], copies=order["count"]
        )
    return builder.build()


def summary(solution: Any, problem: dict[str, Any]) -> dict[str, Any]:
    """The cost, or None for a plan that leaves pieces out, and each sheet's waste parts."""
    if _read(solution, "number_of_items") < sum(order["count"] for order in problem["orders"]):
        return {"cost": None, "remnants": []}
    remnants = []
    for position in range(_read(solution, "number_of_different_bins")):
        sheet = solution.bin(position)
        parents = {node.f for node in sheet.nodes}
        remnants += sheet.copies * [
            (node.r - node.l, node.t - node.b)
            for index, node in enumerate(sheet.nodes)
            if node.item_type_id < 0 and index not in parents
        ]
    return {"cost": _read(solution, "cost"), "remnants": remnants}


def _read(solution: Any, name: str) -> Any:
    figure = getattr(solution, name)
    return figure() if callable(figure) else figure


def main() -> None:
    problem = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    parameters = peer.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = float(sys.argv[2]), 0
    instance = build(problem)
    print(json.dumps(summary(peer.optimize(instance, parameters).solution, problem)))


if __name__ == "__main__":
    main()
