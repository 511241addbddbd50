"""Translate lines: tokenise, split, fetch slices, search on several threads, and write."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice, pairwise

import numpy as np

from smtdb._arrays import Array, spans
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._decoding import splitting
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.glossary import Glossary
from smtdb._decoding.lm_slice import MOST_SENTENCES, LanguageModel
from smtdb._decoding.search import Found, Line, Problem, Reference, Search, SearchOptions
from smtdb._decoding.writing import Piece, Writer
from smtdb._errors import SmtError, require_choice
from smtdb._store.budget import MB
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._types import Translation

_CHARACTERS_AT_ONCE = 200_000
_TRANSLATIONS_AT_ONCE = 10_000
_BYTES_PER_SEGMENT = 560_000  # Of the array budget; its slices take a tenth of that.


class Decoder:
    def __init__(
        self, store: Store, record: Record, search: Callable[[Store, Record, SliceCache], Search]
    ) -> None:
        cache = SliceCache(store.budget.array_memory // 8)
        self.name, self.store, self.tokeniser = record.name, store, Tokeniser(store)
        self.lm = LanguageModel(store, store.budget.array_memory * 2 // 3)
        self.writer = Writer(store, cache)
        self.search = search(store, record, cache)
        self._most_sentences = MOST_SENTENCES

    def weights(self, changes: Mapping[str, float] | None = None) -> Array:
        """The defaults, overridden by the stored weights and then by `changes`."""
        weights = dict(zip(self.search.features, self.search.default_weights, strict=True))
        weights |= self.store.rows("decode/weights", model=self.name)
        for name, value in (changes or {}).items():
            require_choice("the weight", name, self.search.features)
            if not math.isfinite(value) or abs(value) > 1e6:
                raise SmtError(f"the weight {name}={value} is not usable. Give a smaller number.")
            weights[name] = value
        return np.array(list(weights.values()), float)

    def named(self, values: Array) -> dict[str, float]:
        return dict(zip(self.search.features, values.tolist(), strict=True))

    def translate(
        self,
        groups: Iterable[list[str]],
        glossary: Glossary,
        weights: Array,
        options: SearchOptions,
    ) -> Iterator[list[Translation]]:
        """The best translations of each line. A group is answered before the next is read."""
        for group in groups:
            for first, end in spans(np.array(list(map(len, group))) + 10, _CHARACTERS_AT_ONCE):
                lines = list(map(glossary.applied, self.read(group[first:end])))
                for line, found in zip(lines, self.best(lines, weights, options), strict=True):
                    yield self.write(line, found, weights)

    def read(self, texts: list[str]) -> list[Line]:
        tokens = self.tokeniser.encode(texts, "source", spelled=True)
        assert tokens.spellings is not None
        word, _, spelling, left, right = (column.tolist() for column in tokens.spellings)
        pieces = list(map(Piece, word, spelling, left, right))
        return [
            Line(tokens.ids.values[a:b], list(map(pieces.__getitem__, tokens.piece[a:b])))
            for a, b in pairwise(tokens.ids.start)
        ]

    def best(
        self, lines: Sequence[Line], weights: Array, options: SearchOptions
    ) -> Iterator[Found]:
        cuts = [splitting.cuts(line, self.search.longest) for line in lines]
        segments = [
            line.part(*ends)
            for line, own in zip(lines, cuts, strict=True)
            for ends in pairwise(own)
        ]
        solved = self._solve(segments, weights, options)
        for own in cuts:
            yield splitting.joined(list(islice(solved, len(own) - 1)), own, weights, options.nbest)

    def forced(self, line: Line, wanted: Reference, weights: Array) -> Found | None:
        return self.search.force(line, wanted, self.lm, weights)

    def _solve(
        self, segments: list[Line], weights: Array, options: SearchOptions
    ) -> Iterator[Found]:
        at_once = max(MOST_SENTENCES, self.store.budget.array_memory // _BYTES_PER_SEGMENT)
        threads = self._threads(max((len(one.ids) for one in segments), default=1), options)
        for first in range(0, len(segments), at_once):
            coming = self.search.prepare(segments[first : first + at_once], options)
            problems: list[Problem] = []
            size = min(self._most_sentences, _TRANSLATIONS_AT_ONCE // options.nbest)
            while problems := [*problems, *islice(coming, max(0, size - len(problems)))]:
                lm = self.lm.slice([problem.vocabulary for problem in problems[:size]])
                if lm is None:  # Their n-grams do not fit in memory together.
                    size = self._most_sentences = min(size, len(problems)) * 2 // 3
                    continue
                solve = partial(self.search.solve, lm=lm, weights=weights, options=options)
                with ThreadPoolExecutor(threads) as pool:
                    found = list(pool.map(solve, problems[:size]))
                del lm, solve
                # One query for the batch's spellings spares one for each line.
                self.writer.pieces(np.concatenate([one.words.values for one in found]))
                yield from found
                problems = problems[len(found) :]

    def _threads(self, length: int, options: SearchOptions) -> int:
        """As many as have room to search."""
        budget, needed = self.store.budget, self.search.work_space(length, options)
        room = budget.array_memory
        if needed > room:
            raise SmtError(
                f"this search needs {needed // MB:,} MB for a sentence of {length} words, and "
                f"has {room // MB:,} MB.\nLower --beam or --nbest, or raise --memory."
            )
        return max(1, min(budget.threads, room * 2 // 3 // needed))

    def write(self, line: Line, found: Found, weights: Array) -> list[Translation]:
        pieces, translations = self.writer.pieces(found.words.values), []
        for rank, features in enumerate(found.features):
            words = found.words.row(rank).tolist()
            output: list[Piece | int] = [~word if word < 0 else pieces[word] for word in words]
            spelled = iter([(line.pieces[~w] if w < 0 else pieces[w]).output for w in words])
            segments = [
                (
                    " ".join(line.pieces[i].spelling for i in positions),
                    " ".join(islice(spelled, size)),
                )
                for positions, size in found.steps(rank)
            ]
            text, score = self.writer.write(output, line.pieces), float(features @ weights)
            translations.append(Translation(text, score, self.named(features), segments))
        return translations
