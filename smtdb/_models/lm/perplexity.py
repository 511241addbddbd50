"""Evaluate the language model on text (equation 3.10)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from smtdb._arrays import END, START, Array, Ragged, starts
from smtdb._corpus.lines import name_of
from smtdb._corpus.matching import wanted_by
from smtdb._corpus.pairs import batched
from smtdb._corpus.sources import read_side
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._errors import SmtError
from smtdb._models.lm import training
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._types import Perplexity, Text

_BATCH_BYTES = 700_000


def by_sentence(store: Store, text: Text, encoding: str | None) -> Iterator[Perplexity]:
    record, tokeniser = training.required(store), Tokeniser(store)
    wanted = replace(wanted_by(store, {}), side=1, keeps_all=True)
    for batch in batched(read_side(text, {"encoding": encoding}, wanted), _BATCH_BYTES):
        ids = tokeniser.encode(batch.target, "target").ids
        found = probabilities(store, record, ids)
        with np.errstate(divide="ignore"):
            log_p = np.log(found["p"])
        known = np.where(found["is_unknown"], 0, log_p)
        columns = (
            np.bincount(found["line"], weights, len(batch.target)).tolist()
            for weights in (None, found["is_unknown"], log_p, known)
        )
        for count, unknown, total, total_known in zip(*columns, strict=True):
            yield Perplexity(int(count > 0), int(count), int(unknown), total, total_known)


def probabilities(store: Store, record: Record, ids: Ragged) -> dict[str, Array]:
    """The `line`, `is_unknown` and `p` of each word and of each end of sentence."""
    marked = _with_markers(ids, training.start_markers(record))
    tokens, uniform = np.arange(len(marked.values)), training.uniform_backoff(record)
    with store.given("batch_token", line=marked.owners(), token=tokens, word=marked.values):
        return store.arrays("lm/score", order=record.settings["order"], uniform=uniform)


def _with_markers(ids: Ragged, start_markers: int) -> Ragged:
    """Surround each sentence with its markers. An empty line is no sentence, and stays empty."""
    lengths = ids.lengths()
    start = starts(np.where(lengths > 0, lengths + start_markers + 1, 0))
    values = np.full(start[-1], START, np.int32)
    values[start[ids.owners()] + start_markers + ids.places()] = ids.values
    values[start[1:][lengths > 0] - 1] = END
    return Ragged(start, values)


def total(sentences: Iterator[Perplexity], text: Text) -> Perplexity:
    result = sum(sentences, Perplexity(0, 0, 0, 0.0, 0.0))
    if not result.sentences:
        raise SmtError(f"{name_of(text)} has no words. Give one sentence on each line.")
    return result
