"""The second step of each solve."""

from trimline_services.runtime.events import Event, PatternsEnumerated, PlanDrafted
from trimline_services.runtime.service import Service
from trimline_services.runtime.settings import Settings
from trimline_services.runtime.solving.stage import Solve, passed_on, solved, solving_service, take_step


def draft_plan(event: PatternsEnumerated, solve: Solve) -> list[Event]:
    """A final draft skips the MILP solver. If the step is lost, the first plan goes on as the draft."""
    outcome = take_step("heuristic", event, solve)
    plan = outcome.plan or event.plan
    if outcome.final:
        return [solved(event, plan)]
    return [passed_on(PlanDrafted, event, outcome.seconds, event.patterns, plan)]


def build(settings: Settings) -> Service:
    """The service, with its solver children."""
    return solving_service("heuristic-solver", "heuristic", PatternsEnumerated, draft_plan, settings)
