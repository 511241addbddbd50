"""Translate lines: tokenise, split, fetch slices, search on several threads, and write."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, runs_within
from smtdb._corpus.glossary import Glossary
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._corpus.tokens import Tokens
from smtdb._decoding import layout, splitting
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.checking import SpanCheck
from smtdb._decoding.glossary import with_terms
from smtdb._decoding.layout import LaidOut, Placed
from smtdb._decoding.lm_slice import MOST_SENTENCES, LanguageModel
from smtdb._decoding.search import (
    Found,
    Line,
    Problem,
    Reference,
    Search,
    SearchOptions,
    SpacedPiece,
)
from smtdb._decoding.writing import Writer
from smtdb._errors import SmtError, require_choice
from smtdb._store.budget import MB
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._types import Translation

_CHARACTERS_AT_ONCE = 200_000
_LINE_CHARACTERS = 10  # What an empty line counts as.
_TRANSLATIONS_AT_ONCE = 10_000
_BYTES_PER_SEGMENT = 560_000  # Of the array budget; its slices take a tenth of that.
_SECOND_TRY = 50  # Translations among which to look for one that keeps its spans.
_GREATEST_WEIGHT = 1e6

SearchClass = Callable[[Store, Record, SliceCache], Search]


class Solved(NamedTuple):
    found: Found
    by_rank: dict[int, Translation]  # Those that keep the line's spans.


class _Retry(NamedTuple):
    options: SearchOptions
    is_strict: bool


class Decoder:
    def __init__(self, store: Store, record: Record, search_class: SearchClass) -> None:
        cache = SliceCache(store.budget.array_memory // 8)
        self.name = record.name
        self.store = store
        self.record = record
        self.search_class = search_class
        self.tokeniser = Tokeniser(store, ())
        self.lm = LanguageModel(store, store.budget.array_memory * 2 // 3)
        self.writer = Writer(store, cache, self.tokeniser.settings)
        kinds = list(self.tokeniser.settings.kinds)
        known_kinds = store.rows("corpus/word_ids", side="target", words=kinds)
        self._kind_ids = {word: (word_id,) for word_id, word in known_kinds}
        self.search = search_class(store, record, cache)
        self._most_sentences = MOST_SENTENCES

    def weights(self, changes: Mapping[str, float] | None = None) -> Array:
        """The defaults, overridden by the stored weights and then by `changes`."""
        weights = dict(zip(self.search.features, self.search.default_weights, strict=True))
        stored = self.store.steady("decode/weights", model=self.name)
        weights |= {name: weight for name, weight in stored if name in weights}
        for name, value in (changes or {}).items():
            require_choice("the weight", name, self.search.features)
            if not math.isfinite(value) or abs(value) > _GREATEST_WEIGHT:
                raise SmtError(f"the weight {name}={value} is not usable. Give a smaller number.")
            weights[name] = value
        return np.array(list(weights.values()), float)

    def named(self, values: Array) -> dict[str, float]:
        return dict(zip(self.search.features, values.tolist(), strict=True))

    def translate(
        self,
        groups: Iterable[list[str]],
        tokeniser: Tokeniser,
        glossary: Glossary,
        weights: Array,
        options: SearchOptions,
    ) -> Iterator[list[Translation]]:
        """The best translations of each line. A group is answered before the next is read."""
        for group in groups:
            sizes = np.array([len(text) + _LINE_CHARACTERS for text in group])
            for first, end in runs_within(sizes, _CHARACTERS_AT_ONCE):
                sources = self.read(group[first:end], tokeniser)
                sources = [one._replace(line=with_terms(one.line, glossary)) for one in sources]
                for solved in self.solved(sources, weights, options):
                    yield list(solved.by_rank.values())

    def read(
        self, texts: list[str], tokeniser: Tokeniser | None = None, side: str = "source"
    ) -> list[LaidOut]:
        tokens = (tokeniser or self.tokeniser).encode(texts, side)
        return [
            layout.laid_out(text, tokens.ids.row(row), self._pieces(tokens, row))
            for row, text in enumerate(texts)
        ]

    def _pieces(self, tokens: Tokens, row: int) -> list[SpacedPiece]:
        in_row = slice(tokens.ids.start[row], tokens.ids.start[row + 1])
        columns = zip(
            tokens.piece_numbers.values[in_row].tolist(),
            tokens.kind[in_row].tolist(),
            tokens.clings_left[in_row].tolist(),
            tokens.clings_right[in_row].tolist(),
            tokens.located(row),
            strict=True,
        )
        pieces = []
        for number, kind, left, right, place in columns:
            _, spelling, word = tokens.pieces[number]
            piece = SpacedPiece(
                word, spelling, left, right, place.text, place.start, place.end, kind
            )
            if kind:
                piece = piece._replace(spelling=place.text, target_ids=self._kind_ids.get(word, ()))
            pieces.append(piece)
        return pieces

    def solved(
        self, sources: Sequence[LaidOut], weights: Array, options: SearchOptions
    ) -> Iterator[Solved]:
        """Search for each line's translations.

        If none keeps the line's spans, a longer list is searched. If that fails too, the line is
        translated piece by piece between its spans, which cannot disturb them.
        """
        retries = [_Retry(options, is_strict=True)]
        if options.nbest < _SECOND_TRY:
            retries.insert(0, _Retry(replace(options, nbest=_SECOND_TRY), is_strict=False))
        best = self.best([source.line for source in sources], weights, options)
        for source, found in zip(sources, best, strict=True):
            by_rank = self._sound(source, found, weights, options.nbest)
            for retry in retries:
                if not by_rank:
                    found = next(self.best([source.line], weights, retry.options, retry.is_strict))
                    by_rank = self._sound(source, found, weights, options.nbest)
            if not by_rank:
                by_rank = {0: self.write(source, found, weights, is_careful=True)}
            yield Solved(found, by_rank)

    def best(
        self, lines: Sequence[Line], weights: Array, options: SearchOptions, is_strict: bool = False
    ) -> Iterator[Found]:
        """Split each line into segments, search those, and join what is found."""
        cuts = [splitting.cuts(line, self.search.longest, is_strict) for line in lines]
        segments = [
            line.part(first, end)
            for line, places in zip(lines, cuts, strict=True)
            for first, end in pairwise(places)
        ]
        searched = [segment for segment in segments if not splitting.is_a_copy(segment)]
        solved = self._solve(searched, weights, options)
        parts = (
            splitting.copied(len(weights)) if splitting.is_a_copy(segment) else next(solved)
            for segment in segments
        )
        for places in cuts:
            line_parts = list(islice(parts, len(places) - 1))
            yield splitting.joined(line_parts, places, weights, options.nbest)

    def forced(self, line: Line, wanted: Reference, weights: Array) -> Found | None:
        return self.search.force(line, wanted, self.lm, weights)

    def _solve(
        self, segments: list[Line], weights: Array, options: SearchOptions
    ) -> Iterator[Found]:
        at_once = max(MOST_SENTENCES, self.store.budget.array_memory // _BYTES_PER_SEGMENT)
        longest = max((len(segment.ids) for segment in segments), default=1)
        threads = self._threads(longest, options)
        for first in range(0, len(segments), at_once):
            coming = self.search.prepare(segments[first : first + at_once], options)
            size = min(self._most_sentences, _TRANSLATIONS_AT_ONCE // options.nbest)
            waiting = list(islice(coming, size))
            while waiting:
                found = self._solve_together(waiting[:size], weights, options, threads)
                if found is None:
                    size = min(size, len(waiting)) * 2 // 3
                    self._most_sentences = size
                    continue
                yield from found
                del waiting[:size]
                waiting += islice(coming, max(0, size - len(waiting)))

    def _solve_together(
        self, problems: list[Problem], weights: Array, options: SearchOptions, threads: int
    ) -> list[Found] | None:
        """Search several problems at once.

        Returns None if their n-grams do not fit in memory together.
        """
        lm = self.lm.slice([problem.vocabulary for problem in problems])
        if lm is None:
            return None
        solve = partial(self.search.solve, lm=lm, weights=weights, options=options)
        if len(problems) == 1:
            found = [solve(problems[0])]
        else:
            with ThreadPoolExecutor(threads) as pool:
                found = list(pool.map(solve, problems))
        del lm, solve  # The query below needs their memory.
        # One query for the batch's spellings spares one for each line.
        self.writer.pieces(np.concatenate([one.words.values for one in found]))
        return found

    def _threads(self, length: int, options: SearchOptions) -> int:
        """How many threads have room to search a sentence of this length."""
        needed = self.search.work_space(length, options)
        room = self.store.budget.array_memory
        if needed > room:
            raise SmtError(
                f"this search needs {needed // MB:,} MB for a sentence of {length} words, and "
                f"has {room // MB:,} MB.\nLower --beam or --nbest, or raise --memory."
            )
        return max(1, min(self.store.budget.threads, room * 2 // 3 // needed))

    def _sound(
        self, source: LaidOut, found: Found, weights: Array, most: int
    ) -> dict[int, Translation]:
        """The first `most` translations that keep the source's spans, by their rank."""
        spelled = self.writer.pieces(found.words.values)
        check = SpanCheck(self.tokeniser, source, spelled)
        is_wordless = source.is_wordless
        sound: dict[int, Translation] = {}
        for rank in range(len(found.features)):
            items = layout.placed(source.line, found, rank, spelled)
            if is_wordless:
                text = source.text
            elif check.accepts_tokens(items):
                text = self.writer.write(source, items)
            else:
                continue
            if check.accepts_text(text):
                sound[rank] = self._translation(text, source, items, found, rank, weights)
            if len(sound) == most or (sound and is_wordless):
                break
        return sound

    def write(
        self, source: LaidOut, found: Found, weights: Array, is_careful: bool = False
    ) -> Translation:
        """The best translation, unchecked. A careful one has no word that could make a span."""
        spelled = self.writer.pieces(found.words.values)
        items = layout.placed(source.line, found, 0, spelled)
        if is_careful:
            items = SpanCheck(self.tokeniser, source, spelled).without_risks(items)
        text = self.writer.write(source, items, is_careful)
        return self._translation(text, source, items, found, 0, weights)

    def _translation(
        self,
        text: str,
        source: LaidOut,
        items: list[Placed],
        found: Found,
        rank: int,
        weights: Array,
    ) -> Translation:
        target_words = (item.piece.output for item in items)
        segments = []
        for step in found.steps(rank):
            source_text = " ".join(source.line.pieces[i].spelling for i in step.positions)
            target_text = " ".join(islice(target_words, step.size))
            segments.append((source_text, target_text))
        features = found.features[rank]
        return Translation(text, float(features @ weights), self.named(features), segments)
