"""Every tuned number of the skiving solver, with its reason.

Work is counted in rough microseconds, so that a solve that ends early is repeatable. A budget is so much work
for each second of the time limit.
"""

# Sizes that are handled

MOST_ROLLS_ACROSS = 10_000
"""Of one size in one bar, since a plan lists every roll."""
MOST_PIECES = 1000
"""Of reel in one bar where splices cost, since a plan then lists every piece."""
MOST_ROWS = 8000
"""Sizes of roll and stock lines together. A larger linear program does not solve in a usual limit."""
MOST_TABLES = 1_000_000
"""Groups of rolls times widths of reel: each round of pricing fills a table of this size."""
MOST_SEGMENTS = 400
"""Splices that one layout lists. An operator could not use more."""
MOST_SINGLE_PIECES = 20_000
"""A plan is followed reel by reel up to this size, which takes about a tenth of a second."""
MOST_ROLLS_PASSED_ON = 20_000
"""In the patterns of step one, to keep their document under 300 kB."""
KNAPSACK_CELLS = 16_000
"""Across the widest reel: a tenth of a millimetre on 1.6 m. Finer widths are rounded."""
LENGTH_RANGE = 100_000
"""Steps in the longest roll that SCIP still tells apart, at its tolerance of a millionth."""

# Building a plan

GREEDY_TRIALS, GREEDY_WIDTHS = 20_000, 60
"""Reel widths tried in a whole first plan, for under a second, and for one bar, past which few gain."""
NEAREST_REELS, RECENT_PART_REELS = 30, 8
"""What is looked at first for a bar's pieces. Wider reels cost more, and older part reels were passed up."""
BATCHES = 8
"""Equal bars are made an eighth at a time, so that one batch can use up the part reels of another."""
SHORTFALL_PENALTY, TIER_RATIO, TIER_RANGE = 10, 30.0, 1000
"""A missing roll costs ten times the dearest way to make it, and each tier more than the next, within a
range that a linear program can bear."""

# The paper's methods

PLANS, CORRECTION, WIDTH_EXPONENT, NEAR_BEST, PSEUDO_REEL = 100, 0.3, 1.03, 1.005, 100
"""Its G max, sigma, p and xi, and the width of the reel in its first patterns."""
CORRECTION_WORK, STRIP_BOUND_WORK = 100_000, 30_000
"""Budgets. Both only prepare for the default method, which does better with the rest."""
CLASSES_TRIED = 4
"""Bars that are costed reel by reel where splices matter. The estimate seldom misses by more places."""
RECOMBINING_NODES, JOINING_NODES = 200, 500
"""Nearly all that these two programs gain comes near the root."""
WHOLE_REEL_CELLS = 30_000_000
"""Dynamic programming chooses whole reels up to this size, about 0.1 s. Beyond it SCIP is quicker."""

# Bounds

NEW_PATTERNS, NEW_STRIP_PATTERNS = 25, 8
"""For each length in a round of pricing. More slow the linear program by more than they save in rounds."""
DIVING_ROUNDS, ROUNDED_SHARE = 8, 0.1
"""Rounds of pricing after each step of a dive, and the share of the open bars that a step rounds up."""
LISTING_STATES, LISTING_CELLS = 6_000_000, 20_000_000
"""Partial bars and table cells in a listing: about 150 MB each."""
PATH_WORK, PATH_CELLS, PATH_STATES, PATH_SMOOTHING = 50_000, 4000, 4_000_000, 0.8
"""The whole-reel bound's budget, its cells in a reel and in all, and the weight of its best prices."""

# Annealing

MOST_ROLLS_ANNEALED, MOST_LOTS_ANNEALED = 5000, 200
"""With more, a run makes too few moves for each roll to gain on the dive."""
WORK_A_ROLL, MOST_ROLLS_WORKED = 30_000, 400
"""Moves in a first run, which later runs double twice. Many short runs beat a few long ones."""
STAGE_WORK = 100_000
"""Moves between two looks at the clock: some milliseconds."""
HEAT, HEAT_DIVISIBLE, HEAT_SHORT, HEAT_RANGE = 0.006, 0.002, 0.02, 7
"""The least starting temperature over a bar's cost. No one suits all problems, so each run draws its own."""
FEW_BARS = 12
"""With more bars it must be colder, for their excess together to stay small."""
COOLING, QUENCH = 4, 0.07
"""A run cools by this factor, and by it again for this last share of its work."""
LUCKS = (0.01, 0.01, 0.02, 10.0)
"""What a move may hope to save in reel ends, in widest bars. A few runs price every move."""
CELLS_A_REEL, CACHE_SLOTS = 300, 1 << 17
"""Whole reels are costed to a third of a percent, and the costs of this many pyramids are kept: 2 MB."""
LENIENCY, MENDING_SPLICE = 0.9, 0.1
"""While a full plan is sought, a bar that lacks some length is spared up to this share of its penalty, and a
splice costs this share of a bar, which keeps reels from being cut into many short ends."""
OVERDRAFT = 3
"""While a full pyramid is sought, length that no reel has costs this many times that of the widest."""
PIECES_TO_MEND = 16
"""A bar may have this many pieces in a run that lacks rolls, since the last ones must do with short ends."""
RESPLICING_WORK = 8
"""A move on single reels takes as long as this many on a pyramid."""
SPARE_ROLLS, SPARE_REELS, SPARE_PIECES = 3, 4, 2
"""Unused optional rolls of a size, reels of a line and pieces of a bar in a run. More only dilute it."""
MOST_RUINED, REELS_SCANNED = 8, 24
"""Bars that give up their reels in one move, and the narrowest free reels that most choices look at."""

# Branch and bound

MOST_WORKERS = 8
"""More runs at once mostly start from plans that are out of date when they end."""
LEAST_SECONDS = 0.05
"""With less time than this, another round of turns would only be set up."""
FIRST_PATTERNS, MOST_PATTERNS = 1500, 24_000
"""Listed for a first tree, and at most: SCIP needs seconds for the root of a larger one."""
NODES = 600
"""In a first turn: about as long as a run of annealing."""
MOST_ITEMS_IN_A_TREE, MOST_ITEMS_IN_A_HARD_TREE = 80, 30
"""Past this annealing does better. A tree is hard if ends or splices cost."""
WEBS, WEB_PATTERNS, WEB_BEAM = 200, 400, 3000
"""Webs and bars in a first model of webs, which later ones double, and partial webs kept in a listing."""
WEB_PIECES = 6
"""Webs of more reels are so many that those listed would be a chance few."""
MOST_SINGLE_ROLLS, MOST_SINGLE_PAIRS = 16, 400
"""The model of single rolls and reels seldom closes with more rolls, or more pairs of a roll and a reel."""
