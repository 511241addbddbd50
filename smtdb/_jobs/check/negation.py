"""Findings about negations that are lost or added."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Both
from smtdb._jobs.check.batch import Batch, BatchSide
from smtdb._jobs.check.kinds import KEY_WORD, NEGATION, Flaw, Severity, quoted
from smtdb._jobs.check.signals import is_stop
from smtdb._models.negation.groups import Demand, Negators

# These were chosen with the numbers in _models/negation/growing.py.
_SURELY_NEGATION = 0.75
_RARE = 2  # A word that was seen less often may be a negation that is not known as one.


class _Unanswered(NamedTuple):
    weight: float
    place: int  # Of its token.
    demand: Demand


def negation_flaws(batch: Batch, negators: Both[Negators]) -> Iterator[tuple[int, Flaw]]:
    part_of_token = _parts(batch)
    for number, side in enumerate(batch.sides):
        other = 1 - number
        answered = np.zeros(max(parts.max(initial=0) for parts in part_of_token) + 1, np.int64)
        answers = batch.sides[other].tokens.of_pieces(negators[other].answered_by_piece)
        np.bitwise_or.at(answered, part_of_token[other][answers > 0], answers[answers > 0])
        answered_for_token = answered[part_of_token[number]]
        lacks_answer = side.tokens.of_pieces(negators[number].asked_by_piece) & ~answered_for_token
        for row in np.unique(side.line_of_token[lacks_answer > 0]).tolist():
            is_in_corpus = bool(batch.repeats[row])
            groups = answered_for_token[side.of_row(row)].tolist()
            worst = max(
                _Unanswered(demand.weight(is_in_corpus), place, demand)
                for place, word in enumerate(side.words(row))
                for demand in negators[number].unanswered(word, groups[place])
            )
            if worst.demand.is_telling(is_in_corpus):
                group = worst.demand.group
                flaw = _flaw(batch, row, number, worst, negators[other].usual[group])
                if _has_excuse(batch, row, other, negators[other], group):
                    flaw = flaw._replace(at_most=Severity.NOTE)
                yield row, flaw


def _parts(batch: Batch) -> Both[Array]:
    """For each token, a number for the part of its pair in which its answer must be.

    If the sides have as many sentences, each is a part. Otherwise the whole pair is.
    """
    begins_sentence = []
    for side in batch.sides:
        follows_stop = np.roll(side.tokens.of_pieces(is_stop), 1) > 0
        begins_sentence.append(follows_stop & side.is_word & (side.tokens.ids.places() > 0))
    source, target = map(BatchSide.total, batch.sides, begins_sentence)
    breaks = np.where(source == target, source, 0).astype(int)
    parts = []
    for side, begins in zip(batch.sides, begins_sentence, strict=True):
        is_break = begins & (breaks[side.line_of_token] > 0)
        parts.append(side.line_of_token + np.cumsum(is_break))
    return Both(*parts)


def _has_excuse(batch: Batch, row: int, side: int, negators: Negators, group: int) -> bool:
    """Whether this side, which has no answer, may say the same in another way.

    A hint excuses only an added negation. A lost one leaves its hints behind, as "allowed".
    """
    every_word = batch.sides[side].words(row)
    words = [word for word in every_word if not negators.answers(word) >> group & 1]
    has_hint = side == 0 and any(negators.hints_at(word, group) for word in words)
    return has_hint or any(negators.may_answer(word, group) for word in words)


def _flaw(batch: Batch, row: int, side: int, unanswered: _Unanswered, usual: list[str]) -> Flaw:
    demand = unanswered.demand
    word = batch.sides[side].located(row)[unanswered.place]
    other = batch.sides[1 - side]
    tokens = other.of_row(row)
    is_doubtful = bool((other.is_word[tokens] & (other.support.seen[tokens] < _RARE)).any())
    kind = NEGATION if demand.p_negation >= _SURELY_NEGATION else KEY_WORD
    how_often = f"In {demand.answered:,} of {demand.pairs:,} known pairs"
    record = f"{how_often}, it goes with a word such as {quoted(usual, 'or')}."
    if side == 0:
        message = f"The translation seems to have lost {quoted([word.text])}. {record}"
        at_most = Severity.WARNING if is_doubtful else Severity.ERROR
        return Flaw(kind, message, source=[(word.start, word.end)], at_most=at_most)
    message = f"The source seems to have nothing for {quoted([word.text])}. {record}"
    at_most = Severity.NOTE if is_doubtful or kind == KEY_WORD else Severity.WARNING
    return Flaw(kind, message, target=[(word.start, word.end)], at_most=at_most)
