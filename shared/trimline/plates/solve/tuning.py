"""Every tuned number of the plates solver, with its reason. A *share* is of the time limit."""

from typing import NamedTuple

# Limits, which keep memory and the first plan's time in proportion.
CELLS_AT_ONCE = 500_000  # Orders times lines in one table.
MOST_REMEMBERED = 20_000  # Patterns whose cost is kept.
MOST_CHARGES = 3_000_000  # Orders times lines, beyond which there is no bound.
MOST_PROGRAM_ORDERS, MOST_PROGRAM_CHARGES = 400, 30_000  # Beyond these, a linear program is too slow to pay.
MOST_HANDED_PIECES = 25_000  # Keeps the patterns document within a message.

# Ties are broken by traces of a slab's cost: too small to trade for money, and weightiest first.
LEFTOVER_RELUCTANCE = 0.01  # A leftover counts for this much of its size, as in the verifier.
DETOUR_TRACE, WHOLENESS_TRACE, REMNANT_TRACE = 1e-9, 1e-10, 1e-13  # The set first cut; whole, few remnants.
DISLIKE_TRACE, OPENING_TRACE, BROKEN_TRACE = 1e-5, 1e-6, 1e-8  # Coarser, since a chain sums rounding errors.
DEALING_TRACE = 1e-10  # In the exact method.
MOST_CEILINGS = 5  # Heights at which the last strip may have come off a row; more never gained.

# The greedy plan.
FIRST_PLAN_WORK = 12_000  # Orders placed on slabs, which takes about two seconds with verifying.
ORDERS_A_PLACING = 10  # Listing so many as unplanned takes as long as placing one.
SECONDS_AN_ORDER = 5e-5  # To start a step and verify one plan; with less time left it is skipped.
LINES_A_PIECE = 1000  # Looking through so many lines takes as long as placing an order.
MOST_UNHURRIED_ORDERS = 3000  # More may not all be reached, so the urgent ones go first.
GREEDY_SHARE = 0.3  # Sawing and verifying what it builds takes twice as long again.
GREEDY_TRIALS, MOST_SLABS_COMPARED = 250, 8  # Orders times the slabs compared for each.
MOST_COMPANIONS = 120  # Orders tried on one slab.
LIKE_THICKNESS = 0.9  # Thinner pieces waste too much of a slab to share it at first.
OVERSIZE_POWER = 0.25  # A slab larger than needed is only mildly worse, since it leaves a leftover.

# Bounds and column generation. Their work is counted in nominal seconds.
RENT_CELLS, RENT_STRIDE, RENT_DECAY = 2e7, 0.2, 0.005  # The subgradient method: about 0.1 s, and its steps.
MOST_SUMS = 50_000  # Of slab costs, listed to round the bound up.
PATTERN_SHARE, BOUND_SHARE, DIVE_SHARE = 0.15, 0.1, 0.1  # The rest is better spent on annealing and SCIP.
DIVE_STEP_SHARE = 1 / 6  # Of what the dive has left, so that its last steps still have some.
LEAST_REPEATS = 8  # Where remnants count, generated patterns pay only if orders average so many pieces.
SMOOTHING = 0.7  # Wentges's weight.
LEAST_SAVING = 1e-7  # Of the dearest slab's cost; less is the LP solver's noise.
COLUMNS_A_ROUND = 6  # The duals have moved by then.
SHORTAGE_COSTS = 10, 1000  # In slabs, for the least piece and the largest: more than any plan saves.
URGENCY_RANGE = 1000  # From the last tier to the first; more upsets the LP solver.
MOST_KNAPSACK_STEPS = 3000  # Exact for plates in whole millimetres.
GAP_LOSS = 0.4  # What pricing takes a gap within a shelf to lose of its value: that of a middling leftover.
TALLEST_STACK, STACKS_A_LAYER, LEAST_STACK_FILL = 5, 300, 0.85  # Emptier stacks are in no tight pattern.
SHELF_ANCHORS, SLAB_ANCHORS = 300, 20  # Rows searched in one pricing.
STEPS_A_ROW, MOST_KINDS_IN_A_ROW, SECONDS_A_STEP = 1500, 32, 6e-9  # The search is near its best early on.
MOST_REFILLS = 6  # By then the slab is full.

# SCIP.
SCIP_SHARE, NODES_A_SECOND, MOST_COLUMNS, SIFTINGS = 0.2, 30, 600, 3  # Its gains come near the root.
MOST_VALUED_PIECES = 6000  # In the patterns to be priced, which takes 0.2 s.

