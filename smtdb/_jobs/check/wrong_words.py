"""Findings about one word that has the translation of another, as "save" in place of "delete"."""

from collections.abc import Iterator

import numpy as np

from smtdb._arrays import Array, Both
from smtdb._jobs.check.batch import Batch, BatchSide
from smtdb._jobs.check.kinds import WRONG_WORD, Flaw, quoted
from smtdb._jobs.word_kinds import word_length

# These were chosen with the numbers in support.py.
_LEAST_EXPECTED = Both(source=0.75, target=0.5)
_NOT_FOUND = 0.1
_MOST_OTHER_DOUBT = 0.5  # In words.
_FEWEST_LETTERS = 4
_MOST_WORDS = 6  # A longer text is seldom translated word for word.


def wrong_word_flaws(batch: Batch) -> Iterator[tuple[int, Flaw]]:
    """All else must match, and each side must have one well-known word that does not."""
    source, target = batch.sides
    source_odd, target_odd = map(_lone_misses, batch.sides, _LEAST_EXPECTED)
    for row in np.flatnonzero((source_odd >= 0) & (target_odd >= 0)).tolist():
        word = source.located(row)[source_odd[row]]
        other = target.located(row)[target_odd[row]]
        message = f"No known pair translates {quoted([word.text])} as {quoted([other.text])}."
        yield row, Flaw(WRONG_WORD, message, [(word.start, word.end)], [(other.start, other.end)])


def _lone_misses(side: BatchSide, least_expected: float) -> Array:
    """For each line, the place of the only word that lacks its usual counterpart, or else -1."""
    found, expected, _ = side.support
    is_long = side.tokens.of_pieces(word_length) >= _FEWEST_LETTERS
    is_miss = side.is_word & is_long & (found < _NOT_FOUND) & (expected > least_expected)
    other_doubt = side.total(np.where(side.is_word & is_long & ~is_miss, 1 - found, 0))
    is_lone = (side.total(is_miss) == 1) & (other_doubt < _MOST_OTHER_DOUBT)
    is_lone &= side.word_counts <= _MOST_WORDS
    places = side.total(np.where(is_miss, side.tokens.ids.places(), 0))
    return np.where(is_lone, places, -1).astype(int)
