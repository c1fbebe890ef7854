"""The first step of each solve."""

from trimline_services.runtime.events import Event, InstanceGenerated, PatternsEnumerated
from trimline_services.runtime.service import Service
from trimline_services.runtime.settings import Settings
from trimline_services.runtime.solving.stage import Solve, passed_on, solved, solving_service, take_step

_FALLBACK_SECONDS = 60.0


class NoPlanError(RuntimeError):
    """Not even a first plan could be made."""


def enumerate_patterns(event: InstanceGenerated, solve: Solve) -> list[Event]:
    """A lost child gets one more try. After that the kind's constructive plan stands."""
    outcome = take_step("patterns", event, solve)
    if outcome.plan is None and outcome.failure != "error":
        outcome = take_step("patterns", event, solve)
    if outcome.plan is None:
        outcome = take_step("first-plan", event.model_copy(update={"time_limit_s": _FALLBACK_SECONDS}), solve)
    if outcome.plan is None:
        raise NoPlanError(outcome.cause)
    if outcome.patterns is None:
        return [solved(event, outcome.plan)]
    return [passed_on(PatternsEnumerated, event, outcome.seconds, outcome.patterns, outcome.plan)]


def build(settings: Settings) -> Service:
    """The service, with its solver children."""
    return solving_service("pattern-enumerator", "patterns", InstanceGenerated, enumerate_patterns, settings)
