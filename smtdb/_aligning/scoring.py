"""The log probability of each pair, in each direction."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import count

import numpy as np

from smtdb._aligning.aligner import Aligner
from smtdb._aligning.batches import tokenised, usable, warn_of_long_pairs
from smtdb._aligning.bulk import in_bulk
from smtdb._arrays import Array
from smtdb._em.sizes import LONGEST_PAIR
from smtdb._formats.pairs import PairBatch
from smtdb._store.pool import Pool
from smtdb._types import PairScore


def score(
    aligner: Aligner, directions: list[str], batches: Iterable[PairBatch], pool: Pool | None
) -> Iterator[PairScore]:
    return in_bulk(aligner, partial(_scored, directions), batches, pool, "score")


def _scored(directions: list[str], aligner: Aligner, batch: PairBatch) -> Iterator[PairScore]:
    text = tokenised(aligner, batch)
    warn_of_long_pairs(text, batch.first_line)
    m = text.source.ids.lengths()
    l = text.target.ids.lengths()
    log_p = {direction: np.full(len(m), np.nan) for direction in ("forward", "reverse")}
    for rows, pairs in usable(aligner.store, text.source.ids, text.target.ids):
        posteriors = aligner.posteriors(pairs, directions, "score")
        for direction in directions:
            log_p[direction][rows] = posteriors[direction].log_probability
        del posteriors
    is_empty = np.minimum(m, l) == 0
    is_too_long = np.maximum(m, l) > LONGEST_PAIR
    status = np.select([is_empty, is_too_long], ["empty", "too-long"], "ok")
    return map(
        PairScore,
        count(batch.first_line),
        m.tolist(),
        l.tolist(),
        _with_none(log_p["forward"]),
        _with_none(log_p["reverse"]),
        _with_none(log_p["forward"] / np.maximum(m, 1)),
        _with_none(log_p["reverse"] / np.maximum(l, 1)),
        status.tolist(),
    )


def _with_none(values: Array) -> list[float | None]:
    """The values, with None in place of NaN."""
    return list(np.where(np.isnan(values), np.array(None), values).tolist())
