"""Recombines the best pieces of many plans with SCIP.

Where scatter is dear, a good plan falls into clusters of coils that have no order in common. Every cluster
that the search meets is kept, and a set-partitioning model picks the best ones that make each order once.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Expr, quicksum

from trimline.coil.solve import tuning
from trimline.coil.solve.model.records import MOST_COILS, Coil
from trimline.coil.solve.model.rules import Model
from trimline.coil.solve.model.solution import Solution, clusters
from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import new_model, optimise, warm_start


@dataclass(frozen=True, eq=False)
class Cluster:
    """`uses` has what it takes of each limit on a whole plan, with the two sides of that limit."""

    coils: tuple[Coil, ...]
    orders: frozenset[int]
    complete: bool
    value: float
    excess: float
    uses: tuple[tuple[tuple[str, int, float, float], float], ...]


def cluster_of(model: Model, coils: Sequence[Coil]) -> Cluster:
    """The coils as one choice."""
    alone, orders = Solution(model, coils), frozenset().union(*(coil.orders for coil in coils))
    tally, uses = alone.tally, []
    for line in np.flatnonzero(tally.line_coils).tolist():
        if model.line_coils[line] < MOST_COILS:
            uses.append((("coils", line, 0.0, float(model.line_coils[line])), float(tally.line_coils[line])))
        if model.least_area[line] or model.most_area[line] < math.inf:
            uses.append(
                (("area", line, model.least_area[line], model.most_area[line]), tally.line_area[line])
            )
    for slitter in np.flatnonzero(tally.minutes * (model.minutes < math.inf)).tolist():
        uses.append((("minutes", slitter, 0.0, model.minutes[slitter]), tally.minutes[slitter]))
    return Cluster(
        tuple(coils), orders, not alone.short[list(orders)].any(), alone.value, alone.excess, tuple(uses)
    )


class ClusterPool:
    """The best cluster met for each set of orders and use of the stock."""

    def __init__(self, model: Model) -> None:
        self.model, self._fresh = model, 0
        self._clusters: dict[object, Cluster] = {}

    @property
    def ripe(self) -> bool:
        """Whether enough is new since the last recombination to be worth another."""
        return self._fresh >= tuning.LEAST_FRESH_CLUSTERS + len(self._clusters) // 8

    def add(self, coils: Sequence[Coil], orders: set[int]) -> None:
        """Keeps the clusters that hold any of `orders`, unless there is a better one just like them."""
        model = self.model
        for group in clusters(coils):
            if any(coil.orders & orders for coil in group) and (cluster := cluster_of(model, group)).complete:
                stock = tuple(use for use in cluster.uses if use[0][0] == "coils")
                key = cluster.orders, round(200 * cluster.excess / model.coil_kg), stock
                known = self._clusters.pop(key, None)
                better = known is None or cluster.value > known.value + 1e-6 * model.unit
                self._clusters[key] = cluster if better or known is None else known
                self._fresh += better
        while len(self._clusters) > tuning.MOST_CLUSTERS:
            del self._clusters[next(iter(self._clusters))]

    def take(self) -> list[Cluster]:
        """All of them, for a recombination."""
        self._fresh = 0
        return list(self._clusters.values())


def recombine(start: Solution, pool: Sequence[Cluster], seed: int, deadline: Deadline) -> Solution | None:
    """The best plan of the pool's clusters and the start's own. Those with a short order stay as they are.

    From a start that breaks the loss cap, the best plan is the one with least loss.
    """
    model, program = start.model, new_model(seed)
    own = [cluster_of(model, group) for group in clusters(start.coils)]
    closed = set(np.flatnonzero(start.short).tolist()).union(*(one.orders for one in own if not one.complete))
    chosen = {
        cluster: program.addVar(vtype="B", obj=-cluster.value if start.within_cap else cluster.excess)
        for cluster in own + [cluster for cluster in pool if not cluster.orders & closed]
    }
    rows: dict[tuple[str, int, float, float], list[Expr]] = defaultdict(list)
    for cluster, variable in chosen.items():
        for order in cluster.orders:
            rows["order", order, model.orders[order].firm, 1.0].append(variable)
        for limit, amount in cluster.uses:
            rows[limit].append(float(amount) * variable)
        if model.loss_cap is not None:
            rows["loss", 0, -math.inf, max(start.excess, 0.0)].append(cluster.excess * variable)
    for (*_, least, most), terms in rows.items():
        program.addCons(float(max(least, -1e20)) <= (quicksum(terms) <= float(min(most, 1e20))))
    warm_start(program, [(chosen[cluster], 1.0) for cluster in own])
    program.setPresolve(SCIP_PARAMSETTING.OFF)
    program.setSeparating(SCIP_PARAMSETTING.OFF)
    program.setHeuristics(SCIP_PARAMSETTING.FAST)
    if not optimise(program, deadline, nodes=tuning.RECOMBINATION_NODES).found:
        return None
    coils = [
        coil
        for cluster, variable in chosen.items()
        if program.getVal(variable) > 0.5
        for coil in cluster.coils
    ]
    return Solution(model, coils) if all(map(model.can_cut, coils)) else None
