"""What cutting a skiving plan does to the stock."""

from trimline.core.kind import Leftover, StockMovement
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.problem import SkivingProblem
from trimline.skiving.verify.unwinding import MILLION, Unwinding


def stock_movement(problem: SkivingProblem, plan: SkivingPlan) -> StockMovement:
    """Every started reel leaves the stock; what is left of a divisible one comes back."""
    unwinding = Unwinding(problem, plan)
    leftovers = []
    if problem.settings.divisible:
        for (name, length), count in unwinding.part_reels().items():
            width_mm, length_m = unwinding.stock[name].width_mm, length / MILLION
            line: dict[str, object] = {"width_mm": width_mm, "length_m": length_m}
            leftovers.append(Leftover(name, count, line, value=width_mm / 1000 * length_m))
    return StockMovement({name: use.started for name, use in unwinding.uses.items()}, leftovers)
