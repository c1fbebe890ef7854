"""The course of each step after the first plan: which search runs when, and for how long."""

import math
from collections import Counter, defaultdict
from functools import cached_property

import numpy as np

from trimline.core.certifier import OPTIMAL_GAP, Certifier
from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search
from trimline.rolls.plan import RollsPlan
from trimline.rolls.problem import RollOrder, RollsProblem
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.relaxation import exceeds
from trimline.rolls.solve.bounds.residual import Residual
from trimline.rolls.solve.construct import complete
from trimline.rolls.solve.convert import RollPatterns, plan_of, solution_of
from trimline.rolls.solve.exact.closing import close_gap, serve_by_urgency, trade_setups
from trimline.rolls.solve.model import UNLIMITED, model_of
from trimline.rolls.solve.search.annealing import anneal
from trimline.rolls.solve.search.beam import Beam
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
        if self._is_large or goal.proven or (model.circles.any() and not goal.is_short):
            return RollPatterns()
        return self._descent.to_hand_on()

    def draft(self) -> bool:
        """Says whether nothing is left for SCIP to gain."""
        goal = self._goal
        anneals = goal.search.method == "annealing" and not goal.model.has_run_rules
        is_cramped = (
            goal.model.has_run_rules and len(goal.model.lines) == 1 and goal.model.available[0] < UNLIMITED
        )
        if (goal.model.circles.any() or (is_cramped and not goal.met)) and goal.is_open and not anneals:
            self._plan_apart()
        if self._is_large and not anneals:
            recut_in_parts(goal, self._deadline)
            if not goal.met:
                goal.ration()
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
        Beam(whole, goal.cheapest, 0.0, math.inf).search(generator, Budget(self._end, 1))
        Wanderer(goal.model, goal.cheapest, generator, may_split=False).wander(1, filling=False)
        finish(goal, self._end, 0.0)

    def _plan_apart(self) -> None:
        """Lowers the cost of each circle of items by itself, as if it had all the stock, the smallest first.

        A lone line is taken as unlimited, since a plan that overdraws it is a start for one that does not.
        The bounds add up, unless twins of two circles could keep a run rule together.
        """
        goal, model, problem = self._goal, self._goal.model, self._goal.problem
        orders, circles = (
            {order.id: order for order in problem.orders},
            defaultdict[int, list[RollOrder]](list),
        )
        for circle, claims in zip(model.circles.tolist(), model.claims, strict=True):
            circles[circle] += [orders[claim.order] for claim in claims]
        stock, supply = [line.stock for line in model.lines], float(model.available @ model.costs)
        share = 0.3 if len(stock) > 1 and (model.available < UNLIMITED).any() else 0.9 if goal.met else 0.7
        if len(stock) == 1:
            stock = [stock[0].model_copy(update={"count": None})]
        whole = problem.model_copy(
            update={"settings": problem.settings.model_copy(update={"setup_cost": 0.0})}
        )
        deadline = (self._deadline if goal.met else self._end).share(share)
        courses = [
            self._course_of(whole.with_lines(lines, stock), deadline)
            for lines in sorted(circles.values(), key=len)
        ]
        is_pooled = (
            model.has_run_rules and ((np.diff(model.sizes) == 0) & (np.diff(model.circles) != 0)).any()
        )
        for spare in (2, 1, 0):
            waiting = [course for course in courses if course._goal.is_open]
            for position, course in enumerate(waiting):
                course._lower_cost(deadline.share(1 / (len(waiting) - position + spare)))
            goals = [course._goal for course in courses]
            goal.offer(sum((solution_of(model, one.search.best) for one in goals), Counter()))
            bound = sum(math.inf if one.is_short else one.bound * one.model.money for one in goals)
            if not is_pooled and model.money:
                goal.prove(math.inf if exceeds(bound, supply) else bound)
            if not goal.is_open or not waiting:
                return

    def _course_of(self, problem: RollsProblem, deadline: Deadline) -> "Course":
        whole = self._goal.search
        certifier = Certifier(whole.certifier.kind, problem)
        search = Search(
            certifier, deadline, time_limit=whole.time_limit, seed=whole.seed, workers=whole.workers
        )
        search.offer(plan_of(problem, complete(model_of(problem), Counter()), is_short=False))
        return Course(problem, search, RollPatterns())

    def _lower_cost(self, deadline: Deadline) -> None:
        self._deadline = deadline
        if self._is_large:
            recut_in_parts(self._goal, deadline)
        elif not deadline.expired():
            self._descent.dive(deadline)
            close_gap(self._goal, self._descent, deadline)
        self._goal.incumbent.publish()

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
