"""Turn the failures that a user can cure into messages that say how."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from smtdb._errors import SmtError

DISK_FULL = (
    "the disk is full. Finished work is kept.\n"
    "Free some space, or give --temp-dir a folder on another disk, and run the command again."
)
_OUT_OF_MEMORY = (
    "this step does not fit in the memory allowed. Nothing was lost.\n"
    "Raise --memory or lower --threads, and run the command again."
)
_SIGNS_OF_NO_SPACE = (
    "No space left",
    "File too large",
    "quota exceeded",
    "not enough space",
    "max_temp_directory_size",
)
_SIGNS_OF_NO_MEMORY = ("failed to pin block", "could not allocate block", "failed to allocate")
_SIGNS_OF_DAMAGE = ("Failed to commit", "Corrupt database")
_FILE_ERRORS = (duckdb.IOException, duckdb.FatalException, duckdb.SerializationException)


class FileError(SmtError):
    """DuckDB could not read or write a file."""

    def __init__(self, reason: str) -> None:
        self.reason = reason.partition("\n")[0]
        super().__init__(
            f"a file could not be read or written ({self.reason}). Finished work is kept.\n"
            "If the database is damaged, restore it from a copy. If not, check the disk and who "
            "may use it, and run the command again."
        )

    def __reduce__(self) -> tuple[type["FileError"], tuple[str]]:
        return FileError, (self.reason,)


@contextmanager
def explained_failures() -> Iterator[None]:
    try:
        yield
    except (duckdb.Error, RuntimeError, OSError) as error:
        text = str(error)
        if isinstance(error, duckdb.InterruptException) or text == "Query interrupted":
            raise KeyboardInterrupt from None
        if any(sign in text for sign in _SIGNS_OF_NO_SPACE):
            raise SmtError(DISK_FULL) from error
        # A commit that runs out of memory raises another kind of error.
        lacks_memory = any(sign in text for sign in _SIGNS_OF_NO_MEMORY)
        if lacks_memory or isinstance(error, duckdb.OutOfMemoryException):
            raise SmtError(_OUT_OF_MEMORY) from error
        if isinstance(error, _FILE_ERRORS) or any(sign in text for sign in _SIGNS_OF_DAMAGE):
            raise FileError(text) from error
        raise
