"""Trimline plans the cutting of coils, rolls, plates, skived reels and round blanks.

The names in `__all__` are the public library. Everything else may change between releases.
"""

from trimline.checking import Check, check
from trimline.core.errors import InputError, SolverWarning
from trimline.core.plan import Plan
from trimline.core.problem import Problem
from trimline.documents import load_plan, load_problem
from trimline.solving import solve

__all__ = [
    "Check",
    "InputError",
    "Plan",
    "Problem",
    "SolverWarning",
    "check",
    "load_plan",
    "load_problem",
    "solve",
]
