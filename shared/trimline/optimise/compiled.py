"""The ways to compile hot loops with Numba.

Numba optimises a function again inside each of its callers, so a shallow call tree compiles soonest.
"""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import cgutils
from numba.extending import intrinsic, register_jitable

from trimline.optimise import kernel_cache
from trimline.optimise.arrays import Record

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_BARE = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
_DISPATCHERS: list[Any] = []


def kernel(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """For Python to call. It is compiled on its first call, cached on disk, and run without the GIL.

    A kernel cannot watch the clock, so each call is given a bounded amount of work.
    """
    return _cached(function, nogil=True)


def subroutine(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Lets a kernel call `function`, which must not allocate arrays. Called from Python, it stays Python.

    With no Python wrapper and no reference counts it compiles and runs much faster than a kernel would.
    It does not check for division by zero, and is cached as a part of each kernel that calls it.
    """
    function.__dict__["compile_options"] = _BARE
    return cast(Callable[_Parameters, _Result], register_jitable(**_BARE)(function))


def routine(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """A large `subroutine` for compiled callers only. It is cached by itself, so it is compiled only once."""
    return _cached(function, no_cpython_wrapper=True, **_BARE)


def inlined(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """A `routine` that is called from one place, and is compiled as a part of it."""
    compiled = numba.njit(inline="always", no_cpython_wrapper=True, **_BARE)(function)
    return cast(Callable[_Parameters, _Result], compiled)


def cache_was_cold() -> bool:
    """Whether this process has had to compile anything."""
    return any(dispatcher.stats.cache_misses for dispatcher in _DISPATCHERS)


def _cached(function: Callable[_Parameters, _Result], **options: Any) -> Callable[_Parameters, _Result]:
    compiled = numba.njit(**options)(function)
    if compiled is not function:  # It is, under NUMBA_DISABLE_JIT.
        kernel_cache.attach(compiled)
        _DISPATCHERS.append(compiled)
    return cast(Callable[_Parameters, _Result], compiled)


def _copy_bytes(_: object, target: Any, source: Any) -> Any:
    def generate(context: Any, builder: Any, _: object, pointers: Any) -> Any:
        size = context.get_constant(numba.intp, target.size)
        cgutils.raw_memmove(builder, pointers[0], pointers[1], size, 1)
        return context.get_dummy_value()

    return (numba.void(target, source), generate) if target == source else None


assign: Callable[[Record, Record], None] = intrinsic(_copy_bytes)
"""Copies the second record to the first. Numba's own copy goes byte by byte, and is slow to compile."""
