"""Makes the cheapest cutting easy to run: few knife settings, in a good order."""

from trimline.rolls.incumbent import Incumbent
from trimline.rolls.model import Cutting
from trimline.rolls.solve.search.repair import topped_up
from trimline.rolls.solve.search.sequence import in_running_order
from trimline.rolls.solve.search.settings import SettingSearch

_STEPS_PER_SECOND = 25_000_000
"""The search's budget for each second of the time limit: less than half of what one core can do."""
_ORDERING_STEPS = 25_000_000
_HASTY = 0.02


def finish(incumbent: Incumbent, *, hasty: bool = False) -> None:
    """Each gain is published at once in a rough order, in case the solve is stopped."""
    search, effort = incumbent.search, _HASTY if hasty else 1.0
    deadline = search.deadline.within(search.deadline.left() - min(0.3, 0.1 * search.time_limit))
    cutting = incumbent.best
    settings = SettingSearch(incumbent.model.rationed(cutting), cutting, search.seed, deadline)
    work = effort * search.time_limit * _STEPS_PER_SECOND * max(0.1, incumbent.model.repetition**4)
    for cutting in settings.improvements(int(work)):
        publish_in_order(incumbent, cutting, effort=0.0)
    publish_in_order(incumbent, cutting, effort * min(1.0, search.time_limit / 5))


def publish_in_order(incumbent: Incumbent, cutting: Cutting, effort: float = 1.0) -> None:
    cutting, steps = topped_up(incumbent.model, cutting), int(effort * _ORDERING_STEPS)
    incumbent.publish(in_running_order(cutting, steps, incumbent.search.seed))
