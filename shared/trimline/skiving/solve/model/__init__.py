"""The problem in the solver's units, which patterns are legal, and the reels that a solution takes."""

from trimline.skiving.solve.model.model import Group, Item, Model, Reel
from trimline.skiving.solve.model.solution import Pattern, PatternCounts, Piece, Run, Solution, patterns_in

__all__ = [
    "Group",
    "Item",
    "Model",
    "Pattern",
    "PatternCounts",
    "Piece",
    "Reel",
    "Run",
    "Solution",
    "patterns_in",
]
