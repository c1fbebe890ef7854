"""The temperatures of one run of simulated annealing."""

from collections.abc import Iterator

from trimline.optimise.deadline import Deadline

_STEP_WORK = 100_000


def temperatures(hot: float, cold: float, work: int, deadline: Deadline) -> Iterator[tuple[float, int]]:
    """Each temperature with its share of `work`. If the deadline is nearer than that, it cools faster."""
    steps, seconds = max(20, work // _STEP_WORK), deadline.left()
    for step in range(steps):
        if deadline.expired():
            return
        late = 1.5 * (1 - deadline.left() / seconds) - 0.5
        yield hot * (cold / hot) ** max(step / (steps - 1), late), work // steps
