"""The Kafka topics."""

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
ALL = (ORDERS, *WORK, SOLUTIONS, PLANS, DEAD_LETTERS)
