"""What is usual in a database's corpus. Pairs are judged by this alone, and never by each other."""

import numpy as np

from smtdb._aligning import batches
from smtdb._aligning.aligner import Aligner
from smtdb._arrays import Array, Both
from smtdb._corpus.repeats import list_wordings, repeats_in_corpus, wordings_of
from smtdb._corpus.stored import LineRange, coded_lines, pair_count
from smtdb._formats.pairs import PairBatch
from smtdb._formats.segment import Segment
from smtdb._jobs.check import signals
from smtdb._jobs.check.batch import Batch, BatchSide
from smtdb._jobs.check.judge import Judge
from smtdb._jobs.check.language import Language, LanguageSignals
from smtdb._jobs.check.planting import planted
from smtdb._jobs.check.signals import Signals
from smtdb._jobs.check.support import support_of
from smtdb._models.negation.groups import negators_of
from smtdb._store.engine import Store

LEAST_PAIRS = 10  # Different ones.

_MOST_COPIED = 0.9  # Of a usual pair's words.
_SAMPLE_PAIRS = 2000
_LONGEST_SAMPLED = 200
_LANGUAGE_PAIRS = 200_000
_PAIRS_AT_ONCE = 20_000


def batch_of(
    aligner: Aligner,
    source: list[str],
    target: list[str],
    segments: list[Segment | None] | None = None,
    repeats: Array | None = None,
) -> Batch:
    """By default, `repeats` are those that the corpus has of each pair."""
    text = Both(*batches.tokenised(aligner, PairBatch.numbered(1, source, target)))
    if repeats is None:
        wording = wordings_of(aligner.store).keys(text.source.ids, text.target.ids)
        repeats = repeats_in_corpus(aligner.store, wording.pair)
    sides = Both(*map(BatchSide, text, support_of(aligner, text, repeats)))
    return Batch(sides, segments or [None] * len(source), repeats)


class Standard:
    def __init__(self, aligner: Aligner, source: list[str], target: list[str]) -> None:
        """The pairs are a sample of the corpus."""
        store = aligner.store
        self.negators = negators_of(store)
        self.languages = _languages(store)
        sound = batch_of(aligner, source, target)
        mistakes = planted(source, target)
        origins = [(mistake.row, mistake.donor) for mistake in mistakes]
        spoilt = batch_of(
            aligner,
            [mistake.source for mistake in mistakes],
            [mistake.target for mistake in mistakes],
            repeats=sound.repeats[origins].max(axis=1),
        )
        kinds = np.array([mistake.mistake for mistake in mistakes])
        self.judge = Judge(self.signals(sound), self.signals(spoilt), kinds)

        usual = self.language_signals(store, sound)
        self.own_side = Both(*(float(np.median(side.own_side)) for side in usual))
        self.copied_share = min(float(np.median(sound.copied_share)), _MOST_COPIED)

    def signals(self, batch: Batch) -> Signals:
        return signals.measure(batch, Both(*(language.tokens for language in self.languages)))

    def language_signals(self, store: Store, batch: Batch) -> Both[LanguageSignals]:
        measured = []
        sides = zip(self.languages, batch.sides, batch.is_copied, strict=True)
        for language, side, is_copied in sides:
            from_itself = np.where(is_copied, batch.repeats[side.line_of_token], 0)
            measured.append(language.measure(store, side, from_itself))
        return Both(*measured)


def standard_of(aligner: Aligner) -> Standard | None:
    """None if the corpus is too small to learn from."""
    name = aligner.records[aligner.directions[0]].name
    return aligner.store.remember(("standard", name), lambda: _learnt(aligner))


def _learnt(aligner: Aligner) -> Standard | None:
    store = aligner.store
    list_wordings(store)
    # Keys are spread evenly. Those up to here are enough, even if most pairs are repeats.
    share = min(1.0, 50 * _SAMPLE_PAIRS / max(1, pair_count(store)))
    last_key = int(share * 2**63) * 2 - 1
    source, target = store.arrays(
        "check/sample", last_key=last_key, longest=_LONGEST_SAMPLED, most=_SAMPLE_PAIRS
    ).values()
    return Standard(aligner, [*source], [*target]) if len(source) >= LEAST_PAIRS else None


def _languages(store: Store) -> Both[Language]:
    languages = Both(Language(store, "source"), Language(store, "target"))
    size = pair_count(store)
    every = max(1, size // _LANGUAGE_PAIRS)
    step = _PAIRS_AT_ONCE * every
    for first in range(1, size + 1, step):
        sample = coded_lines(store, LineRange(first, first + step - 1), _LONGEST_SAMPLED, every)
        sample = wordings_of(store).distinct(sample)
        languages.source.learn(sample.source)
        languages.target.learn(sample.target)
    return languages
