"""A batch of tokenised lines, and where each token stands in its line."""

from collections.abc import Callable, Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, starts, texts
from smtdb._text.cutting import Piece
from smtdb._text.settings import TextSettings
from smtdb._text.spans import Span, marked
from smtdb._text.unspaced import IS_SPACE, RUN, spaced_at
from smtdb._types import Word

# Where a user has spaced a line's words, our tokens seldom part so many of them for each space.
_MOST_JOINS_FOR_A_SPACE = 2


class Offsets(NamedTuple):
    """Where each token starts and ends in its line, in characters."""

    start: Array
    end: Array


class Tokens(NamedTuple):
    """The flat arrays have an item for each token, like ids.values."""

    ids: Ragged
    position: Array  # Which written word of its line each token starts in.
    is_parted: Array  # Whether it starts a written word although no space comes before it.
    kind: Array  # Of span, or 0.
    piece_numbers: Ragged  # For each token, its place in `pieces`.
    clings_left: Array  # Whether it has no space on that side, and leans on its neighbour.
    clings_right: Array
    pieces: list[Piece]  # The different tokens that the tokeniser has met.
    lines: list[str]
    spans_of_line: dict[int, list[Span]]  # With the entities that are letters.
    settings: TextSettings
    is_unspaced: bool  # Whether this side's corpus has no spaces between its words.
    facts: dict[object, Array]  # What `of_pieces` has worked out for each of `pieces`.

    def different_pieces(self, chosen: Array | slice = slice(None)) -> tuple[list[Piece], Array]:
        """The different pieces of the chosen tokens, and which of them each of these tokens has."""
        numbers, index = np.unique(self.piece_numbers.values[chosen], return_inverse=True)
        return [self.pieces[number] for number in numbers.tolist()], index

    def words(self) -> Ragged:
        pieces, index = self.different_pieces()
        return Ragged(self.ids.start, texts([piece.word for piece in pieces])[index])

    def of_pieces(self, function: Callable[[Piece], int]) -> Array:
        """The function's value for each token.

        The function must be pure, since it sees each piece only once.
        """
        known = self.facts.get(function, np.zeros(0, np.int64))
        if len(known) < len(self.pieces):
            more = np.fromiter(map(function, self.pieces[len(known) :]), np.int64)
            known = np.append(known, more)
            self.facts[function] = known
        return known[self.piece_numbers.values]

    def spans(self) -> list[Span]:
        """The protected spans, one for each token that has a kind."""
        return [span for spans in self.spans_of_line.values() for span in spans if span.kind]

    def widths(self) -> Array:
        """How many written words each token reaches into. A span may hold spaces."""
        widths = np.ones(len(self.kind), np.int32)
        in_spans = [len(self.settings.written_words(span.text)) for span in self.spans()]
        widths[self.kind > 0] = in_spans
        return widths

    def in_words(self) -> "Tokens":
        """Written words are those between spaces, until this finds them in lines that have none."""
        if not self.is_unspaced:
            return self
        is_letters = self.of_pieces(_is_unspaced) > 0
        follows_letters = np.roll(is_letters, 1) & (self.ids.places() > 0)
        is_joined = self._is_joined()
        line = self.ids.owners()
        joins = np.bincount(line, is_joined & (is_letters | follows_letters), len(self.lines))
        spaces = np.bincount(line, ~is_joined & is_letters & follows_letters, len(self.lines))
        return self.parted((joins > _MOST_JOINS_FOR_A_SPACE * spaces)[line])

    def parted(self, is_chosen: Array | bool = True) -> "Tokens":
        """Each chosen token starts a written word."""
        is_new = self._is_joined() & is_chosen
        new_so_far = starts(is_new)
        new_in_line = new_so_far[1:] - new_so_far[self.ids.start[self.ids.owners()]]
        return self._replace(
            position=self.position + new_in_line, is_parted=self.is_parted | is_new
        )

    def _is_joined(self) -> Array:
        """Whether each token starts in the written word in which the one before it ends."""
        ends_in = self.position + self.widths() - 1
        return np.asarray((self.position == np.roll(ends_in, 1)) & (self.ids.places() > 0))

    def partings(self, row: int) -> list[int]:
        """The places in a line where a written word starts without a space."""
        is_parted = self.is_parted[self.ids.start[row] : self.ids.start[row + 1]]
        if not is_parted.any():
            return []
        return [token.start for token in compress(self.located(row), is_parted)]

    def word_counts(self) -> Array:
        """The number of written words in each line."""
        between_spaces = [len(self.settings.written_words(line)) for line in self.lines]
        parted = np.diff(starts(self.is_parted)[self.ids.start])
        return np.asarray(parted + np.array(between_spaces, int))

    def written_words(self, row: int) -> list[str]:
        return self.settings.written_words(spaced_at(self.lines[row], self.partings(row)))

    def written(self, row: int) -> list[Word]:
        """A line's written words, as they stand in it."""
        return locate(self.written_words(row), self.lines[row])

    def located(self, row: int) -> list[Word]:
        """A line's tokens, as they stand in it."""
        line = self.lines[row]
        spans = self.spans_of_line.get(row, [])
        written = (self.pieces[number].written for number in self.piece_numbers.row(row).tolist())
        words = locate(written, marked(line, spans))
        if not spans:
            return words
        # In the marked line, each span is one character. All that follows it moves up.
        shift = starts(np.array([len(span.text) - 1 for span in spans]))
        marks = np.array([span.start for span in spans]) - shift[:-1]
        bounds = bounds_of(words)
        bounds += shift[np.searchsorted(marks, bounds)]
        return [Word(line[start:end], start, end) for start, end in bounds.tolist()]

    def offsets(self) -> Offsets:
        """Most lines are just tokens and spaces, so that counting visible characters finds them."""
        line_start, codes = code_points(self.lines)
        visible = np.flatnonzero(~IS_SPACE.take(codes, mode="clip"))
        visible_before_line = np.searchsorted(visible, line_start)
        sizes = self.of_pieces(_written_length)
        size_before_token = starts(sizes)
        size_before_line = size_before_token[self.ids.start]
        owners = self.ids.owners()
        first_visible = size_before_token[:-1] + (visible_before_line - size_before_line)[owners]
        start = visible.take(first_visible, mode="clip") - line_start[owners]
        end = visible.take(first_visible + sizes - 1, mode="clip") - line_start[owners] + 1

        has_more_than_tokens = np.diff(visible_before_line) != np.diff(size_before_line)
        for row in {*np.flatnonzero(has_more_than_tokens).tolist(), *self.spans_of_line}:
            tokens = slice(self.ids.start[row], self.ids.start[row + 1])
            start[tokens], end[tokens] = bounds_of(self.located(row)).T
        return Offsets(start, end)


class PairTokens(NamedTuple):
    """Both sides of a batch of pairs."""

    source: Tokens
    target: Tokens

    def in_words(self) -> "PairTokens":
        return PairTokens(self.source.in_words(), self.target.in_words())


def _is_unspaced(piece: Piece) -> bool:
    return bool(RUN.match(piece.word))


def _written_length(piece: Piece) -> int:
    return len(piece.written)


def bounds_of(words: list[Word]) -> Array:
    """A row for each: its start and its end."""
    return np.array([(word.start, word.end) for word in words], int).reshape(-1, 2)


def code_points(lines: list[str]) -> Ragged:
    """The characters of each line, and a space after it. One more character follows them all."""
    text = " ".join([*lines, "."]).encode("utf-32-le")
    lengths = np.fromiter(map(len, lines), int, len(lines))
    return Ragged(starts(lengths + 1), np.frombuffer(text, np.uint32))


def locate(words: Iterable[str], line: str) -> list[Word]:
    located = []
    end = 0
    for word in words:
        start = line.index(word, end)
        end = start + len(word)
        located.append(Word(word, start, end))
    return located
