"""Links to learn from, as labels for the cells of a batch. Each pair comes twice in it."""

from typing import NamedTuple

import numpy as np

from smtdb._aligning.corrected import Cover
from smtdb._aligning.linking import POSITION_BITS, Links, link_keys
from smtdb._arrays import Array, Both, packed
from smtdb._corpus.tokens import PairTokens, Tokens
from smtdb._corrections.gold import Gold
from smtdb._em.cells import CodedPairs


class Errors(NamedTuple):
    """For each pair, the numerator and the denominator of the AER between written words."""

    wrong: Array
    links: Array

    def rate(self) -> float:
        return float(self.wrong.sum() / self.links.sum())

    def shares(self) -> Array:
        """How far each pair moves the rate."""
        return np.asarray((self.wrong - self.rate() * self.links) / self.links.sum())


class Deeds(NamedTuple):
    """What each token of one side does in the gold links."""

    shown: Array  # A column for each of HABITS.
    is_known: Array  # Not if its only links are merely possible.


class _CellTokens(NamedTuple):
    """The tokens of some cells, counted through the whole batch."""

    pair: Array
    source: Array
    target: Array


class LabelledCells:
    """Which cells are links. One that is only `possible` is neither right nor wrong."""

    def __init__(self, pairs: CodedPairs, sure: Array, possible: Array) -> None:
        self._pairs = pairs
        self.sure = sure
        self.possible = possible

    def pair_of(self, cells: Array) -> Array:
        return np.searchsorted(self._pairs.first_cell, cells, "right") - 1

    def _tokens_of(self, is_chosen: Array) -> _CellTokens:
        source, target, first_cell = self._pairs
        cells = np.flatnonzero(is_chosen)
        pair = self.pair_of(cells)
        i, j = np.divmod(cells - first_cell[pair], target.lengths()[pair] + 1)
        return _CellTokens(pair, source.start[pair] + i, target.start[pair] + j - 1)

    def evidence(self, count: float) -> dict[str, Array]:
        """So much for each sure link, half from each copy. The links of one token share it."""
        _, f, e = self._tokens_of(self.sure)
        return {
            "f": self._pairs.generated.values[f],
            "e": self._pairs.given.values[e],
            "count": count / 2 / np.maximum(np.bincount(f)[f], np.bincount(e)[e]),
        }

    def deeds(self) -> Both[Deeds]:
        sure = self._tokens_of(self.sure)
        possible = self._tokens_of(self.possible)
        return Both(
            _deeds(sure.source, sure.target, possible.source, len(self._pairs.generated.values)),
            _deeds(sure.target, sure.source, possible.target, len(self._pairs.given.values)),
        )


class GoldCells(LabelledCells):
    """Gold links join written words, and cells join tokens.

    If two linked words have several tokens, the likeliest cell is `sure`, and the rest only
    `possible`. So is every cell of a link that the user marked as possible.
    """

    def __init__(
        self, pairs: CodedPairs, text: PairTokens, golds: list[Gold], prior: Array
    ) -> None:
        super().__init__(pairs, *np.zeros((2, pairs.cell_count()), bool))
        self._text = text
        for gold in golds:
            self._mark(gold, prior)
        sure = [(gold.row, i, j) for gold in golds for i, j in gold.links.sure]
        possible = [(gold.row, i, j) for gold in golds for i, j in gold.links.possible]
        self._sure_keys = Links.certain(sure).keys()
        self._possible_keys = Links.certain(possible).keys()

    def _mark(self, gold: Gold, prior: Array) -> None:
        source = Cover.of(gold.source, self._text.source, gold.row, Tokens.located)
        target = Cover.of(gold.target, self._text.target, gold.row, Tokens.located)
        first_cell = int(self._pairs.first_cell[gold.row])
        width = len(target.is_word) + 1
        for source_word, target_word in gold.links.possible:
            merit_of_cell = {}  # Words come before punctuation.
            for i in source.units_of_word[source_word]:
                for j in target.units_of_word[target_word]:
                    cell = first_cell + i * width + 1 + j
                    merit_of_cell[cell] = source.is_word[i] + target.is_word[j] + prior[cell]
            self.possible[list(merit_of_cell)] = True
            if merit_of_cell and (source_word, target_word) in gold.links.sure:
                _, best = max((merit, cell) for cell, merit in merit_of_cell.items())
                self.sure[best] = True

    def errors(self, is_chosen: Array) -> Errors:
        """The errors in the first copy of each pair, if these cells are linked."""
        tokens = self._tokens_of(is_chosen)
        i = self._text.source.position[tokens.source]
        j = self._text.target.position[tokens.target]
        chosen = np.unique(link_keys(tokens.pair, i, j))
        needless = np.setdiff1d(chosen, self._possible_keys)
        missed = np.setdiff1d(self._sure_keys, chosen)

        def by_pair(*keys: Array) -> Array:
            copy = np.concatenate(keys) >> 2 * POSITION_BITS
            return np.bincount(copy, minlength=self._pairs.pair_count())[::2]

        return Errors(by_pair(needless, missed), by_pair(chosen, self._sure_keys))


def _deeds(linked: Array, partners: Array, possibly_linked: Array, tokens: int) -> Deeds:
    """Each sure link joins one of `linked` with one of `partners`."""
    keys = packed(partners, linked)
    links = np.bincount(linked, minlength=tokens)

    def shares_partner(step: int) -> Array:
        return np.bincount(linked, np.isin(keys + step, keys), tokens) > 0

    shown = np.transpose([links == 0, shares_partner(-1), shares_partner(1), links > 1])
    is_known = (links > 0) | (np.bincount(possibly_linked, minlength=tokens) == 0)
    return Deeds(shown, is_known)
