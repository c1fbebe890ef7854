"""What the gateway's routes work with."""

import asyncio
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Annotated

from fastapi import Depends, Request

from trimline import InputError, Plan, Problem, load_plan
from trimline_services.runtime.limits import MAX_TIME_LIMIT_S
from trimline_services.runtime.settings import Settings
from trimline_services.runtime.solving import protocol
from trimline_services.runtime.solving.pool import SolverPool
from trimline_services.store.database import Database
from trimline_services.store.tables import now


@dataclass(frozen=True)
class Context:
    settings: Settings
    database: Database

    def today(self) -> date:
        """In the mill's time zone."""
        return now().astimezone(self.settings.time_zone).date()

    @cached_property
    def _solver(self) -> SolverPool:
        return SolverPool(1, preload=())

    async def solve(self, problem: Problem, time_limit_s: float) -> Plan:
        """Plans one problem in a child process, apart from the pipeline and the inventory."""
        if not 0 < time_limit_s <= MAX_TIME_LIMIT_S:
            raise InputError(f"time_limit_s: must be over 0 and at most {MAX_TIME_LIMIT_S:,.0f}")
        request = protocol.Request(
            step="whole", kind=problem.kind, problem=problem.to_dict(), time_limit_s=time_limit_s
        )
        outcome = await asyncio.to_thread(self._solver.run, request)
        if outcome.plan is None:
            raise RuntimeError(f"no plan could be made: {outcome.cause}")
        return load_plan(outcome.plan)


async def _context_of(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


Gateway = Annotated[Context, Depends(_context_of)]
