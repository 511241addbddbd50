"""Findings about a pair as a whole. It gets the first that applies, which explains the rest."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Both
from smtdb._jobs.check import kinds
from smtdb._jobs.check.batch import Batch
from smtdb._jobs.check.codes import has_branches
from smtdb._jobs.check.kinds import Flaw, Range, Severity, quoted
from smtdb._jobs.check.language import LanguageSignals
from smtdb._jobs.check.planting import Mistake
from smtdb._jobs.check.signals import Signals
from smtdb._jobs.check.standard import Standard
from smtdb._jobs.word_kinds import has_capital, is_one_han
from smtdb._store.engine import Store

# These were chosen on catalogues of seven projects, with a third held out, and on crawled pairs.
_LEAST_AT_HOME = 0.55
_RARITY_ALLOWANCE = 1.5  # Where most words are rare, a short sentence may well have no common one.
_LEAST_OWN_SIDE = 0.35  # Of the usual.
_FEWEST_FOREIGN = 4  # Words. Fewer show no language.
_SWAPPED_NATS = -0.4
_FOREIGN_NATS = -0.7
_COPIED_SHARE = 0.8  # Where the languages usually share no words. It rises with what they share.
_COPIED_NATS = -0.7
_MOSTLY_FOUND = 0.7  # Of a side's letters.
_SURELY_PROSE = 3  # Words without a capital.


class Measured(NamedTuple):
    """All the evidence about a batch's meaning."""

    signals: Signals
    log_odds: Array  # A column for each kind of mistake.
    languages: Both[LanguageSignals]
    copied_share: Array

    @classmethod
    def of(cls, store: Store, standard: Standard, batch: Batch) -> "Measured":
        signals = standard.signals(batch)
        languages = standard.language_signals(store, batch)
        return cls(signals, standard.judge.log_odds(signals), languages, batch.copied_share)


def meaning_flaws(
    batch: Batch, standard: Standard, measured: Measured
) -> Iterator[tuple[int, Flaw]]:
    source, target = batch.sides
    prose = target.total(batch.is_copied.target & (target.tokens.of_pieces(has_capital) == 0))
    is_same = measured.copied_share > _COPIED_SHARE + (1 - _COPIED_SHARE) * standard.copied_share
    is_wordy = 2 * target.word_counts > target.tokens.ids.lengths()  # A command's usage is not.
    is_prose = (prose >= _SURELY_PROSE) | (measured.languages.target.own_side < _COPIED_NATS)
    is_copy = is_same & is_wordy & is_prose
    is_swapped = np.all([side.own_side < _SWAPPED_NATS for side in measured.languages], axis=0)
    is_foreign = Both(*(_is_foreign(batch, standard, measured, side) & ~is_same for side in (0, 1)))
    margins = measured.log_odds - standard.judge.limits
    has_words = source.word_counts + target.word_counts > 0
    is_mistaken = (margins.max(axis=1) > 0) & has_words & ~is_same

    has_flaw = is_copy | is_swapped | is_foreign.source | is_foreign.target | is_mistaken
    for row in np.flatnonzero(has_flaw).tolist():
        if is_copy[row]:
            at_most = Severity.ERROR if prose[row] >= _SURELY_PROSE else Severity.WARNING
            message = "The translation is a copy of the source. Translate it."
            yield row, Flaw(kinds.COPY, message, source.whole(row), target.whole(row), at_most)
        elif is_swapped[row]:
            message = "Each side is in the other's language. Change them round."
            yield row, Flaw(kinds.SWAPPED, message, source.whole(row), target.whole(row))
        elif is_foreign.target[row]:
            message = "The translation's words are unlike those of its language."
            yield row, Flaw(kinds.WRONG_LANGUAGE, message, target=target.whole(row))
        elif is_foreign.source[row]:
            message = "The source's words are unlike those of its language."
            yield row, Flaw(kinds.WRONG_LANGUAGE, message, source=source.whole(row))
        elif margins[row, Mistake.MISALIGNED] > 0 or not any(map(has_branches, batch.texts(row))):
            found = Both(*(side.found_share[row] for side in measured.signals.sides))
            yield row, _mistake(batch, measured, row, _likeliest(margins[row], found))


def _likeliest(margins: Array, found: Both[float]) -> Mistake:
    """A translation of something else also lacks a part of its source, and has one too many."""
    if margins[Mistake.MISALIGNED] <= 0:
        return Mistake(int(margins.argmax()))
    if max(found) < _MOSTLY_FOUND:
        return Mistake.MISALIGNED
    return Mistake.OMISSION if found.target > found.source else Mistake.ADDITION


def _is_foreign(batch: Batch, standard: Standard, measured: Measured, side: int) -> Array:
    at_home, own_side = measured.languages[side]
    allowance = _RARITY_ALLOWANCE * standard.languages[side].rare_share
    lacks_company = at_home < _LEAST_AT_HOME * (1 - allowance)
    is_untypical = own_side < _LEAST_OWN_SIDE * standard.own_side[side]
    words = batch.sides[side]
    uncapitalised = words.total(words.is_word & (words.tokens.of_pieces(has_capital) == 0))
    # A Chinese word that the corpus lacks is cut into its characters, which are usually two.
    word_counts = words.word_counts - words.total(words.tokens.of_pieces(is_one_han)) / 2
    is_prose = (word_counts >= _FEWEST_FOREIGN) & (uncapitalised >= _SURELY_PROSE)
    return np.asarray(is_prose & ((lacks_company & is_untypical) | (own_side < _FOREIGN_NATS)))


def _mistake(batch: Batch, measured: Measured, row: int, mistake: Mistake) -> Flaw:
    source, target = batch.sides
    if mistake == Mistake.MISALIGNED:
        message = "This seems to be a translation of something else, since few of the words match."
        return Flaw(kinds.MISALIGNED, message, source.whole(row), target.whole(row))
    side = 0 if mistake == Mistake.OMISSION else 1
    place = _worst_stretch(batch, measured.signals, row, side)
    words = quoted([batch.texts(row)[side][slice(*place)]])
    if mistake == Mistake.OMISSION:
        return Flaw(kinds.OMISSION, f"The translation seems to leave out {words}.", source=[place])
    return Flaw(kinds.ADDITION, f"The source seems to have nothing for {words}.", target=[place])


def _worst_stretch(batch: Batch, signals: Signals, row: int, side: int) -> Range:
    stretches = signals.stretches[side]
    located = batch.sides[side].located(row)
    if stretches.doubt[row] > 0:
        located = located[stretches.first[row] : stretches.end[row]]
    return located[0].start, located[-1].end
