"""What cutting a skiving plan does to the stock."""

from trimline.core.kind import Leftover, StockMovement
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.problem import SkivingProblem
from trimline.skiving.verify.unwinding import MILLION, Unwinding


def stock_movement(problem: SkivingProblem, plan: SkivingPlan) -> StockMovement:
    """Every started reel leaves the stock; an end that is kept comes back, as the same paper."""
    unwinding = Unwinding(problem, plan)
    leftovers = []
    for (name, length), count in unwinding.leftovers().items():
        parent, length_m = unwinding.stock[name], length / MILLION
        line = parent.inheritance() | parent.model_dump(
            include={"width_mm", "grammage_g_m2"}, exclude_none=True
        )
        leftovers.append(
            Leftover(name, count, line | {"length_m": length_m}, parent.width_mm / 1000 * length_m)
        )
    return StockMovement({name: use.started for name, use in unwinding.uses.items()}, leftovers)
