"""Slices of t, q and the length model for the word decoder."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import T_FLOOR
from smtdb._arrays import NULL, UNKNOWN, Array, Ragged, starts
from smtdb._corpus.settings import TextSettings
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.lm_slice import LanguageModel, LmSlice
from smtdb._decoding.search import Choice, Found, Line, Reference, SearchOptions
from smtdb._decoding.word import search as word_search
from smtdb._models.ibm12.aligner import diagonal_table, position_table
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

_BEAM = 100
_CANDIDATES = 8  # For each source word.
_LEAST_SHARE = 0.02  # Of the expected count of a source word's first candidate.
_IDLE_WORDS = 20
_Q_PRIOR_PAIRS = 50  # At lengths with this many pairs, Model 2's q and a diagonal count alike.
_Q_PRIOR_TENSION = 8.0
_LENGTH_PRIOR_PAIRS = 10


class Row(NamedTuple):
    """t(f | e) for one source word f."""

    e: Array
    p: Array
    candidates: Array


class WordProblem(NamedTuple):
    candidates: Array  # Word ids; ~i copies source token i.
    t: Array  # t[i, c] for each candidate, then for NULL.
    vocabulary: Array  # The candidates, as the language model sees them.
    lengths: list[tuple[Array, float]]  # q[i, j] and log p(m | l) for each length to try.


class WordSearch:
    features: tuple[str, ...] = ("translation", "lm", "length", "words")
    default_weights: tuple[float, ...] = (1.0, 0.9, 1.0, 0.3)
    meanings: Mapping[str, str] = {
        "translation": "the source words, given the translation",
        "lm": "fluency, by the language model",
        "length": "the source's length, given the translation's",
        "words": "number of words",
    }
    own_option = "length_margin"
    longest = 40

    def __init__(self, store: Store, record: Record, cache: SliceCache) -> None:
        self._store, self._record, self._cache = store, record, cache
        self._has_table = "tension" not in record.facts  # For q, and not a formula.
        counts = store.arrays("decode/target_counts")
        self._count = np.zeros(store.value("corpus/vocabulary_size", side="target"))
        self._count[counts["word_id"]] = counts["count"]
        # Spans are only ever copied.
        kinds = list(TextSettings.stored(store).kinds)
        kind_ids = store.arrays("corpus/word_ids", side="target", words=kinds)["word_id"]
        self._count[kind_ids] = 0
        idle = store.arrays("decode/idle_words", model_id=record.model_id, most=_IDLE_WORDS)
        self._idle = np.setdiff1d(idle["e"], kind_ids)
        rows = store.rows("decode/length_counts", model_id=record.model_id)
        self._pairs = {(m, l): pairs for m, l, pairs in rows}
        m, l, pairs = np.array(rows, float).T
        self._pairs_with_l = dict(enumerate(np.bincount(l.astype(int), pairs)))
        self._ratio = float(m @ pairs / (l @ pairs))

    def prepare(self, segments: Sequence[Line], options: SearchOptions) -> Iterator[WordProblem]:
        rows = self._cache.get(
            "t", np.concatenate(list(map(_ids, segments))).tolist(), self._fetch_t
        )
        shapes = [self._shapes(len(segment.ids), options.length_margin) for segment in segments]
        q = self._cache.get("q", [shape for some in shapes for shape in some], self._fetch_q)
        return (
            WordProblem(
                *self._candidates(segment, [rows[f] for f in _ids(segment).tolist()], self._idle),
                [(q[shape], self._log_length(*shape)) for shape in some],
            )
            for segment, some in zip(segments, shapes, strict=True)
        )

    def solve(
        self, problem: WordProblem, lm: LmSlice, weights: Array, options: SearchOptions
    ) -> Found:
        beam = max(options.beam or _BEAM, options.nbest)
        found = word_search.translate(
            problem.t, problem.vocabulary, problem.lengths, lm, weights, beam, options.nbest
        )
        return _found(problem, found)

    def force(
        self, line: Line, wanted: Reference, lm: LanguageModel, weights: Array
    ) -> Found | None:
        by_word = self._cache.get("t", _ids(line).tolist(), self._fetch_t)
        rows = [by_word[f] for f in _ids(line).tolist()]
        copies = wanted.matches & [not len(row.candidates) for row in rows]
        words = np.where(copies.any(axis=1), ~copies.argmax(axis=1), wanted.ids)
        if UNKNOWN in words:
            return None
        shape = len(line.ids), len(words)
        q, log_length = self._fetch_q([shape])[shape], self._log_length(*shape)
        problem = WordProblem(*self._candidates(line, rows, words[words >= 0]), [])
        sentence = (problem.candidates == words[:, None]).argmax(axis=1).astype(np.int32)
        language = lm.slice([problem.vocabulary])
        assert language is not None
        scores = word_search.scores(
            word_search.Task(problem.t, problem.vocabulary, language, 1.0), q, sentence
        )
        return _found(problem, [(sentence, np.array([*scores, log_length, len(words)]), q)])

    def choices(self, line: Line, positions: list[int], output: Array, span: slice) -> list[Choice]:
        ids, (chosen,) = line.ids[positions].tolist(), output[span].tolist() or [NULL]
        if not ids or chosen < 0:
            return []
        by_word = self._cache.get("t", ids, self._fetch_t)
        rows, found = [by_word[f] for f in ids], []
        for e in dict.fromkeys([*(e for row in rows for e in row.candidates.tolist()), chosen]):
            t = math.prod(float(row.p[row.e == e].max(initial=T_FLOOR)) for row in rows)
            found.append(Choice([e] * (e != NULL), {"t": t}))
            if e == chosen and len(line.ids) <= self.longest:  # Else the lengths were others.
                shape, j = (len(line.ids), len(output)), span.stop * (e != NULL)
                found[-1].probabilities["q"] = float(
                    self._fetch_q([shape])[shape][positions, j].prod()
                )
        return found

    def work_space(self, length: int, options: SearchOptions) -> int:
        l = self._shapes(length, options.length_margin)[-1][1]
        beam = max(options.beam or _BEAM, options.nbest)
        return 7_000_000 + beam * (16 * length + 8 * l + 200) + options.nbest * (1000 + 12 * l)

    def _shapes(self, m: int, margin: int | None) -> list[tuple[int, int]]:
        expected = max(1, round(m / self._ratio))
        margin = 2 + expected // 6 if margin is None else margin
        return [(m, l) for l in range(max(1, expected - margin), expected + margin + 1)]

    def _log_length(self, m: int, l: int) -> float:
        """log p(m | l): a relative frequency, smoothed with a Poisson distribution."""
        mean = self._ratio * l
        prior = math.exp(max(-600, m * math.log(mean) - mean - math.lgamma(m + 1)))
        seen = self._pairs.get((m, l), 0) + _LENGTH_PRIOR_PAIRS * prior
        return math.log(seen / (self._pairs_with_l.get(l, 0) + _LENGTH_PRIOR_PAIRS))

    def _candidates(self, line: Line, rows: list[Row], extra: Array) -> tuple[Array, Array, Array]:
        copies = [~i for i, row in enumerate(rows) if not len(row.candidates)]
        known = np.unique(np.concatenate([extra, *(row.candidates for row in rows)]))
        columns = np.concatenate([known, copies, [NULL]]).astype(np.int32)
        t = np.full((len(rows), len(columns)), T_FLOOR)
        for i, row in enumerate(rows):
            if len(row.candidates):
                at = np.minimum(np.searchsorted(row.e, columns), len(row.e) - 1)
                t[i] = np.maximum(np.where(row.e[at] == columns, row.p[at], 0), T_FLOOR)
            else:
                t[i] = np.where(columns == ~i, 1, T_FLOOR**2)
        pieces = (line.pieces[~copy] for copy in copies)
        seen = [p.target_ids[0] if p.kind and p.target_ids else UNKNOWN for p in pieces]
        return columns[:-1], t, np.concatenate([known, seen]).astype(np.int32)

    def _fetch_t(self, words: list[int]) -> dict[int, Row]:
        with self._store.given("batch_generated", f=np.array(words, np.int32)):
            found = self._store.arrays("decode/t_rows", model_id=self._record.model_id)
        rows = {}
        for f in words:
            first, end = np.searchsorted(found["f"], np.array([f, f + 1], np.int32))
            e, p = found["e"][first:end].copy(), found["p"][first:end].copy()
            expected = p * self._count[e]  # About how often f came from e in training.
            best = np.argsort(-expected, kind="stable")[:_CANDIDATES]
            rows[f] = Row(e, p, e[best[expected[best] > _LEAST_SHARE * expected.max(initial=0)]])
        return rows

    def _fetch_q(self, shapes: list[tuple[int, int]]) -> dict[tuple[int, int], Array]:
        q, first = position_table(self._store, self._record, np.array(shapes))
        prior = diagonal_table(np.array(shapes), _Q_PRIOR_TENSION, self._record.constants["p_null"])
        tables = {}
        for k, (m, l) in enumerate(shapes):
            pairs, own = self._pairs.get((m, l), 0), slice(first[k], first[k + 1])
            trust = pairs / (pairs + _Q_PRIOR_PAIRS) if self._has_table else 1
            tables[m, l] = (trust * q[own] + (1 - trust) * prior[own]).reshape(m, l + 1)
        return tables


def _ids(line: Line) -> Array:
    return np.where([piece.kind for piece in line.pieces], np.int32(UNKNOWN), line.ids)


def _found(problem: WordProblem, translations: list[tuple[Array, Array, Array]]) -> Found:
    sentences, features, positions = zip(*translations, strict=True)

    def steps(rank: int) -> list[tuple[list[int], int]]:
        links = (positions[rank] * problem.t[:, np.append(-1, sentences[rank])]).argmax(axis=1)
        cepts = [np.flatnonzero(links == j).tolist() for j in range(len(sentences[rank]) + 1)]
        return [(cept, 1) for cept in cepts[1:]] + [(cepts[0], 0)] * bool(cepts[0])

    lengths, words = (
        np.array(list(map(len, sentences))),
        problem.candidates[np.concatenate(sentences)],
    )
    return Found(Ragged(starts(lengths), words), np.array(features), steps)
