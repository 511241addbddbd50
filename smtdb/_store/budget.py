"""Turn the promise about peak memory into limits for DuckDB, threads and batches."""

import os
import re
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from smtdb._errors import SmtError
from smtdb._store.folders import require_nameable, require_writable

MB = 10**6
LEAST_MEMORY = 512 * MB
_UNITS = {"m": 10**6, "g": 10**9, "t": 10**12, "mi": 2**20, "gi": 2**30, "ti": 2**40}
_SIZE = re.compile(r"\s*(?P<number>\d+(?:\.\d+)?)\s*(?P<unit>[mgt]i?)b?\s*")

# Resident sizes that DuckDB's own limit knows nothing about, as measured on Linux.
_INTERPRETER = 160 * MB  # Python, numpy, DuckDB's code and one batch of text.
_COMPILER = 130 * MB  # numba and LLVM.
_CODE = _INTERPRETER + _COMPILER
_LONG_LINES = 165 * MB  # Or a batch whose words are all new.
_LEAST_ROOM = 120 * MB  # For DuckDB and batches together.
_PER_THREAD = 250 * MB

# Shares of the room that is left. They keep the benchmarks' peaks under 512MB.
_ENGINE_SHARE = 0.66  # DuckDB overshoots its limit by up to a third.
_ARRAY_SHARE = 0.4
_DOCUMENT_SHARE = 0.3
_CACHE_SHARE = 0.05
_BESIDE_TOKENISER = 0.9  # Its caches take a tenth of the whole.


@dataclass(frozen=True)
class Budget:
    memory: int
    threads: int
    temp_dir: Path | None
    words: int = 0  # In the vocabulary.
    bytes_per_word: int = 0  # Reserved for a model's arrays that have a row for each word.
    lent: int = 0  # By DuckDB, to a decoder's language model.

    @classmethod
    def parse(
        cls, memory: str, threads: int | None, temp_dir: str | os.PathLike[str] | None
    ) -> "Budget":
        limit = _bytes_in(memory)
        if threads is not None and threads < 1:
            raise SmtError(f"--threads {threads} is too few. Give 1 or more.")
        threads = min(threads or _cores(), limit // _PER_THREAD)
        return cls(limit, threads, None if temp_dir is None else _usable_folder(temp_dir))

    def shared_by(self, databases: int) -> int:
        """The memory to give each of so many in one process, which pays for its code once."""
        needed = least_memory(databases)
        if needed > self.memory:
            raise SmtError(
                f"{databases} databases do not fit in the memory allowed.\n"
                f"Give --memory {needed // MB}MB or more."
            )
        return _CODE + (self.memory - _CODE) // databases

    def reserving(self, words: int, bytes_per_word: int) -> "Budget":
        needed = _CODE + _LEAST_ROOM + words * bytes_per_word
        if needed > self.memory:
            raise SmtError(
                f"with a vocabulary of {words:,} words, this model does not fit in the memory "
                f"allowed.\nGive --memory {needed // MB + 1}MB or more."
            )
        return replace(self, words=words, bytes_per_word=bytes_per_word)

    @property
    def _unreserved(self) -> int:
        return self.memory - self.words * self.bytes_per_word

    def engine_memory(self, kernels: bool) -> int:
        """DuckDB's memory limit: while kernels run beside it, or while it works alone."""
        if kernels:
            return self.array_memory - self.lent
        code = _CODE if "numba" in sys.modules else _INTERPRETER
        return int(_ENGINE_SHARE * (self._unreserved - code))

    @property
    def _room_to_load(self) -> float:
        """Beside the tokeniser's caches and a batch of text."""
        return _BESIDE_TOKENISER * self.memory - _INTERPRETER - _LONG_LINES

    @property
    def loading_cache(self) -> int:
        """For the pieces of one side's words. Both a cutter and the vocabulary keep so much."""
        return int(_CACHE_SHARE * (self.memory - _CODE))

    @property
    def loading_threads(self) -> int:
        """Each further one has caches and a batch of its own."""
        spare = max(0, self._room_to_load - _LEAST_ROOM)
        return min(self.threads, 1 + int(spare // self._per_loading_thread))

    @property
    def _per_loading_thread(self) -> float:
        return _LONG_LINES + (1 - _BESIDE_TOKENISER) * self.memory

    @property
    def loading_memory(self) -> int:
        """DuckDB's limit while text is loaded."""
        room = self._room_to_load - (self.loading_threads - 1) * self._per_loading_thread
        return min(self.engine_memory(kernels=False), int(_ENGINE_SHARE * room))

    @property
    def document_memory(self) -> int:
        """What a document that is being translated may take, beside the decoder."""
        return int(_DOCUMENT_SHARE * (self.memory - _CODE))

    @property
    def array_memory(self) -> int:
        """What kernels may hold in slices, caches and work space, all threads together."""
        return int(_ARRAY_SHARE * (self._unreserved - _CODE))


def least_memory(databases: int) -> int:
    return _CODE + databases * (LEAST_MEMORY - _CODE)


def _bytes_in(memory: str) -> int:
    size = _SIZE.fullmatch(str(memory).lower())
    if not size:
        raise SmtError(f"--memory {memory} is not a size. Write it like 512MB or 2GB.")
    limit = int(float(size["number"]) * _UNITS[size["unit"]])
    if limit < LEAST_MEMORY:
        raise SmtError(f"--memory {memory} is too little. Give 512MB or more.")
    return limit


def _usable_folder(temp_dir: str | os.PathLike[str]) -> Path:
    folder = Path(temp_dir)
    if not folder.is_dir():
        raise SmtError(f"--temp-dir {temp_dir} is not a folder. Create it first.")
    require_nameable(folder.resolve())
    require_writable(folder / "any file")
    return folder.resolve()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
