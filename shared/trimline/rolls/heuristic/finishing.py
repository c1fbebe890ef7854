"""Makes the cheapest cutting easy to run: few knife settings, in a good order."""

from trimline.rolls.heuristic.repair import topped_up
from trimline.rolls.heuristic.sequence import in_running_order
from trimline.rolls.heuristic.settings import reduce_settings
from trimline.rolls.incumbent import Incumbent
from trimline.rolls.model import Cutting

_STEPS_PER_SECOND = 40_000_000
"""The search's budget for each second of the time limit: about half of what one core can do."""


def finish(incumbent: Incumbent, effort: float = 1.0) -> None:
    search = incumbent.search
    # Published first, so that time running out in the search for fewer settings loses no more than that.
    publish_in_order(incumbent, incumbent.best)
    work = int(effort * search.time_limit * _STEPS_PER_SECOND)
    demand = incumbent.model.rationed(incumbent.best)
    deadline = search.deadline.within(search.deadline.left() - min(0.3, 0.1 * search.time_limit))
    reduced = reduce_settings(demand, incumbent.best, work, search.seed, deadline)
    if reduced is not incumbent.best:
        incumbent.offer(reduced)
        publish_in_order(incumbent, reduced)


def publish_in_order(incumbent: Incumbent, cutting: Cutting) -> None:
    incumbent.publish(in_running_order(topped_up(incumbent.model, cutting), incumbent.search.seed))
