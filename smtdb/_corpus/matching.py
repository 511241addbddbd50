"""Check that text is the same way round as the database: by its languages, else by its words."""

from collections.abc import Iterator

import numpy as np

from smtdb._corpus import languages
from smtdb._corpus.languages import Pair
from smtdb._corpus.lines import is_path, name_of
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.sources import read_pairs
from smtdb._corpus.tokeniser import texts
from smtdb._corpus.wanted import Wanted
from smtdb._report import log
from smtdb._store.engine import Store
from smtdb._types import Reading, Text

_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 20_000


def wanted_by(store: Store, options: Reading) -> Wanted:
    return Wanted.of(options, languages.stored(store), store.budget)


def matched_pairs(
    store: Store, source: Text, target: Text | None, options: Reading, wanted: Wanted | None = None
) -> Iterator[PairBatch]:
    wanted = wanted or wanted_by(store, options)
    for batch in read_pairs(source, target, options, wanted):
        if batch.first_line == 1:  # A pair or two from a program are not worth a query.
            fits(
                store if is_path(source) or batch.source[2:] else None,
                name_of(source),
                batch,
                wanted.found,
                wanted.languages,
            )
        yield batch


def fits(store: Store | None, name: str, batch: PairBatch, found: Pair, known: Pair) -> bool:
    """Warns if not."""
    if languages.conflict(found, known):
        log.warning(
            f"{name} is {languages.shown(found)}, but the database is {languages.shown(known)}"
        )
        return False
    if store is None or any(map(languages.closeness, found, known)):
        return True
    if is_swapped := looks_swapped(store, batch):
        log.warning(
            f"{name}: the sides look swapped, since its source has the words of the database's "
            "target. Give the files in the other order, or choose with --source and --target."
        )
    return not is_swapped


def looks_swapped(store: Store, batch: PairBatch) -> bool:
    sides = [
        list(set(" ".join(side[:_SAMPLE_LINES])[:_SAMPLE_CHARACTERS].lower().split()))
        for side in (batch.source, batch.target)
    ]
    is_source = np.arange(sum(map(len, sides))) < len(sides[0])
    straight, crossed = 0, 0
    if any(sides):
        with store.given("sample", word=texts(sides[0] + sides[1]), is_source=is_source):
            straight, crossed = store.row("corpus/sides_by_words")
    return crossed > 1 + 3 * straight
