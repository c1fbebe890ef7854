"""The temperatures of one run of simulated annealing."""

from collections.abc import Iterator

from trimline.optimise.deadline import Deadline

_LEAST_STAGES = 20
_HASTE = 1.5
"""The clock takes over from the count of work once a third of the time has gone with too little done."""


def cooling(
    hot: float, cold: float, work: float, deadline: Deadline, *, stage_work: float
) -> Iterator[tuple[float, int]]:
    """Each temperature, falling geometrically, with its share of `work`: about `stage_work`, or less.

    A kernel runs one stage a call, so `stage_work` should take a few milliseconds. If the deadline is nearer
    than the end of the work, it cools faster, so that a run cut short still ends cold.
    """
    stages, seconds = max(_LEAST_STAGES, int(work / stage_work)), deadline.left()
    for stage in range(stages):
        if (left := deadline.left()) <= 0:
            return
        elapsed = 1 - left / seconds if left < seconds else 0.0
        progress = max(stage / (stages - 1), _HASTE * elapsed - (_HASTE - 1))
        yield hot * (cold / hot) ** progress if hot > 0 else 0.0, max(1, int(work / stages))
