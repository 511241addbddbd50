"""A sentence's translation options: from the phrase table, from subwords, and copies."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged, starts
from smtdb._corpus.tokeniser import texts
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.phrase.table import Entry, PhraseTable
from smtdb._decoding.phrase.task import FEATURES, LM, STORED_SCORES, Options
from smtdb._decoding.search import Line, Piece
from smtdb._models.phrases import subwords
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

_LETTERS, _WORDS, _PHRASES, _COPIES, _GUESSES, _UNEXPLAINED, _OUTDATED = range(
    FEATURES.index("letters"), LM
)
_PLAIN = np.log(
    np.array([[1, 1, 1, 1, 0.6, 0.2, 0.2, 0.6, 0.2, 0.2, *[1] * (LM - 10)]], np.float32)
)

Spans = dict[tuple[int, int], str]


class PhraseProblem(NamedTuple):
    source: Array
    options: Options
    copies: Array  # For each of the options' words, the source span that it stands for, or -1.

    @property
    def vocabulary(self) -> Array:
        return self.options.words.values


class Supply:
    def __init__(self, store: Store, record: Record, cache: SliceCache) -> None:
        self._store, self._cache, self.table = store, cache, PhraseTable(store, record, cache)
        self.longest_phrase = (record.constants | record.facts)["longest_phrase"]
        self._subwords = record.facts.get("subwords")
        self.outdated = defaultdict[int, list[tuple[int, float]]](list)
        for f, e, log_p in store.rows("decode/corrections"):
            self.outdated[f].append((e, log_p))

    def problems(self, segments: Sequence[Line]) -> Iterator[PhraseProblem]:
        spans = [self._spans(segment) for segment in segments]
        entries = self.table.entries([text for some in spans for text in some.values()])
        pieces = (piece for segment in segments for piece in segment.pieces)
        lacking = (p.word for p in pieces if not entries.get(p.word) and self._may_guess(p))
        guesses = self._cache.get("guess", lacking, self._guess)
        return (
            self._problem(segment, {span: entries[text] for span, text in some.items()}, guesses)
            for segment, some in zip(segments, spans, strict=True)
        )

    def _spans(self, segment: Line) -> Spans:
        """The text of each run of known words, with no tag and at most one protected span."""
        pieces, words, spans = segment.pieces, [piece.word for piece in segment.pieces], {}
        is_known = (segment.ids != UNKNOWN).tolist()
        for first in range(len(words)):
            protected = 0
            for end in range(first + 1, min(first + self.longest_phrase, len(words)) + 1):
                protected += bool((last := pieces[end - 1]).kind)
                if not is_known[end - 1] or last.zone != pieces[first].zone or protected > 1:
                    break
                spans[first, end] = " ".join(words[first:end])
        return spans

    def _may_guess(self, piece: Piece) -> bool:
        """Not at a name, an abbreviation or a code."""
        if not self._subwords or piece.kind or piece.translation:
            return False
        plain = piece.spelling[1:] if self._subwords["capitals"] else piece.spelling
        is_code = any(c.isdigit() or c == "_" for c in piece.word)
        return plain == plain.lower() and not is_code and len(piece.word) <= subwords.LONGEST_WORD

    def _guess(self, words: list[str]) -> dict[str, Entry | None]:
        assert self._subwords is not None
        shortest, least_p = self._subwords["shortest"], self._subwords["least_p"]
        with self._store.given("batch_word", word=texts(words)):
            table = subwords.table_of(self._store.rows("decode/subwords", shortest=shortest))
        return {word: _guessed(subwords.guesses(word, table, shortest, least_p)) for word in words}

    def _problem(
        self,
        segment: Line,
        entries: dict[tuple[int, int], Entry | None],
        guesses: dict[str, Entry | None],
    ) -> PhraseProblem:
        """A word with no translation of its own can be copied, so every sentence has one."""
        found = [(*span, entry) for span, entry in entries.items() if entry]
        stored = len(found)
        for i, piece in enumerate(segment.pieces):
            if not entries.get((i, i + 1)):
                guess = guesses.get(piece.word) if self._may_guess(piece) else None
                found += [(i, i + 1, entry) for entry in (_copied(piece), guess) if entry]
        firsts, ends, some = zip(*found, strict=True)
        lengths, words, origins, parts = zip(*some, strict=True)
        counts, sizes = list(map(len, lengths)), np.concatenate(lengths)
        first, end = (np.repeat(np.array(x, np.int32), counts) for x in (firsts, ends))
        scores, rows = np.zeros((len(sizes), LM), np.float32), sum(counts[:stored])
        if stored:
            scores[:rows, :STORED_SCORES] = np.concatenate(parts[:stored])
        if parts[stored:]:
            scores[rows:] = np.concatenate(parts[stored:])
        scores[:, _WORDS], scores[:, _PHRASES] = sizes, 1
        target = Ragged(starts(sizes), np.concatenate(words))
        options = Options(
            first, end, target, scores, scores[:, _COPIES] > 0, np.concatenate(origins)
        )

        def giving(i: int, word: int) -> Array:
            is_there: Array = np.repeat((first <= i) & (i < end), sizes) & (target.values == word)
            return is_there

        copies = np.full(len(target.values), -1, np.int32)
        for i, (f, piece) in enumerate(zip(segment.ids.tolist(), segment.pieces, strict=True)):
            if piece.kind and piece.target_ids:
                copies[giving(i, piece.target_ids[0])] = i
            for e, log_p in self.outdated.get(f, ()):
                scores[target.owners()[giving(i, e)], _OUTDATED] += log_p
        return PhraseProblem(segment.ids, options, copies)


def _copied(piece: Piece) -> Entry:
    words, scores = np.array(piece.target_ids or [UNKNOWN], np.int32), _PLAIN.copy()
    scores[0, _COPIES], scores[0, _LETTERS] = 1, len(piece.output) / 5
    return Entry(np.array([len(words)]), words, np.zeros(1, np.int32), scores)


def _guessed(guesses: list[subwords.Guess]) -> Entry | None:
    if not guesses:
        return None
    ids, text, log_p, unexplained = zip(*guesses, strict=True)
    scores = np.repeat(_PLAIN, len(guesses), axis=0)
    scores[:, 2] = scores[:, 3] = log_p
    scores[:, _LETTERS] = [len(own) / 5 for own in text]
    scores[:, _GUESSES], scores[:, _UNEXPLAINED] = 1, unexplained
    words = np.concatenate(ids).astype(np.int32)
    return Entry(np.array(list(map(len, ids))), words, np.zeros(len(ids), np.int32), scores)
