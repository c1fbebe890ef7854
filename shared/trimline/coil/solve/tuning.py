"""Every tuned number of the general coil solver, with its reason.

They were set on the generated books with seeds from 100 to 199. Work is counted, not timed, so that a solve
that ends early is repeatable; the `_SECONDS` rates turn the counts into about the time on one core.
"""

from typing import NamedTuple

CLOSED_GAP, ROUNDING_GAP = 1e-6, 1e-5
"""In coil costs: a plan this near its bound has met it, and rounded lengths may lift one this far over it."""

NEGLIGIBLE_GAP = 2e-5
"""Of the cost of what is made: a search that has stalled this near its bound, 20 g in a tonne, ends."""

# The first plan
GREEDY_EFFORT, GREEDY_MOST_EFFORT = 600, 10
"""Over the number of orders, this is how many coils and partners a section tries: a second for any book."""
END_WORTH = 0.7
"""The share of its cost that an end is expected to earn back from the orders still to come."""
SCATTER_SHARE = 0.7
"""A partner must sell this share of its scatter's worth, since it would pay some of that elsewhere too."""
MOST_ORDERS_RETRIED = 2000
"""Beyond this a second first plan would take too long."""

# Linear programs


class Effort(NamedTuple):
    """How finely pricing works: buckets of length, cells of width, steps of a search, and exact repeats.

    A bucket gets the steps of a hundred searches. Above so many `columns` for each order, deleting half of
    them saves more than finding some again.
    """

    buckets: int
    cells: int
    steps: int
    repeats: int
    columns: int


LINEAR = Effort(buckets=12, cells=16_000, steps=20_000, repeats=1, columns=6)
"""Its bound decides days with cheap knives, so it resolves a tenth of a millimetre."""
WHOLE_COILS = Effort(buckets=16, cells=1700, steps=20_000, repeats=8, columns=20)
"""More buckets cost more in tables than they save in searches."""
DIVING = Effort(buckets=6, cells=1700, steps=1000, repeats=8, columns=8)
"""A dive needs good columns, and no proof."""
BLOCK = 30
"""Orders that are priced together for varied columns, besides all at once."""
MOST_PRICING_STEPS = 200_000
"""Searches are made longer, up to this, while only they keep a bound from closing."""
TABLE_ENTRIES, MOST_COUNTED_STRIPS = 3_000_000, 21
"""Keep a knapsack table to 24 MB. A higher limit on strips seldom binds, so only the search applies it."""
MOST_OPTIONS, MOST_MOTHERS = 15_000, 2000
"""Beyond these one round of pricing takes seconds."""
PRICING_STEP_SECONDS, PIVOT_SECONDS, COLUMN_SECONDS = 6e-9, 8e-8, 4e-5
SMOOTHING = 0.5
"""The weight of the best duals so far. It halves the rounds of a large book."""
MOST_PROGRAM_URGENCY = 100.0
"""How much dearer the most urgent shortfall is than the least; more would upset the LP solver."""
LINEAR_TIME, DIVE_TIME = 0.2, 0.25
"""The most of the time limit that the linear relaxation, and the dive, may take."""
MOST_HANDED_PATTERNS = 5000
"""Keeps the first step's message small."""

# The whole-coil bound
SQUARED_ORDERS_PER_SECOND = 1500
"""It is not begun where it could only take time from the search."""
CHEAP_KNIVES_GAP = 0.001
"""Without scatter it adds little to a linear bound that is this near, as a share of the steel's cost."""
SHARED_ROWS, MOST_BANDS = 400, 40
"""Bands times orders where scatter is charged, and bands where it is not, which take few rows."""
MOST_ORDERS_DIRECT, TAKEN_OVER = 70, 10
"""Above this, one band gives a bound 0.35% of sales weaker in a third of the time; then so many of its
columns for each order start the others."""
CUT_RATE, ROOT_CUT_PASSES, NODE_CUT_PASSES = 0.02, 40, 1
"""Cuts found while sections still gain more than this share of their cost are soon slack."""
TAILING_OFF = 0.04
"""A node is left once its bound can rise by no more than this share of its gap."""
MOST_ORDERS_BRANCHED, NEW_BRANCHES_TRIED, BRANCHES_TRIED = 35, 4, 2
"""With more orders, one branch moves the bound too little to pay for the rows of the sums."""

