"""The second step of a solve."""

from trimline.plates.progress import Progress
from trimline.plates.solve.bounds.generation import PatternGenerator
from trimline.plates.solve.bounds.handover import PlatesPatterns
from trimline.plates.solve.search.greedy import complete
from trimline.plates.solve.search.rounds import Rounds

_DIVE_SHARE, _ROUND_SHARE = 0.1, 0.06
"""Of the time limit."""


def draft(progress: Progress, handed: PlatesPatterns) -> bool:
    """Rounds the linear program, or else anneals briefly. True if there is nothing for SCIP to gain."""
    search = progress.search
    if handed.patterns and progress.relaxation and not progress.over:
        patterns = [*handed.patterns, *progress.best]
        generator = PatternGenerator(
            progress.planner, progress.relaxation, search.deadline.share(0.5), patterns
        )
        progress.offer(complete(progress.planner, generator.dive(_DIVE_SHARE * search.time_limit)))
        return progress.proven
    if progress.proven or (handed.exact and (progress.made.sum() < 2 or progress.meets_its_bound)):
        return True
    rounds = Rounds(progress, salt=0)
    if not progress.over:
        rounds.run(1e5, _ROUND_SHARE)
    # After the exact method, only merged remnants and a third stage can still gain.
    while handed.exact and not progress.over and not rounds.exhausted(effort=0.2):
        rounds.run(1e5, _ROUND_SHARE)
    return handed.exact or progress.proven
