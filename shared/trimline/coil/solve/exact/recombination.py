"""Recombines the best pieces of many plans with SCIP.

Scatter is dear, so a good plan falls into clusters of coils that have no order in common. Every cluster that
the search meets is kept, and a set-partitioning model picks the most profitable ones that make each order
once.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Expr, Model, Variable, quicksum

from trimline.coil.book import MOST_COILS, Book
from trimline.coil.coils import Coil, account, clusters
from trimline.coil.incumbent import Draft
from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import new_model, optimise, warm_start

_MOST_CLUSTERS = 6000
_LEAST_FRESH = 40
_NODES = 50


@dataclass(frozen=True, eq=False)
class Cluster:
    """`lines` has the coils and the area taken from each stock line with a limit."""

    coils: tuple[Coil, ...]
    orders: frozenset[int]
    complete: bool
    profit: float
    excess: float
    lines: tuple[tuple[int, int, float], ...]


def cluster_of(book: Book, coils: Sequence[Coil]) -> Cluster:
    totals, orders = account(book, coils), frozenset().union(*(coil.orders for coil in coils))
    limited = (totals.line_coils > 0) & ((book.line_coils < MOST_COILS) | np.isfinite(book.line_area))
    lines = [
        (line, int(totals.line_coils[line]), totals.line_area[line])
        for line in np.flatnonzero(limited).tolist()
    ]
    complete = not totals.short[list(orders)].any()
    return Cluster(tuple(coils), orders, complete, totals.profit, totals.excess, tuple(lines))


class ClusterPool:
    def __init__(self, book: Book) -> None:
        self.book, self._fresh = book, 0
        self._clusters: dict[object, Cluster] = {}

    @property
    def ripe(self) -> bool:
        """Whether enough is new since the last recombination to be worth another."""
        return self._fresh >= _LEAST_FRESH + len(self._clusters) // 8

    def add(self, coils: Sequence[Coil], orders: set[int]) -> None:
        """Keeps the clusters that hold any of `orders`, unless there is a better one just like them."""
        for group in clusters(coils):
            if (
                any(coil.orders & orders for coil in group)
                and (cluster := cluster_of(self.book, group)).complete
            ):
                loss = round(200 * cluster.excess / self.book.coil_area)
                key = cluster.orders, loss, tuple(line[:2] for line in cluster.lines)
                known = self._clusters.pop(key, None)
                better = known is None or cluster.profit > known.profit + 1e-6 * self.book.money_unit
                self._clusters[key] = cluster if better or known is None else known
                self._fresh += better
        while len(self._clusters) > _MOST_CLUSTERS:
            del self._clusters[next(iter(self._clusters))]

    def take(self) -> list[Cluster]:
        self._fresh = 0
        return list(self._clusters.values())


def recombine(draft: Draft, pool: Sequence[Cluster], seed: int, deadline: Deadline) -> list[Coil] | None:
    """The best plan of the pool's clusters and the draft's own. Those with a short order stay as they are.

    From a draft that breaks the loss cap, the best plan is the one with least loss.
    """
    book, model = draft.book, new_model(seed)
    own = [cluster_of(book, group) for group in clusters(draft.coils)]
    open_orders = frozenset().union(*(cluster.orders for cluster in own if cluster.complete))
    if not open_orders:
        return None
    candidates = own + [cluster for cluster in pool if cluster.orders <= open_orders]
    chosen = {
        cluster: model.addVar(vtype="B", obj=cluster.profit if draft.totals.within_cap else -cluster.excess)
        for cluster in candidates
    }
    model.setMaximize()
    _add_order_rows(model, chosen)
    _add_stock_rows(model, book, chosen)
    if book.loss_cap is not None:
        excess = quicksum(cluster.excess * variable for cluster, variable in chosen.items())
        model.addCons(excess <= max(draft.totals.excess, 0.0))
    warm_start(model, [(chosen[cluster], 1.0) for cluster in own])
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.FAST)
    if not optimise(model, deadline, nodes=_NODES).found:
        return None
    return [
        coil for cluster, variable in chosen.items() if model.getVal(variable) > 0.5 for coil in cluster.coils
    ]


def _add_order_rows(model: Model, chosen: dict[Cluster, Variable]) -> None:
    holders: dict[int, list[Variable]] = defaultdict(list)
    for cluster, variable in chosen.items():
        for order in cluster.orders:
            holders[order].append(variable)
    for variables in holders.values():
        model.addCons(quicksum(variables) == 1)


def _add_stock_rows(model: Model, book: Book, chosen: dict[Cluster, Variable]) -> None:
    uses: dict[int, list[tuple[Expr, Expr]]] = defaultdict(list)
    for cluster, variable in chosen.items():
        for line, coils, area in cluster.lines:
            uses[line].append((coils * variable, area * variable))
    for line, terms in uses.items():
        model.addCons(quicksum(coils for coils, _ in terms) <= int(book.line_coils[line]))
        if book.line_area[line] < math.inf:
            model.addCons(quicksum(area for _, area in terms) <= book.line_area[line])
