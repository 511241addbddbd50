"""A sentence's translation options: from the phrase table, from subwords, and copies."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged, slices, starts, texts
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.negation import NegationRules
from smtdb._decoding.phrase.table import PhraseTable, Targets
from smtdb._decoding.phrase.task import (
    FEATURES,
    LM,
    NONE,
    PREVIOUS,
    RARITY,
    STORED_SCORES,
    PhraseOptions,
)
from smtdb._decoding.search import Line, SpacedPiece
from smtdb._models.phrases import subwords
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

_COLUMN = {name: k for k, name in enumerate(FEATURES)}
_LETTERS_PER_UNIT = 5
# Monotone, swap and discontinuous, for an option that is not from the table.
_USUAL_ORIENTATIONS = (0.6, 0.2, 0.2)

Extent = tuple[int, int]  # The first word of a span of the source, and its end.


class PhraseProblem(NamedTuple):
    source: Array
    options: PhraseOptions
    copies: Array  # For each of the options' words, the source span that it stands for, or NONE.

    @property
    def vocabulary(self) -> Array:
        return self.options.words.values


class _Offer(NamedTuple):
    first: int
    end: int
    targets: Targets


class Supply:
    def __init__(self, store: Store, record: Record, cache: SliceCache) -> None:
        self._store = store
        self._cache = cache
        self._negations = NegationRules(store)
        self._subwords = record.facts.get("subwords")
        self.table = PhraseTable(store, record, cache)
        self.longest_phrase = (record.constants | record.facts)["longest_phrase"]
        # For each source word, the translations that corrections took out, with a log probability.
        self.outdated: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for f, e, log_p in store.rows("decode/corrections"):
            self.outdated[f].append((e, log_p))

    def problems(self, segments: Sequence[Line]) -> Iterator[PhraseProblem]:
        phrases = [self._phrases(segment) for segment in segments]
        stored = self.table.targets([text for some in phrases for text in some.values()])
        lacking = (
            piece.word
            for segment in segments
            for piece in segment.pieces
            if not stored.get(piece.word) and self._may_guess(piece)
        )
        guesses = self._cache.get("guess", lacking, self._guess)
        for segment, by_extent in zip(segments, phrases, strict=True):
            targets = {extent: stored[text] for extent, text in by_extent.items()}
            yield self._problem(segment, targets, guesses)

    def _phrases(self, segment: Line) -> dict[Extent, str]:
        """The text of each run of known words, with no tag and at most one protected span."""
        pieces = segment.pieces
        words = [piece.word for piece in pieces]
        is_known = (segment.ids != UNKNOWN).tolist()
        phrases = {}
        for first in range(len(words)):
            protected = 0
            for last in range(first, min(first + self.longest_phrase, len(words))):
                if pieces[last].kind:
                    protected += 1
                if not is_known[last] or pieces[last].zone != pieces[first].zone or protected > 1:
                    break
                phrases[first, last + 1] = " ".join(words[first : last + 1])
        return phrases

    def _may_guess(self, piece: SpacedPiece) -> bool:
        """Whether to guess at an unknown word.

        A name, an abbreviation or a code is not guessed at.
        """
        if not self._subwords or piece.kind or piece.translation:
            return False
        plain = piece.spelling[1:] if self._subwords["capitals"] else piece.spelling
        is_code = any(c.isdigit() or c == "_" for c in piece.word)
        return plain == plain.lower() and not is_code and len(piece.word) <= subwords.LONGEST_WORD

    def _guess(self, words: list[str]) -> dict[str, Targets | None]:
        assert self._subwords is not None
        shortest = self._subwords["shortest"]
        least_p = self._subwords["least_p"]
        with self._store.given("batch_word", word=texts(words)):
            table = subwords.senses_of(self._store.rows("decode/subwords", shortest=shortest))
        return {word: _guessed(subwords.guesses(word, table, shortest, least_p)) for word in words}

    def _problem(
        self,
        segment: Line,
        targets: dict[Extent, Targets | None],
        guesses: dict[str, Targets | None],
    ) -> PhraseProblem:
        """A word with no translation of its own can be copied, so every sentence has one."""
        stored = [_Offer(first, end, found) for (first, end), found in targets.items() if found]
        made_up = []
        for i, piece in enumerate(segment.pieces):
            if not targets.get((i, i + 1)):
                made_up.append(_Offer(i, i + 1, _copied(piece)))
                guess = guesses.get(piece.word)
                if guess and self._may_guess(piece):
                    made_up.append(_Offer(i, i + 1, guess))
        options = _options(stored, made_up)

        copies = np.full(len(options.words.values), NONE, np.int32)
        for i, (f, piece) in enumerate(zip(segment.ids.tolist(), segment.pieces, strict=True)):
            if piece.kind and piece.target_ids:
                copies[_gives(options, i, piece.target_ids[0])] = i
            for e, log_p in self.outdated.get(f, ()):
                offenders = options.words.owners()[_gives(options, i, e)]
                options.scores[offenders, _COLUMN["outdated"]] += log_p
        options.scores[:, _COLUMN["wrong_negations"]] = self._has_wrong_negation(options, segment)
        return PhraseProblem(segment.ids, options, copies)

    def _has_wrong_negation(self, options: PhraseOptions, segment: Line) -> Array:
        """For each option, whether it loses a negation of its source words, or adds one."""
        rules = self._negations
        line = rules.of_line(segment)
        words = options.words
        positions = slices(np.arange(len(segment.ids)), options.first, options.end - options.first)

        def of_source(groups: Array) -> Array:
            return np.bitwise_or.reduceat(groups[positions.values], positions.start[:-1])

        def of_target(groups: Array) -> Array:
            return np.bitwise_or.reduceat(groups, words.start[:-1])

        lost = of_source(line.asked) & ~of_target(rules.answered(words.values))
        added = of_target(rules.asked(words.values)) & ~of_source(line.allowed)
        return np.asarray((lost | added) != 0)


def _options(stored: list[_Offer], made_up: list[_Offer]) -> PhraseOptions:
    firsts, ends, targets = zip(*stored, *made_up, strict=True)
    counts = [len(one.lengths) for one in targets]
    sizes = np.concatenate([one.lengths for one in targets])

    scores = np.zeros((len(sizes), LM), np.float32)
    stored_rows = sum(counts[: len(stored)])
    if stored:
        scores[:stored_rows, :STORED_SCORES] = np.concatenate([x.targets.scores for x in stored])
    if made_up:
        scores[stored_rows:] = np.concatenate([x.targets.scores for x in made_up])
    scores[:, _COLUMN["words"]] = sizes
    scores[:, _COLUMN["phrases"]] = 1
    return PhraseOptions(
        first=np.repeat(np.array(firsts, np.int32), counts),
        end=np.repeat(np.array(ends, np.int32), counts),
        words=Ragged(starts(sizes), np.concatenate([one.words for one in targets])),
        scores=scores,
        is_copy=scores[:, _COLUMN["copies"]] > 0,
        origins=np.concatenate([one.origins for one in targets]),
    )


def _gives(options: PhraseOptions, i: int, word: int) -> Array:
    """For each of the options' words, whether it is this one, in an option that covers i."""
    covers = (options.first <= i) & (i < options.end)
    gives: Array = np.repeat(covers, options.words.lengths()) & (options.words.values == word)
    return gives


