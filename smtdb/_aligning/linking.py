"""From posteriors to links: one direction's choice, and the ways of combining two."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from smtdb._aligning.aligner import ByDirection, Posteriors
from smtdb._arrays import Array
from smtdb._corpus.tokens import PairTokens
from smtdb._em.cells import CodedPairs
from smtdb._kernel import inline, kernel
from smtdb._options import SYMMETRISATIONS

_INTERSECTION, _UNION, _GROW_DIAG, _FINAL, _FINAL_AND, _MEAN = range(len(SYMMETRISATIONS))
NO_THRESHOLD = -1.0

# Bits that say which direction proposes a link.
_FORWARD = 1
_REVERSE = 2
_TIE = 1 + 1e-9  # Values this close are equal but for rounding, and the first one wins.
_NEIGHBOURS = ((-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1))
POSITION_BITS = 20  # In a link's key.


class LinkRule(NamedTuple):
    best_only: bool
    threshold: float
    symmetrisation: int


class Links(NamedTuple):
    """Ordered by pair, then source position, then target position."""

    pair: Array
    source: Array
    target: Array
    confidence: Array

    @classmethod
    def certain(cls, triples: Sequence[tuple[int, int, int]]) -> "Links":
        pair, source, target = np.array(triples, np.int64).reshape(-1, 3).T
        return cls(pair, source, target, np.ones(len(pair), np.float32))

    @classmethod
    def none(cls) -> "Links":
        return cls.certain([])

    @classmethod
    def joined(cls, parts: Sequence["Links"]) -> "Links":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def take(self, chosen: Any) -> "Links":
        """The links that are chosen by their numbers, or by a mask."""
        return Links._make(column[chosen] for column in self)

    def keys(self) -> Array:
        return link_keys(self.pair, self.source, self.target)

    def tokens(self, text: PairTokens) -> tuple[Array, Array]:
        """Each link's source token and target token, counted through the whole batch."""
        source = text.source.ids.start[self.pair] + self.source
        target = text.target.ids.start[self.pair] + self.target
        return source, target

    def replacing(self, is_gone: Array, new: "Links") -> "Links":
        joined = Links.joined([self.take(~is_gone), new])
        return joined.take(np.argsort(joined.keys(), kind="stable"))


def link_keys(pair: Any, i: Any, j: Any) -> Array:
    """One integer for each link, which sorts as the links do."""
    with_i = np.int64(pair) << POSITION_BITS | i
    return np.asarray(with_i << POSITION_BITS | j)


class _Opinion(NamedTuple):
    """What one direction says. Its arrays are empty if it is not used."""

    first_cell: Array
    posterior: Array
    best: Array  # For each generated token, if the rule asks.


def choose(pairs: CodedPairs, posteriors: ByDirection, rule: LinkRule) -> Links:
    if len(posteriors) == 1:
        rule = rule._replace(symmetrisation=_UNION)
    no_cells = next(iter(posteriors.values())).cell[:0]
    forward = _opinion(pairs, posteriors.get("forward"), rule, no_cells)
    reverse = _opinion(pairs.flipped(), posteriors.get("reverse"), rule, no_cells)
    cells = pairs.cell_count()
    room = Links(
        pair=np.empty(cells, np.int32),
        source=np.empty(cells, np.int32),
        target=np.empty(cells, np.int32),
        confidence=np.empty(cells, np.float32),
    )
    found = room.take(slice(_link(pairs, forward, reverse, rule, room)))
    return Links(
        pair=found.pair.astype(int),
        source=found.source.astype(int),
        target=found.target.astype(int),
        confidence=found.confidence.copy(),
    )


def _opinion(
    pairs: CodedPairs, posteriors: Posteriors | None, rule: LinkRule, no_cells: Array
) -> _Opinion:
    best = np.zeros(0, np.int32)
    if posteriors is None:
        return _Opinion(pairs.first_cell, no_cells, best)
    if rule.best_only and posteriors.viterbi is not None:
        best = posteriors.viterbi
    elif rule.best_only:
        best = likeliest(pairs, posteriors.cell)
    return _Opinion(pairs.first_cell, posteriors.cell, best)


@kernel
def likeliest(pairs: CodedPairs, posterior: Array) -> Array:
    """Each generated token's best position j."""
    best = np.zeros(len(pairs.generated.values), np.int32)
    for k in range(len(pairs.first_cell) - 1):
        l = pairs.given.start[k + 1] - pairs.given.start[k]
        null_cell = pairs.first_cell[k]
        for token in range(pairs.generated.start[k], pairs.generated.start[k + 1]):
            to_beat = posterior[null_cell] * _TIE
            for j in range(1, l + 1):
                if posterior[null_cell + j] > to_beat:
                    best[token] = j
                    to_beat = posterior[null_cell + j] * _TIE
            null_cell += l + 1
    return best


