"""Slices of the phrase table, as the translation options of each sentence."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged, starts
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.lm_slice import LanguageModel, LmSlice
from smtdb._decoding.phrase import search as phrase_search
from smtdb._decoding.phrase.forcing import force
from smtdb._decoding.phrase.table import Entry, PhraseTable
from smtdb._decoding.phrase.task import FEATURES, Options, Task, features_of
from smtdb._decoding.search import Choice, Found, Line, Reference, SearchOptions
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

_BEAM = 60
_DISTORTION_LIMIT = 6
# Each feature's default weight, and what it measures.
_FEATURES = {
    "p_source": (0.7, "the source phrases, given their translations"),
    "lex_source": (0.3, "the same, word by word"),
    "p_target": (1.0, "the translations, given their source phrases"),
    "lex_target": (0.15, "the same, word by word"),
    "previous_monotone": (0.4, "following the phrase before in order"),
    "previous_swap": (0.5, "swapping places with the phrase before"),
    "previous_discontinuous": (0.8, "jumping from the phrase before"),
    "next_monotone": (1.2, "leading to the next phrase in order"),
    "next_swap": (0.5, "swapping places with the next phrase"),
    "next_discontinuous": (0.8, "jumping to the next phrase"),
    "rarity": (-1.0, "how rare the phrase pairs are"),
    "lm": (1.0, "fluency, by the language model"),
    "distortion": (-0.35, "source words jumped over"),
    "words": (0.8, "number of words"),
    "phrases": (0.5, "number of phrases"),
    "copies": (-10.0, "unknown words copied"),
}
_COPY_SCORES = np.log(np.array([[1, 1, 1, 1, 0.6, 0.2, 0.2, 0.6, 0.2, 0.2, 1]], np.float32))


class PhraseProblem(NamedTuple):
    length: int
    options: Options
    copies: Array  # For each of the options' words, the source span that it stands for, or -1.

    @property
    def vocabulary(self) -> Array:
        return self.options.words.values


class PhraseSearch:
    features: tuple[str, ...] = FEATURES
    default_weights = tuple(_FEATURES[name][0] for name in FEATURES)
    meanings: Mapping[str, str] = {name: meaning for name, (_, meaning) in _FEATURES.items()}
    own_option = "distortion_limit"
    longest = 60  # A hypothesis's coverage is one 64-bit integer.

    def __init__(self, store: Store, record: Record, cache: SliceCache) -> None:
        self._table = PhraseTable(store, record, cache)
        self._longest_phrase = (record.constants | record.facts)["longest_phrase"]

    def prepare(self, segments: Sequence[Line], options: SearchOptions) -> Iterator[PhraseProblem]:
        spans = [self._spans(segment) for segment in segments]
        wanted = [text for some in spans for text in some.values()]
        entries = self._table.entries(wanted)
        return (
            _problem(segment, {span: entries[text] for span, text in some.items()})
            for segment, some in zip(segments, spans, strict=True)
        )

    def solve(
        self, problem: PhraseProblem, lm: LmSlice, weights: Array, options: SearchOptions
    ) -> Found:
        limit = _DISTORTION_LIMIT if options.distortion_limit is None else options.distortion_limit
        task = Task(problem.options, problem.length, lm, weights, limit)
        return _found(
            problem, task, phrase_search.translate(task, options.beam or _BEAM, options.nbest)
        )

    def force(
        self, line: Line, wanted: Reference, lm: LanguageModel, weights: Array
    ) -> Found | None:
        (problem,) = self.prepare([line], SearchOptions())
        language = lm.slice([problem.vocabulary])
        assert language is not None
        task = Task(problem.options, problem.length, language, weights, _DISTORTION_LIMIT)
        path = force(task, *wanted, weights[FEATURES.index("distortion")])
        return (
            _found(problem, task, Ragged(np.array([0, len(path)]), np.array(path, np.int32)))
            if path
            else None
        )

    def choices(self, line: Line, positions: list[int], output: Array, span: slice) -> list[Choice]:
        text = " ".join(line.pieces[i].word for i in positions)
        entry = self._table.entries([text])[text]
        if entry is None:
            return []
        words, p = Ragged(starts(entry.lengths), entry.words), np.exp(entry.scores.astype(float))
        found = [
            Choice(words.row(k).tolist(), dict(zip(FEATURES[:4], p[k].tolist(), strict=False)))
            for k in range(len(p))
        ]
        return sorted(found, key=lambda choice: -choice.probabilities["p_target"])

    def work_space(self, length: int, options: SearchOptions) -> int:
        limit = _DISTORTION_LIMIT if options.distortion_limit is None else options.distortion_limit
        by_beam = (250 * length + 50 * self._longest_phrase * min(length, limit + 1)) * (
            options.beam or _BEAM
        )
        return int(by_beam + (options.nbest > 1) * (options.nbest + 30) * (4000 + 100 * length))

    def _spans(self, segment: Line) -> dict[tuple[int, int], str]:
        """The text of each run of known words, with no tag and at most one protected span."""
        pieces, words, spans = segment.pieces, [piece.word for piece in segment.pieces], {}
        is_known = (segment.ids != UNKNOWN).tolist()
        for first in range(len(words)):
            protected = 0
            for end in range(first + 1, min(first + self._longest_phrase, len(words)) + 1):
                protected += bool((last := pieces[end - 1]).kind)
                if not is_known[end - 1] or last.zone != pieces[first].zone or protected > 1:
                    break
                spans[first, end] = " ".join(words[first:end])
        return spans


def _found(problem: PhraseProblem, task: Task, chosen: Ragged) -> Found:
    """What is printed for a copy is the source token itself, whatever the language model saw."""
    first, end, words, _, is_copy = task.options
    sizes, copies = np.where(is_copy, 1, words.lengths())[chosen.values], is_copy[chosen.values]
    words = words._replace(values=np.where(problem.copies < 0, words.values, ~problem.copies))
    output = words.slices(words.start[chosen.values], sizes)
    output.values[output.start[:-1][copies]] = ~first[chosen.values[copies]]

    def steps(rank: int) -> list[tuple[list[int], int]]:
        own = sizes[chosen.start[rank] : chosen.start[rank + 1]].tolist()
        return [
            (list(range(first[o], end[o])), n) for o, n in zip(chosen.row(rank), own, strict=True)
        ]

    features = features_of(task, chosen)
    return Found(Ragged(output.start[chosen.start], output.values), features, steps)


def _problem(segment: Line, entries: dict[tuple[int, int], Entry | None]) -> PhraseProblem:
    """A word with no translation of its own can be copied, so every sentence has a translation."""
    found = [(*span, False, entry) for span, entry in entries.items() if entry]
    for i, piece in enumerate(segment.pieces):
        if not entries.get((i, i + 1)):
            words = np.array(piece.target_ids or [UNKNOWN], np.int32)
            found.append((i, i + 1, True, Entry(np.array([len(words)]), words, _COPY_SCORES)))
    first, end, is_copy, some = zip(*found, strict=True)
    counts = [len(entry.lengths) for entry in some]
    lengths, words, scores = map(np.concatenate, zip(*some, strict=True))
    options = Options(
        np.repeat(np.array(first, np.int32), counts),
        np.repeat(np.array(end, np.int32), counts),
        Ragged(starts(lengths), words),
        scores,
        np.repeat(is_copy, counts),
    )
    copies = np.full(len(words), -1, np.int32)
    for i, piece in enumerate(segment.pieces):
        if piece.kind and piece.target_ids:
            covers = np.repeat((options.first <= i) & (i < options.end), lengths)
            copies[covers & (words == piece.target_ids[0])] = i
    return PhraseProblem(len(segment.ids), options, copies)
