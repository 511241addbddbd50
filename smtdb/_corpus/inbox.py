"""Corrections that wait beside the database, in DB.inbox, for the next load or training.

Changing the database copies it, and only one command may. A line added here is quick and safe at
any time. The database notes the last that it has taken in, so a kill neither loses nor repeats one.
"""

import json
import os
import re
import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from smtdb._corpus import gold, inserting
from smtdb._corpus.gold import GoldChange
from smtdb._corpus.stored import SAVED
from smtdb._errors import SmtError
from smtdb._formats.lines import checked_string
from smtdb._formats.segment import Segment
from smtdb._store import catalogue, folders
from smtdb._store.draft import beside
from smtdb._store.engine import Store
from smtdb._store.failures import explained_failures
from smtdb._store.workspace import Workspace
from smtdb._types import GoldPair, StoredPair

_SECONDS_TO_WAIT = 30  # For another process that is adding a line.
_SPACES = re.compile("[ \t\n\f\r\x85\u2028\u2029]+")


class Correction(NamedTuple):
    """One line of the inbox."""

    id: str
    is_gold: bool
    source: str
    target: str
    links: str | None  # None takes a gold pair out.

    def as_line(self) -> str:
        return json.dumps(self._asdict(), ensure_ascii=False) + "\n"


class Waiting(NamedTuple):
    """The corrections that the database has not taken in."""

    corrections: list[Correction]
    pairs: dict[str, StoredPair]  # By the key of their source.

    @classmethod
    def of(cls, corrections: list[Correction]) -> "Waiting":
        pairs = {
            key_of(saved.source): StoredPair(0, SAVED, number, saved.source, saved.target)
            for number, saved in enumerate(corrections, 1)
            if not saved.is_gold
        }
        return cls(corrections, pairs)

    @property
    def gold(self) -> list[GoldChange]:
        return [
            GoldChange(saved.source, saved.target, saved.links)
            for saved in self.corrections
            if saved.is_gold
        ]


def key_of(text: str) -> str:
    """The text as the SQL macro text_key has it, before that takes its hash."""
    return unicodedata.normalize("NFC", _SPACES.sub(" ", text).strip(" "))


class Inbox:
    def __init__(self, database: Path) -> None:
        self._database = database
        # A server asks at every request, so what has not changed is not worked out again.
        self._bytes_read = b""
        self._corrections: list[Correction] = []
        self._waiting = Waiting.of([])
        self._waiting_after: tuple[list[Correction], str | None] = [], None

    @property
    def path(self) -> Path:
        return beside(self._database.resolve(), ".inbox")

    def add_pair(self, source: str, target: str) -> None:
        if not checked_string(source).strip() or not checked_string(target).strip():
            raise SmtError("a pair with an empty side cannot be saved. Give both sides.")
        self._add(Correction(_new_id(), is_gold=False, source=source, target=target, links=None))

    def add_gold(self, pair: GoldPair, is_removed: bool) -> None:
        links = None if is_removed else pair.links
        self._add(Correction(_new_id(), True, pair.source, pair.target, links))

    def _add(self, correction: Correction) -> None:
        folders.require_writable(self._database.resolve())
        with self._locked():
            if not self.path.exists():
                self.path.touch(0o600)
                folders.match_access(self._database, self.path)
            with self.path.open("r+b") as file:
                data = file.read()
                last_line = data.rfind(b"\n") + 1
                file.seek(last_line)
                file.write(_whole_lines(data)[last_line:] + correction.as_line().encode())
                file.truncate()
                file.flush()
                os.fsync(file.fileno())

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with explained_failures(), folders.locked(beside(self.path, ".lock"), _SECONDS_TO_WAIT):
            yield

    def corrections(self) -> list[Correction]:
        """Read these before the database, which may take them in at any moment."""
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

    def waiting(self, corrections: list[Correction], store: Store) -> Waiting:
        mark = catalogue.setting(store, "inbox") if corrections else None
        if (corrections, mark) != self._waiting_after:
            self._waiting = Waiting.of(_after(corrections, mark))
            self._waiting_after = corrections, mark
        return self._waiting

    def take_in(self, workspace: Workspace) -> str:
        """Returns the mark to give `trim`, once the database has been published."""
        corrections = self.corrections()
        if not corrections:
            return ""
        mark = corrections[-1].id
        waiting = self.waiting(corrections, workspace.store)
        if not waiting.corrections:
            return mark
        pairs = sorted(waiting.pairs.values(), key=lambda pair: pair.file_line)
        segments = [Segment(pair.file_line, pair.source, pair.target) for pair in pairs]
        with workspace.together():
            if segments:
                inserting.add_segments(workspace, SAVED, segments)
            if waiting.gold:
                gold.change_gold(workspace, waiting.gold)
            with workspace.changing() as store:
                store.run("store/set_setting", name="inbox", value=mark)
        return mark

    def trim(self, mark: str) -> None:
        with self._locked():
            rest = _after(self.corrections(), mark)
            if rest:
                folders.write_whole(self.path, "".join(saved.as_line() for saved in rest))
            else:
                self.path.unlink(missing_ok=True)


def _new_id() -> str:
    return secrets.token_hex(8)


def _whole_lines(data: bytes) -> bytes:
    """An editor may drop the last line feed. A line that a kill cut off was never saved."""
    last_line = data.rfind(b"\n") + 1
    try:
        json.loads(data[last_line:])
    except ValueError:
        return data[:last_line]
    return data + b"\n"


def _after(corrections: list[Correction], mark: str | None) -> list[Correction]:
    """The corrections after the one whose id is `mark`, or all of them if none has that id."""
    for place, correction in enumerate(corrections):
        if correction.id == mark:
            return corrections[place + 1 :]
    return corrections