def _plain_scores(count: int) -> Array:
    scores = np.zeros((count, LM), np.float32)
    scores[:, PREVIOUS:RARITY] = np.log(np.array(2 * _USUAL_ORIENTATIONS, np.float32))
    return scores


def _copied(piece: SpacedPiece) -> Targets:
    words = np.array(piece.target_ids or [UNKNOWN], np.int32)
    scores = _plain_scores(1)
    scores[0, _COLUMN["copies"]] = 1
    scores[0, _COLUMN["letters"]] = len(piece.output) / _LETTERS_PER_UNIT
    return Targets(np.array([len(words)]), words, np.zeros(1, np.int32), scores)


def _guessed(guesses: list[subwords.Guess]) -> Targets | None:
    if not guesses:
        return None
    scores = _plain_scores(len(guesses))
    for row, guess in zip(scores, guesses, strict=True):
        row[_COLUMN["p_target"]] = guess.log_p
        row[_COLUMN["lex_target"]] = guess.log_p
        row[_COLUMN["letters"]] = len(guess.text) / _LETTERS_PER_UNIT
        row[_COLUMN["guesses"]] = 1
        row[_COLUMN["unexplained"]] = guess.unexplained
    return Targets(
        lengths=np.array([len(guess.ids) for guess in guesses]),
        words=np.concatenate([guess.ids for guess in guesses]).astype(np.int32),
        origins=np.zeros(len(guesses), np.int32),
        scores=scores,
    )
