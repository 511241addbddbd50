"""Slices of t, q and the length model for the word decoder."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import T_FLOOR
from smtdb._arrays import NULL, UNKNOWN, Array, Ragged
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.lm_slice import LanguageModel, LmSlice
from smtdb._decoding.negation import NegationRules
from smtdb._decoding.search import Choice, Found, Line, Production, Reference, SearchOptions
from smtdb._decoding.word import search as word_search
from smtdb._decoding.word.search import Finished, TargetLength
from smtdb._decoding.word.task import WordTask, scores
from smtdb._models.ibm12.aligner import Shapes, diagonal_table, position_table
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._text.settings import TextSettings

# These were chosen on Multi30k's val set.
_BEAM = 100
_CANDIDATES = 8  # For each source word.
_LEAST_SHARE = 0.02  # Of the expected count of a source word's first candidate.
_IDLE_WORDS = 20  # Those that most often translate nothing.
_LEAST_T_OF_ANSWER = 1e-4
_Q_PRIOR_PAIRS = 50  # At lengths with this many pairs, Model 2's q and a diagonal count alike.
_Q_PRIOR_TENSION = 8.0
_LENGTH_PRIOR_PAIRS = 10
_LEAST_LOG_PRIOR = -600  # Its exponential is still above 0.
_MEMO_BYTES = 7_000_000


class _TRow(NamedTuple):
    """t(f | e) for one source word f."""

    e: Array
    p: Array
    candidates: Array

    def at(self, words: Array) -> Array:
        places = np.minimum(np.searchsorted(self.e, words), len(self.e) - 1)
        p = np.where(self.e[places] == words, self.p[places], 0)
        return np.asarray(np.maximum(p, T_FLOOR))


class _Shape(NamedTuple):
    m: int
    l: int


class WordProblem(NamedTuple):
    candidates: Array  # Word ids; ~i copies source token i.
    t: Array  # t[i, c] for each candidate, then for NULL.
    vocabulary: Array  # The candidates, as the language model sees them.
    lengths: list[TargetLength]  # Those to try.


class _LengthModel:
    def __init__(self, store: Store, record: Record) -> None:
        rows = store.rows("decode/length_counts", model_id=record.model_id)
        self.pairs = {_Shape(m, l): pairs for m, l, pairs in rows}
        m, l, pairs = np.array(rows, float).T
        self._pairs_with_l = dict(enumerate(np.bincount(l.astype(int), pairs)))
        self._ratio = float(m @ pairs / (l @ pairs))

    def shapes(self, m: int, margin: int | None) -> list[_Shape]:
        """The target lengths that are worth trying for a source of m words."""
        expected = max(1, round(m / self._ratio))
        if margin is None:
            margin = 2 + expected // 6
        return [_Shape(m, l) for l in range(max(1, expected - margin), expected + margin + 1)]

    def log_p(self, shape: _Shape) -> float:
        """log p(m | l): a relative frequency, smoothed with a Poisson distribution."""
        mean = self._ratio * shape.l
        log_prior = shape.m * math.log(mean) - mean - math.lgamma(shape.m + 1)
        prior = math.exp(max(_LEAST_LOG_PRIOR, log_prior))
        seen = self.pairs.get(shape, 0) + _LENGTH_PRIOR_PAIRS * prior
        return math.log(seen / (self._pairs_with_l.get(shape.l, 0) + _LENGTH_PRIOR_PAIRS))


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
        self._store = store
        self._record = record
        self._cache = cache
        self._lengths = _LengthModel(store, record)
        self._negations = NegationRules(store)
        counts = store.arrays("decode/target_counts")
        self._count = np.zeros(store.value("corpus/vocabulary_size", side="target"))
        self._count[counts["word_id"]] = counts["count"]
        # Spans are only ever copied.
        kinds = list(TextSettings.stored(store).kinds)
        kind_ids = store.arrays("corpus/word_ids", side="target", words=kinds)["word_id"]
        self._count[kind_ids] = 0
        idle = store.arrays("decode/idle_words", model_id=record.model_id, most=_IDLE_WORDS)
        self._idle = np.setdiff1d(idle["e"], kind_ids)

    def prepare(self, segments: Sequence[Line], options: SearchOptions) -> Iterator[WordProblem]:
        words = np.concatenate(list(map(_ids, segments))).tolist()
        t = self._cache.get("t", words, self._fetch_t)
        shapes = [self._lengths.shapes(len(one.ids), options.length_margin) for one in segments]
        q = self._cache.get("q", [shape for some in shapes for shape in some], self._fetch_q)
        for segment, tried in zip(segments, shapes, strict=True):
            rows = [t[f] for f in _ids(segment).tolist()]
            lengths = [TargetLength(q[shape], self._lengths.log_p(shape)) for shape in tried]
            extra_words = np.append(self._idle, self._negations.usual_answers(segment))
            problem = _problem(segment, rows, extra_words, lengths)
            yield _keeping_negations(problem, segment, self._negations)

    def solve(
        self, problem: WordProblem, lm: LmSlice, weights: Array, options: SearchOptions
    ) -> Found:
        sentences = word_search.translate(
            problem.t,
            problem.vocabulary,
            problem.lengths,
            lm,
            weights,
            _beam(options),
            options.nbest,
        )
        return _found(problem, sentences)

    def force(
        self, line: Line, wanted: Reference, lm: LanguageModel, weights: Array
    ) -> Found | None:
        rows = self._rows(_ids(line).tolist())
        can_copy = wanted.matches & [not len(row.candidates) for row in rows]
        words = np.where(can_copy.any(axis=1), ~can_copy.argmax(axis=1), wanted.ids)
        if UNKNOWN in words:
            return None
        problem = _problem(line, rows, words[words >= 0], lengths=[])
        chosen = (problem.candidates == words[:, None]).argmax(axis=1).astype(np.int32)
        ngrams = lm.slice([problem.vocabulary])
        assert ngrams is not None
        shape = _Shape(len(line.ids), len(words))
        q = self._q(shape)
        task = WordTask(problem.t, problem.vocabulary, ngrams, lm_weight=1.0)
        features = np.array([*scores(task, q, chosen), self._lengths.log_p(shape), shape.l])
        return _found(problem, [Finished(chosen, features, q)])

    def choices(self, line: Line, positions: list[int], output: Array, span: slice) -> list[Choice]:
        (chosen,) = output[span].tolist() or [NULL]
        if not positions or chosen < 0:
            return []
        rows = self._rows(line.ids[positions].tolist())
        candidates = [e for row in rows for e in row.candidates.tolist()]
        found = []
        for e in dict.fromkeys([*candidates, chosen]):
            t = math.prod(float(row.p[row.e == e].max(initial=T_FLOOR)) for row in rows)
            probabilities = {"t": t}
            if e == chosen and len(line.ids) <= self.longest:  # Else the lengths were others.
                q = self._q(_Shape(len(line.ids), len(output)))
                j = 0 if e == NULL else span.stop
                probabilities["q"] = float(q[positions, j].prod())
            found.append(Choice([] if e == NULL else [e], probabilities))
        return found

    def work_space(self, length: int, options: SearchOptions) -> int:
        l = self._lengths.shapes(length, options.length_margin)[-1].l
        per_hypothesis = 16 * length + 8 * l + 200
        per_translation = 1000 + 12 * l
        return _MEMO_BYTES + _beam(options) * per_hypothesis + options.nbest * per_translation

    def _rows(self, words: list[int]) -> list[_TRow]:
        by_word = self._cache.get("t", words, self._fetch_t)
        return [by_word[f] for f in words]

    def _q(self, shape: _Shape) -> Array:
        return self._fetch_q([shape])[shape]

    def _fetch_t(self, words: list[int]) -> dict[int, _TRow]:
        with self._store.given("batch_generated", f=np.array(words, np.int32)):
            found = self._store.arrays("decode/t_rows", model_id=self._record.model_id)
        rows = {}
        for f in words:
            first, end = np.searchsorted(found["f"], np.array([f, f + 1], np.int32))
            e = found["e"][first:end].copy()
            p = found["p"][first:end].copy()
            expected = p * self._count[e]  # About how often f came from e in training.
            best = np.argsort(-expected, kind="stable")[:_CANDIDATES]
            is_likely = expected[best] > _LEAST_SHARE * expected.max(initial=0)
            rows[f] = _TRow(e, p, e[best[is_likely]])
        return rows

    def _fetch_q(self, shapes: list[_Shape]) -> dict[_Shape, Array]:
        """Model 2's table is mixed with a diagonal, the more so at lengths that it seldom saw."""
        lengths = Shapes(*np.array(shapes).T.copy())
        learnt = position_table(self._store, self._record, lengths)
        prior = diagonal_table(lengths, _Q_PRIOR_TENSION, self._record.constants["p_null"])
        is_a_formula = "tension" in self._record.facts
        tables = {}
        for k, shape in enumerate(shapes):
            pairs = self._lengths.pairs.get(shape, 0)
            trust = 1 if is_a_formula else pairs / (pairs + _Q_PRIOR_PAIRS)
            q = trust * learnt.row(k) + (1 - trust) * prior.row(k)
            tables[shape] = q.reshape(shape.m, shape.l + 1)
        return tables


