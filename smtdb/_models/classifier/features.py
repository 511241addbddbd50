"""The kernels that find a batch's likely links, describe each, and run the network on it.

Within a pair, i and j count from 1, so that its grids have a margin of one cell on every side.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._em.cells import CodedPairs
from smtdb._intrinsics import LANES, add_product, larger, load, spread, total
from smtdb._kernel import helper, inline, inner_kernel

UNITS = 2 * LANES  # The first is linear, and the rest are rectified.

HABITS = ("unlinked", "with_previous", "with_next", "several")
TRAITS = ("frequency", "length", "link_rate", *HABITS)
_AROUND = [f"{i:+d} {j:+d}" for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
_WAYS = ("previous source", "next source", "previous target", "next target")
_PREVIOUS_SOURCE, _NEXT_SOURCE, _PREVIOUS_TARGET, _NEXT_TARGET = range(len(_WAYS))

# A saved classifier names its features, so a name must keep its meaning. "Joins the next source"
# is how unlinked the source word is, times how surely the next linked one has this target word.
FEATURES = (
    *("constant", "prior odds", "prior", "forward odds", "forward", "reverse odds", "reverse"),
    *("both", "rest of row", "rest of column", "both unlinked", "fills a gap"),
    *(f"prior {step}" for step in _AROUND),
    *(f"{verb} {way}" for way in _WAYS for verb in ("joins", "tends to join")),
    *(f"{side} {trait}" for trait in TRAITS for side in ("source", "target")),
    *("frequencies differ", "lengths differ"),
    *("count", "share of source", "share of target", "prefix count", "share of prefixes"),
)
VIEWS = (
    *("encoder", "encoder odds", "encoder forward", "encoder forward odds", "encoder reverse"),
    *("encoder reverse odds", "cosine", "cosine below row", "cosine below column"),
)
WITH_ENCODER = (*FEATURES, *VIEWS, *(f"encoder {step}" for step in _AROUND))

# Where each group of features begins.
_FIRST_AROUND = FEATURES.index("prior -1 -1")
_FIRST_JOINS = FEATURES.index("joins previous source")
_FIRST_TRAIT = FEATURES.index("source frequency")
_FIRST_DIFFERENCE = FEATURES.index("frequencies differ")
_FIRST_COUNT = FEATURES.index("count")
_FIRST_VIEW = WITH_ENCODER.index("encoder")
_FIRST_AROUND_ENCODER = WITH_ENCODER.index("encoder -1 -1")

_FREQUENCY = TRAITS.index("frequency")
_LENGTH = TRAITS.index("length")
_WITH_PREVIOUS = TRAITS.index("with_previous")
_WITH_NEXT = TRAITS.index("with_next")

# A link is likely if it passes one of these. They were chosen on the dev sets of docs/gold.md.
_LIKELY_PRIOR = 0.005
_LIKELY_JOINING = 0.08
_LIKELY_GAP = 0.15

_FADING = np.float32(0.8)  # For each unlinked word on the way to a linked one.
# Smaller values count as 0, since underflow is slow.
_LEAST_FADING = 0.01
_LEAST_PRIOR = 1e-9
SURE = 1e-4  # Added to both sides of the odds.
ODDS_SCALE = 0.25

_ONE = np.float32(1)
_ZERO = np.float32(0)


class LinkBatch(NamedTuple):
    """All that the features are made from."""

    pairs: CodedPairs
    first_reverse: Array  # Each pair's first cell in `reverse`.
    forward: Array  # The HMM's posteriors.
    reverse: Array
    # With an encoder, a row for the prior and for each of VIEWS, laid out like `forward`.
    views: Array
    source_traits: Array  # Each token's TRAITS.
    target_traits: Array
    word_count: Array  # The HMM's, for each cell.
    prefix_count: Array
    source_words: Array  # Its WORD for each token.
    target_words: Array


class LinkNetwork(NamedTuple):
    hidden: Array  # A row for each feature, and a column for each unit.
    output: Array  # One row, of the units' weights.
    least: Array  # One row, of the units' least values.
    trust: float

    @classmethod
    def of(cls, weights: Array, trust: float) -> "LinkNetwork":
        """`weights` has a row for each feature, and then the output's."""
        rows = np.ascontiguousarray(weights, np.float32)
        return cls(rows[:-1], rows[-1:], least_values()[None], float(trust))


