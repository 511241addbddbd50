"""The corrections that hold now: the database's, and over them those that wait in the inbox."""

import re
import threading
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from smtdb._corpus.gold import GoldChange, GoldKey, gold_key
from smtdb._corpus.stored import SAVED
from smtdb._corrections.inbox import Correction, after
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._types import SavedTranslation, StoredPair

WAITING = 2**62  # As an age, it is newer than any load.
_SPACES = re.compile("[ \t\n\f\r\x85\u2028\u2029]+")


class Remembered(NamedTuple):
    """A saved translation, and when it was saved."""

    translation: SavedTranslation
    age: int  # As loads have one.
    number: int  # Among those of its age.
    line: int  # Of the corpus. It is 0 while it waits.

    @property
    def time(self) -> tuple[int, int]:
        return self.age, self.number

    @property
    def pair(self) -> StoredPair:
        source, target, *_ = self.translation
        return StoredPair(self.line, SAVED, self.number, source, target)


def key_of(text: str) -> str:
    """The text as the SQL macro text_key has it, before that takes its hash."""
    return unicodedata.normalize("NFC", _SPACES.sub(" ", text).strip(" "))


class SavedTranslations:
    """One for each source, context and plural: the last that was saved."""

    def __init__(self, store: Store) -> None:
        self.outdated_lines: list[int] = []  # Of the corpus. They are replaced or taken back.
        self.changes = 0  # How many of the waiting corrections it has seen.
        self._by_source: dict[str, dict[tuple[str, str], Remembered]] = {}
        for row in store.named_rows("memory/saved", saved=SAVED):
            saved = SavedTranslation(row.source, row.target, row.context, row.plural, row.forms)
            self._put(saved, Remembered(saved, row.age, row.file_line, row.line))

    def __bool__(self) -> bool:
        return bool(self._by_source)

    def __iter__(self) -> Iterator[Remembered]:
        """The oldest first."""
        every = (one for variants in self._by_source.values() for one in variants.values())
        return iter(sorted(every, key=lambda one: (one.age, one.number)))

    def of(self, source: str) -> list[Remembered]:
        """Those of every context."""
        return list(self._by_source.get(key_of(source), {}).values())

    def change(self, correction: Correction) -> None:
        self.changes += 1
        if correction.is_gold:
            return
        saved = SavedTranslation(
            source=correction.source,
            target=correction.target or "",
            context=correction.context or None,
            plural=correction.plural or None,
            forms=list(correction.forms) or None,
        )
        self._put(saved, Remembered(saved, WAITING, self.changes, 0) if saved.target else None)

    def _put(self, saved: SavedTranslation, new: Remembered | None) -> None:
        key = key_of(saved.source)
        variants = self._by_source.setdefault(key, {})
        variant = saved.context or "", key_of(saved.plural or "")
        old = variants.pop(variant, None)
        if old and old.line:
            self.outdated_lines.append(old.line)
        if new:
            variants[variant] = new
        elif not variants:
            del self._by_source[key]


class Corrections:
    """A server asks at every request, so only the inbox's new lines are worked through."""

    def __init__(self, store: Store) -> None:
        self.waiting: list[Correction] = []
        self.gold: dict[GoldKey, GoldChange] = {}  # Those that wait, the oldest first.
        self._store = store
        self._lock = threading.Lock()  # The threads of one job may all ask.
        self._inbox: list[Correction] = []
        self._translations: SavedTranslations | None = None

    def see(self, inbox: list[Correction]) -> None:
        """Read the inbox before opening the database, which may take it in at any moment."""
        if inbox is self._inbox or not (inbox or self._inbox):
            return
        waiting = after(inbox, catalogue.setting(self._store, "inbox"))
        if waiting[: len(self.waiting)] != self.waiting:
            self.waiting = []
            self.gold = {}
            self._translations = None
        for new in waiting[len(self.waiting) :]:
            if new.is_gold:
                change = GoldChange(new.source, new.target or "", new.links)
                key = gold_key(change.source, change.target)
                self.gold.pop(key, None)  # So that it comes last.
                self.gold[key] = change
        self.waiting = waiting
        self._inbox = inbox

    @property
    def translations(self) -> SavedTranslations:
        with self._lock:
            if self._translations is None:
                with self._store.branch() as store:
                    self._translations = SavedTranslations(store)
            for correction in self.waiting[self._translations.changes :]:
                self._translations.change(correction)
            return self._translations


def corrections_of(store: Store) -> Corrections:
    return store.remember("corrections", lambda: Corrections(store))
