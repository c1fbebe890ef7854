"""Every tuned number of the rolls solver, with its reason. A step of work takes about a nanosecond."""

# The first plan
SOURCES_TRIED = 8
"""The cheapest lines that each pattern is tried on. More slows a yard of leftovers, and seldom gains."""
TIERS_TRIED = 20
"""The tiers of urgency that may fill one pattern, so that a due date for each order stays quick."""
MISFITS_TRIED = 30
"""Pieces that fit a gap but break another limit, before the gap is left."""
EVEN_ITEMS = 250
"""With more widths than this to choose from, two pieces close almost any gap."""
RUNS_TRIED = 4
"""Shorter runs to try, so as not to leave less of an item than a least run makes."""

# Pricing
FIRST_TABLE_ROOMS = 1300
"""A knapsack table starts this coarse, which is exact for many decks, and is refined if the walk is slow."""
TABLE_CELLS = 9_000_000
"""72 MB at most: enough for 550 widths on 16,000 steps, where a perfect packing needs an exact table."""
MAX_LAYERS = 32
"""A knife limit above this seldom binds, and is left to the walk."""
PRICING_STEPS, LISTING_STEPS = 2_000_000, 10_000_000
"""Steps of the walk in one call: a few hundredths of a second, and a tenth."""
WORK_PER_WALK_STEP, WORK_PER_CALL = 10, 40_000
"""Measured: a step of the walk, and Python's share of a call to a kernel."""
WORK_PER_KERNEL = 30_000_000
"""A kernel returns this often, so that the clock is seen."""

# The relaxation
MAX_ROWS = 800
"""Items and lines together. A pivot takes their square, so a larger book is planned in parts."""
POOL_PATTERNS, POOL_PATTERNS_PER_ROW = 1500, 40
"""A pool that outgrows this is halved, since every solve looks through it."""
ACTIVE_PER_ROW = 4
"""Columns that take part in pivots. Fewer need more rounds of sifting; more slow each pivot."""
PIVOTS_PER_ROW = 5
"""The inverse is rebuilt after this many, which costs a tenth more and keeps rounding errors small."""
PATTERNS_PER_ROUND = 30
"""With one more for every two items. The rest of a round's patterns seldom enter."""
SMOOTHING = 0.7
"""The weight of the best prices so far."""
SLACK_GIVEN_UP = 0.1
"""Generation stops when the optimum is known to within this share of its distance from the cost aimed at."""
SHORTAGE_PENALTY, HARD_OVER_SOFT = 20.0, 100.0
"""A missing narrowest piece, in pieces of the dearest stock; and how much worse if it is due, not wanted."""
PLAY, NEARLY_WHOLE = 1e-6, 1e-3
"""The pieces by which each demand is loosened; and how far that may move the runs of a pattern."""
BLUR = 1e-6
"""Enough to part optima that tie, and too little to change which plan is cheapest."""
SEEDED_PIECES = 3
"""Patterns up to this size are few enough to list at any number of rows."""
TIGHT = 0.05
"""A bound is tight if it leaves less than this share of one piece of stock to waste."""
NUMBERS_HANDED_ON, PATTERNS_HANDED_ON_PER_ITEM = 30_000, 2
"""What the first step passes to the next: enough to find its optimum again, in a message of 150 kB."""

# Dives
DISCREPANCIES, DEAD_ENDS = 2, 12
"""After Sadykov and others. A fresh dive does better than a longer search of one."""
CHOICE_NOISE, WHOLE_RUNS_FIXED = 0.3, 0.8
"""What makes later dives differ: noise on the runs, and the share of whole runs that a step fixes."""
FIRST_DIVES, FIRST_DIVES_FOR_MIXES = 6, 12
"""Before SCIP is tried. With several lines there are many mixes to aim at, and SCIP is slow to find one."""
MARGINS = (0.0, 0.05, 0.0, 0.2, 0.0, 0.5)
"""Tight mixes can be out of a dive's reach, so some dives aim at one with this much of a piece to spare."""
CUT_ROUNDS, MIX_NODES = 25, 3000
"""Mixes to refuse before giving up, and SCIP's nodes for each."""
NEGLIGIBLE = 4e-6
"""The share of the cost below which a saving is lost in SCIP's tolerances."""
PEELED_TO = (40, 80, 40, 130, 80, 40, 200, 80, 130, 40)
"""The items left to a dive by each attempt at peeling. Few are quick; more can undo a late mistake."""
PART_ITEMS, PART_LINES = 160, 30
"""The size of one part of a large book: a dive takes about a tenth of a second."""

