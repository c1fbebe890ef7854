"""A plan's figures as a planner reads them: scrap apart from what goes back to stock, and weights first."""

from collections.abc import Mapping

from trimline.core.plan import PartFigures, Plan
from trimline.core.problem import Aim
from trimline.core.units import Units, split_unit

Captioned = list[tuple[str, str]]

_WEIGHTS = {
    "stock_kg": "Stock opened",
    "product_kg": "Made for orders",
    "leftover_kg": "Back to stock",
    "scrap_kg": "Scrapped",
}
_IN_HEADLINE = ("trim_ratio", "scrap_ratio")
_CAPTIONS = {
    "loss_kg": "Loss with charges",
    "lost_kg": "Scrap and overproduction",
    "lost_ratio": "Lost, of the weight slit",
    "loss_ratio": "Unsold, of the area sold",
    "overproduction_m2": "Overproduced area",
}
"""For figures whose names alone would be taken for each other."""
_SCALES = {"stock_kg": "the weight opened", "slit_kg": "the weight slit"}


def capitalised(words: str) -> str:
    """With a capital first letter, and the rest as it was."""
    return words[:1].upper() + words[1:]


def caption(field: str) -> str:
    """What a figure is called, without its unit."""
    return _CAPTIONS.get(field) or capitalised(split_unit(field)[0])


def headline(plan: Plan | PartFigures, aim: Aim, units: Units) -> Captioned:
    """The objective, its bound, the gap between them, and the share of the material that is lost."""
    unit = split_unit(aim.name)[1]
    name, lost = ("Scrap", "scrap_ratio") if "scrap_ratio" in plan.figures else ("Trim", "trim_ratio")
    return [
        (caption(aim.name), units.show(plan.objective or 0, unit)),
        ("Bound", "none" if plan.bound is None else units.show(plan.bound, unit)),
        _gap(plan, aim, units),
        (name, units.show(plan.figures.get(lost, 0), "ratio")),
    ]


def weights(figures: Mapping[str, float], units: Units) -> Captioned:
    """Where the opened stock goes, if its weight is known."""
    return [(name, units.show(figures[field], "kg")) for field, name in _WEIGHTS.items() if field in figures]


def others(figures: Mapping[str, float], units: Units) -> Captioned:
    """The kind's own figures."""
    own = (field for field in figures if field not in _WEIGHTS and field not in _IN_HEADLINE)
    return [(caption(field), units.show(figures[field], split_unit(field)[1])) for field in own]


def _gap(plan: Plan | PartFigures, aim: Aim, units: Units) -> tuple[str, str]:
    """A profit or a loss can be near zero, so its gap is a share of the figure that it comes from."""
    name, gap = "Gap", plan.gap
    if aim.scale:
        name = f"Gap, of {_SCALES.get(aim.scale, split_unit(aim.scale)[0])}"
        if gap and plan.bound is not None:
            scale = plan.figures.get(aim.scale)
            gap = abs(plan.bound - (plan.objective or 0)) / scale if scale else None
    return name, "unknown" if gap is None else units.show(gap, "ratio")
