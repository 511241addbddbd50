"""Make glibc hand freed memory back to the system. Kept, it would count against the budget."""

import ctypes
import sys

from smtdb._store.budget import LEAST_MEMORY, MB

# glibc's names for mallopt, and how far it raises the second by itself.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_LARGEST_KEPT_BLOCK = 32 * 2**20

_SMALLEST_KEPT_BLOCK = 2 * MB  # At the least budget.
_KEPT_SHARE = 1 / 32  # Of the budget beyond that.


def release_memory() -> None:
    """Give freed arrays' memory back to the system, so that DuckDB can use their room."""
    _call_glibc("malloc_trim", 0)


def limit_freed_memory(memory: int) -> None:
    """glibc keeps up to 64 MB of freed blocks for each thread, even after `release_memory`. That
    saves time, but a small budget has no room for it."""
    spare = max(0, memory - LEAST_MEMORY)
    largest_kept = _SMALLEST_KEPT_BLOCK + int(_KEPT_SHARE * spare)
    if largest_kept < _LARGEST_KEPT_BLOCK:
        _call_glibc("mallopt", _M_MMAP_THRESHOLD, largest_kept)
        _call_glibc("mallopt", _M_TRIM_THRESHOLD, 2 * largest_kept)


def _call_glibc(function: str, *arguments: int) -> None:
    if sys.platform != "linux":
        return
    libc = ctypes.CDLL(None)
    if hasattr(libc, function):
        getattr(libc, function)(*arguments)
