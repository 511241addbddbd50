"""Choose the pairs whose correction should teach most: those with the most doubt in their links.

They are chosen from a sample, since the most doubtful pairs of a whole corpus are its junk.
"""

import hashlib
import heapq
from collections.abc import Iterable, Iterator

import numpy as np

from smtdb._aligning.aligner import Aligner
from smtdb._aligning.corrected import gold_among
from smtdb._aligning.use import Linked, Linker, LinkOptions
from smtdb._corpus.gold import squeezed
from smtdb._corpus.pairs import PairBatch
from smtdb._report import counted, log

MOST_PAIRS = 10_000
_SAMPLE = 5  # Pairs for each that is wanted.
_LONGEST = 60  # Tokens. Longer pairs, and those with few links, are chosen last.
_LEAST_LINKED = 1 / 3


def chosen(
    aligner: Aligner, directions: list[str], batches: Iterable[PairBatch], count: int
) -> Iterator[PairBatch]:
    """One in each batch, the best first. None is repeated, or has gold links already."""
    sample = _sample(aligner, batches, _SAMPLE * count)
    if len(sample) < count:
        log.warning(f"only {counted(len(sample), 'pair')} to review")
    linker, doubts = Linker(aligner, directions, LinkOptions(threshold=0.05)), list[float]()
    for first in range(0, len(sample), 500):
        _, source, target = zip(*sample[first : first + 500], strict=True)
        doubts += _doubts(linker.linked(PairBatch.numbered(1, [*source], [*target]), True))
    for k in np.argsort(-np.array(doubts), kind="stable")[:count]:
        yield PairBatch.numbered(sample[k][0], [sample[k][1]], [sample[k][2]])


def _sample(
    aligner: Aligner, batches: Iterable[PairBatch], size: int
) -> list[tuple[int, str, str]]:
    """The pairs with the lowest hashes. New gold links bring a new sample."""
    salt = aligner.records["forward"].settings["gold"] if aligner.has_gold else ""
    kept: dict[bytes, tuple[int, str, str]] = {}
    for batch in batches:
        golds = gold_among(aligner.store, batch.source, batch.target) if aligner.has_gold else []
        done = {gold.row for gold in golds}
        for row, (source, target) in enumerate(zip(batch.source, batch.target, strict=True)):
            if row not in done and (f := squeezed(source)) and (e := squeezed(target)):
                key = hashlib.blake2s(f"{salt} {f} {e}".encode(), digest_size=8).digest()
                kept.setdefault(key, (batch.first_line + row, source, target))
        kept = dict(heapq.nsmallest(size, kept.items()))
    return list(kept.values())


def _doubts(batch: Linked) -> list[float]:
    """The sum of the variances of each pair's links; or less than 0, if it is unfit."""
    pair, _, _, p = batch.links
    lengths = np.array([batch.source.ids.lengths(), batch.target.ids.lengths()])
    doubt, links = (np.bincount(pair, x, lengths.shape[1]) for x in (p * (1 - p), p))
    is_fit = (lengths.max(0) <= _LONGEST) & (links >= _LEAST_LINKED * lengths.mean(0))
    return list(np.where(is_fit, doubt, -lengths.sum(0)))
