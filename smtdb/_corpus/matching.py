"""Check that text is the same way round as the database: by its languages, else by its words."""

from collections.abc import Iterator

import numpy as np

from smtdb._arrays import texts
from smtdb._errors import SmtError
from smtdb._formats.pairs import PairBatch
from smtdb._formats.sources import Source
from smtdb._formats.wanted import Wanted
from smtdb._options import Reading
from smtdb._report import log
from smtdb._store.engine import Store
from smtdb._text import languages
from smtdb._text.languages import Pair
from smtdb._types import Text

_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 20_000
_FEW_PAIRS = 2  # So few from a program are not worth a query.
_CROSSED_RATIO = 3  # Sides look swapped if so many more words are typical of the other one.


def wanted_by(store: Store, options: Reading) -> Wanted:
    return Wanted.of(options, languages.stored(store), store.budget)


def matched_pairs(
    store: Store, source: Text, target: Text | None, options: Reading
) -> Iterator[PairBatch]:
    return matched(store, Source(source, target, options, wanted_by(store, options)))


def matched(store: Store, source: Source, must_fit: bool = False) -> Iterator[PairBatch]:
    """The source's batches, with a warning if they do not fit the database."""
    for batch in source.batches():
        if must_fit and languages.conflict(source.meant, source.wanted.languages):
            raise SmtError(
                f"{source.name} is {languages.shown(source.meant)}, but the database is "
                f"{languages.shown(source.wanted.languages)}.\n"
                "Use a database for its languages, or correct the languages that the file names."
            )
        if batch.first_line == 1:
            is_worth_a_query = source.is_file or len(batch.source) > _FEW_PAIRS
            vocabulary = store if is_worth_a_query else None
            fits(vocabulary, source.name, batch, source.meant, source.wanted.languages)
        yield batch


def fits(store: Store | None, name: str, batch: PairBatch, found: Pair, known: Pair) -> bool:
    """Warns if not. Without a store, it goes by the languages alone."""
    if languages.conflict(found, known):
        log.warning(
            f"{name} is {languages.shown(found)}, but the database is {languages.shown(known)}"
        )
        return False
    has_known_language = any(map(languages.closeness, found, known))
    if store is None or has_known_language or not looks_swapped(store, batch):
        return True
    log.warning(
        f"{name}: the sides look swapped, since its source has the words of the database's "
        "target. Give the files in the other order, or choose with --source and --target."
    )
    return False


def looks_swapped(store: Store, batch: PairBatch) -> bool:
    source_words = _sample_words(batch.source)
    words = source_words + _sample_words(batch.target)
    if not words:
        return False
    is_source = np.arange(len(words)) < len(source_words)
    with store.given("sample", word=texts(words), is_source=is_source):
        straight, crossed = store.row("corpus/sides_by_words")
    return bool(crossed > 1 + _CROSSED_RATIO * straight)


def _sample_words(lines: list[str]) -> list[str]:
    text = " ".join(lines[:_SAMPLE_LINES])[:_SAMPLE_CHARACTERS]
    return list(set(text.lower().split()))
