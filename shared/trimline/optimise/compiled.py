"""Compiles hot loops with Numba."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")


def kernel(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Compiles `function` on its first call, caches it on disk, and runs it without the GIL.

    A kernel cannot watch the clock, so each call is given a bounded amount of work. The cache notices changes
    to the kernel's own file only, not to kernels that it calls from other files.
    """
    try:
        compiled = numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache folder is writable.
        compiled = numba.njit(nogil=True)(function)
    return cast(Callable[_Parameters, _Result], compiled)
