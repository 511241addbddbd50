"""How well a pair's other side accounts for each token, one cell at a time."""

import math

import numpy as np

from smtdb._aligning import batches
from smtdb._arrays import Ragged


def found(aligner, source, target, repeats):
    """A value for each token of each side."""
    lines = (Ragged(np.array([0, len(ids)]), ids) for ids in (source, target))
    ((_, pair),) = batches.usable(aligner.store, *lines)
    best = {"source": [0.0] * len(source), "target": [0.0] * len(target)}
    for counts in aligner.link_counts(pair):
        names = ["source", "target"][:: 1 if counts.direction == "forward" else -1]
        generated = counts.pairs.generated.values.tolist()
        given = counts.pairs.given.values.tolist()
        cells = counts.cell.reshape(len(generated), len(given) + 1)[:, 1:]
        for (i, j), cell in np.ndenumerate(cells):
            uses_f = repeats * generated.count(generated[i])
            uses_e = repeats * given.count(given[j])
            seen_f = max(0, counts.generated[i] - uses_f) + 0.4
            seen_e = max(0, counts.given[j] - uses_e) + 0.4
            value = min(1, 4 * (cell - min(uses_f, uses_e)) / math.sqrt(seen_f * seen_e))
            best[names[0]][i] = max(best[names[0]][i], value)
            best[names[1]][j] = max(best[names[1]][j], value)
    return best["source"], best["target"]
