"""What the three solving services have in common."""

import logging
from collections.abc import Callable
from typing import TypeVar

from trimline.kinds import KIND_NAMES, kind_named
from trimline_services.runtime import metrics
from trimline_services.runtime.events import (
    Event,
    EventTooLargeError,
    InstanceSolved,
    Json,
    PatternsEnumerated,
    PlanDrafted,
    Work,
)
from trimline_services.runtime.service import Service, Subscription, handling
from trimline_services.runtime.settings import Settings
from trimline_services.runtime.solving.pool import SolverPool
from trimline_services.runtime.solving.protocol import Outcome, Request, Step
from trimline_services.runtime.solving.remembering import Remembering

WorkT = TypeVar("WorkT", bound=Work)
Solve = Callable[[Request], Outcome]
log = logging.getLogger(__name__)


def take_step(step: Step, work: Work, solve: Solve) -> Outcome:
    """Runs one step of an instance in what is left of its time limit."""
    kind = kind_named(work.problem.get("kind")).name
    outcome = solve(
        Request(
            step=step,
            kind=kind,
            problem=work.problem,
            time_limit_s=work.time_limit_s,
            spent_s=work.spent_s,
            patterns=work.patterns,
            plan=work.plan,
        )
    )
    facts = {"run": work.run, "instance": work.instance, "step": step, "seconds": round(outcome.seconds, 3)}
    if outcome.failure:
        log.warning("step failed", extra={**facts, "failure": outcome.failure, "cause": outcome.cause})
    else:
        log.info("step taken", extra=facts)
    return outcome


def solved(work: Work, plan: Json) -> InstanceSolved:
    """The event that gives an instance its final plan."""
    return InstanceSolved(instance=work.instance, run=work.run, plan=plan)


def passed_on(
    onward: type[PatternsEnumerated | PlanDrafted], work: Work, seconds: float, patterns: Json, plan: Json
) -> Event:
    """The event for the next step; or the plan as it is, if time is up or the event is too large."""
    event = onward(
        instance=work.instance,
        run=work.run,
        problem=work.problem,
        time_limit_s=work.time_limit_s,
        spent_s=work.spent_s + seconds,
        patterns=patterns,
        plan=plan,
    )
    try:
        event.to_message()
    except EventTooLargeError as error:
        log.warning("steps skipped", extra={"run": work.run, "instance": work.instance, "cause": str(error)})
        return solved(work, plan)
    return event if event.spent_s < event.time_limit_s else solved(work, plan)


def solving_service(
    name: str,
    step: Step,
    event_type: type[WorkT],
    handler: Callable[[WorkT, Solve], list[Event]],
    settings: Settings,
) -> Service:
    """A service that gives each event of one topic to `handler`, with a pool of children to solve in."""
    metrics.start_stage_series(step)
    pool = SolverPool(settings.workers, settings.up_folder, preload=KIND_NAMES if settings.preload else ())
    handle = Remembering(handling(name, event_type, lambda event: handler(event, pool.run)))
    return Service(name, [Subscription(event_type.topic, handle, lanes=settings.workers)], (), pool.problems)
