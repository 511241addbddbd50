"""The decorator for compiled functions. Importing this module imports numba, which is slow."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile on first call, cache on disk, and run without the GIL."""
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # No folder for the cache can be written.
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))


def inline(function: Function) -> Function:
    """For a small function in an inner loop, where passing tuples of arrays would dominate."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))
