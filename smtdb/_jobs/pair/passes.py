"""The loop: pair the documents with what is known, and learn from the groups that are found.

All passes but the last are rehearsals, which need only a sample of a large folder.
"""

from math import log
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Both
from smtdb._jobs.pair import habits, matching, sections
from smtdb._jobs.pair.lesson import Lesson
from smtdb._jobs.pair.library import Couple, Library, Shelved
from smtdb._jobs.pair.scoring import Knowledge
from smtdb._jobs.pair.words import WordCounts
from smtdb._report import progress

# These were chosen on the documents of docs/pairing.md, and on unrelated parts of them.
_PASSES = 5
_SURE_LESSON = 0.85  # Once the lexicon is full of groups this sure, a further pass gains nothing.
_PASSES_ON_TRUST = 2  # In these, too little is known to doubt a name.
_REHEARSED_SENTENCES = 12_000  # Of the source. They are about enough to fill the lexicon.
_USUAL_RATIO = 1.3  # In Latin letters, two languages' lengths seldom differ by more.
_WIDEST_RATIO = 2.5

# The nats that show two documents to be translations. Long unrelated texts reach up to two thirds
# of these, since a lexicon can learn to pair dialogue with dialogue, and one topic with another.
_LEAST_NATS = 3.0
_LEAST_FIT = 1.5
_FIT_PER_SENTENCE = 0.35
_SHORT_TEXT = 60  # Sentences. It has too few to teach such a lexicon.
_FIT_PER_FURTHER_SENTENCE = 0.9
_EVIDENCE_PER_SENTENCE = 1.5
_LEAST_NATS_OF_AN_EXCERPT = 40.0
_EVIDENCE_PER_GROUP_OF_AN_EXCERPT = 4.0


class Matched(NamedTuple):
    """Two documents that have been paired."""

    couple: Couple
    fit: float  # These two are as in a Pairing.
    evidence: float
    group_count: int
    pairing_at: int  # The pairing's place in the library.


def match(library: Library, named: list[Couple], priors: WordCounts) -> list[Matched]:
    """The documents that translate each other. `named` are those whose names say so."""
    judge = _Referee(library, named)
    known = _first_knowledge(library, named, priors)
    expected = named
    for number in range(1, _PASSES):
        teachers = _rehearsed(library, judge, expected, known, number)
        lesson = Lesson(library, [(one.couple, one.pairing_at) for one in teachers])
        known = lesson.knowledge(known.groups, priors)
        expected = [one.couple for one in teachers]
        taken = {document for couple in expected for document in couple}
        expected += [couple for couple in named if taken.isdisjoint(couple)]
        if lesson.is_sampled and lesson.mean_confidence >= _SURE_LESSON:
            break

    tried = _tried(library, expected, known, "pairing")
    # Most documents are each other's first choice. Only the rest need to try further candidates.
    for candidates in (matching.first_choices, matching.all_choices):
        shown = [one for one in tried if judge.is_shown(one)]
        couples = _untried(candidates(library, _free(library, shown), known), tried)
        tried += _tried(library, couples, known, "matching documents")
    shown = _best_apart([one for one in tried if judge.is_shown(one)])
    return sorted(shown, key=lambda one: one.couple.source.passage_at)


def _rehearsed(
    library: Library, judge: "_Referee", expected: list[Couple], known: Knowledge, number: int
) -> list[Matched]:
    """The couples to learn from. At first, they include those that only seem to match."""
    is_on_trust = number <= _PASSES_ON_TRUST
    sample = _sample_of(expected)
    tried = _tried(library, sample, known, f"pass {number}")
    settled = [one for one in tried if judge.is_shown(one) or (is_on_trust and judge.is_named(one))]
    if sum(one.couple.source.size for one in settled) < _REHEARSED_SENTENCES / 2:
        couples = _untried(matching.all_choices(library, _free(library, settled), known), tried)
        tried += _tried(library, _sample_of(couples), known, "matching documents")
    likely = [one for one in tried if is_on_trust and (judge.is_named(one) or one.fit > 0)]
    return _best_apart([one for one in tried if judge.is_shown(one)] + likely)


