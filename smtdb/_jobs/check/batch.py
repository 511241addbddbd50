"""A batch of pairs, as every check sees it."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from smtdb._arrays import Array, Both, among
from smtdb._corpus.tokens import Tokens
from smtdb._formats.segment import Segment
from smtdb._jobs.check import keys
from smtdb._jobs.check.kinds import Range
from smtdb._jobs.check.support import Support
from smtdb._jobs.word_kinds import has_letter
from smtdb._text.cutting import Piece
from smtdb._types import Word

_ACCOUNTED = 0.9  # Of a token's support.


class BatchSide:
    """One side of a batch. Its arrays have a value for each token."""

    def __init__(self, tokens: Tokens, support: Support) -> None:
        self.tokens = tokens
        self.support = support
        self.lines = tokens.lines
        self.line_of_token = tokens.ids.owners()
        self.is_word = (tokens.of_pieces(has_letter) > 0) & (tokens.kind == 0)

    def total(self, values: Array) -> Array:
        """The sum for each line."""
        return np.bincount(self.line_of_token, values, len(self.lines))

    def rows_with(self, test: Callable[[Piece], int]) -> Array:
        """For each line, whether it has a token that passes a pure test."""
        found = np.zeros(len(self.lines), bool)
        found[self.line_of_token[self.tokens.of_pieces(test) > 0]] = True
        return found

    @cached_property
    def word_counts(self) -> Array:
        return self.total(self.is_word)

    @cached_property
    def hashes(self) -> Array:
        return keys.token_hashes(self.tokens)

    def of_row(self, row: int) -> slice:
        return slice(self.tokens.ids.start[row], self.tokens.ids.start[row + 1])

    def words(self, row: int) -> list[str]:
        """A line's tokens, as the models see them."""
        numbers = self.tokens.piece_numbers.row(row).tolist()
        return [self.tokens.pieces[number].word for number in numbers]

    def located(self, row: int) -> list[Word]:
        return self.tokens.located(row)

    def whole(self, row: int) -> list[Range]:
        return [(0, len(self.lines[row]))]

    def is_accounted_for(self, row: int, start: int, end: int) -> bool:
        """Whether the corpus links the tokens among these characters to the other side."""
        found = self.support.found[self.of_row(row)]
        within = [
            k for k, word in enumerate(self.located(row)) if word.start < end and start < word.end
        ]
        return bool(within) and bool((found[within] >= _ACCOUNTED).all())


class Batch:
    def __init__(
        self, sides: Both[BatchSide], segments: list[Segment | None], repeats: Array
    ) -> None:
        self.sides = sides
        self.segments = segments
        self.repeats = repeats  # How often the corpus has each pair.

    @cached_property
    def is_copied(self) -> Both[Array]:
        """For each token, whether it is a word that the other side has too."""
        source, target = (keys.in_pair(side.tokens, side.hashes) for side in self.sides)
        return Both(
            among(source, target) & self.sides.source.is_word,
            among(target, source) & self.sides.target.is_word,
        )

    @cached_property
    def copied_share(self) -> Array:
        """For each pair, the share of its words that are."""
        source, target = self.sides
        copied = source.total(self.is_copied.source) + target.total(self.is_copied.target)
        return np.asarray(copied / np.maximum(source.word_counts + target.word_counts, 1))

    def texts(self, row: int) -> Both[str]:
        return Both(self.sides.source.lines[row], self.sides.target.lines[row])