# SCIP
LISTED_PATTERNS, CANDIDATES, POOLED_CANDIDATES = 3000, 20_000, 1500
"""The most patterns for a program with set-ups or shortages, for a proof, and for a try without proof."""
NUDGES, NUDGE_SAMPLE = (0.02, 0.3, 0.3, 0.1), 500
"""How far the demand is lowered, in pieces, to find other optimal prices; and the patterns that say where."""
NODES, RATIONING_NODES, DIVES_PER_ROUND = 500, 200, 6
"""A first round of SCIP, and the dives beside it, take about as long as each other."""

# Knife settings
SETTING_WORK_PER_SECOND = 750_000_000
"""For each second of the time limit and each worker: three quarters of what a core can do."""
PIECES_PER_WIDTH_ON_A_WINDER, PIECES_PER_WIDTH_OTHERWISE = 4, 40
"""The full work is spent from so many pieces a width, and falls with the fourth power below: with few repeats
no pattern can run long. A book that names nothing of a winder is most likely bars, or a benchmark."""
HASTY = 0.01
"""The share of that work for a draft whose cost may still fall."""
LEAST_SETTING_WORK = 1_000_000
"""What even the plainest book gets."""
PATIENCE = 5_000_000
"""Work without a gain before giving up, for each pair of a setting and one that might still be saved."""
WANDER_WORK_PER_SETTING, WORK_PER_WANDER_STEP = 2_000_000, 24
"""The length of one turn of local search, and the measured cost of its steps."""
WANDERED_SETTINGS, BEAM_ITEMS = 150, 90
"""A larger plan is improved a part at a time."""
MAX_GROUP, MAX_WAYS, WAY_STEPS = 8, 48, 1500
"""Settings in one move of the local search, ways kept to share an item among them, and steps to find
those."""
STEPS_PER_MOVE, STEPS_TO_SAVE, STEPS_TO_WANDER = 40, 600, 120
"""A move's fixed cost, and how long it may search if it would save a setting and if it would not."""
BEAM_WORK_PER_ITEM_SQUARED, BEAMS_OVER_WANDERING = 40_000, 8
"""A first beam is a few nodes wide, and later ones grow. They get so many times the local search's work."""
BEAM_PATTERNS, BEAM_ACTIVE_PER_ROW, BEAM_TOLERANCE = 8000, 6, 5e-3
"""Patterns listed, those in a node's program, and its accuracy: rough nodes make for a wider beam."""
CROWDED, SHORT_RUN = 5.0, 0.8
"""With more pieces than this in a pattern, almost any rest can be cut; a reel of it counts as so many
settings."""
BEAM_WIDTH, BEAM_CHILDREN, BEAM_RETREATS = 400, 4, 5
"""The most nodes on a level, the children of each, and the dead ends that it may go back from."""
FINISHING, FOLLOWING, LONG_RUNS, WASTING, NOISE = 0.3, 0.5, 5.0, 1.0, 0.1
"""In settings, what makes a step worth trying: each item it finishes, the relaxation's taste for it, its
share of the runs, its share of the waste left, and chance."""
PER_COLUMN_USED, PER_RUN_LEFT, PER_WASTE_LEFT = 0.3, 0.2, 0.3
"""The relaxation counts too few settings. A node's estimate adds these for each pattern of its optimum and
each item's worth of runs, and takes off this for each factor of e in the waste that it may still make."""
SETTINGS_PER_PIECE_OF_STOCK, SAVING_BEAMS = 6.0, 6
"""Where beams lower the cost under run rules: the settings that a piece of stock is worth, and parts a
turn."""

# The running order
ORDERING_WORK, ORDERED_SETTINGS = 150_000_000, 600
"""Above so many settings, annealing gains nothing with this much work."""
MOVES_PER_OPEN_ORDER, MOVES_PER_STOCK_CHANGE = 3.0, 2
"""What one more order open at the peak, and a change of line, count as in knife moves."""
SETTINGS_LOOKED_AHEAD = 20
"""How far ahead a width's stay decides its place across the stock."""

# Time
SECONDS_PER_ORDER = 4e-5
"""To verify and hand in a plan. Searches end this much early."""

# The paper's annealing
ANNEALED_PIECES, ANNEALED_PIECES_PER_RUN = 500, 3.2
"""One cooling often meets the bound of a book this small, with so many pieces a roll, before a relaxation
could."""
COOLINGS = 13
"""Each is twice as slow as the last."""
HOT, COLD = 0.1, 1e-6
"""At first about four in five of the exchanges that fit are accepted, and in the end none that loses."""
TRIALS_PER_SLOT, MAX_SLOTS = 660, 20_000
"""The paper's chains in all, and the places for pieces that take part."""
