"""Keep a line's negation, and add none.

A phrase table has "cannot" as "können", from sentences whose "nicht" came later, and "delete" as
"nicht löschen". No phrase can see whether another makes up for it, so neither may be used.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._decoding.search import Line
from smtdb._models.negation.groups import negators_of
from smtdb._store.engine import Store


class LineNegations(NamedTuple):
    """For each source token, sets of groups, as numbers with a bit for each group."""

    asked: Array  # Its translation must have a word of each of these.
    allowed: Array  # It may have a word of these.


class NegationRules:
    def __init__(self, store: Store) -> None:
        self._source, self._target = negators_of(store)

    def of_line(self, line: Line) -> LineNegations:
        """A glossary's term has its own translation. A negation may have two parts, as ne … pas."""
        source = self._source
        asked = [0 if piece.translation else source.asks(piece.word) for piece in line.pieces]
        anywhere = source.answered_by(piece.word for piece in line.pieces)
        allowed = [anywhere | source.may_bring(piece.word) for piece in line.pieces]
        return LineNegations(np.array(asked, np.int64), np.array(allowed, np.int64))

    def usual_answers(self, line: Line) -> Array:
        """The commonest target word of each group that the line asks for."""
        asked = np.bitwise_or.reduce(self.of_line(line).asked, initial=0)
        usual = self._target.commonest_ids
        return np.array([word for group, word in enumerate(usual) if asked >> group & 1], np.int32)

    def answered(self, target_ids: Array) -> Array:
        """For each target word, the groups for which it is an answer."""
        return self._target.answers_by_id.take(target_ids, mode="clip")

    def asked(self, target_ids: Array) -> Array:
        """For each target word, the groups in which it needs a reason in the source."""
        return self._target.asks_by_id.take(target_ids, mode="clip")
