"""Learn from a sample of the database what is usual, and judge pairs by that."""

from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import Aligner
from smtdb._arrays import Array, Both
from smtdb._corpus.stored import LineRange, coded_lines
from smtdb._errors import SmtError
from smtdb._formats.pairs import PairBatch
from smtdb._jobs.filter.language import Language
from smtdb._jobs.filter.signals import Signals, measure
from smtdb._jobs.filter.standard import Standard
from smtdb._store.engine import Store

_SAMPLE_PAIRS = 4000
_LEAST_PAIRS = 10
_LANGUAGE_PAIRS = 200_000
_PAIRS_AT_ONCE = 20_000
_LONGEST_SAMPLED = 200


class Judgement(NamedTuple):
    """The qualities and the reasons of a batch, with each pair judged by itself."""

    pairs: PairBatch
    quality: Array
    reasons: Array
    key: Array  # Equal pairs have the same.


class Judge:
    """Judges pairs by the database alone, and not by the other pairs that it sees."""

    def __init__(self, aligner: Aligner, directions: list[str]) -> None:
        store = aligner.store
        size = store.value("corpus/size")
        source, target = store.arrays("filter/sample", every=max(1, size // _SAMPLE_PAIRS)).values()
        if len(source) < _LEAST_PAIRS:
            raise SmtError(
                f"filter learns what is usual from the database, which needs {_LEAST_PAIRS} pairs."
                "\nTrain on the pairs themselves: smtdb train DB FILE --model hmm"
            )
        self._directions = directions
        self._languages = _languages(store, size)
        real = self._signals(aligner, PairBatch.numbered(1, [*source], [*target])).sides
        _, target_lengths = real.tokens
        order = np.argsort(target_lengths, kind="stable")  # Wrong partners of the right length.
        mismatched = PairBatch.numbered(1, [*source[order]], [*target[np.roll(order, 1)]])
        wrong = self._signals(aligner, mismatched).sides
        rare_shares = [language.rare_share for language in self._languages]
        self._standard = Standard(real, wrong, rare_shares)

    def _signals(self, aligner: Aligner, batch: PairBatch) -> Signals:
        return measure(aligner, self._directions, self._languages, batch)

    def judged(self, aligner: Aligner, batch: PairBatch) -> Judgement:
        signals = self._signals(aligner, batch)
        reasons = self._standard.reasons(signals)
        return Judgement(batch, self._standard.quality(signals, reasons), reasons, signals.key)


def _languages(store: Store, size: int) -> Both[Language]:
    languages = Both(Language(store, "source"), Language(store, "target"))
    every = max(1, size // _LANGUAGE_PAIRS)
    step = _PAIRS_AT_ONCE * every
    for first in range(1, size + 1, step):
        sample = coded_lines(store, LineRange(first, first + step - 1), _LONGEST_SAMPLED, every)
        languages.source.learn(sample.source)
        languages.target.learn(sample.target)
    return languages
