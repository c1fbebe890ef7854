"""Every tuned number of the rounds solver, with its reason. Work is counted in cells of a table."""

CLOSED_GAP, OPTIMAL_GAP = 1e-6, 9e-5
"""A model is finished at the first. The second is just inside the 0.01% at which a plan is called optimal."""
CELLS_A_SECOND = 3e7
"""A phase may visit this many cells for each second of its limit, which takes about a tenth of it."""
MOST_OF_THE_CLOCK = 0.7
"""Counted work stops here on a slow machine, to leave the later steps some time."""
MOST_CELLS, BLOCK_CELLS = 8_000_000, 30_000
"""The largest table of orders by widths, 64 MB, and a block of it that stays in the processor's cache."""
MOST_VARIABLES = 60_000
"""A larger model does not fit SCIP's share of memory, and its first LP would outlast most limits."""
POLISHING_NODES, SERVING_NODES = 300, 1500
"""For SCIP where it gains at once or not at all, and for a first attempt at a tier that is short."""

# Prices

MOMENTUM, PATIENCE, SLOWING, LEAST_STEP = 0.7, 12, 0.6, 1e-3
"""Of the subgradient ascent, which zigzags without momentum. The step shrinks when the bound has stalled."""
FREE_STEPS, TWIN_STEPS, STOCK_STEPS = 1000, 300, 150
"""The most steps for each supply, past which its bound hardly rises."""
FIRST_RENT_STEP, LAST_RENT_STEP = 0.02, 1e-4
"""As shares of a width's own cost. Widths differ in trim by a few percent."""
LEAST_WEIGHT = 1e-9
"""Of a strip, so that one which an order does not fit stays infinitely dear."""
BISECTIONS, WEIGHT_STEPS = 12, (1e-5, 0.004, 0.02)
"""Halvings of a twin's weight, and its least, first and greatest step. An error costs the bound as much."""

# Search

RESTARTS = 30
"""Of the swaps among free widths. The priced widths are nearly always the best already."""
FILLING_CELLS = 12_000
"""Filling in one order takes about as long as a pass over this many cells."""
SLICE_CELLS, POLISHING_SLICES = 1_500_000, 40
"""The work between two looks at the clock, some tens of milliseconds, and slices to close the last 0.01%."""
TRIALS_A_SLIT = 1500
"""Of the local search, before the branch and bound begins."""
MOST_STRIPS_IN_USE, MOST_SHAPES, SHAPES_TRIED = 120, 200, 20_000
"""Strips in a search, ways to spend the widths that are searched, and ways looked at to find those."""
BOUND_STEPS, SWAP_REACH = 10, 24
"""Steps of the weights at a node, which start from its parent's, and next smaller orders tried in a swap."""
WORSENING = 0.05
"""The local search may accept a plan that is longer by this share of an average order."""
ORDER_BRANCHING = 0.1
"""Branching on an order is expected to raise the bound by this share of the order's cost."""
MOST_WORKERS = 8
"""Each worker gets two parts of every tree, and many small parts repeat each other's work."""
