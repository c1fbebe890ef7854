"""Compiles the functions that only kernels call."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

from numba.extending import register_jitable

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")


def subroutine(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Compiled into each kernel that calls it, in a fraction of the time that a kernel of its own takes.

    It counts no references, so it cannot make arrays; and it does not check for division by zero.
    """
    registered = register_jitable(error_model="numpy", _nrt=False, no_cfunc_wrapper=True)(function)
    return cast(Callable[_Parameters, _Result], registered)
