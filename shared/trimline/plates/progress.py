"""The best cutting of one step of a solve, kept in line with the search's best plan and its bound."""

from functools import cached_property

from trimline.core.certifier import OPTIMAL_GAP
from trimline.optimise.search import Search
from trimline.plates.instance import Instance
from trimline.plates.pattern import Cutting, pieces_made
from trimline.plates.plan import PlatesPlan
from trimline.plates.planner import Planner
from trimline.plates.problem import PlatesProblem
from trimline.plates.solve.bounds.relaxation import Certificate, Relaxation

_MOST_CHARGES = 3_000_000
"""Orders times stock lines, beyond which there is no bound and no linear program."""


class Progress:
    def __init__(
        self, problem: PlatesProblem, search: Search[PlatesPlan], certificate: Certificate | None
    ) -> None:
        self.search, self.certificate = search, certificate
        self.instance = Instance(problem)
        self.planner = Planner(self.instance)
        self.best = self.planner.cutting(search.best)
        self.made = pieces_made(self.instance, self.best)
        # Read with its shelves the other way, a layout may leave better remnants.
        objective = search.best.objective or 0.0
        if self.planner.total(self.best) < objective - 1e-9 * abs(objective):
            search.offer(self.planner.plan(self.best))

    @cached_property
    def relaxation(self) -> Relaxation | None:
        instance = self.instance
        affordable = len(instance.demand) * len(instance.supply) <= _MOST_CHARGES
        return Relaxation(instance) if affordable and instance.demand.any() else None

    @property
    def complete(self) -> bool:
        """Whether every piece that fits some slab is planned."""
        return bool((self.made == self.instance.demand).all())

    @property
    def meets_its_bound(self) -> bool:
        gap = self.search.best.gap
        return gap is not None and gap <= OPTIMAL_GAP * (1 - OPTIMAL_GAP)

    @property
    def proven(self) -> bool:
        return self.complete and self.meets_its_bound

    @property
    def over(self) -> bool:
        return self.proven or self.search.deadline.expired()

    def offer(self, cutting: Cutting) -> bool:
        """Keeps the cutting, and hands its plan to the search, if it is better than the best."""
        if not self.planner.is_better(cutting, self.best):
            return False
        self.best, self.made = cutting, pieces_made(self.instance, cutting)
        self.search.offer(self.planner.plan(cutting))
        if self.search.best.bound is None:
            self.prove_by_area()
        return True

    def prove(self, bound: float) -> None:
        """Records a bound on the plans that cut at least the pieces of the best cutting."""
        if [line.planned for line in self.search.best.fulfilment] == self.made.tolist():
            self.search.prove(bound)

    def prove_by_area(self) -> Certificate | None:
        """Proves the quick bound, whose certificate it returns, and that of the certificate in hand."""
        if self.relaxation is None:
            return None
        quick = self.relaxation.by_area(self.made)
        for certificate in filter(None, (quick, self.certificate)):
            self.prove(self.relaxation.bound(certificate, self.made))
        return quick
