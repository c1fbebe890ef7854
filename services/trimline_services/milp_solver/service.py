"""The third step of each solve."""

from trimline_services.runtime.events import Event, PlanDrafted
from trimline_services.runtime.service import Service
from trimline_services.runtime.settings import Settings
from trimline_services.runtime.solving.stage import Solve, solved, solving_service, take_step


def improve_plan(event: PlanDrafted, solve: Solve) -> list[Event]:
    """A crash or an overrun lets the draft stand."""
    return [solved(event, take_step("milp", event, solve).plan or event.plan)]


def build(settings: Settings) -> Service:
    """The service, with its solver children."""
    return solving_service("milp-solver", "milp", PlanDrafted, improve_plan, settings)
