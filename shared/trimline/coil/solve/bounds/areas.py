"""A bound from weights and coil counts alone. It is weak, but immediate, and holds at any prices."""

import numpy as np

from trimline.coil.solve.model.records import NANOMETRES, best_end_price
from trimline.coil.solve.model.rules import Model
from trimline.optimise.arrays import Floats


def area_bound(model: Model, required: Floats) -> float:
    """The most value of a plan that makes the `required` weights."""
    orders, mothers, fitting = model.order_table, model.mother_table, model.largest_pieces > 0
    if not fitting.any():
        return 0.0
    # Every kilogram opened is credited with the best that it can earn unsold, and sales with the difference.
    ends = np.array([best_end_price(mother) for mother in model.mothers]) / mothers["kg_m2"]
    unsold, widest = np.maximum(ends, orders["surplus_price"].max()), mothers["widest"] / NANOMETRES
    costs = (mothers["material"] + mothers["machine"] / widest) / mothers["kg_m2"]
    weights = widest * mothers["longest"] * mothers["kg_m2"]
    windfall = float((np.maximum(unsold - costs, 0) * weights) @ model.line_coils[mothers["line"]])
    margin = orders["price"] - np.maximum(costs, unsold).min()
    sales = [
        margin * weight - orders["over_nominal_price"] * np.maximum(weight - orders["nominal"], 0)
        for weight in (required, np.minimum(orders["nominal"], orders["most"]), orders["most"])
    ]
    touches = least_touches(model, required)
    coils = max(touches.max(), np.ceil(required.sum() / weights.max() - 1e-9))
    fixed = mothers["scatter"][0] * touches.sum() + (mothers["knife"] + mothers["repeat"]).min() * coils
    return float(np.max(sales, axis=0)[fitting].sum() + windfall - fixed)


def least_touches(model: Model, required: Floats) -> Floats:
    """The fewest coils from which each order can get its required weight."""
    pieces = np.where(model.largest_pieces > 0, model.largest_pieces, np.inf)
    return np.asarray(np.maximum(np.ceil(required / pieces - 1e-9), 0.0))
