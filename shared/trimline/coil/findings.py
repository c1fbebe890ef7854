"""What passes between the search for plans and the proofs, which run in slices between its tasks."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from trimline.coil.book import Book, Floats
from trimline.coil.coils import Coil, Pattern
from trimline.optimise.deadline import Deadline


@dataclass(frozen=True)
class Question:
    """How much can a plan earn that makes the `required` areas?

    `known_profit` gives that of the best such plan as a slice begins, or minus infinity. `known_bound` is
    what an earlier step has proved.
    """

    book: Book
    required: Floats
    known_profit: Callable[[], float]
    deadline: Deadline
    seed: int
    known_bound: float = math.inf


@dataclass(frozen=True)
class Finding:
    """The result of one slice. A bound of minus infinity says that no plan makes the required areas.

    `coils` are a start for the annealer, `patterns` are worth trying, and `loss_price` is what a square metre
    more under the loss cap would earn.
    """

    bound: float = math.inf
    coils: list[Coil] = field(default_factory=list)
    patterns: list[Pattern] = field(default_factory=list)
    loss_price: float | None = None


Proof = Iterator[Finding]
