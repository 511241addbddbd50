"""Choose the pairs that should teach most for the least work: those with most doubt for each word.

They are chosen from a sample, since the most doubtful pairs of a whole corpus are its junk.
"""

import hashlib
import heapq
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import Aligner
from smtdb._aligning.linked import Linked
from smtdb._aligning.linker import Linker, LinkOptions
from smtdb._corpus.gold import squeezed
from smtdb._corrections.gold import gold_among
from smtdb._formats.pairs import PairBatch
from smtdb._report import counted, log

_SAMPLE = 5  # Pairs for each that is wanted.
_PAIRS_AT_ONCE = 500
_FAINTEST = 0.05  # Of the posteriors that count.
# Longer pairs, and those with a smaller share of their tokens linked, are chosen last.
_LONGEST = 60
_LEAST_LINKED = 1 / 3
_WORK_OF_A_PAIR = 10  # Taking up a pair is as much work as checking so many tokens.


class _Candidate(NamedTuple):
    line: int
    source: str
    target: str


def chosen(
    aligner: Aligner, directions: list[str], batches: Iterable[PairBatch], count: int
) -> Iterator[PairBatch]:
    """The pairs to review, one in each batch, with the best first.

    None is repeated, or has gold links already.
    """
    sample = _sample(aligner, batches, _SAMPLE * count)
    if len(sample) < count:
        log.warning(f"only {counted(len(sample), 'pair')} to review")
    linker = Linker(aligner, directions, LinkOptions(threshold=_FAINTEST))
    doubts = []
    for first in range(0, len(sample), _PAIRS_AT_ONCE):
        some = sample[first : first + _PAIRS_AT_ONCE]
        batch = PairBatch.numbered(
            1, [pair.source for pair in some], [pair.target for pair in some]
        )
        doubts += _doubts(linker.linked(batch))
    for place in np.argsort(-np.array(doubts), kind="stable")[:count]:
        pair = sample[place]
        yield PairBatch.numbered(pair.line, [pair.source], [pair.target])


def _sample(aligner: Aligner, batches: Iterable[PairBatch], size: int) -> list[_Candidate]:
    """The pairs with the lowest hashes. New gold links bring a new sample."""
    salt = aligner.records["forward"].settings["gold"] if aligner.has_gold else ""
    by_hash: dict[bytes, _Candidate] = {}
    for batch in batches:
        golds = gold_among(aligner.store, batch.source, batch.target, aligner.has_gold)
        gold_rows = {gold.row for gold in golds}
        for row, (source, target) in enumerate(zip(batch.source, batch.target, strict=True)):
            bare_source = squeezed(source)
            bare_target = squeezed(target)
            if row in gold_rows or not bare_source or not bare_target:
                continue
            text = f"{salt} {bare_source} {bare_target}"
            digest = hashlib.blake2s(text.encode(), digest_size=8).digest()
            by_hash.setdefault(digest, _Candidate(batch.first_line + row, source, target))
        by_hash = dict(heapq.nsmallest(size, by_hash.items()))
    return list(by_hash.values())


def _doubts(batch: Linked) -> list[float]:
    """The variance of each pair's links, for its work; or less than 0, if it is unfit."""
    m = batch.source.ids.lengths()
    l = batch.target.ids.lengths()
    p = batch.links.confidence
    doubt = np.bincount(batch.links.pair, p * (1 - p), len(m))
    expected_links = np.bincount(batch.links.pair, p, len(m))
    is_fit = (np.maximum(m, l) <= _LONGEST) & (expected_links >= _LEAST_LINKED * ((m + l) / 2))
    return list(np.where(is_fit, doubt / (m + l + _WORK_OF_A_PAIR), -(m + l)))
