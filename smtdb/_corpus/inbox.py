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

from smtdb._corpus import gold, loading
from smtdb._corpus.lines import checked_string
from smtdb._corpus.pairs import Row
from smtdb._errors import SmtError
from smtdb._store import catalogue, folders
from smtdb._store.draft import beside
from smtdb._store.engine import Store, explained_failures
from smtdb._store.workspace import Workspace
from smtdb._types import GoldPair, StoredPair

CORPUS = "saved corrections"


class Entry(NamedTuple):
    id: str
    is_gold: bool
    source: str
    target: str
    links: str | None  # None takes a gold pair out.


class Waiting(NamedTuple):
    entries: list[Entry]
    pairs: dict[str, StoredPair]  # By the key of their source.

    @property
    def gold(self) -> list[tuple[str, str, str | None]]:
        return [entry[2:] for entry in self.entries if entry.is_gold]


def key_of(text: str) -> str:
    """As the macro text_key, before its hash."""
    return unicodedata.normalize(
        "NFC", re.sub("[ \t\n\f\r\x85\u2028\u2029]+", " ", text).strip(" ")
    )


class Inbox:
    def __init__(self, database: Path) -> None:
        self._database = database
        self._read: tuple[bytes, list[Entry]] = b"", []
        self._waiting: tuple[list[Entry], str | None, Waiting] | None = None

    @property
    def path(self) -> Path:
        return beside(self._database.resolve(), ".inbox")

    def add_pair(self, source: str, target: str) -> None:
        if not (checked_string(source).strip() and checked_string(target).strip()):
            raise SmtError("a pair with an empty side cannot be saved. Give both sides.")
        self._add(False, source, target, None)

    def add_gold(self, pair: GoldPair, is_removed: bool) -> None:
        self._add(True, pair.source, pair.target, None if is_removed else pair.links)

    def _add(self, is_gold: bool, source: str, target: str, links: str | None) -> None:
        entry = Entry(secrets.token_hex(8), is_gold, source, target, links)
        folders.require_writable(self._database.resolve())
        with self._locked():
            if not self.path.exists():
                self.path.touch(0o600)
                folders.match_access(self._database, self.path)
            with self.path.open("r+b") as file:
                # A line without its end was cut off, and never reported as saved.
                file.truncate(file.seek(file.read().rfind(b"\n") + 1))
                file.write(_line(entry).encode())
                file.flush()
                os.fsync(file.fileno())

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with explained_failures(), folders.locked(beside(self.path, ".lock"), 30):
            yield

    def entries(self) -> list[Entry]:
        """Read these before the database, which may take them in at any moment."""
        try:
            data = self.path.read_bytes()
        except FileNotFoundError:
            data = b""
        data = data[: data.rfind(b"\n") + 1]
        if data != self._read[0]:
            known, entries = self._read if data.startswith(self._read[0]) else (b"", [])
            new = enumerate(data[len(known) :].split(b"\n")[:-1], len(entries) + 1)
            self._read = data, [*entries, *(self._entry(*line) for line in new)]
        return self._read[1]

    def _entry(self, number: int, line: bytes) -> Entry:
        try:
            return Entry(**json.loads(line))
        except (ValueError, TypeError):
            raise SmtError(
                f"{self.path}, line {number}: not a saved correction.\nMend or delete that line."
            ) from None

    def waiting(self, entries: list[Entry], store: Store) -> Waiting:
        mark = catalogue.setting(store, "inbox") if entries else None
        if not self._waiting or self._waiting[0] is not entries or self._waiting[1] != mark:
            new = _after(entries, mark)
            pairs = {
                key_of(entry.source): StoredPair(0, CORPUS, number, entry.source, entry.target)
                for number, entry in enumerate(new, 1)
                if not entry.is_gold
            }
            self._waiting = entries, mark, Waiting(new, pairs)
        return self._waiting[2]

    def take_in(self, workspace: Workspace) -> str:
        """Returns the mark to give `trim`, once the database has been published."""
        entries = self.entries()
        if (waiting := self.waiting(entries, workspace.store)).entries:
            rows = sorted(Row(*pair[2:]) for pair in waiting.pairs.values())
            if rows:
                loading.add_rows(workspace, CORPUS, rows)
            if waiting.gold:
                gold.change_gold(workspace, waiting.gold)
            with workspace.changing() as store:
                store.run("store/set_setting", name="inbox", value=entries[-1].id)
        return entries[-1].id if entries else ""

    def trim(self, mark: str) -> None:
        with self._locked():
            if rest := _after(self.entries(), mark):
                folders.write_whole(self.path, "".join(map(_line, rest)))
            else:
                self.path.unlink(missing_ok=True)


def _line(entry: Entry) -> str:
    return json.dumps(entry._asdict(), ensure_ascii=False) + "\n"


def _after(entries: list[Entry], mark: str | None) -> list[Entry]:
    return entries[next((k for k, entry in enumerate(entries, 1) if entry.id == mark), 0) :]