@kernel
def _link(
    pairs: CodedPairs, forward: _Opinion, reverse: _Opinion, rule: LinkRule, out: Links
) -> int:
    """Returns the number of links."""
    size = 0
    for k in range(len(pairs.first_cell) - 1):
        m = pairs.generated.start[k + 1] - pairs.generated.start[k]
        l = pairs.given.start[k + 1] - pairs.given.start[k]
        first = size
        proposed = np.zeros((m, l), np.uint8)
        size = _propose(pairs, k, forward, reverse, rule, proposed, out, first)
        if rule.symmetrisation != _MEAN and rule.symmetrisation != _UNION:
            size = _keep(symmetrise(proposed, rule.symmetrisation), out, first, size)
    return size


@inline
def _propose(
    pairs: CodedPairs,
    k: int,
    forward: _Opinion,
    reverse: _Opinion,
    rule: LinkRule,
    proposed: Array,
    out: Links,
    size: int,
) -> int:
    """Add the links that either direction proposes for pair k, and note which does."""
    m, l = proposed.shape
    has_forward = len(forward.posterior) > 0
    has_reverse = len(reverse.posterior) > 0
    weight = 0.5 if has_forward and has_reverse else 1.0
    is_mean = rule.symmetrisation == _MEAN
    least_alone = NO_THRESHOLD if is_mean else rule.threshold  # For each direction by itself.
    for i in range(m):
        forward_row = forward.first_cell[k] + i * (l + 1) + 1
        reverse_column = reverse.first_cell[k] + i + 1
        for j in range(l):
            p_forward = forward.posterior[np.uint64(forward_row + j)] if has_forward else 0.0
            reverse_cell = np.uint64(reverse_column + j * (m + 1))
            p_reverse = reverse.posterior[reverse_cell] if has_reverse else 0.0
            if p_forward + p_reverse <= rule.threshold:
                continue
            confidence = np.float32(np.float32(weight * p_forward) + weight * p_reverse)
            bits = 0
            if has_forward and p_forward > least_alone:  # noqa: SIM102
                if not rule.best_only or forward.best[pairs.generated.start[k] + i] == j + 1:
                    bits |= _FORWARD
            if has_reverse and p_reverse > least_alone:  # noqa: SIM102
                if not rule.best_only or reverse.best[pairs.given.start[k] + j] == i + 1:
                    bits |= _REVERSE
            if bits and (not is_mean or confidence > rule.threshold):
                proposed[i, j] = bits
                out.pair[size] = k
                out.source[size] = i
                out.target[size] = j
                out.confidence[size] = confidence
                size += 1
    return size


@inline
def _keep(is_linked: Array, out: Links, first: int, end: int) -> int:
    """Keep the linked ones among a pair's links, which run from `first` to `end`.

    Returns their new end.
    """
    size = first
    for n in range(first, end):
        if is_linked[out.source[n], out.target[n]]:
            out.source[size] = out.source[n]
            out.target[size] = out.target[n]
            out.confidence[size] = out.confidence[n]
            size += 1
    return size


class _Growing(NamedTuple):
    """One pair's links so far, and which of its words have any."""

    is_linked: Array
    has_source: Array
    has_target: Array


@inline
def _add(growing: _Growing, i: int, j: int) -> None:
    growing.is_linked[i, j] = True
    growing.has_source[i] = True
    growing.has_target[j] = True


@kernel
def symmetrise(proposed: Array, method: int) -> Array:
    """Koehn, Och and Marcu's heuristic on a source-by-target grid, in the order Moses takes."""
    m, l = proposed.shape
    growing = _Growing(np.zeros((m, l), np.uint8), np.zeros(m, np.bool_), np.zeros(l, np.bool_))
    for i in range(m):
        for j in range(l):
            if proposed[i, j] == _FORWARD | _REVERSE:
                _add(growing, i, j)
    has_grown = method != _INTERSECTION
    while has_grown:
        has_grown = _grow_diagonally(proposed, growing)
    if method >= _FINAL:
        most_taken = 0 if method == _FINAL_AND else 1  # Of a new link's two words.
        for direction in (_REVERSE, _FORWARD):
            for j in range(l):
                for i in range(m):
                    taken = int(growing.has_source[i]) + int(growing.has_target[j])
                    if proposed[i, j] & direction and taken <= most_taken:
                        _add(growing, i, j)
    return growing.is_linked


@inline
def _grow_diagonally(proposed: Array, growing: _Growing) -> bool:
    """Add each proposed neighbour of a link, if one of its words has no link yet."""
    m, l = proposed.shape
    has_grown = False
    for j in range(l):
        for i in range(m):
            if not growing.is_linked[i, j]:
                continue
            for j_step, i_step in _NEIGHBOURS:
                near_i = i + i_step
                near_j = j + j_step
                if not (0 <= near_i < m and 0 <= near_j < l) or not proposed[near_i, near_j]:
                    continue
                if not (growing.has_source[near_i] and growing.has_target[near_j]):
                    _add(growing, near_i, near_j)
                    has_grown = True
    return has_grown
