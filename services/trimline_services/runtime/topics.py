"""The Kafka topics."""

ORDERS = "trimline.orders"
INSTANCES = "trimline.instances"
PATTERNS = "trimline.patterns"
DRAFTS = "trimline.drafts"
SOLUTIONS = "trimline.solutions"
PLANS = "trimline.plans"
DEAD_LETTERS = "trimline.dead-letters"

WORK = (INSTANCES, PATTERNS, DRAFTS)
"""Spread over many partitions. Every other topic has one, which keeps its messages in order."""
ALL = (ORDERS, *WORK, SOLUTIONS, PLANS, DEAD_LETTERS)
