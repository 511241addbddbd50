"""Corrections that wait beside the database, in DB.inbox, for the next load or training.

Changing the database copies it, and only one command may. A line added here is quick and safe at
any time. The database notes the last that it has taken in, so a kill neither loses nor repeats one.
"""

import json
import os
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._store import folders
from smtdb._store.draft import beside
from smtdb._store.failures import explained_failures

_SECONDS_TO_WAIT = 30  # For another process that is adding a line.


class Correction(NamedTuple):
    """One line of the inbox."""

    id: str
    is_gold: bool
    source: str
    target: str | None  # None takes a translation back.
    links: str | None = None  # None takes a gold pair out.
    context: str = ""
    plural: str = ""
    forms: Sequence[str] = ()

    def as_line(self) -> str:
        return json.dumps(self._asdict(), ensure_ascii=False) + "\n"


class Inbox:
    def __init__(self, database: Path) -> None:
        self._database = database
        # A server asks at every request, so what has not changed is not worked out again.
        self._bytes_read = b""
        self._corrections: list[Correction] = []

    @property
    def path(self) -> Path:
        return beside(self._database.resolve(), ".inbox")

    def add(self, corrections: Sequence[Correction]) -> None:
        lines = "".join(correction.as_line() for correction in corrections)
        folders.require_writable(self._database.resolve())
        with self._locked():
            if not self.path.exists():
                self.path.touch(0o600)
                folders.match_access(self._database, self.path)
            with self.path.open("r+b") as file:
                data = file.read()
                last_line = data.rfind(b"\n") + 1
                file.seek(last_line)
                file.write(_whole_lines(data)[last_line:] + lines.encode())
                file.truncate()
                file.flush()
                os.fsync(file.fileno())

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with explained_failures(), folders.locked(beside(self.path, ".lock"), _SECONDS_TO_WAIT):
            yield

    def corrections(self) -> list[Correction]:
        """The same list, until the file changes."""
        try:
            data = _whole_lines(self.path.read_bytes())
        except FileNotFoundError:
            data = b""
        if not data.startswith(self._bytes_read):
            self._bytes_read = b""
            self._corrections = []
        if data != self._bytes_read:
            new_lines = data.removeprefix(self._bytes_read).split(b"\n")[:-1]
            numbered = enumerate(new_lines, len(self._corrections) + 1)
            new = [self._parsed(number, line) for number, line in numbered]
            self._corrections = self._corrections + new
            self._bytes_read = data
        return self._corrections

    def _parsed(self, number: int, line: bytes) -> Correction:
        try:
            return Correction(**json.loads(line))
        except (ValueError, TypeError):
            raise SmtError(
                f"{self.path}, line {number}: not a saved correction.\nMend or delete that line."
            ) from None

    def trim(self, mark: str | None) -> None:
        """Drop the lines that the database has taken in."""
        with self._locked():
            rest = after(self.corrections(), mark)
            if rest:
                folders.write_whole(self.path, "".join(saved.as_line() for saved in rest))
            else:
                self.path.unlink(missing_ok=True)


def new_id() -> str:
    return secrets.token_hex(8)


def _whole_lines(data: bytes) -> bytes:
    """An editor may drop the last line feed. A line that a kill cut off was never saved."""
    last_line = data.rfind(b"\n") + 1
    try:
        json.loads(data[last_line:])
    except ValueError:
        return data[:last_line]
    return data + b"\n"


def after(corrections: list[Correction], mark: str | None) -> list[Correction]:
    """The corrections after the one whose id is `mark`, or all of them if none has that id."""
    for place, correction in enumerate(corrections):
        if correction.id == mark:
            return corrections[place + 1 :]
    return corrections