# The exact method. Pairs are subsets of subsets.
MOST_EXACT_PIECES, MOST_PAIRS = 60, 600_000  # Twelve different pieces.
PAIRS_A_SECOND, PAIRS_A_VIEW, FRONT_WORK_A_SECOND = 200_000, 4000, 1e8  # A fifth of the limit, or less.
MOST_FRONT_WORK, MOST_ROWS = 1e9, 600_000  # A second, and 20 MB.
SMALL_BOOK_EFFORT = 0.2  # Of the usual patience: annealing finds these optima at once.
DISSECTION_WORK = 3e7  # For each second of the limit, of which it takes about two thirds.
WIDE_GAP, LEAST_WORTH = 0.08, 0.15  # That work falls with the square of a smaller gap, which seldom closes.
DISSECTION_SLICE = 2_000_000  # Between looks at the clock.
MOST_DISSECTION_CELLS, MOST_PARTS_KNOWN = 2_000_000, 2**20  # Subsets times units; 50 MB.
FINE_STEPS, LONGEST_DISSECTED = 200, 10_000  # To a step, for a gap under 0.01%; in steps, to fit the keys.
DEEPENING = 0.4, 0.6, 0.8, 1  # Of the gap: the work grows so steeply that the early passes cost little.
MARGINS = 0.01, 0.2, 1  # Of what a deal gains: how far a slab as sawn may fall short of its bound.
SPAN_GAP = 3e-5  # Of the cost: a span that is worth less is not halved again.
CLOSED_GAP = 4e-5  # Safely within what is called optimal.


class Method(NamedTuple):
    """A way to anneal. Its first temperatures are for money and for missing material."""

    guide: float  # Of a slab's money.
    heat: float  # Of an average piece's money.
    tolerance: float  # Of an average piece's volume.


REFINE = Method(0.001, 0.01, 0.0)  # For more valuable leftovers.
PACK = Method(0.5, 0.1, 0.1)  # For fewer and cheaper slabs, and room for what is unplanned.
FIT = Method(0.5, 0.1, 0.35)  # Ends once all is placed. Small packings gain from swapping more freely.
SQUEEZE = Method(0.5, 0.05, 0.05)  # Gives up a slab, and seeks room for its pieces, over and over.
TIDY = Method(0.05, 0.05, 0.0)  # For the ties, at no more cost.
COLD, STAGES, STAGE_WORK = 0.04, 40, 4e6  # The last temperature over the first; a stage takes 50 ms at most.
MOSTLY_RECOVERED = 0.85  # If leftovers bring back more of a slab's cost, packing gains nothing.
DISLIKE = 6  # Outweighs what the guide loses when a gap is filled.

# Rounds of annealing. Work is in steps of the kernels, and is given for each piece.
WORK_A_SECOND = 7e7  # About what one core does.
MOST_WORK = 4 * WORK_A_SECOND  # For each second of the limit: on any real machine the clock ends it sooner.
DRAFT_WORK, DRAFT_SHARE = 1e5, 0.06  # A good plan soon.
FIRST_WORK, WORK_GROWTH, LAST_WORK = 2e5, 1.5, 3e6  # Short rounds gain first, and long ones last.
ROUND_SHARE, RECOMBINED_SHARE = 0.65, 0.2  # Without SCIP one long cooling is best.
BATCH_WORK, BATCH_SHARE = 1.5e5, 0.15  # For a part of the slabs, so that others get their turn.
TIDYING_WORK, TIDYING_SHARE, MOST_TIDYINGS, FILLING_SHARE = 2e5, 0.03, 6, 0.25  # A proven solve ends soon.
PATIENCE, ROUND_WORK, REAL_GAIN = 3e4, 2e5, 1e-4  # Times the pieces cubed; a round's set-up; less is no gain.
LARGEST_BATCH, LARGE_BATCH = 2000, 500  # Pieces: more do not cool in time, so a part is taken.
SMALL_BATCH = 120  # From a repetitive plan, in which the rest is much the same.
REPETITIVE = 2.5  # Slabs to a pattern.
MOST_LOOSE, MOST_FILLERS = 400, 60  # Unplanned and optional pieces in a batch.
MOST_CHAINS = 4  # More gain little.
MOST_POOLED, MOST_HARVESTED = 4000, 1500  # The newest patterns are the best.
MOST_LINES_SEEN, MOST_CANDIDATES = 4000, 128  # In a batch, and for one order.

# A move. Small ruins are accepted far more often, and cost less.
NEIGHBOURS, MOST_DRAWN = 8, 32  # Slabs that a move looks at, and that it may have opened as well.
MOST_TAKEN, MOST_RETRIED = 48, 8  # Pieces from one slab, and loose ones.
SHELF_CHANCE, EMPTYING_CHANCE, MOVING_CHANCE = 0.45, 0.12, 0.12  # It loses a shelf, or all, or its stock.
LIKE_CHANCE, NEW_SLAB_CHANCE, URGENT_CHANCE = 0.9, 0.05, 0.7  # Like thickness; a new slab; urgent first.
BLINK, NEW_SHELF_BLINK = 0.3, 0.2  # Places overlooked, for variety, after Christiaens and Vanden Berghe.

# Tight stock.
MOST_TIGHT_PIECES, MOST_TIGHT_SLABS = 300, 10  # In a packing that is annealed, and in one for SCIP.
TIGHT_WORK = 3e5, 1e6, 2e6, 2e6  # For each piece, attempt by attempt: most packings are found at once.
TIGHT_SHARE = 0.4  # Of the time that is left, since the other methods need some too.
SHELVING_TURNS, SHELVING_NOISE = 12, 0.004  # Prices are shaken by up to 5%, which is about a shelf's trim.
SHELVES_AN_ORDER, SHELVING_NODES = 30, 300  # SCIP then answers within a second.
