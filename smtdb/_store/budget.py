"""Turn the promise about peak memory into limits for DuckDB, threads and batches."""

import ctypes
import os
import re
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from smtdb._errors import SmtError
from smtdb._store.folders import require_nameable, require_writable
from smtdb._store.pool import Pool

MB = 10**6
LEAST_MEMORY = 512 * MB
_UNITS = {"m": 10**6, "g": 10**9, "t": 10**12, "mi": 2**20, "gi": 2**30, "ti": 2**40}

# Resident sizes that DuckDB's own limit knows nothing about.
_INTERPRETER = 160 * MB  # Python, numpy, DuckDB's code and one batch of text.
_COMPILER = 130 * MB  # numba and LLVM.
_LEAST_ROOM = 120 * MB  # For DuckDB and batches together.
_LONG_LINES = 130 * MB
_PER_THREAD = 250 * MB


@dataclass(frozen=True)
class Budget:
    memory: int
    threads: int
    temp_dir: Path | None
    words: int = 0
    reserved: int = 0  # For a model's arrays that have a row for each word.
    pool: Pool | None = None

    @classmethod
    def parse(
        cls, memory: str, threads: int | None, temp_dir: str | os.PathLike[str] | None
    ) -> "Budget":
        size = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*([mgt]i?)b?\s*", str(memory).lower())
        if not size:
            raise SmtError(f"--memory {memory} is not a size. Write it like 512MB or 2GB.")
        limit = int(float(size[1]) * _UNITS[size[2]])
        if limit < LEAST_MEMORY:
            raise SmtError(f"--memory {memory} is too little. Give 512MB or more.")
        if threads is not None and threads < 1:
            raise SmtError(f"--threads {threads} is too few. Give 1 or more.")
        if temp_dir is not None and not Path(temp_dir).is_dir():
            raise SmtError(f"--temp-dir {temp_dir} is not a folder. Create it first.")
        if temp_dir is not None:
            require_nameable(Path(temp_dir).resolve())
            require_writable(Path(temp_dir) / "any file")
        return cls(
            limit,
            min(threads or _cores(), limit // _PER_THREAD),
            None if temp_dir is None else Path(temp_dir).resolve(),
        )

    def shared_by(self, databases: int) -> int:
        """The memory to give each of so many in one process, which pays for its code once."""
        code = _INTERPRETER + _COMPILER
        if (needed := least_memory(databases)) > self.memory:
            raise SmtError(
                f"{databases} databases do not fit in the memory allowed.\n"
                f"Give --memory {needed // MB}MB or more."
            )
        return code + (self.memory - code) // databases

    def reserving(self, words: int, bytes_per_word: int) -> "Budget":
        needed = _INTERPRETER + _COMPILER + _LEAST_ROOM + words * bytes_per_word
        if needed > self.memory:
            raise SmtError(
                f"with a vocabulary of {words:,} words, this model does not fit in the memory "
                f"allowed.\nGive --memory {needed // MB + 1}MB or more."
            )
        return replace(self, words=words, reserved=words * bytes_per_word)

    def engine_memory(self, kernels: bool) -> int:
        """DuckDB's memory limit, which it overshoots by up to a third."""
        if kernels:
            return self.array_memory
        room = self.memory - _INTERPRETER - _COMPILER * ("numba" in sys.modules) - self.reserved
        return int(0.66 * room)

    @property
    def loads_with_kernel(self) -> bool:
        return self.memory >= LEAST_MEMORY + _COMPILER

    @property
    def loading_memory(self) -> int:
        """DuckDB's limit beside the tokeniser's caches, which take a tenth, and a batch of text."""
        others = _INTERPRETER + _LONG_LINES + _COMPILER * self.loads_with_kernel
        return min(self.engine_memory(False), int(0.66 * (0.9 * self.memory - others)))

    @property
    def array_memory(self) -> int:
        """What kernels may hold in slices, caches and work space, all threads together."""
        return int(0.4 * (self.memory - _INTERPRETER - _COMPILER - self.reserved))


def least_memory(databases: int) -> int:
    return LEAST_MEMORY + (databases - 1) * (LEAST_MEMORY - _INTERPRETER - _COMPILER)


def release_memory() -> None:
    """Hand freed arrays back to the system. glibc would keep them, where DuckDB cannot use them."""
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
        libc.malloc_trim(0)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