def _sample_of(couples: list[Couple]) -> list[Couple]:
    """The first couples, as far as the one that makes them enough for a rehearsal."""
    sizes = np.cumsum([couple.source.size for couple in couples])
    return couples[: np.searchsorted(sizes, _REHEARSED_SENTENCES) + 1]


def _free(library: Library, settled: list[Matched]) -> Both[list[Shelved]]:
    taken = {document for one in settled for document in one.couple}
    return Both(*([one for one in side if one not in taken] for side in library.documents))


def _untried(couples: list[Couple], tried: list[Matched]) -> list[Couple]:
    known = {one.couple for one in tried}
    return [couple for couple in couples if couple not in known]


class _Referee:
    """Decides whether two documents have been shown to be translations."""

    def __init__(self, library: Library, named: list[Couple]) -> None:
        self._named = set(named)
        self._choices = len(library.documents.source) * len(library.documents.target)

    def is_named(self, tried: Matched) -> bool:
        return tried.couple in self._named

    def is_shown(self, tried: Matched) -> bool:
        shorter = min(document.size for document in tried.couple)
        least = _LEAST_NATS if self.is_named(tried) else _LEAST_NATS + log(self._choices)
        if tried.evidence > least + _EVIDENCE_PER_SENTENCE * shorter:
            return True
        if not self.is_named(tried):
            return False
        as_a_whole = _LEAST_FIT + _FIT_PER_SENTENCE * shorter
        as_a_whole += _FIT_PER_FURTHER_SENTENCE * max(0, shorter - _SHORT_TEXT)
        as_an_excerpt = (
            _LEAST_NATS_OF_AN_EXCERPT + _EVIDENCE_PER_GROUP_OF_AN_EXCERPT * tried.group_count
        )
        return tried.fit >= as_a_whole or tried.evidence >= as_an_excerpt


def _first_knowledge(library: Library, named: list[Couple], priors: WordCounts) -> Knowledge:
    """If the sides' lengths are far apart, the translator may be wordy, or much may be missing."""
    source_length, target_length = (sum(one.length for one in side) for side in library.documents)
    source_size, target_size = (sum(one.size for one in side) for side in library.documents)
    ratio = max(1, target_length) / max(1, source_length)
    ratio_of_sentences = ratio * source_size / target_size

    def assuming(ratio: float) -> Knowledge:
        model = habits.first_model(log(ratio), ratio / ratio_of_sentences)
        return Lesson(library).knowledge(model, priors)

    def fit_of(known: Knowledge) -> float:
        return sum(one.fit for one in _tried(library, _sample_of(named), known, "measuring"))

    usual = float(np.clip(ratio, 1 / _USUAL_RATIO, _USUAL_RATIO))
    if usual == ratio:
        return assuming(ratio)
    wordy = float(np.clip(ratio, 1 / _WIDEST_RATIO, _WIDEST_RATIO))
    return max(map(assuming, (usual, wordy, 1.0)), key=fit_of)


def _tried(library: Library, couples: list[Couple], known: Knowledge, label: str) -> list[Matched]:
    if not couples:
        return []
    tried = []
    with progress(label, sum(couple.source.size for couple in couples)) as advance:
        for couple in couples:
            pairing = sections.paired(library.passages(couple), known, advance)
            place = library.put(pairing)
            tried.append(Matched(couple, pairing.fit, pairing.evidence, len(pairing.shape), place))
    return tried


def _best_apart(tried: list[Matched]) -> list[Matched]:
    """The best couples, with no document in two of them."""
    chosen = []
    taken: set[Shelved] = set()
    for one in sorted(tried, key=lambda one: -max(one.fit, one.evidence)):
        if taken.isdisjoint(one.couple):
            chosen.append(one)
            taken.update(one.couple)
    return chosen
