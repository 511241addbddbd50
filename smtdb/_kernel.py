"""Decorators for compiled functions. Importing this module imports numba, which is slow."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def _compiled(function: Function, **options: object) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder for the cache can be written.
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile on first call, cache on disk, and run without the GIL."""
    return _compiled(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that makes no arrays, and so is spared counting references to those it is given."""
    return _compiled(function, _nrt=False)


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered to use vector instructions. It must see no NaN."""
    return _compiled(function, fastmath=True)


def inline(function: Function) -> Function:
    """For a small function in an inner loop, where passing tuples of arrays would dominate."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))
