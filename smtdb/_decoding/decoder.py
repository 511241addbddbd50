"""Translate lines: tokenise, split, fetch slices, search on several threads, and write."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise

import numpy as np

from smtdb._arrays import Array, spans
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._decoding import layout, splitting
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.glossary import Glossary
from smtdb._decoding.layout import Placed, Source
from smtdb._decoding.lm_slice import MOST_SENTENCES, LanguageModel
from smtdb._decoding.search import Found, Line, Piece, Problem, Reference, Search, SearchOptions
from smtdb._decoding.writing import Writer
from smtdb._errors import SmtError, require_choice
from smtdb._store.budget import MB
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._types import Translation

_CHARACTERS_AT_ONCE = 200_000
_TRANSLATIONS_AT_ONCE = 10_000
_BYTES_PER_SEGMENT = 560_000  # Of the array budget; its slices take a tenth of that.
_SECOND_TRY = 50  # Translations among which to look for one that keeps its spans.


def _is_amount(span: str, source: str) -> bool:
    """A translation is free to write 5 $ as $5, or 50% as %50."""
    digits = span[1:]
    is_there = digits.isdigit() and re.search(rf"(?<![\w%$]){digits}(?![\d$]\w|\d)", source)
    return bool(is_there) and span[0] in "$%"


class Decoder:
    def __init__(
        self, store: Store, record: Record, search: Callable[[Store, Record, SliceCache], Search]
    ) -> None:
        cache = SliceCache(store.budget.array_memory // 8)
        self.name, self.store, self.tokeniser = record.name, store, Tokeniser(store, ())
        self.lm = LanguageModel(store, store.budget.array_memory * 2 // 3)
        self.writer = Writer(store, cache, self.tokeniser.settings)
        kinds = list(self.tokeniser.settings.kinds)
        found = store.rows("corpus/word_ids", side="target", words=kinds)
        self._kind_ids = {word: (word_id,) for word_id, word in found}
        self.search, self.recipe = search(store, record, cache), (record, search)
        self._most_sentences = MOST_SENTENCES

    def weights(self, changes: Mapping[str, float] | None = None) -> Array:
        """The defaults, overridden by the stored weights and then by `changes`."""
        weights = dict(zip(self.search.features, self.search.default_weights, strict=True))
        stored = self.store.steady("decode/weights", model=self.name)
        weights |= {name: weight for name, weight in stored if name in weights}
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
        tokeniser: Tokeniser,
        glossary: Glossary,
        weights: Array,
        options: SearchOptions,
    ) -> Iterator[list[Translation]]:
        """The best translations of each line. A group is answered before the next is read."""
        for group in groups:
            for first, end in spans(np.array(list(map(len, group))) + 10, _CHARACTERS_AT_ONCE):
                sources = self.read(group[first:end], tokeniser)
                sources = [one._replace(line=glossary.applied(one.line)) for one in sources]
                for _, by_rank in self.solved(sources, weights, options):
                    yield list(by_rank.values())

    def read(
        self, texts: list[str], tokeniser: Tokeniser | None = None, side: str = "source"
    ) -> list[Source]:
        tokens = (tokeniser or self.tokeniser).encode(texts, side)
        columns = (
            tokens.cut.pieces.values,
            tokens.kind,
            tokens.cut.clings_left,
            tokens.cut.clings_right,
        )
        sources = []
        for row, (a, b) in enumerate(pairwise(tokens.ids.start)):
            pieces, own = [], (column[a:b].tolist() for column in columns)
            for k, kind, left, right, place in zip(*own, tokens.located(row), strict=True):
                _, spelling, word = tokens.pieces[k]
                piece = Piece(word, spelling, left, right, place.text, place.start, place.end, kind)
                if kind:
                    ids = self._kind_ids.get(word, ())
                    piece = piece._replace(spelling=place.text, target_ids=ids)
                pieces.append(piece)
            sources.append(layout.laid_out(texts[row], tokens.ids.values[a:b], pieces))
        return sources

    def solved(
        self, sources: Sequence[Source], weights: Array, options: SearchOptions
    ) -> Iterator[tuple[Found, dict[int, Translation]]]:
        """What the search found for each line and, by rank, the translations that keep its spans.

        If none does, a longer list is searched. If that fails too, the line is translated piece
        by piece between its spans, which cannot disturb them.
        """
        longer = replace(options, nbest=_SECOND_TRY)
        tries = [(longer, False)] * (options.nbest < _SECOND_TRY) + [(options, True)]
        best = self.best([source.line for source in sources], weights, options)
        for source, found in zip(sources, best, strict=True):
            written = self._sound(source, found, weights, options.nbest)
            for other, is_strict in tries:
                if not written:
                    found = next(self.best([source.line], weights, other, is_strict))
                    written = self._sound(source, found, weights, options.nbest)
            yield found, written or {0: self.write(source, found, weights, is_careful=True)}

    def best(
        self, lines: Sequence[Line], weights: Array, options: SearchOptions, is_strict: bool = False
    ) -> Iterator[Found]:
        cuts = [splitting.cuts(line, self.search.longest, is_strict) for line in lines]
        segments = [
            line.part(*ends)
            for line, own in zip(lines, cuts, strict=True)
            for ends in pairwise(own)
        ]
        is_span = [len(one.pieces) == 1 and splitting.is_copied(one, 0) for one in segments]
        searched = [one for one, is_kept in zip(segments, is_span, strict=True) if not is_kept]
        solved = self._solve(searched, weights, options)
        parts = (splitting.copied(len(weights)) if kept else next(solved) for kept in is_span)
        for own in cuts:
            yield splitting.joined(list(islice(parts, len(own) - 1)), own, weights, options.nbest)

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
                    found = list((pool.map if problems[1:] else map)(solve, problems[:size]))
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

    def _sound(
        self, source: Source, found: Found, weights: Array, most: int
    ) -> dict[int, Translation]:
        """The written text is searched too, since spacing can make a span, or join it to a word."""
        census, spelled = self.tokeniser.finder.census, self.writer.pieces(found.words.values)
        wanted, sound = source.text, dict[int, Translation]()
        for term in (piece for piece in reversed(source.line.pieces) if piece.translation):
            wanted = wanted[: term.start] + term.translation + wanted[term.end :]
        expected = census(wanted)
        invented = self._invented(spelled, source.text)
        for rank in range(len(found.features)):
            items = layout.placed(source.line, found, rank, spelled)
            is_honest = invented.isdisjoint(item.piece for item in items if not item.is_copy)
            if not source.is_wordless and not (is_honest and layout.is_whole(source, items)):
                continue
            text = source.text if source.is_wordless else self.writer.write(source, items)
            written = census(text)
            is_kept = expected <= written and all(
                text.count(x) <= wanted.count(x) for x in expected
            )
            if is_kept and all(_is_amount(x, source.text) for x in written - expected):
                sound[rank] = self._translation(text, source, items, found, rank, weights)
            if len(sound) == most or sound and source.is_wordless:
                break
        return sound

    def _invented(self, spelled: dict[int, Piece], text: str) -> set[Piece]:
        """A model that does not know spans by their kind has them among its words."""
        if self.tokeniser.settings.learns_spans:
            return set()
        census = self.tokeniser.finder.census
        return {p for p in spelled.values() if census(p.spelling) and not _is_amount(p.word, text)}

    def write(
        self, source: Source, found: Found, weights: Array, is_careful: bool = False
    ) -> Translation:
        """The best translation, unchecked. A careful one has no word that could make a span."""
        spelled = self.writer.pieces(found.words.values)
        items = layout.placed(source.line, found, 0, spelled)
        if is_careful:
            bad = self._invented(spelled, source.text)
            bad |= {piece for piece in spelled.values() if set(piece.word) & set("{}<>`")}
            items = [
                x._replace(piece=x.piece._replace(spelling="")) if x.piece in bad else x
                for x in items
            ]
        text = self.writer.write(source, items, is_careful)
        return self._translation(text, source, items, found, 0, weights)

    def _translation(
        self,
        text: str,
        source: Source,
        items: list[Placed],
        found: Found,
        rank: int,
        weights: Array,
    ) -> Translation:
        spelled, pieces = (item.piece.output for item in items), source.line.pieces
        segments = [
            (" ".join(pieces[i].spelling for i in positions), " ".join(islice(spelled, size)))
            for positions, size in found.steps(rank)
        ]
        features = found.features[rank]
        return Translation(text, float(features @ weights), self.named(features), segments)
