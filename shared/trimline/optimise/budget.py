"""How much a search may do."""

import math

from trimline.optimise.deadline import Deadline


class Budget:
    """Counted work, with the clock only as a backstop, so that a solve that ends early is repeatable.

    Work is in any unit that the caller likes. What is spent from a `share` is spent from its parent too.
    """

    def __init__(self, deadline: Deadline, work: float = math.inf, parent: "Budget | None" = None) -> None:
        self.deadline, self.work, self.spent = deadline, work, 0.0
        self._parent = parent

    def spend(self, work: float) -> None:
        """Counts work done."""
        self.spent += work
        if self._parent:
            self._parent.spend(work)

    @property
    def left(self) -> float:
        """The work to go."""
        return max(0.0, self.work - self.spent)

    @property
    def over(self) -> bool:
        """Whether the work or the time has run out."""
        return self.spent >= self.work or self.deadline.expired()

    def share(self, fraction: float) -> "Budget":
        """This fraction of the work that is left, under the same deadline."""
        return Budget(self.deadline, fraction * self.left, self)
