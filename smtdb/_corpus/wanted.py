"""What a reader is asked for, and what it finds out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from smtdb._corpus.languages import NONE, Pair
from smtdb._store.budget import Budget
from smtdb._types import Reading


@dataclass
class Wanted:
    source: str | None = None  # The user's --source and --target: names, languages or numbers.
    target: str | None = None
    header: bool | None = None
    sheet: str | None = None
    languages: Pair = NONE  # The database's.
    budget: Budget | None = None
    side: int | None = None  # If only the source (0) or the target (1) is needed.
    keeps_all: bool = False  # Untranslated entries too, so that output stays in step with them.
    every_reference: bool = False
    with_links: bool = False  # A column of them, which comes in place of the id.
    found: Pair = NONE  # The languages that the file names for the sides that were chosen.
    copy: IO[str] | None = None  # Gets the text of one file of pairs, as it is read.
    format: str = ""  # That file's, or "columns",
    separator: str = ""  # with this between them.

    @classmethod
    def of(cls, options: Reading, languages: Pair = NONE, budget: Budget | None = None) -> "Wanted":
        columns = options.get("source_column"), options.get("target_column")
        return cls(*columns, options.get("header"), options.get("sheet"), languages, budget)

    def copied(self, texts: Iterator[str], end: str = "") -> Iterator[str]:
        for text in texts:
            if self.copy:
                self.copy.write(text + end)
            yield text

    @property
    def flags(self) -> Pair:
        return self.source, self.target
