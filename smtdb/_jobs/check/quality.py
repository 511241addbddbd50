"""One number for how good a translation is, from 0 to 1."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._jobs.check import kinds
from smtdb._jobs.check.kinds import Flaw, Severity
from smtdb._jobs.check.meaning import Measured
from smtdb._jobs.check.planting import Mistake


class Signs(NamedTuple):
    """Each has a value for each pair."""

    least_found: Array | float  # The share of a side that has a counterpart.
    rare_found: Array | float
    usual_found: Array | float
    lost_letters: Array | float
    lost_names: Array | float
    exchanged_names: Array | float  # Each side has names that the other lacks.
    unknown: Array | float
    worst_beginning: Array | float
    omission: Array | float  # The judge's log odds.
    repeated: Array | float
    letters_per_word: Array | float
    rarity: Array | float
    own_language: Array | float  # Of the translation's words.
    capitals: Array | float
    has_stop: Array | float


# A least-squares fit to translators' scores of machine translations from Estonian and Nepali
# (MLQE-PE's dev sets), and to people's verdicts on 6,000 crawled pairs.
_WEIGHTS = Signs(
    least_found=0.75,
    rare_found=0.5,
    usual_found=0.54,
    lost_letters=-0.12,
    lost_names=-1.17,
    exchanged_names=-2.5,
    unknown=-0.4,
    worst_beginning=-0.13,
    omission=-0.021,
    repeated=-1.5,
    letters_per_word=0.53,
    rarity=-0.052,
    own_language=0.32,
    capitals=-0.12,
    has_stop=0.36,
)
_MIDDLE = 1.3  # The score of a quality of one half.
_SCALE = 1.8
_SUREST = 12.0  # Log odds.
# A copy's words all match, and a lost "not" is one small word. So findings count too.
_COST_OF_ERROR = 0.2
_COST_OF_NO_TRANSLATION = 2.0
_NO_TRANSLATION = (kinds.COPY, kinds.SWAPPED, kinds.WRONG_LANGUAGE)


def qualities(measured: Measured, flaws: dict[int, list[Flaw]]) -> Array:
    signs = _signs(measured)
    scores = np.zeros(len(measured.log_odds))
    for weight, sign in zip(_WEIGHTS, signs, strict=True):
        scores += weight * sign
    for row, some in flaws.items():
        if any(flaw.kind in _NO_TRANSLATION for flaw in some):
            scores[row] -= _COST_OF_NO_TRANSLATION
        elif any(map(_is_grave, some)):
            scores[row] -= _COST_OF_ERROR
    return np.asarray(0.5 + np.tanh((scores - _MIDDLE) / _SCALE) / 2)


def _is_grave(flaw: Flaw) -> bool:
    """Whether it is an error, or would be if it were certain."""
    return flaw.kind.severity == Severity.ERROR and flaw.severity > Severity.NOTE


def _signs(measured: Measured) -> Signs:
    source, target = measured.signals.sides
    fewest_letters = np.minimum(source.letters, target.letters)
    most_words = np.maximum(source.words, target.words)
    return Signs(
        least_found=np.minimum(source.found_share, target.found_share),
        rare_found=np.minimum(source.rare_found_share, target.rare_found_share),
        usual_found=target.usual_found_share,
        lost_letters=source.lost_letters,
        lost_names=source.lost_names,
        exchanged_names=np.minimum(source.lost_names, target.lost_names),
        unknown=np.minimum(source.unknown_share, target.unknown_share),
        worst_beginning=np.maximum(source.worst_beginning, target.worst_beginning),
        omission=np.clip(measured.log_odds[:, Mistake.OMISSION], -_SUREST, _SUREST),
        repeated=np.maximum(target.repeated - source.repeated, 0),
        letters_per_word=fewest_letters - most_words,
        rarity=source.rarity,
        own_language=measured.languages.target.own_side,
        capitals=np.minimum(source.capitals, target.capitals),
        has_stop=np.minimum(source.has_stop, target.has_stop),
    )
