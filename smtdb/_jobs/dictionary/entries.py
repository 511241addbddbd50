"""Align the corpus, count its terms, and list the dictionary's entries."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from smtdb._aligning import linker
from smtdb._aligning.linked import Linked
from smtdb._arrays import Array
from smtdb._corpus.stored import pairs_to_use
from smtdb._jobs.dictionary import counting, terms
from smtdb._jobs.word_kinds import WordKinds
from smtdb._pipeline import using
from smtdb._report import counted, log
from smtdb._store.engine import Store


class Headword(NamedTuple):
    """One translation of one term."""

    source: str
    target: str
    p: float
    occurrences: int
    given: str  # The side of the term that is looked up.
    score: float
    examples: list[dict[str, Any]]  # Each side's text, and the term's start and end in it.


def entries(
    store: Store, model: str | None, sides: list[str], limits: dict[str, Any]
) -> Iterator[Headword]:
    """The entries that are looked up by each of `sides`, in alphabetical order."""
    _collect_terms(store, model, limits["examples"])
    store.run("dictionary/count", **limits)
    store.run("dictionary/spell")
    store.run("dictionary/illustrate", **limits)
    size = 0
    for side in sides:
        for row in store.streamed("dictionary/entries", given=side, **limits):
            yield Headword(*row)
            size += 1
    if size:
        log.info(f"wrote {counted(size, 'translation')}")
    else:
        log.warning("wrote 0 translations. Lower --min-count for more.")


def _collect_terms(store: Store, model: str | None, examples: int) -> None:
    aligner, directions = using.open_aligner(store, model, None)
    source_words = WordKinds(store, "source")
    target_words = WordKinds(store, "target")

    def count(batch: Linked) -> list[dict[str, Array]]:
        return [counting.counted_terms(batch, source_words, target_words, examples)]

    batches = pairs_to_use(store, None, None, {}, aligner.is_slow)
    options = linker.LinkOptions(threshold=terms.THRESHOLD)
    store.run("dictionary/begin")
    for columns in linker.align(aligner, directions, options, batches, count):
        with store.given("batch_term", **columns):
            store.run("dictionary/add")
    store.memo.clear()