def least_values() -> Array:
    values = np.zeros(UNITS, np.float32)
    values[0] = -np.inf
    return values


class _Grids(NamedTuple):
    """Room for one pair at a time. Cell i, j of a grid is at i * (l + 2) + j."""

    prior: Array
    encoder: Array
    joins: Array  # For each of _WAYS: how surely the nearest linked word that way has the link.
    source_linked: Array  # For each word, the sum of its priors.
    target_linked: Array
    source_free: Array  # What that lacks of 1.
    target_free: Array

    @classmethod
    def room_for(cls, pairs: CodedPairs) -> "_Grids":
        side = pairs.longest_side() + 2
        prior, encoder = np.zeros((2, side * side), np.float32)
        joins = np.zeros((len(_WAYS), side * side), np.float32)
        return cls(prior, encoder, joins, *np.zeros((4, side), np.float32))


class _Place(NamedTuple):
    """Where one link is in each of the arrays."""

    i: int
    j: int
    width: int  # Of the grids.
    at: int  # In them.
    forward_cell: int
    reverse_cell: int
    source_token: int
    target_token: int


def describe(batch: LinkBatch) -> tuple[Array, Array]:
    """The forward cell of each likely link, and a row of its features."""
    width = len(WITH_ENCODER if len(batch.views) else FEATURES)
    grids = _Grids.room_for(batch.pairs)
    size = _describe(batch, grids, np.empty(0, np.int64), np.empty((0, width), np.float32))
    cells = np.empty(size, np.int64)
    rows = np.empty((size, width), np.float32)
    _describe(batch, grids, cells, rows)
    return cells, rows


def decide(batch: LinkBatch, network: LinkNetwork) -> None:
    """Replace the posteriors of both directions with p(link)."""
    _decide(batch, network, _Grids.room_for(batch.pairs), np.empty(len(WITH_ENCODER), np.float32))


@inner_kernel
def _describe(batch: LinkBatch, grids: _Grids, cells: Array, rows: Array) -> int:
    """Returns the number of likely links, even if there is no room for them."""
    count = 0
    for k in range(len(batch.pairs.first_cell) - 1):
        m, l = _lay_out(batch, k, grids)
        for i in range(1, m + 1):
            for j in range(1, l + 1):
                if not _is_likely(grids, i, j, l + 2):
                    continue
                if count < len(cells):
                    place = _place(batch, k, m, l, i, j)
                    cells[count] = place.forward_cell
                    _note_features(batch, grids, place, rows[count])
                count += 1
    return count


@inner_kernel
def _decide(batch: LinkBatch, network: LinkNetwork, grids: _Grids, features: Array) -> None:
    forward = batch.forward
    reverse = batch.reverse
    for k in range(len(batch.pairs.first_cell) - 1):
        m, l = _lay_out(batch, k, grids)
        # In each direction, NULL gets what a word's links lack of 1.
        for j in range(l):
            reverse[batch.first_reverse[k] + j * (m + 1)] = 1
        for i in range(1, m + 1):
            linked = _ZERO
            for j in range(1, l + 1):
                place = _place(batch, k, m, l, i, j)
                p = grids.prior[np.uint64(place.at)]
                if network.trust != 0 and _is_likely(grids, i, j, l + 2):
                    _note_features(batch, grids, place, features)
                    p += np.float32(network.trust) * (_probability(network, features) - p)
                forward[np.uint64(place.forward_cell)] = p
                reverse[np.uint64(place.reverse_cell)] = p
                reverse_null = np.uint64(place.reverse_cell - i)
                reverse[reverse_null] = max(reverse[reverse_null] - p, _ZERO)
                linked += p
            forward[batch.pairs.first_cell[k] + (i - 1) * (l + 1)] = max(_ONE - linked, _ZERO)


@inline
def _place(batch: LinkBatch, k: int, m: int, l: int, i: int, j: int) -> _Place:
    return _Place(
        i=i,
        j=j,
        width=l + 2,
        at=i * (l + 2) + j,
        forward_cell=batch.pairs.first_cell[k] + (i - 1) * (l + 1) + j,
        reverse_cell=batch.first_reverse[k] + (j - 1) * (m + 1) + i,
        source_token=batch.pairs.generated.start[k] + i - 1,
        target_token=batch.pairs.given.start[k] + j - 1,
    )


