"""The coils in stock: a generalised assignment, with a limit on the widths used."""

from functools import cached_property

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import Outcome, optimise
from trimline.rounds.solve import tuning
from trimline.rounds.solve.bounds.prices import best_prices, relax
from trimline.rounds.solve.bounds.rents import best_rents, rented_bound
from trimline.rounds.solve.construct import fill, only_on, urgent_first
from trimline.rounds.solve.exact.assignment import Assignment
from trimline.rounds.solve.exact.shortage import Serving
from trimline.rounds.solve.exact.task import Task
from trimline.rounds.solve.model import Solution
from trimline.rounds.solve.model.yard import Yard
from trimline.rounds.solve.search.swapping import swap_columns, with_penalties


class HeldCoils(Task):
    """Its prices are a rent for each column. The bounds pool a column's lots, and all steels' limits."""

    def price(self) -> Floats:
        """See `Task`."""
        self._prove(rents := self._rents(np.arange(len(self.model.widths))))
        return rents

    def draft(self, prices: Floats) -> None:
        """Fills the stock at these rents, and swaps widths where only some may be used."""
        model, held = self.model, np.arange(len(self.model.widths))
        if self._most < len(held):
            costs = with_penalties(self._lengths(model.counts) * (model.widths / 1000 + prices))
            held = swap_columns(costs, held[-1:], self._most, self.deadline)
        for _ in range(self.passes(tuning.FILLING_CELLS * len(model.orders), 2 + len(model.orders))):
            if self.is_over:
                break
            self._fill(held)
            if self._most < len(model.widths):
                used = np.unique(self.standing.best.columns[self.standing.best.counts > 0]).tolist()
                kept = self.random.sample(used, min(len(used), self._most - 1))
                held = np.array([*kept, self.random.randrange(len(prices))])
        self._prove(prices)

    def improve(self, prices: Floats) -> None:
        """SCIP seeks a full plan, or else serves the tiers in turn, and then takes the least coil for that.

        While orders are short it goes on, with ever more nodes, until it has proved that no more fits.
        """
        standing, nodes = self.standing, tuning.SERVING_NODES
        by_scip = np.isfinite(self._per_round).sum() <= tuning.MOST_VARIABLES
        while not standing.complete and not self.deadline.expired():
            if (
                by_scip
                and not standing.short
                and self._assign(self.model.counts, nodes, self.deadline.share(0.5)).infeasible
            ):
                standing.blame()
            settled = by_scip and self._serve(nodes, self.deadline.share(0.6 if standing.short else 0.3))
            if settled or standing.complete:
                break
            self.draft(prices)
            if by_scip and standing.short:
                self._assign(standing.best.counts, nodes, self.deadline.share(0.3))
            nodes, self.seed = min(4 * nodes, 10**9), self.random.randrange(2**31)
        self._prove(prices)
        if by_scip and standing.best.counts.any() and not self.is_over:
            self._assign(standing.best.counts, -1, self.deadline)
            self._prove(prices)

    @property
    def _yard(self) -> Yard:
        assert self.model.yard is not None, "the supply is the stock"
        return self.model.yard

    @cached_property
    def _most(self) -> int:
        return int(np.bincount(self._yard.steels).clip(max=self.model.max_widths).sum())

    @cached_property
    def _capacities(self) -> Floats:
        return self._yard.by_column(self._yard.capacities)

    @cached_property
    def _per_round(self) -> Floats:
        return self.model.metres_per_round()

    def _lengths(self, counts: Ints) -> Floats:
        return self.model.run_length(self._per_round, np.maximum(counts, 1)[:, None])

    def _rents(self, held: Ints) -> Floats:
        counts, rents, held = self.standing.best.counts, np.zeros(len(self.model.widths)), np.unique(held)
        lengths = self._lengths(counts)[counts > 0][:, held]
        steps, fitting = self.passes(lengths.size + 1, tuning.STOCK_STEPS), np.isfinite(lengths).any(axis=1)
        rents[held] = best_rents(lengths[fitting], self.model.widths[held], self._capacities[held], steps)
        return rents

    def _fill(self, held: Ints) -> None:
        """Within a tier, the orders that would lose most on their second-best width go first."""
        model = self.model
        costs = only_on(self._lengths(model.counts) * (model.widths / 1000 + self._rents(held)), held)
        ranked = np.sort(np.minimum(costs, 1e30), axis=1)[:, :2]
        regrets = (ranked[:, -1] - ranked[:, 0]) * [self.random.uniform(0.5, 1.5) for _ in model.orders]
        self._complete(fill(model, self._yard, self._per_round, np.lexsort((-regrets, model.tiers)), costs))

    def _complete(self, solution: Solution) -> None:
        """Offers it with whatever else fits, and again with its substitutes placed anew."""
        model = self.model
        costs = self._lengths(model.counts) * model.widths / 1000
        substitutes = model.is_substitute(solution)
        for counts in (solution.counts, solution.counts * ~substitutes)[: 1 + substitutes.any()]:
            start = Solution(solution.columns, counts)
            self.standing.offer(fill(model, self._yard, self._per_round, urgent_first(model), costs, start))

    def _serve(self, nodes: int, deadline: Deadline) -> bool:
        """Says whether it has proved that no tier can get more."""
        model, standing, settled = self.model, self.standing, True
        for tier, ordered in enumerate(np.bincount(model.tiers, model.counts * model.blank_areas)):
            if deadline.expired():
                return False
            if model.shortfall(standing.best)[tier]:
                serving = Serving(model, self._yard, self._per_round, standing.best, tier, self.seed)
                solution, outcome = serving.solve(nodes, deadline.share(0.7))
                if solution:
                    self._complete(solution)
                if outcome.bound is not None and 0 <= outcome.bound < ordered * (1 - 1e-6):
                    standing.blame()
                settled &= outcome.optimal
        return settled and standing.short

    def _assign(self, counts: Ints, nodes: int, deadline: Deadline) -> Outcome:
        """Seeks the cheapest widths for these counts."""
        model, standing, lengths = self.model, self.standing, self._lengths(counts)
        allowed = np.isfinite(lengths) & (lengths <= self._capacities + 1e-6) & (counts > 0)[:, None]
        if (allowed.any(axis=1) != (counts > 0)).any():
            return Outcome(found=False, optimal=False, infeasible=True, bound=None)
        assignment = Assignment(allowed, self.seed)
        assignment.require_one_width()
        assignment.limit_widths(model.max_widths, self._yard.steels)
        assignment.limit_lengths(
            model, self._yard, lambda *pair: float(lengths[pair]) * assignment.takes[pair]
        )
        assignment.minimise(lengths * model.widths / 1000, model.shared_setups, model.setup_costs)
        assignment.start_from(standing.best.columns)
        outcome = optimise(assignment.scip, deadline, gap=tuning.OPTIMAL_GAP, nodes=nodes)
        if outcome.optimal and not deadline.expired() and assignment.scip.getStatus() != "optimal":
            polishing = assignment.scip.getNTotalNodes() + tuning.POLISHING_NODES
            outcome = optimise(assignment.scip, deadline, gap=1e-7, nodes=polishing)
        if outcome.found:
            self._complete(Solution(np.maximum(assignment.chosen_widths(), 0), counts))
        if (standing.best.counts == counts).all():
            standing.prove(outcome.bound or 0.0)
        return outcome

    def _prove(self, rents: Floats) -> None:
        model, counts = self.model, self.standing.best.counts
        if not len(lengths := self._lengths(counts)[counts > 0]):
            return
        self.standing.prove(rented_bound(lengths, model.widths, self._capacities, rents))
        if self._most < len(model.widths) and not self.standing.finished:
            costs = lengths * (model.widths / 1000 + rents)
            rent = float(rents @ np.where(rents > 0, self._capacities, 0))
            _, bound = best_prices(
                lambda prices: relax(costs, prices, self._most),
                costs.min(axis=1),
                lambda _: self.standing.cost + rent,
                self.passes(costs.size, tuning.STOCK_STEPS),
                self.deadline,
            )
            self.standing.prove(bound - rent)
