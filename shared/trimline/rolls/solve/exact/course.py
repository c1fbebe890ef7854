"""The course of each step after the first plan: which search runs when, and for how long."""

import math
from functools import cached_property

from trimline.core.certifier import OPTIMAL_GAP
from trimline.optimise.budget import Budget
from trimline.optimise.search import Search
from trimline.rolls.plan import RollsPlan
from trimline.rolls.problem import RollsProblem
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.residual import Residual
from trimline.rolls.solve.convert import RollPatterns
from trimline.rolls.solve.exact.closing import close_gap, serve_by_urgency, trade_setups
from trimline.rolls.solve.search.annealing import anneal
from trimline.rolls.solve.search.beam import beam_search
from trimline.rolls.solve.search.descent import Descent
from trimline.rolls.solve.search.finishing import finish, settings_worth
from trimline.rolls.solve.search.goal import Goal
from trimline.rolls.solve.search.parts import recut_in_parts
from trimline.rolls.solve.search.rationing import secure_urgent
from trimline.rolls.solve.search.regroup import Wanderer


class Course:
    """One step's work, from what `relax` has handed on."""

    def __init__(self, problem: RollsProblem, search: Search[RollsPlan], handed: RollPatterns) -> None:
        self._goal, self._handed = Goal(problem, search), handed
        model = self._goal.model
        self._is_large = len(model.sizes) + len(model.lines) > tuning.MAX_ROWS
        self._end = search.deadline.within(
            search.deadline.left() - tuning.SECONDS_PER_ORDER * len(problem.orders)
        )
        # The rest of the time is for the knife settings, the more so the more there is to gain from them.
        self._deadline = self._end.share(0.4 if model.setup_cost else 0.95 - 0.4 * settings_worth(self._goal))

    @cached_property
    def _descent(self) -> Descent:
        return Descent(self._goal, self._handed, self._deadline.share(0.6))

    def relax(self) -> RollPatterns:
        """The most promising patterns, and the prices behind the bound."""
        goal, model = self._goal, self._goal.model
        pieces, runs = int(model.least.sum()), goal.cheapest.total()
        if (
            tuning.ANNEALED_PIECES_PER_RUN * runs <= pieces <= tuning.ANNEALED_PIECES
            and not model.has_run_rules
        ):
            goal.offer(
                anneal(model, goal.cheapest, goal.bound, 1, goal.search.random("first"), self._deadline)
            )
            goal.incumbent.publish()
        if self._is_large or goal.proven:
            return RollPatterns()
        return self._descent.to_hand_on()

    def draft(self) -> bool:
        """Says whether nothing is left for SCIP to gain."""
        goal = self._goal
        anneals = goal.search.method == "annealing" and not goal.model.has_run_rules
        if self._is_large and not anneals:
            recut_in_parts(goal, self._deadline)
        elif not self._is_large and not goal.proven and not (anneals and goal.met):
            if not goal.met and len(goal.model.tiers) > 1:
                secure_urgent(goal, self._descent.relaxation, Budget(self._deadline.share(0.7)))
            self._descent.dive(self._deadline)
            if not goal.met and not goal.is_short and not anneals:
                goal.incumbent.publish()
                return False
            self._ration()
        generator = goal.search.random("annealing")
        for cooling in range(tuning.COOLINGS * anneals):
            if not goal.proven and not self._deadline.expired():
                goal.offer(
                    anneal(goal.model, goal.cheapest, goal.bound, 2**cooling, generator, self._deadline)
                )
        if not (anneals or goal.proven or self._is_large):
            finish(goal, self._end, tuning.HASTY)
            return False
        self._finish()
        return anneals or self._is_large or not self._may_trade_setups()

    def improve(self) -> None:
        """An order is given up only once a bound shows that it must be, or most of the time has gone."""
        goal = self._goal
        if self._is_large:
            return
        if not goal.met:
            close_gap(goal, self._descent, self._end.share(0.6))
            self._deadline = self._end.share(0.6)
            self._ration()
        if not goal.proven:
            close_gap(goal, self._descent, self._deadline)
        self._finish()
        if self._may_trade_setups():
            trade_setups(goal, self._end)
        if not goal.is_short and not goal.model.is_met(goal.incumbent.best) and not self._end.expired():
            again = Goal(goal.problem, goal.search)
            close_gap(again, Descent(again, self._handed, self._end), self._end.share(0.95))
            finish(again, self._end)

    def warm_up(self) -> None:
        """Calls each kernel once."""
        goal, generator = self._goal, self._goal.search.random("warm-up")
        whole, descent = Residual.whole(goal.model), self._descent
        descent.relaxation.relax(whole, Budget(self._end), descent.root, precise=True)
        descent.relaxation.promising(descent.root, 1)
        anneal(goal.model, goal.cheapest, 0.0, 1, generator, self._end)
        beam_search(whole, goal.cheapest, 0.0, math.inf, generator, Budget(self._end, 1))
        Wanderer(goal.model, goal.cheapest, generator, may_split=False).wander(1, filling=False)
        finish(goal, self._end, 0.0)

    def _ration(self) -> None:
        """Decides what to leave unplanned, and then starts on the cost of the rest."""
        goal, descent = self._goal, self._descent
        if goal.met:
            return
        secure_urgent(goal, descent.relaxation, Budget(self._deadline.share(0.5)))
        known = descent.relaxation.promising(descent.root, tuning.POOLED_CANDIDATES)
        serve_by_urgency(goal, known, self._deadline.share(0.6))
        goal.ration()
        self._descent = Descent(goal, RollPatterns(), self._deadline.share(0.5))
        self._descent.dive(self._deadline)

    def _finish(self) -> None:
        goal = self._goal
        if len(goal.model.lines) > 1 and not self._is_large and goal.met and goal.cheapest:
            self._descent.open_less(self._end.share(0.3))
        finish(goal, self._end)

    def _may_trade_setups(self) -> bool:
        return bool(self._goal.model.setup_cost) and (self._goal.search.best.gap or 0.0) > OPTIMAL_GAP
