"""Decorators for compiled functions. Importing this module imports numba, which is slow."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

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


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered to use vector instructions. It must see no NaN."""
    return _compiled(function, fastmath=True)


def inline(function: Function) -> Function:
    """For a small function in an inner loop, where passing tuples of arrays would dominate."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


def _bit_count(context: Any, value: Any) -> Any:
    return numba.int64(numba.uint64), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


bit_count: Callable[[Any], int] = intrinsic(_bit_count)
