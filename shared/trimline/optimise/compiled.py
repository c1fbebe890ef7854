"""Compiles hot loops with Numba."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_DISPATCHERS: list[Any] = []


def kernel(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Compiles `function` on its first call, caches it on disk, and runs it without the GIL.

    A kernel cannot watch the clock, so each call is given a bounded amount of work. The cache notices changes
    to the kernel's own file only, not to kernels that it calls from other files.
    """
    return cached(function, nogil=True)


def cached(function: Callable[_Parameters, _Result], **options: Any) -> Callable[_Parameters, _Result]:
    """`numba.njit`, with a cache wherever one can be written."""
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache folder is writable.
        compiled = numba.njit(**options)(function)
    _DISPATCHERS.append(compiled)
    return cast(Callable[_Parameters, _Result], compiled)


def cache_was_cold() -> bool:
    """Whether this process has had to compile anything."""
    return any(dispatcher.stats.cache_misses for dispatcher in _DISPATCHERS)
