"""What the classifier knows of a batch: its words' traits, and an encoder's view of its cells."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from smtdb._aligning.encoder import encoder_of
from smtdb._arrays import Array
from smtdb._corpus.tokeniser import Tokens
from smtdb._em.cells import Pairs
from smtdb._models.classifier.features import HABITS, TRAITS, VIEWS, Batch


class Habits(NamedTuple):
    """How much more often than other words each word of the gold pairs did each of HABITS."""

    ids: Array  # In order.
    values: Array

    def of(self, ids: Array) -> Array:
        rows = np.full(ids.max() + 1, len(self.ids))
        rows[self.ids[self.ids < len(rows)]] = np.flatnonzero(self.ids < len(rows))
        return np.vstack([self.values, np.zeros(len(HABITS))]).astype(np.float32)[rows[ids]]


def _traits(words: Array, rarest: float) -> Array:
    """From the HMM's WORD for each token. The habits are left at 0."""
    traits, count = np.zeros((len(words), len(TRAITS)), np.float32), words["frequency"] / rarest
    letter_pairs = np.bitwise_count(words["low_bits"]) + np.bitwise_count(words["high_bits"])
    traits[:, 0] = (np.log(words["frequency"]) + 7) / 3
    traits[:, 1] = np.log(letter_pairs, dtype=np.float32) - 1.7
    traits[:, 2] = (np.minimum(words["linked"] / count, 1) - 0.7) * (words["linked"] > 0)
    return traits


def batch_of(
    pairs: Pairs,
    posteriors: list[Array],
    counts: list[Array],
    words: list[Array],
    rarest: list[float],
) -> Batch:
    """Each list has two items: for the directions, for words and prefixes, or for the sides."""
    views, traits = np.zeros((0, 1), np.float32), map(_traits, words, rarest)
    return Batch._make(
        [pairs, pairs.flipped().first_cell, *posteriors, views, *traits, *counts, *words]
    )


def with_encoder(
    batch: Batch,
    name: str,
    constants: Mapping[str, Any],
    text: tuple[Tokens, Tokens],
    rows: Array,
    threads: int,
) -> Batch:
    """`rows` are the batch's pairs in `text`."""
    encoder, first_cell = encoder_of(name, constants["encoder_depth"]), batch.pairs.first_cell
    views = np.zeros((1 + len(VIEWS), first_cell[-1]), np.float32)
    for first in range(0, len(rows), 128):
        some = [(side, row) for row in rows[first : first + 128].tolist() for side in text]
        lines, tokens = (
            [side.lines[row] for side, row in some],
            [side.located(row) for side, row in some],
        )
        for k, cosines in enumerate(encoder.similarities(lines, tokens, threads), first):
            (m, l), own = cosines.shape, slice(first_cell[k], first_cell[k + 1])
            forward = batch.forward[own].reshape(m, l + 1)[:, 1:]
            reverse = batch.reverse[batch.first_reverse[k] : batch.first_reverse[k + 1]]
            hmm = (forward + reverse.reshape(l, m + 1)[:, 1:].T) / 2
            for view, grid in zip(views, _views(cosines, hmm, constants), strict=True):
                view[own].reshape(m, l + 1)[:, 1:] = grid
    return batch._replace(views=views)


def _views(cosines: Array, hmm: Array, constants: Mapping[str, Any]) -> list[Array]:
    """The encoder links two words if each is much the closest to the other. The less sure it is of
    a pair, as in a language that it never saw, the more say the HMM has."""
    is_read, cosines = ~np.isnan(cosines), np.nan_to_num(cosines)
    below = [cosines - cosines.max(axis, keepdims=True) for axis in (1, 0)]
    ways = []
    for axis, gap in zip((1, 0), below, strict=True):
        weights = np.exp(gap / constants["temperature"])
        ways.append(is_read * weights / weights.sum(axis, keepdims=True))
    both = np.sqrt(ways[0] * ways[1])
    sureness = np.append(both.max(0), both.max(1)).mean()
    share = np.interp(sureness, constants["sureness"], constants["hmm_share"])
    mixed = share * hmm + (1 - share) * both
    prior = mixed / (mixed + (1 - mixed) / constants["calibration"])
    odds = [view for p in (both, *ways) for view in (p, _odds(p))]
    return [np.where(is_read, prior, hmm), *odds, 2 * cosines, 2 * below[0], 2 * below[1]]


def _odds(p: Array) -> Array:
    odds: Array = np.log((p + 1e-4) / (np.maximum(1 - p, 0) + 1e-4)) / 4
    return odds
