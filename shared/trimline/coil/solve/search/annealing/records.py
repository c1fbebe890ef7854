"""The fixed-size records that the annealer works on. A record is passed as a bare pointer, at no cost."""

from typing import Any

import numpy as np

Record = Any

MAX_ORDERS = 24
MAX_COILS = 28
MAX_SECTIONS = 48
MAX_MOTHERS = 256
MAX_ROWS = MAX_ORDERS + MAX_SECTIONS // 2
MAX_VARIABLES = MAX_SECTIONS + MAX_ROWS
FILL_UP = -1
"""A coil's `ending` that runs it to the last metre. A positive one keeps that many steps of end free."""

ORDER = np.dtype(
    [
        ("width", "i8"),
        ("least", "f8"),
        ("nominal", "f8"),
        ("most", "f8"),
        ("shortest", "f8"),
        ("longest", "f8"),
        ("over_nominal_price", "f8"),
        ("urgency", "f8"),
        ("slack", "f8"),
    ]
)
MOTHER = np.dtype(
    [
        ("line", "i8"),
        ("narrowest", "i8"),
        ("widest", "i8"),
        ("shortest", "f8"),
        ("longest", "f8"),
        ("allowed", "i8"),
        ("coils", "i8"),
        ("area", "f8"),
        ("bonus", "f8"),
    ]
)
COIL = np.dtype(
    [("mother", "i8"), ("count", "i8"), ("ending", "i8"), ("width", "i8"), ("length", "f8"), ("orders", "i8")]
)
SECTION = np.dtype(
    [
        ("coil", "i8"),
        ("length", "f8"),
        ("repeats", "i8"),
        ("most_repeats", "i8"),
        ("orders", "i8"),
        ("width", "i8"),
        ("knives", "i8"),
        ("strips", "i2", (MAX_ORDERS,)),
    ]
)
PRICES = (
    "product_m2",
    "overproduction_m2",
    "material_m2",
    "end_leftover_m2",
    "machine_m",
    "knife_change",
    "repeat",
    "scatter",
    "short_coil",
    "end_loss_coil",
    "end_loss_gathering",
)
PART = np.dtype(
    [
        *((name, "f8") for name in PRICES),
        *((name, "i8") for name in ("order_count", "mother_count", "edges", "max_strips", "end_steps")),
        *((name, "f8") for name in ("end_step", "unit", "coil_area", "pressure", "cap_pressure")),
        *((name, "f8") for name in ("loss_factor", "loss_price", "excess_elsewhere", "excess_urgency")),
        ("random", "i8"),
        ("orders", ORDER, (MAX_ORDERS,)),
        ("mothers", MOTHER, (MAX_MOTHERS,)),
    ]
)
"""A few orders with what the rest of the plan leaves of their demand, of the stock and of the loss cap.

Sets of orders are bit masks. `loss_factor` is one plus the cap, or zero without one.
"""
STATE = np.dtype(
    [
        *((name, "i8") for name in ("coil_count", "section_count", "short_orders", "idle_section")),
        *((name, "f8") for name in ("value", "shortfall", "short_penalty", "excess")),
        ("made", "f8", (MAX_ORDERS,)),
        ("coils", COIL, (MAX_COILS,)),
        ("sections", SECTION, (MAX_SECTIONS,)),
    ]
)
VARIABLE = np.dtype(
    [("value", "f8"), ("below", "i8"), ("above", "i8"), ("points", "f8", (6,)), ("slopes", "f8", (5,))]
)
TABLEAU = np.dtype(
    [
        ("rows", "i8"),
        ("columns", "i8"),
        ("basic", "i8", (MAX_ROWS,)),
        ("free", "i8", (MAX_SECTIONS,)),
        ("gradient", "f8", (MAX_SECTIONS,)),
        ("variables", VARIABLE, (MAX_VARIABLES,)),
        ("rates", "f8", (MAX_ROWS, MAX_SECTIONS)),
    ]
)
SPAN = np.dtype([(name, "f8") for name in ("low", "high", "shortest", "longest")])
ROOM = np.dtype(
    [("sections", "i8"), ("row", "i8"), *((name, "f8") for name in ("low", "used", "paid", "room"))]
)
SCRATCH = np.dtype([("tableau", TABLEAU), ("spans", SPAN, (MAX_SECTIONS,)), ("rooms", ROOM, (MAX_COILS,))])
