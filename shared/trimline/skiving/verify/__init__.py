"""Recomputes a skiving plan's feasibility and figures from the two documents alone."""

from trimline.skiving.verify.rules import verify

__all__ = ["verify"]
