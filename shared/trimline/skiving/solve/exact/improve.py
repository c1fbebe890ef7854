"""Step three: branch and bound and annealing take turns, first for a full plan and then for a cheap one."""

from collections.abc import Sequence

from trimline.optimise.deadline import Deadline
from trimline.skiving.solve import tuning
from trimline.skiving.solve.bounds.generation import Relaxation
from trimline.skiving.solve.construct import topped_up
from trimline.skiving.solve.convert import SkivingIncumbent
from trimline.skiving.solve.exact.joining import join
from trimline.skiving.solve.exact.trees import CostTree, ServingTree
from trimline.skiving.solve.exact.turns import Turns
from trimline.skiving.solve.model import Model, Pattern, patterns_in
from trimline.skiving.solve.search.diving import dived


def relax(
    model: Model, patterns: Sequence[Pattern], incumbent: SkivingIncumbent, deadline: Deadline
) -> Relaxation:
    """The solved relaxation of the incumbent's model, or of one cut down. What it proves is recorded."""
    fitting = (it for it in patterns if all(copies <= model.demand[item] for item, copies in it.rolls))
    relaxation = Relaxation(model, [*fitting, *patterns_in(incumbent.best)])
    relaxation.generate(deadline)
    if relaxation.short:
        incumbent.blame("stock")
    else:
        incumbent.prove_for(model, relaxation.prices.bound)
    return relaxation


def offer_dive(relaxation: Relaxation, incumbent: SkivingIncumbent, deadline: Deadline) -> None:
    """Rounds the relaxation to a plan."""
    solution = join(relaxation.model, dived(relaxation, deadline.share(0.7)), deadline.share(0.3))
    incumbent.offer(topped_up(incumbent.model, solution))


def improve(incumbent: SkivingIncumbent, patterns: Sequence[Pattern], deadline: Deadline) -> None:
    """Ends before the deadline only with a proof, or if no method is left for a problem of this size."""
    model, search = incumbent.model, incumbent.search
    relaxation = relax(model, patterns, incumbent, deadline.share(0.4))
    costing = Turns(CostTree(relaxation, search.seed), incumbent)
    serving = Turns(ServingTree(relaxation, search.seed), incumbent)

    def is_full() -> bool:
        return model.is_met_by(incumbent.best)

    while not is_full() and deadline.left() > tuning.LEAST_SECONDS:
        if not incumbent.shortage:
            costing.take(deadline.share(0.6), lambda: is_full() or bool(incumbent.shortage))
        serving.take(deadline.share(0.6), lambda: is_full() or serving.tree.settled)
        if not is_full() and (planned := model.cut_down_to(incumbent.best)).can_price:
            last = deadline if serving.is_over else deadline.share(0.6 if incumbent.shortage else 0.3)
            lesser = relax(planned, patterns, incumbent, last.share(0.4))
            offer_dive(lesser, incumbent, last.share(0.4))
            turns = Turns(CostTree(lesser, search.seed), incumbent)
            turns.take(last, turns.is_done)
        if serving.is_over and not is_full():
            return
    if is_full() and search.method == "default":
        costing.take(deadline, costing.is_done)
