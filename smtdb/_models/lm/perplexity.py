"""Evaluate the language model on text (equation 3.10)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from smtdb._arrays import END, START, Array, Ragged, starts
from smtdb._corpus.matching import wanted_by
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._errors import SmtError
from smtdb._formats.lines import name_of
from smtdb._formats.pairs import batched
from smtdb._formats.sources import Source
from smtdb._models.lm import saved
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._types import Perplexity, Text

_BATCH_BYTES = 700_000


def of_text(store: Store, text: Text, encoding: str | None) -> Perplexity:
    total = sum(by_sentence(store, text, encoding), Perplexity(0, 0, 0, 0.0, 0.0))
    if not total.sentences:
        raise SmtError(f"{name_of(text)} has no words. Give one sentence on each line.")
    return total


def by_sentence(store: Store, text: Text, encoding: str | None) -> Iterator[Perplexity]:
    record = saved.required(store)
    tokeniser = Tokeniser(store)
    wanted = replace(wanted_by(store, {}), side=1, keeps_all=True)
    source = Source(text, None, {"encoding": encoding}, wanted)
    for batch in batched(source.one_side(), _BATCH_BYTES):
        yield from _of_lines(store, record, tokeniser.encode(batch.target, "target").ids)


def _of_lines(store: Store, record: Record, ids: Ragged) -> Iterator[Perplexity]:
    tokens = probabilities(store, record, ids)
    with np.errstate(divide="ignore"):
        log_p = np.log(tokens["p"])

    def by_line(values: Array | None) -> Array:
        return np.bincount(tokens["line"], values, ids.row_count())

    sizes = by_line(None)
    return map(
        Perplexity,
        np.minimum(sizes, 1).tolist(),  # An empty line is no sentence.
        sizes.tolist(),
        by_line(tokens["is_unknown"]).astype(int).tolist(),
        by_line(log_p).tolist(),
        by_line(np.where(tokens["is_unknown"], 0, log_p)).tolist(),
    )


def probabilities(store: Store, record: Record, ids: Ragged) -> dict[str, Array]:
    """The `line`, `is_unknown` and `p` of each word and of each end of sentence."""
    marked = _with_markers(ids, saved.start_markers(record))
    numbers = np.arange(len(marked.values))
    with store.given("batch_token", line=marked.owners(), token=numbers, word=marked.values):
        order = record.settings["order"]
        return store.arrays("lm/score", order=order, uniform=saved.uniform_backoff(record))


def _with_markers(ids: Ragged, start_markers: int) -> Ragged:
    """Surround each sentence with its markers. An empty line is no sentence, and stays empty."""
    has_words = ids.lengths() > 0
    start = starts(np.where(has_words, start_markers + ids.lengths() + 1, 0))
    values = np.full(start[-1], START, np.int32)
    values[start[ids.owners()] + start_markers + ids.places()] = ids.values
    values[start[1:][has_words] - 1] = END
    return Ragged(start, values)
