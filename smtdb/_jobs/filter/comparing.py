"""The pairs that go for the sake of others: those that have come before, and a test set's."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from smtdb._arrays import SIDES, Array
from smtdb._corpus import files
from smtdb._corpus.matching import wanted_by
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._formats import opening
from smtdb._formats.lines import is_path
from smtdb._formats.pairs import batched
from smtdb._formats.sources import Source, sentence_groups
from smtdb._jobs.check import keys
from smtdb._jobs.check.checker import Checked
from smtdb._jobs.check.running import BATCH
from smtdb._store.engine import Store
from smtdb._types import Files, Text

_FEWEST_WORDS = 3  # Of a near repeat. "Name" and "Name:" are different messages.


def texts_of(given: Files | None) -> list[Text]:
    files.require_no_names(given)
    if given is None:
        return []
    return list(cast(list[Text], given)) if files.is_list_of_paths(given) else [cast(Text, given)]


def excluded_keys(store: Store, tokeniser: Tokeniser, texts: list[Text]) -> Iterator[Array]:
    """The keys of a test set's sentences, in whichever language they are."""
    for lines in (group for text in texts for group in _sentences(store, text)):
        for side in SIDES:
            tokens = tokeniser.encode(lines, side)
            yield keys.line_keys(tokens, keys.token_hashes(tokens)).near[tokens.ids.lengths() > 0]


def _sentences(store: Store, text: Text) -> Iterator[list[str]]:
    wanted = wanted_by(store, {})
    if is_path(text) and opening.shows_pairs(str(text)):
        for batch in batched(Source(text, None, {}, wanted).batches(), BATCH):
            yield batch.source + batch.target
    else:
        yield from sentence_groups(text, {}, wanted, side=0)


def add_keys(store: Store, checked: Checked, is_sound: Array) -> None:
    """Only a sound pair makes another a near repeat, which may be its corrected form."""
    source, target = checked.keys
    has_text = (source.exact != 0) & (target.exact != 0)
    rows = np.flatnonzero(has_text)
    with store.given(
        "batch_key",
        line=checked.pairs.first_line + rows,
        exact=keys.pair_keys(source.exact, target.exact)[rows],
        near=keys.pair_keys(source.near, target.near)[rows],
        may_be_near=(is_sound & (np.minimum(source.words, target.words) >= _FEWEST_WORDS))[rows],
    ):
        store.run("filter/add_keys")


def excluded_rows(store: Store, checked: Checked) -> Array:
    near = np.concatenate([side.near for side in checked.keys])
    with store.given("batch_key", number=np.arange(len(near)) % len(checked.quality), key=near):
        return store.arrays("filter/excluded")["number"]
