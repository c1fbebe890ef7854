"""What a planner must know of the prices and weights that a plan rests on."""

from collections.abc import Iterator, Sequence

from trimline.coil.problem import CoilProblem, Prices
from trimline.coil.verify.reading import Run
from trimline.core.units import listed, number

_MILL_PRICES = {
    "product_m2": "product",
    "material_m2": "material",
    "end_leftover_m2": "coil ends",
    "scatter": "orders on a coil",
    "machine_hour": "machine time",
    "knife_change": "knife changes",
    "repeat": "repeats",
}
_ROUND_PRICES = {"machine_hour", "knife_change", "repeat"}
"""Any mill might choose these defaults for itself, so they count only if they were left out."""
_OTHER_SHEET = 0.02


def notes(problem: CoilProblem, runs: Sequence[Run]) -> Iterator[str]:
    """The notes on a plan of these layouts."""
    settings = problem.settings
    if settings.goal == "profit" and (defaults := _default_prices(settings.prices, runs)):
        yield (
            f"The plan rests on default prices for {', '.join(defaults)}, which are those of one stainless "
            "mill in 2011. Set your own, or set the goal to least_loss, which needs none."
        )
    if (given := settings.area_weight_kg_m2) and not settings.thickness_mm:
        others = {run.stock.id: None for run in runs if abs(run.steel.kg_m2 / given - 1) > _OTHER_SHEET}
        if others:
            yield (
                f"Stock {listed(list(others))} is weighed by its own thickness or weight, and not at the "
                f"settings' {number(given)} kg/m²."
            )


def _default_prices(prices: Prices, runs: Sequence[Run]) -> list[str]:
    own = {"material_m2": "price_per_kg", "knife_change": "knife_change_price", "repeat": "repeat_price"}
    names = [
        name
        for name in _MILL_PRICES
        if getattr(prices, name) == Prices.model_fields[name].default
        and any(getattr(run.stock, own.get(name, ""), None) is None for run in runs)
    ]
    chosen = set(names) <= _ROUND_PRICES & prices.model_fields_set
    return [] if chosen else [_MILL_PRICES[name] for name in names]
