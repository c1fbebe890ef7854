"""The Kafka topics. Only the Faust adapter knows of the prefix that they may have on the broker."""

ORDERS = "trimline.orders"
STOCK = "trimline.stock"
CONFIRMATIONS = "trimline.confirmations"
INSTANCES = "trimline.instances"
PATTERNS = "trimline.patterns"
DRAFTS = "trimline.drafts"
SOLUTIONS = "trimline.solutions"
PLANS = "trimline.plans"
DEAD_LETTERS = "trimline.dead-letters"

FROM_ERP = (ORDERS, STOCK, CONFIRMATIONS)
"""What production systems write. Unlike work, it cannot be made again from the database."""
WORK = (INSTANCES, PATTERNS, DRAFTS)
"""Spread over many partitions. Every other topic has one, which keeps its messages in order."""
ALL = (*FROM_ERP, *WORK, SOLUTIONS, PLANS, DEAD_LETTERS)
OPTIONAL = (STOCK, CONFIRMATIONS)
"""A service goes on without these if it has no right to them, as under ACLs written before they existed."""

READ_BY = {
    "instance-generator": FROM_ERP,
    "pattern-enumerator": (INSTANCES,),
    "heuristic-solver": (PATTERNS,),
    "milp-solver": (DRAFTS,),
    "inventory": (SOLUTIONS, DEAD_LETTERS),
}
WRITTEN_BY = {
    # The generator also sends replayed dead letters to their topics.
    "instance-generator": (*FROM_ERP, *WORK, SOLUTIONS, DEAD_LETTERS),
    "pattern-enumerator": (PATTERNS, SOLUTIONS, DEAD_LETTERS),
    "heuristic-solver": (DRAFTS, SOLUTIONS, DEAD_LETTERS),
    "milp-solver": (SOLUTIONS, DEAD_LETTERS),
    "inventory": (PLANS, DEAD_LETTERS),
}
