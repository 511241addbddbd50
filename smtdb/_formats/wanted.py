"""What a reader is asked for."""

from dataclasses import dataclass
from pathlib import Path

from smtdb._options import Reading
from smtdb._store.budget import Budget
from smtdb._text.languages import NONE, Pair
from smtdb._text.plurals import Rule


@dataclass(frozen=True)
class Wanted:
    source: str | None = None  # The user's --source and --target: names, languages or numbers.
    target: str | None = None
    header: bool | None = None
    sheet: str | None = None
    languages: Pair = NONE  # The database's.
    budget: Budget | None = None
    side: int | None = None  # If only the source (0) or the target (1) is needed.
    keeps_all: bool = False  # Untranslated entries too, so that output stays in step with them.
    every_translation: bool = False  # Drafts too, and each plural form.
    every_reference: bool = False
    with_links: bool = False  # A column of them, which comes in place of the id.
    may_be_spaced: bool = False  # A space may part two columns, as in a list of words.
    fills: bool = False  # The file is to be translated.
    rule: Rule | None = None  # That of the plurals in the memory.
    copy: Path | None = None  # Where to keep the file's bytes, which a pipe gives only once.

    @classmethod
    def of(cls, options: Reading, languages: Pair = NONE, budget: Budget | None = None) -> "Wanted":
        return cls(
            source=options.get("source_column"),
            target=options.get("target_column"),
            header=options.get("header"),
            sheet=options.get("sheet"),
            languages=languages,
            budget=budget,
        )

    @property
    def flags(self) -> Pair:
        return self.source, self.target

    @property
    def temp_dir(self) -> Path | None:
        return self.budget.temp_dir if self.budget else None
