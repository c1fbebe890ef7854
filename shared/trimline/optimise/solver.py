"""The steps by which every kind is solved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from trimline.core.fields import Document
from trimline.core.kind import PlanT, ProblemT
from trimline.core.plan import Layout
from trimline.optimise.search import Search

PatternsT = TypeVar("PatternsT", bound=Document)


@dataclass(frozen=True)
class Solver(Generic[ProblemT, PlanT, PatternsT]):
    """A kind's package defines one, as `solver.SOLVER`.

    The steps may run in different processes, so all that passes between them is the patterns document (keep
    its JSON under 300 kB) and the search's best plan. Each returns promptly once the deadline has expired.
    """

    patterns_type: type[PatternsT]
    first_plan: Callable[[ProblemT], PlanT]
    """A constructive plan, at once and without compiled kernels: the fallback if time runs out."""
    patterns: Callable[[ProblemT, Search[PlanT]], PatternsT]
    """Enumerates or generates patterns, and may prove a bound."""
    heuristic: Callable[[ProblemT, PatternsT, Search[PlanT]], bool]
    """Offers good plans quickly. Returns True if nothing is left for the MILP step to gain."""
    milp: Callable[[ProblemT, PatternsT, Search[PlanT]], None]
    """Improves the best plan and its bound with SCIP, until they meet or the deadline."""
    warm_up: Callable[[Callable[[ProblemT], Search[PlanT]]], None]
    """Calls each kernel once, so that it is in the cache and in memory. It is given a maker of searches."""
    sequence: Callable[[ProblemT, Sequence[Any]], Sequence[Layout]] | None = None
    """Puts the layouts of several parts into one running order, where taking them by due date will not do."""
