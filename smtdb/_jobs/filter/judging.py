"""From a pair's signals to its quality, and to the reasons against it."""

import numpy as np

from smtdb._aligning.aligner import Aligner
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.stored import coded_pairs
from smtdb._jobs.filter.language import Language
from smtdb._jobs.filter.signals import Signals, measure

_SAMPLE, _LANGUAGE_SAMPLE = 4000, 200_000  # Pairs.


class Judge:
    def __init__(self, aligner: Aligner, directions: list[str]) -> None:
        store, self._directions = aligner.store, directions
        size = store.value("corpus/size")
        sample = store.arrays("filter/sample", every=max(1, size // _SAMPLE))
        self._languages = [Language(store, side) for side in ("source", "target")]
        every = max(1, size // _LANGUAGE_SAMPLE)
        for first in range(1, size + 1, 20_000 * every):
            _, *sides = coded_pairs(store, first, first + 20_000 * every - 1, 200, every)
            for language, ids in zip(self._languages, sides, strict=True):
                language.learn(ids)
        source, target = sample["source"], sample["target"]
        self.real = real = self.signals(
            aligner, PairBatch.numbered(1, source.tolist(), target.tolist())
        )
        order = np.argsort(real.tokens[1], kind="stable")
        self.wrong = self.signals(
            aligner,
            PairBatch.numbered(1, source[order].tolist(), target[np.roll(order, 1)].tolist()),
        )

    def signals(self, aligner: Aligner, batch: PairBatch) -> Signals:
        return measure(aligner, self._directions, self._languages, batch)
