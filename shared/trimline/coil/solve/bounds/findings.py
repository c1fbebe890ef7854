"""What passes between the search for plans and the proofs, which run in slices between its tasks."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from trimline.coil.solve.model.records import Coil, Pattern
from trimline.coil.solve.model.rules import Model
from trimline.optimise.arrays import Floats
from trimline.optimise.budget import Budget


@dataclass(frozen=True)
class Question:
    """How much value can a plan have that makes the `required` weights?

    `known` gives that of the best such plan so far, or minus infinity, and `ceiling` is what has been proved
    before. Work is spent from the `budget`, in about the seconds that it takes on one core.
    """

    model: Model
    required: Floats
    known: Callable[[], float]
    budget: Budget
    seed: int = 0
    ceiling: float = math.inf


@dataclass(frozen=True)
class Finding:
    """The result of one slice. A bound of minus infinity says that no plan makes the required weights.

    `coils` are a start for the annealer, and `patterns` are worth trying.
    """

    bound: float = math.inf
    coils: Sequence[Coil] = ()
    patterns: Sequence[Pattern] = ()


Proof = Iterator[Finding]
