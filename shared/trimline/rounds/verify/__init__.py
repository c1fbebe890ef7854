"""Checks a plan from the raw fields of the problem. Nothing here is shared with the solvers."""

from trimline.rounds.verify.rules import supply_of, verify

__all__ = ["supply_of", "verify"]