# The dive
DIVE_FIRST_ROUNDS, DIVE_ROUNDS, DIVE_SHARE = 8, 3, 0.2
"""Rounds of pricing before each fixing, and the share of the sections in use that is fixed at once."""
LEAST_FIXED, DIVE_ENDS = 0.4, 30
"""A section used less is fixed only if no other can be; and so many of the longest ends are offered."""
FINISHING_BONUSES = [0.45, 0.25]
"""Shares of a section's charges, for orders that need one more coil and two. They gain 0.7% of sales."""
LEAST_FILLER = 0.005
"""In coils: an order that is met takes no further part once less than this of it would sell."""

# Annealing
NEIGHBOURHOOD_SIZES = (5, 6, 7, 8, 9, 11)
"""Orders laid out afresh at once; more where coils carry many. Larger parts do not settle in the steps."""
STEPS_PER_ORDER, FIRST_STEPS_PER_ORDER, POLISH_STEPS = 1000, 200, 1500
STEP_SECONDS = 7e-7
"""For each step and order."""
STAGES_PER_CALL = 10
"""After each call a walk waits for the GIL, which a proof on another worker holds most of the time."""
HEATS, COLD, TRIM_HEAT = (0.12, 0.24, 0.36, 0.5), 0.03, 0.005
"""Temperatures are shares of a section's charges, plus this share of a coil's cost for trim."""
DEAR_SCATTER, MIXING = 0.02, 0.4
"""Where scatter is under this share of a coil's cost, so many edits fill a gap with any orders that fit."""
URGENCY_RATIO, MOST_URGENCY = 30.0, 1e5
"""Each tier's shortfall outweighs the next one's by this, as far as the arithmetic bears."""
LEAST_FRESH_CLUSTERS, MOST_CLUSTERS, RECOMBINATION_NODES = 40, 6000, 50
"""Keep recombination to about a tenth of the time."""
SQUARED_ORDERS_RECOMBINED = 400
"""For each second of the limit. With more orders annealing still gains quickly, and uses the time better."""

# Exact methods
MOST_ORDERS_LISTED, MOST_FILLINGS, MOST_PATTERNS, PATTERNS_PER_SECOND = 8, 30_000, 12_000, 1200
"""Families double with each order, and the tree's time grows faster than its patterns."""
OPENING_PATTERNS = 3000
"""With fewer, the tree search usually ends before annealing would."""
OPENING_SHARE, OPENING_SECONDS = 0.6, 4.0
"""What it then gets of the second step. That is ample, since the third step must begin the tree anew."""
TREE_SLICE, TREE_STEP_SECONDS, TREE_FIRST_SECONDS, DROP_GROWTH = 10**8, 7e-10, 2.0, 1.4
"""Each pass of the tree lowers its cutoff this much further, so that earlier passes cost little in all."""
MOST_SCIP_PATTERNS, SCIP_SLICE, MOST_REFINEMENTS, MOST_SINGLES = 700, 12_000, 6, 12
"""SCIP closes nothing larger in a minute. A slice is this many nodes over the number of patterns."""

# Sharing the time
DRAFT_SHARE, DRAFT_SECONDS = 0.15, 1.0
"""The second step is for a quick plan: the third anneals too, and proves."""
WHOLE_COIL_TIME = 0.05
"""The share of the time for a start of whole coils, where the stock is a yard of numbered ones."""
SLICE_SECONDS, STALLED_PROOF_SHARE = 0.06, 3.0
"""A proof runs about as long as an annealing task, and this many times as long once those stop gaining."""
BRANCHING_SHARE, STALLED_AFTER = 0.15, 0.6
"""Past its root a proof gains less than annealing, until so many tasks for each order squared fail."""
SETTLED_AFTER, PATIENCE = 8, 4
"""Fruitless tasks before a partial plan gets a bound; and, times the orders squared, before it is final."""
