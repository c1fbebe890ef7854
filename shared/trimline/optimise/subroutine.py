"""Compiles the small functions that kernels call."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

from numba.extending import register_jitable

from trimline.optimise.compiled import cached

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def subroutine(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Lets a kernel call `function`, which must not allocate arrays. Called from Python, it stays Python.

    With no Python wrapper and no reference counts it compiles and runs much faster than a kernel would.
    It does not check for division by zero, and is cached as a part of each kernel that calls it.
    """
    return cast(Callable[_Parameters, _Result], register_jitable(**_OPTIONS)(function))


def cached_subroutine(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """A large `subroutine` that is cached by itself, so that a compilation cut short resumes after it."""
    return cached(function, **_OPTIONS)
