"""Ways to compile the annealer's functions that keep its first compilation short.

Numba optimises a function again inside each of its callers, so the call tree is kept shallow by inlining.
"""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import cgutils
from numba.extending import intrinsic

from trimline.coil.solve.search.annealing.records import Record
from trimline.optimise.compiled import cached

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}


def routine(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """For compiled callers only; it cannot allocate. A solve cut short keeps what it has compiled so far."""
    return cached(function, **_OPTIONS)


def inlined(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """For a function that is called from one place."""
    return cast(Callable[_Parameters, _Result], numba.njit(inline="always", **_OPTIONS)(function))


def _copy_bytes(_: object, target: Any, source: Any) -> Any:
    def generate(context: Any, builder: Any, _: object, pointers: Any) -> Any:
        size = context.get_constant(numba.intp, target.size)
        cgutils.raw_memmove(builder, pointers[0], pointers[1], size, 1)
        return context.get_dummy_value()

    return (numba.void(target, source), generate) if target == source else None


assign: Callable[[Record, Record], None] = intrinsic(_copy_bytes)
"""Copies the second record to the first. Numba's own copy goes byte by byte, and is slow to compile."""