def _beam(options: SearchOptions) -> int:
    return max(options.beam or _BEAM, options.nbest)


def _ids(line: Line) -> Array:
    """Spans count as unknown words."""
    return np.where([piece.kind for piece in line.pieces], np.int32(UNKNOWN), line.ids)


def _problem(
    line: Line, rows: list[_TRow], extra_words: Array, lengths: list[TargetLength]
) -> WordProblem:
    """A source word without candidates can come only from its own copy."""
    copied = [i for i, row in enumerate(rows) if not len(row.candidates)]
    known = np.unique(np.concatenate([extra_words, *(row.candidates for row in rows)]))
    columns = np.concatenate([known, [~i for i in copied], [NULL]]).astype(np.int32)
    t = np.empty((len(rows), len(columns)))
    for i, row in enumerate(rows):
        t[i] = row.at(columns) if len(row.candidates) else np.where(columns == ~i, 1, T_FLOOR**2)
    vocabulary = np.concatenate([known, [line.pieces[i].id_as_copy for i in copied]])
    return WordProblem(columns[:-1], t, vocabulary.astype(np.int32), lengths)


def _keeping_negations(problem: WordProblem, line: Line, rules: NegationRules) -> WordProblem:
    """A negation can come only from its answers, and none is a candidate without a reason."""
    asked, allowed = rules.of_line(line)
    translated = _ids(line) != UNKNOWN
    reasons = np.bitwise_or.reduce(allowed[translated], initial=0)
    is_kept = rules.asked(problem.vocabulary) & ~reasons == 0
    if is_kept.any():
        problem = problem._replace(
            candidates=problem.candidates[is_kept],
            t=np.ascontiguousarray(problem.t[:, np.append(is_kept, True)]),
            vocabulary=problem.vocabulary[is_kept],
        )
    # With no context to go by, only the words that are surely negations will do. NULL is none.
    is_usual = np.isin(problem.vocabulary, rules.usual_answers(line))
    answered = np.where(
        is_usual, rules.answered(problem.vocabulary), rules.asked(problem.vocabulary)
    )
    answered = np.append(answered, 0)
    for i in np.flatnonzero(asked).tolist():
        is_answer = answered & asked[i] != 0
        if is_answer.any():
            problem.t[i] = np.where(
                is_answer, np.maximum(problem.t[i], _LEAST_T_OF_ANSWER), T_FLOOR
            )
    return problem


def _found(problem: WordProblem, sentences: list[Finished]) -> Found:
    def steps(rank: int) -> list[Production]:
        """Which source words gave which target words.

        Each source word comes from its likeliest position, and those of NULL come last.
        """
        sentence = sentences[rank]
        t = problem.t[:, np.append(-1, sentence.chosen)]
        links = (sentence.q * t).argmax(axis=1)
        of_null, *cepts = (np.flatnonzero(links == j).tolist() for j in range(t.shape[1]))
        productions = [Production(cept, 1) for cept in cepts]
        if of_null:
            productions.append(Production(of_null, 0))
        return productions

    words = Ragged.of_rows([problem.candidates[sentence.chosen] for sentence in sentences])
    return Found(words, np.array([sentence.features for sentence in sentences]), steps)
