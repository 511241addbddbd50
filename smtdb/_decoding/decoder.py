"""Translate lines: tokenise, split, fetch slices, search on several threads, and write."""

import heapq
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, spans
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.lm_slice import MOST_SENTENCES, LanguageModel
from smtdb._decoding.search import Hypothesis, Problem, Search, SearchOptions
from smtdb._decoding.word_model import WordSearch
from smtdb._decoding.writing import SENTENCE_ENDS, Piece, Writer
from smtdb._errors import SmtError, require_choice
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._types import Translation

MODELS = ("ibm2", "diagonal")  # In order of preference.
_TOKENS_AT_ONCE = 20_000  # Source tokens, times the size of the n-best list.
_PAUSES = frozenset(",;:，；：、")


class Line(NamedTuple):
    ids: Array
    pieces: list[Piece]


class Decoder:
    def __init__(self, store: Store, name: str) -> None:
        record = catalogue.find(store, name)
        if record is None:
            raise SmtError(
                f"{name} has no forward direction, which translating needs.\n"
                f"Train it with: smtdb train DB --model {name} --direction forward"
            )
        catalogue.warn_if_stale(store, record)
        cache = SliceCache(store.budget.array_memory // 6)
        self.name, self._store, self._tokeniser = name, store, Tokeniser(store)
        self._lm = LanguageModel(store, store.budget.array_memory // 2)
        self._writer = Writer(store, self._tokeniser.settings, cache)
        self.search: Search = WordSearch(store, record, cache)
        self._batch_size = MOST_SENTENCES

    def weights(self, changes: Mapping[str, float] | None = None) -> Array:
        """The defaults, overridden by the stored weights and then by `changes`."""
        weights = dict(zip(self.search.features, self.search.default_weights, strict=True))
        for (stored,) in self._store.rows("store/setting", name=f"weights {self.name}"):
            weights |= json.loads(stored)
        for name, value in (changes or {}).items():
            require_choice("weight", name, self.search.features)
            if not math.isfinite(value):
                raise SmtError(f"weight {name}={value} is not usable. Give a finite number.")
            weights[name] = value
        return np.array(list(weights.values()), float)

    def translate(
        self, groups: Iterable[list[str]], weights: Array, options: SearchOptions
    ) -> Iterator[list[Translation]]:
        """The best translations of each line. A group is answered before the next is read."""
        for group in groups:
            sizes = np.array([len(text) // 5 + 1 for text in group]) * options.nbest
            for first, end in spans(sizes, _TOKENS_AT_ONCE * 5):
                lines = self.read(group[first:end])
                for line, found in zip(lines, self.best(lines, weights, options), strict=True):
                    yield self.write(line, found, weights)

    def read(self, texts: list[str]) -> list[Line]:
        tokens = self._tokeniser.encode(texts, "source", spelled=True)
        assert tokens.spellings is not None
        word, _, spelling, left, right = (column.tolist() for column in tokens.spellings)
        pieces = list(map(Piece, word, spelling, left, right))
        return [
            Line(tokens.ids.values[a:b], list(map(pieces.__getitem__, tokens.piece[a:b])))
            for a, b in pairwise(tokens.ids.start)
        ]

    def best(
        self, lines: Sequence[Line], weights: Array, options: SearchOptions
    ) -> Iterator[list[Hypothesis]]:
        cuts = [_cuts([piece.word for piece in line.pieces], self.search.longest) for line in lines]
        segments = [
            line.ids[a:b] for line, own in zip(lines, cuts, strict=True) for a, b in pairwise(own)
        ]
        solved = self._solve(segments, weights, options)
        for own in cuts:
            whole = [Hypothesis([], np.zeros(len(weights)), [])]
            for offset in own[:-1]:
                whole = _joined(whole, next(solved), offset, weights, options.nbest)
            yield whole

    def _solve(
        self, segments: list[Array], weights: Array, options: SearchOptions
    ) -> Iterator[list[Hypothesis]]:
        for first in range(0, len(segments), MOST_SENTENCES):
            some = segments[first : first + MOST_SENTENCES]
            problems = self.search.prepare(some, weights, options)
            while problems:
                found = self._solve_together(problems[: self._batch_size], weights, options)
                if not found:
                    self._batch_size = (min(self._batch_size, len(problems)) + 1) // 2
                # One query for the batch's spellings spares one for each line.
                self._writer.pieces(w for best in found for w in best[0].words if w >= 0)
                yield from found
                problems = problems[len(found) :]

    def _solve_together(
        self, problems: Sequence[Problem], weights: Array, options: SearchOptions
    ) -> list[list[Hypothesis]]:
        """Nothing, if their n-grams do not fit in memory together."""
        lm = self._lm.slice([problem.vocabulary for problem in problems])
        if lm is None:
            return []
        with ThreadPoolExecutor(self._store.budget.threads) as pool:
            return list(pool.map(lambda p: self.search.solve(p, lm, weights, options), problems))

    def write(self, line: Line, found: list[Hypothesis], weights: Array) -> list[Translation]:
        pieces = self._writer.pieces(w for best in found for w in best.words if w >= 0)
        translations = []
        for words, features, steps in found:
            output: list[Piece | int] = [~word if word < 0 else pieces[word] for word in words]
            spelled = iter([(line.pieces[p] if isinstance(p, int) else p).spelling for p in output])
            segments = [
                (
                    " ".join(line.pieces[i].spelling for i in positions),
                    " ".join(next(spelled) for _ in range(count)),
                )
                for positions, count in steps
            ]
            values = dict(zip(self.search.features, features.tolist(), strict=True))
            text = self._writer.write(output, line.pieces)
            translations.append(Translation(text, float(features @ weights), values, segments))
        return translations


def _cuts(words: list[str], longest: int) -> list[int]:
    """Where to split a long line: after a sentence if possible, else at a pause, else anywhere."""
    cuts = [0]
    while len(words) - cuts[-1] > longest:
        places = range(cuts[-1] + longest // 8 + 1, cuts[-1] + longest + 1)
        ends = [k for k in places if words[k - 1] in SENTENCE_ENDS][:1]
        pauses = [k for k in places if words[k - 1] in _PAUSES][-1:]
        cuts.append([*ends, *pauses, places[-1]][0])
    return [*cuts, len(words)] if words else cuts


def _joined(
    heads: list[Hypothesis], tails: list[Hypothesis], offset: int, weights: Array, count: int
) -> list[Hypothesis]:
    """The best ways to follow a translation so far with one of the segment at `offset`."""
    if not offset:
        return tails
    choices = [(h, t) for rank, h in enumerate(heads, 1) for t in tails[: count // rank]]
    return [
        Hypothesis(
            head.words + [word - offset if word < 0 else word for word in tail.words],
            head.features + tail.features,
            head.steps + [([i + offset for i in positions], n) for positions, n in tail.steps],
        )
        for head, tail in heapq.nlargest(
            count, choices, lambda pair: float((pair[0].features + pair[1].features) @ weights)
        )
    ]
