"""What the classifier knows of a batch: its words' traits, and an encoder's view of its cells."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from smtdb._aligning.encoder.cosines import cosines
from smtdb._aligning.encoder.loading import EncoderName, encoder_of
from smtdb._aligning.encoder.network import Encoder
from smtdb._arrays import Array
from smtdb._corpus.tokens import PairTokens
from smtdb._models.classifier.features import HABITS, ODDS_SCALE, SURE, TRAITS, VIEWS, LinkBatch
from smtdb._store.catalogue import Record

NO_VIEWS = np.zeros((0, 1), np.float32)

# Typical values, which bring each trait to about 0.
_USUAL_LOG_FREQUENCY = -7
_LOG_FREQUENCY_SPREAD = 3
_USUAL_LOG_LENGTH = 1.7
_USUAL_LINK_RATE = 0.7

_PAIRS_AT_ONCE = 128


class Habits(NamedTuple):
    """How much more often than other words each word of the gold pairs did each of HABITS."""

    ids: Array  # In order.
    values: Array

    def of(self, ids: Array) -> Array:
        """A word of no gold pair has zeros."""
        with_zeros = np.vstack([self.values, np.zeros(len(HABITS))]).astype(np.float32)
        row_of_id = np.full(ids.max() + 1, len(self.ids))
        rows = np.flatnonzero(self.ids < len(row_of_id))
        row_of_id[self.ids[rows]] = rows
        return np.asarray(with_zeros[row_of_id[ids]])


def traits_of(words: Array, rarest: float) -> Array:
    """Each token's traits, from the HMM's WORD for it and the frequency of a word that was seen
    once.

    The habits are left at 0.
    """
    count = words["frequency"] / rarest
    letter_pairs = np.bitwise_count(words["low_bits"]) + np.bitwise_count(words["high_bits"])
    link_rate = np.minimum(words["linked"] / count, 1)
    columns = {
        "frequency": (np.log(words["frequency"]) - _USUAL_LOG_FREQUENCY) / _LOG_FREQUENCY_SPREAD,
        "length": np.log(letter_pairs, dtype=np.float32) - _USUAL_LOG_LENGTH,
        "link_rate": np.where(words["linked"] > 0, link_rate - _USUAL_LINK_RATE, 0),
    }
    traits = np.zeros((len(words), len(TRAITS)), np.float32)
    for name, values in columns.items():
        traits[:, TRAITS.index(name)] = values
    return traits


def with_encoder(
    batch: LinkBatch, record: Record, text: PairTokens, rows: Array, threads: int
) -> LinkBatch:
    """`rows` are the batch's pairs in `text`."""
    name = EncoderName(record.settings["encoder"], record.settings["encoder_revision"])
    encoder = encoder_of(name, record.constants["encoder_depth"])
    views = np.zeros((1 + len(VIEWS), batch.pairs.cell_count()), np.float32)
    for k, cosine in enumerate(cosines_of(encoder, text, rows, threads)):
        cells = slice(batch.pairs.first_cell[k], batch.pairs.first_cell[k + 1])
        grids = _views(cosine, mean_posterior(batch, k), record.constants)
        for view, grid in zip(views, grids, strict=True):
            without_null(view[cells], *cosine.shape)[:] = grid
    return batch._replace(views=views)


def mean_posterior(batch: LinkBatch, k: int) -> Array:
    """Of the HMM's two directions, for pair k, with a row for each source token."""
    m = len(batch.pairs.generated.row(k))
    l = len(batch.pairs.given.row(k))
    forward = batch.forward[batch.pairs.first_cell[k] : batch.pairs.first_cell[k + 1]]
    reverse = batch.reverse[batch.first_reverse[k] : batch.first_reverse[k + 1]]
    return np.asarray((without_null(forward, m, l) + without_null(reverse, l, m).T) / 2)


def without_null(cells: Array, m: int, l: int) -> Array:
    return cells.reshape(m, l + 1)[:, 1:]


def cosines_of(encoder: Encoder, text: PairTokens, rows: Array, threads: int) -> Iterator[Array]:
    for first in range(0, len(rows), _PAIRS_AT_ONCE):
        some = rows[first : first + _PAIRS_AT_ONCE].tolist()
        encoded = encoder.encoded([side.lines[row] for row in some for side in text], threads)
        for row in some:
            source = next(encoded)
            target = next(encoded)
            yield cosines(source, text.source.located(row), target, text.target.located(row))


class Agreement(NamedTuple):
    """How far the encoder takes each two tokens for each other's closest."""

    below_row: Array  # The best cosine of its row.
    below_column: Array
    forward: Array
    reverse: Array
    both: Array


def agreement_of(cosine: Array, temperature: float) -> Agreement:
    is_read = ~np.isnan(cosine)
    cosine = np.nan_to_num(cosine)
    below_row = cosine - cosine.max(1, keepdims=True)
    below_column = cosine - cosine.max(0, keepdims=True)

    def softmax(below_best: Array, axis: int) -> Array:
        weights = np.exp(below_best / temperature)
        return np.asarray(is_read * weights / weights.sum(axis, keepdims=True))

    forward = softmax(below_row, axis=1)
    reverse = softmax(below_column, axis=0)
    return Agreement(below_row, below_column, forward, reverse, np.sqrt(forward * reverse))


def mixed(both: Array, is_read: Array, hmm: Array, constants: Mapping[str, Any]) -> Array:
    """The prior of each link, from the encoder's view and the HMM's.

    The less sure the encoder is of a pair, as in a language that it never saw, the more say the
    HMM has.
    """
    sureness = np.append(both.max(0), both.max(1)).mean()
    hmm_share = np.interp(sureness, constants["sureness"], constants["hmm_share"])
    mean = hmm_share * hmm + (1 - hmm_share) * both
    prior = mean / (mean + (1 - mean) / constants["calibration"])
    return np.where(is_read, prior, hmm)


def _views(cosine: Array, hmm: Array, constants: Mapping[str, Any]) -> list[Array]:
    """The prior, and then each of VIEWS."""
    below_row, below_column, forward, reverse, both = agreement_of(cosine, constants["temperature"])
    return [
        mixed(both, ~np.isnan(cosine), hmm, constants),
        *(both, _odds(both), forward, _odds(forward), reverse, _odds(reverse)),
        *(2 * np.nan_to_num(cosine), 2 * below_row, 2 * below_column),
    ]


def _odds(p: Array) -> Array:
    odds: Array = np.log((p + SURE) / (np.maximum(1 - p, 0) + SURE)) * ODDS_SCALE
    return odds
