"""A batch of tokenised lines, and where each token stands in its line."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, starts, texts
from smtdb._text.cutting import Piece
from smtdb._text.settings import TextSettings
from smtdb._text.spans import Span, marked
from smtdb._types import Word

_LAST_SPACE = 0x3000  # The highest code point of one.
_IS_SPACE = np.array([chr(code).isspace() for code in range(_LAST_SPACE + 2)])


class Offsets(NamedTuple):
    """Where each token starts and ends in its line, in characters."""

    start: Array
    end: Array


class Tokens(NamedTuple):
    """The flat arrays have an item for each token, like ids.values."""

    ids: Ragged
    position: Array  # Which whitespace-separated word of its line each token starts in.
    kind: Array  # Of span, or 0.
    piece_numbers: Ragged  # For each token, its place in `pieces`.
    clings_left: Array  # Whether it has no space on that side, and leans on its neighbour.
    clings_right: Array
    pieces: list[Piece]  # The different tokens that the tokeniser has met.
    lines: list[str]
    spans_of_line: dict[int, list[Span]]  # With the entities that are letters.
    settings: TextSettings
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

    def written(self, row: int) -> list[Word]:
        """A line's words, as whitespace bounds them."""
        return locate(self.settings.written_words(self.lines[row]), self.lines[row])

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
        visible = np.flatnonzero(~_IS_SPACE.take(codes, mode="clip"))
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
