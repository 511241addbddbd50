"""Gold links, which join written words, as labels for the cells of a batch, which join tokens."""

from typing import Any

import numpy as np

from smtdb._aligning.corrected import Gold
from smtdb._arrays import Array
from smtdb._corpus.tokeniser import Tokens
from smtdb._em.cells import Pairs


class Labels:
    """If two linked words have several tokens, the likeliest cell is `sure`, and the rest only
    `possible`. So is every cell of a link that the user marked as possible."""

    def __init__(
        self, pairs: Pairs, text: tuple[Tokens, Tokens], golds: list[Gold], prior: Array
    ) -> None:
        self._pairs, self._positions = pairs, [tokens.position for tokens in text]
        self.sure, self.possible = np.zeros((2, pairs.first_cell[-1]), bool)
        sure, possible = list[int](), list[int]()
        for gold in golds:
            (left, f), (right, e) = gold.covered(*text, Tokens.located)
            first = int(pairs.first_cell[gold.row]) + 1
            for a, b in gold.links.possible:
                cells = {
                    first + i * (len(e) + 1) + j: f[i] + e[j] for i in left[a] for j in right[b]
                }
                self.possible[list(cells)] = True
                possible.append(_key(gold.row, a, b))
                if (a, b) in gold.links.sure:
                    sure.append(possible[-1])
                    self.sure[sorted(cells, key=lambda cell: cells[cell] + prior[cell])[-1:]] = True
        self._sure_words, self._possible_words = np.array(sure, int), np.array(possible, int)

    def pair_of(self, cells: Array) -> Array:
        return np.searchsorted(self._pairs.first_cell, cells, "right") - 1

    def tokens_of(self, is_chosen: Array) -> tuple[Array, Array, Array]:
        """Each chosen cell's pair, source token and target token."""
        (source, target, first_cell), cells = self._pairs, np.flatnonzero(is_chosen)
        pair = self.pair_of(cells)
        i, j = np.divmod(cells - first_cell[pair], target.lengths()[pair] + 1)
        return pair, source.start[pair] + i, target.start[pair] + j - 1

    def errors(self, is_chosen: Array) -> Array:
        """For each pair, the numerator and the denominator of the AER between written words."""
        pair, f, e = self.tokens_of(is_chosen)
        chosen = np.unique(_key(pair, self._positions[0][f].astype(int), self._positions[1][e]))
        sure, size = self._sure_words, len(self._pairs.first_cell) - 1
        wrong = np.append(np.setdiff1d(chosen, self._possible_words), np.setdiff1d(sure, chosen))
        return np.transpose(
            [np.bincount(x >> 40, minlength=size) for x in (wrong, np.append(chosen, sure))]
        )

    def evidence(self) -> dict[str, Array]:
        """A count for each sure link, half from each copy. The links of one token share 1."""
        _, f, e = self.tokens_of(self.sure)
        count = 0.5 / np.maximum(np.bincount(f)[f], np.bincount(e)[e])
        return {
            "f": self._pairs.generated.values[f],
            "e": self._pairs.given.values[e],
            "count": count,
        }

    def deeds(self) -> list[tuple[Array, Array]]:
        """For each side, which of HABITS each token shows, and whether its links are known."""
        found, linked, open_ = [], self.tokens_of(self.sure)[1:], self.tokens_of(self.possible)[1:]
        for k, side in enumerate(self._pairs[:2]):
            own, size = linked[k], len(side.values)
            keys, links = linked[1 - k] << 32 | own, np.bincount(own, minlength=size)
            shares = (np.bincount(own, np.isin(keys + step, keys), size) > 0 for step in (-1, 1))
            is_known = (links > 0) | (np.bincount(open_[k], minlength=size) == 0)
            found.append((np.transpose([links == 0, *shares, links > 1]), is_known))
        return found


def _key(pair: Any, i: Any, j: Any) -> Any:
    return pair << 40 | i << 20 | j