@helper
def _lay_out(batch: LinkBatch, k: int, grids: _Grids) -> tuple[int, int]:
    """Fill in the grids for pair k. Returns its lengths."""
    m = batch.pairs.generated.start[k + 1] - batch.pairs.generated.start[k]
    l = batch.pairs.given.start[k + 1] - batch.pairs.given.start[k]
    width = l + 2
    for at in range(np.uint64((m + 2) * width)):
        grids.prior[at] = 0
        grids.encoder[at] = 0
    for j in range(width):
        grids.target_linked[j] = 0
    for i in range(1, m + 1):
        linked = _ZERO
        for j in range(1, l + 1):
            place = _place(batch, k, m, l, i, j)
            cell = np.uint64(place.forward_cell)
            if len(batch.views):
                p = batch.views[0, cell]
                grids.encoder[np.uint64(place.at)] = batch.views[1, cell]
            else:
                both = batch.forward[cell] + batch.reverse[np.uint64(place.reverse_cell)]
                p = both * np.float32(0.5)
            p = p if p > _LEAST_PRIOR else _ZERO
            grids.prior[np.uint64(place.at)] = p
            grids.target_linked[np.uint64(j)] += p
            linked += p
        grids.source_linked[i] = linked
        grids.source_free[i] = max(_ONE - linked, _ZERO)
    for j in range(1, l + 1):
        grids.target_free[j] = max(_ONE - grids.target_linked[j], _ZERO)
    _carry(grids.prior, grids.source_free, m, width, l, 1, True, grids.joins[_PREVIOUS_SOURCE])
    _carry(grids.prior, grids.source_free, m, width, l, 1, False, grids.joins[_NEXT_SOURCE])
    _carry(grids.prior, grids.target_free, l, 1, m, width, True, grids.joins[_PREVIOUS_TARGET])
    _carry(grids.prior, grids.target_free, l, 1, m, width, False, grids.joins[_NEXT_TARGET])
    return m, l


@helper
def _carry(
    prior: Array,
    free: Array,
    words: int,
    word_stride: int,
    partners: int,
    partner_stride: int,
    is_onward: bool,
    joins: Array,
) -> None:
    """Hand each word's links on to its neighbour, and further if that has none itself."""
    step = 1 if is_onward else -1
    first = 1 if is_onward else words
    for partner in range(1, partners + 1):
        joins[np.uint64(first * word_stride + partner * partner_stride)] = 0
    for n in range(1, words):
        word = first + n * step
        fading = free[word - step] * _FADING
        fading = fading if fading > _LEAST_FADING else _ZERO
        for partner in range(1, partners + 1):
            at = word * word_stride + partner * partner_stride
            beside = np.uint64(at - step * word_stride)
            joins[np.uint64(at)] = prior[beside] + fading * joins[beside]


@inline
def _gap(grids: _Grids, i: int, j: int, width: int) -> np.float32:
    """How well the link would join two unlinked words, diagonally beside a link."""
    at = i * width + j
    diagonal = max(grids.prior[np.uint64(at - width - 1)], grids.prior[np.uint64(at + width + 1)])
    return np.float32(
        diagonal * (grids.source_free[np.uint64(i)] * grids.target_free[np.uint64(j)])
    )


@inline
def _is_likely(grids: _Grids, i: int, j: int, width: int) -> bool:
    at = np.uint64(i * width + j)
    by_source = max(grids.joins[_PREVIOUS_SOURCE, at], grids.joins[_NEXT_SOURCE, at])
    by_target = max(grids.joins[_PREVIOUS_TARGET, at], grids.joins[_NEXT_TARGET, at])
    joining = max(
        grids.source_free[np.uint64(i)] * by_source, grids.target_free[np.uint64(j)] * by_target
    )
    return bool(
        grids.prior[at] > _LIKELY_PRIOR
        or joining > _LIKELY_JOINING
        or _gap(grids, i, j, width) > _LIKELY_GAP
    )


