"""The tuned numbers for whole coils. A pair is a range, from which each walk draws its own value.

No one value was best on all shapes of day, and many short walks try the whole range for little.
"""

import random

MOST_PAIRS, MOST_COILS = 120_000, 1500
"""Of an order and a coil, and of coils. Beyond them coils are better counted than numbered."""
NUDGE = 1e-5
"""In kilograms: well above rounding, and well below the gap at which a plan is called optimal."""

FAULT_PRICE = (0.02, 0.15)
"""What a fault first costs, as a share of one strip: about the trim of a coil or two."""
FAULT_STEP = (5.0, 25.0)
"""In strips.

A fault counts for much more than its size, or the search spreads small faults over all orders.
"""
SHORTAGE_STEP = (0.02, 2.0)
"""The same where the stock may be too little, since it is then the size of the faults that counts."""
RISE = (0.12, 0.7)
"""Of a fault's weight in one sweep."""
FLOOR = (0.05, 0.4)
"""The least weight, as a share of the mean: an order that has long been met must not become free to break."""
CLIMB, FALL = (1e-4, 1e-3), (2e-3, 1e-2)
"""Of the mean weight in one sweep. It moves slowly, since far above the first price trim no longer guides."""
SHORTAGE_CLIMB = (1e-4, 3e-2)
"""While orders are short, some walks must get to weights at which any trim is accepted."""
NOISE = (1e-3, 3e-2)
"""The tilt of a strip as a share of its worth, which moves the search among equally good patterns."""
LIGHTEST_WEIGHT, DEAREST_WEIGHT = 1e-5, 5.0
"""For a kilogram, as shares of its worth. The dearest is that of the least urgent order."""
TIER_RATIO, ALL_TIERS_RATIO = 30.0, 1e6
"""Each tier of urgency may weigh so much more than the next, within what floating point tells apart."""
SEARCH_STATES = 60
"""For one refill. More gave better moves, but fewer of them, and no better plans."""
STRIPS_TOO_MANY = 2.0
"""A refill may pass an order's upper limit by up to so many strips."""
OTHER_WAY = 0.4
"""How often a refill tries another line or number of repeats."""

WORK_A_SECOND = 80e6
"""Roughly, so that work can be budgeted by count and a solve that ends early is repeatable."""
CALL_WORK = 1_000_000
"""Of one call of a kernel, between two looks at the clock."""
WALK_WORK = 60_000
"""For each coil in focus, of the shortest walk."""
LONGEST_WALK = 32
"""Times the shortest. Lengths follow Luby's sequence, since the time to a find varies widely."""
FOCUS_COILS = (5.0, 30.0)
"""On many coils at once, gains in one place are lost among the faults in others."""
MENDING, RATIONING = 0.85, 0.15
"""While orders are short: the walks that try to make more, and those of them that count faults by size."""
CLOSING_SECONDS = 0.1
"""Kept for verifying the last plan."""
FIRST_ROUND_WALKS, ROUND_GROWTH, LONGEST_ROUND_SECONDS = 3.0, 1.6, 2.5
"""Workers compare their plans after each round."""
DRAFT_SHARE, DRAFT_WALKS = 0.15, 12
"""The heuristic step takes at most this share of the time, and ends so many walks after all is met."""
START_WALKS = 100
"""The same where no other step of this search follows."""
IDLE_WALKS = 300
"""With the stock proven short, the search ends after so many walks' work without a better plan."""

PRICING_STATES = 60_000
"""Enough to be exact for widths in tenths of a millimetre. With too few the bound is weaker, but holds."""
MOST_CELLS = 3_000_000
"""Numbers of strips of an order on a way, over all ways, for which a bound is still sought."""
SMOOTHING = 0.7
"""The weight of the best duals so far in pricing."""
RELAXATION_GAP = 2e-5
"""Column generation stops this near its end, as a share of the worth of all orders."""
MISSING_PRICE = 50.0
"""Of a kilogram that the relaxation does not make, as a multiple of its worth."""
BOUND_SHARE = 0.35
"""Of the time that is left, at most, for the relaxation."""
PARTIAL_BOUND_SHARE = 0.05
"""Of the last step, at its end, for the bound of a plan that is still partial."""

MOST_EXACT_COILS, MOST_EXACT_PAIRS = 10, 170
"""Of coils, and of a coil and an order. On more, the tree never got far enough to raise the bound."""
EXACT_SHARE = 0.45
"""Of the time limit, at most, for the tree."""
FIRST_RISE, RISE_GROWTH = 2e-4, 1.7
"""The first ceiling lies this share of the orders' worth above the bound, and the next so much higher."""
NODE_WORK = 2
"""What a node of the tree takes, in the search's unit of work."""
MOST_TABLE_CELLS, MOST_GRID_STEPS = 3_000_000, 16_000
"""For the tree's tables of fillings: 24 MB, and tenths of a millimetre on any usual coil."""


def drawn(span: tuple[float, float], chance: random.Random) -> float:
    """A value from the range, each ratio being as likely as any other."""
    return float(span[0] * (span[1] / span[0]) ** chance.random())
