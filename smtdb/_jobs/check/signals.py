"""Sum up what is known of a pair's tokens, in a few numbers for each side."""

from typing import NamedTuple

import numpy as np
import regex

from smtdb._arrays import Array, Both, Ragged
from smtdb._em.sizes import LONGEST_PAIR
from smtdb._jobs.check.batch import Batch, BatchSide
from smtdb._jobs.word_kinds import has_capital, word_length
from smtdb._kernel import inner_kernel
from smtdb._text.cutting import Piece

_STOP = regex.compile(r"[\p{Sentence_Terminal}:：…]$")
# These were chosen with the numbers in support.py.
_COMMONEST_NATS = 2.5  # The surprise of a language's commonest word,
_TYPICAL_NATS = 5.0  # and how much more that of a typical word is.
_RARE = 20  # Uses of a word.
_LEAST_DOUBT = 0.15  # That any word without a counterpart adds to a stretch.
_MOST_TELLING = 2.0  # Nats, that one word with a counterpart takes from it.


class SideSignals(NamedTuple):
    """Each has a value for each pair. Counts are logarithms, and shares are of letters."""

    letters: Array
    words: Array
    hits: Array  # The words that have a counterpart, the more the less likely that is by chance.
    misses: Array  # Those that lack one, the more the more they should have one.
    found_share: Array
    rare_found_share: Array  # Of its rare words, which are seldom found by chance.
    usual_found_share: Array  # Of the counterparts that its words would usually have.
    unknown_share: Array  # Of words that other pairs never had.
    lost_letters: Array
    lost_signs: Array  # Punctuation, numbers and codes without a counterpart.
    lost_names: Array
    capitals: Array
    worst_stretch: Array
    worst_beginning: Array
    worst_ending: Array
    rarity: Array
    repeated: Array  # The share of its words that have come before in it. Rare ones count for more.
    has_stop: Array  # Whether it ends as a sentence does.
    inner_stops: Array


class Stretches(NamedTuple):
    """For each line, the run of tokens whose doubts have the highest sum."""

    doubt: Array
    first: Array
    end: Array
    of_beginning: Array  # The highest sum of a run that starts with the line,
    of_ending: Array  # and of one that ends with it.


class Signals(NamedTuple):
    sides: Both[SideSignals]
    stretches: Both[Stretches]


def is_stop(piece: Piece) -> bool:
    return bool(_STOP.search(piece.word))


def measure(batch: Batch, corpus_tokens: Both[int]) -> Signals:
    sides = []
    stretches = []
    for side, other, size in zip(batch.sides, reversed(batch.sides), corpus_tokens, strict=True):
        found, expected, seen = side.support
        frequency = (seen + 0.5) / size
        others = other.tokens.ids.lengths()[side.line_of_token]
        hits = side.is_word * found * np.log1p(1 / (frequency * (others + 2)))
        misses = side.is_word * (1 - found) * -np.log1p(-expected)
        doubts = (
            misses + _LEAST_DOUBT * side.is_word * (1 - found) - np.minimum(hits, _MOST_TELLING) / 2
        )
        stretches.append(_stretches(side.tokens.ids._replace(values=doubts)))
        sides.append(_summed(side, hits, misses, -np.log(frequency), stretches[-1]))
    return Signals(Both(*sides), Both(*stretches))


def _summed(
    side: BatchSide, hits: Array, misses: Array, surprise: Array, stretches: Stretches
) -> SideSignals:
    tokens = side.tokens
    total = side.total
    lost = 1 - side.support.found
    sizes = tokens.of_pieces(word_length)
    letters = sizes * side.is_word
    all_letters = total(letters)
    lost_letters = total(lost * letters)
    is_capital = tokens.of_pieces(has_capital) > 0
    telling = np.maximum(surprise - _COMMONEST_NATS, 0) / _TYPICAL_NATS
    stops = tokens.of_pieces(is_stop)
    last_tokens = tokens.ids.start[1:] - 1
    has_stop = np.where(tokens.ids.lengths() > 0, np.append(stops, 0)[last_tokens], 0)
    expected = np.where(side.is_word, side.support.expected, 0)
    is_rare = side.is_word & (side.support.seen < _RARE)
    return SideSignals(
        letters=np.log(total(sizes * (tokens.kind == 0)) + 3),
        words=np.log1p(side.word_counts),
        hits=np.log1p(total(hits)),
        misses=np.log1p(total(misses)),
        found_share=(all_letters - lost_letters + 1) / (all_letters + 4),
        rare_found_share=(total(is_rare * side.support.found) + 0.5) / (total(is_rare) + 1.5),
        usual_found_share=(total(expected * side.support.found) + 0.5) / (total(expected) + 1),
        unknown_share=total(letters * (side.support.seen < 0.5)) / (all_letters + 4),
        lost_letters=np.log(lost_letters + 3),
        lost_signs=np.log1p(total(lost * ~side.is_word)),
        lost_names=total(lost * is_capital * (tokens.ids.places() > 0)) / (side.word_counts + 2),
        capitals=np.log1p(total(is_capital)),
        worst_stretch=np.log1p(stretches.doubt),
        worst_beginning=np.log1p(stretches.of_beginning),
        worst_ending=np.log1p(stretches.of_ending),
        rarity=total(surprise * side.is_word) / (side.word_counts + 1),
        repeated=total(_is_repeated(side) * telling) / (side.word_counts + 2),
        has_stop=has_stop,
        inner_stops=np.log1p(total(stops) - has_stop),
    )


def _is_repeated(side: BatchSide) -> Array:
    """For each token, whether it is a word that has come before in its line."""
    uses = np.zeros(len(side.is_word), bool)
    _find_repeats(side.tokens.ids._replace(values=side.hashes), uses)
    return np.asarray(uses & side.is_word)


@inner_kernel
def _find_repeats(lines: Ragged, is_repeated: Array) -> None:
    for k in range(len(lines.start) - 1):
        for at in range(lines.start[k], min(lines.start[k + 1], lines.start[k] + LONGEST_PAIR)):
            for earlier in range(lines.start[k], at):
                is_repeated[at] |= lines.values[earlier] == lines.values[at]


def _stretches(doubts: Ragged) -> Stretches:
    size = doubts.row_count()
    stretches = Stretches(
        np.zeros(size), np.zeros(size, int), np.zeros(size, int), np.zeros(size), np.zeros(size)
    )
    _find_stretches(doubts._replace(values=doubts.values.astype(float)), stretches)
    return stretches


@inner_kernel
def _find_stretches(doubts: Ragged, stretches: Stretches) -> None:
    for k in range(len(doubts.start) - 1):
        line = doubts.values[doubts.start[k] : doubts.start[k + 1]]
        from_start = 0.0
        run = 0.0
        first = 0
        for place in range(len(line)):
            from_start += line[place]
            stretches.of_beginning[k] = max(stretches.of_beginning[k], from_start)
            if run <= 0:
                run = 0.0
                first = place
            run += line[place]
            if run > stretches.doubt[k]:
                stretches.doubt[k] = run
                stretches.first[k] = first
                stretches.end[k] = place + 1
        stretches.of_ending[k] = max(run, 0.0)