@helper
def _note_features(batch: LinkBatch, grids: _Grids, place: _Place, features: Array) -> None:
    _note_posteriors(batch, grids, place, features)
    _note_around(grids.prior, place, features[_FIRST_AROUND:])
    _note_words(batch, grids, place, features)
    _note_counts(batch, place, features[_FIRST_COUNT:])
    if len(batch.views):
        for view in range(len(VIEWS)):
            features[_FIRST_VIEW + view] = batch.views[1 + view, place.forward_cell]
        _note_around(grids.encoder, place, features[_FIRST_AROUND_ENCODER:])


@helper
def _odds(p: float) -> float:
    sure = np.float32(SURE)
    return float(np.log((p + sure) / (max(_ONE - p, _ZERO) + sure)) * np.float32(ODDS_SCALE))


@inline
def _note_posteriors(batch: LinkBatch, grids: _Grids, place: _Place, features: Array) -> None:
    prior = grids.prior[place.at]
    forward = batch.forward[place.forward_cell]
    reverse = batch.reverse[place.reverse_cell]
    features[0] = 1
    features[1] = _odds(prior)
    features[2] = prior
    features[3] = _odds(forward)
    features[4] = forward
    features[5] = _odds(reverse)
    features[6] = reverse
    features[7] = forward * reverse
    features[8] = min(grids.source_linked[place.i] - prior, 2)
    features[9] = min(grids.target_linked[place.j] - prior, 2)
    features[10] = grids.source_free[place.i] * grids.target_free[place.j]
    features[11] = _gap(grids, place.i, place.j, place.width)


@inline
def _note_around(grid: Array, place: _Place, features: Array) -> None:
    n = 0
    for down in range(-1, 2):
        for right in range(-1, 2):
            if down or right:
                features[n] = grid[np.uint64(place.at + down * place.width + right)]
                n += 1


@inline
def _note_words(batch: LinkBatch, grids: _Grids, place: _Place, features: Array) -> None:
    source = batch.source_traits[place.source_token]
    target = batch.target_traits[place.target_token]
    for way in range(len(_WAYS)):
        joins = grids.joins[way, np.uint64(place.at)]
        habit = _WITH_NEXT if way in (_NEXT_SOURCE, _NEXT_TARGET) else _WITH_PREVIOUS
        is_source = way < _PREVIOUS_TARGET
        free = grids.source_free[place.i] if is_source else grids.target_free[place.j]
        tendency = source[habit] if is_source else target[habit]
        features[_FIRST_JOINS + 2 * way] = joins * free
        features[_FIRST_JOINS + 2 * way + 1] = joins * tendency
    for trait in range(len(TRAITS)):
        features[_FIRST_TRAIT + 2 * trait] = source[trait]
        features[_FIRST_TRAIT + 2 * trait + 1] = target[trait]
    features[_FIRST_DIFFERENCE] = abs(source[_FREQUENCY] - target[_FREQUENCY])
    features[_FIRST_DIFFERENCE + 1] = abs(source[_LENGTH] - target[_LENGTH])


@inline
def _note_counts(batch: LinkBatch, place: _Place, features: Array) -> None:
    f = batch.source_words[place.source_token]
    e = batch.target_words[place.target_token]
    count = batch.word_count[place.forward_cell]
    prefix_count = batch.prefix_count[place.forward_cell]
    features[0] = np.log(_ONE + count) / 2
    features[1] = count / (f.linked + 1)
    features[2] = count / (e.linked + 1)
    features[3] = np.log(_ONE + prefix_count) / 2
    features[4] = 2 * prefix_count / (f.prefix_linked + e.prefix_linked + 1)


@inline
def _probability(network: LinkNetwork, features: Array) -> np.float32:
    """The units are two vectors."""
    low = spread(0.0)
    high = spread(0.0)
    for n in range(len(network.hidden)):
        low = add_product(low, load(network.hidden, n, 0), features[np.uint64(n)])
        high = add_product(high, load(network.hidden, n, LANES), features[np.uint64(n)])
    low = larger(low, load(network.least, 0, 0)) * load(network.output, 0, 0)
    high = larger(high, 0.0) * load(network.output, 0, LANES)
    return np.float32(_ONE / (_ONE + np.exp(-total(low + high))))
