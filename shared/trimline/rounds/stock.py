"""What cutting a plan does to the stock."""

from trimline.core.kind import Leftover, StockMovement
from trimline.rounds.plan import RoundsPlan
from trimline.rounds.problem import RoundsProblem
from trimline.rounds.verify import supply_of
from trimline.rounds.verify.runs import runs_of
from trimline.rounds.verify.unwinding import Unwinding


def stock_movement(problem: RoundsProblem, plan: RoundsPlan) -> StockMovement:
    """Every started coil leaves the stock, and the rest of each line's last one comes back."""
    supply = supply_of(problem, runs_of(problem, plan)[0])
    opened = list(supply.opened()) if isinstance(supply, Unwinding) else []
    leftovers = [
        Leftover(
            line.id,
            1,
            line.inheritance() | {"width_mm": line.width_mm, "length_m": rest},
            line.width_mm / 1000 * rest,
        )
        for line, _, rest in opened
        if rest
    ]
    return StockMovement({line.id: count for line, count, _ in opened}, leftovers)
