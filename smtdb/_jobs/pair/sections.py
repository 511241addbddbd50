"""Pair two whole documents, of which sections may be missing or may have moved.

The first search keeps the order of both. Whatever it leaves over is then searched again as two
shorter documents, and so on, until nothing more is found.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Both
from smtdb._jobs.pair import band, scoring
from smtdb._jobs.pair.habits import SHAPES, GroupModel
from smtdb._jobs.pair.lattice import GROUP, IMPOSSIBLE, SOURCE_SKIP, BestPath, best_path
from smtdb._jobs.pair.scoring import Knowledge
from smtdb._jobs.pair.words import Passage
from smtdb._report import Advance

# These were chosen on the documents of docs/pairing.md.
_BOTH_SKIP = 0.3  # That the target skips too, where the source has.
_MOVE_COST = 8.0  # In nats, besides that of choosing the two places.
_MOST_SEARCHES = 12
_WORTH_GOING_ON = 0.8  # Another search follows only if a group with this confidence was found.


class Pairing(NamedTuple):
    """The groups of two documents, in the source's order."""

    first: Both[Array]
    shape: Array
    confidence: Array
    paired: Both[Array]  # For each sentence, the posterior that it is in some group.
    # Both are in nats, for the documents' being translations at all. The first sums over all paths,
    # and so can tell from lengths alone. The second is of the groups that were found, and so does
    # not suffer from what is missing.
    fit: float
    evidence: float

    def sizes(self) -> Both[Array]:
        return Both(SHAPES[self.shape, 0], SHAPES[self.shape, 1])

    def is_grouped(self, side: int) -> Array:
        change = np.zeros(len(self.paired[side]) + 1, np.int64)
        change[self.first[side]] += 1
        change[self.first[side] + self.sizes()[side]] -= 1
        return np.cumsum(change[:-1]) > 0


def paired(documents: Both[Passage], known: Knowledge, advance: Advance) -> Pairing:
    """`advance` is told of the source's sentences as they are done."""
    nothing = np.zeros(0, np.int64)
    unpaired = Both(np.zeros(documents.source.size), np.zeros(documents.target.size))
    found = Pairing(Both(nothing, nothing), nothing, np.zeros(0), unpaired, fit=0.0, evidence=0.0)
    for search in range(_MOST_SEARCHES):
        left = Both(np.flatnonzero(~found.is_grouped(0)), np.flatnonzero(~found.is_grouped(1)))
        if not len(left.source) or not len(left.target):
            break
        sure_before = np.count_nonzero(found.confidence > _WORTH_GOING_ON)
        found = _with_more(found, documents, left, known, search > 0, advance)
        if np.count_nonzero(found.confidence > _WORTH_GOING_ON) == sure_before:
            break
    order = np.argsort(found.first.source)
    return found._replace(
        first=Both(found.first.source[order], found.first.target[order]),
        shape=found.shape[order],
        confidence=found.confidence[order],
    )


def _with_more(
    found: Pairing,
    documents: Both[Passage],
    left: Both[Array],
    known: Knowledge,
    has_moved: bool,
    advance: Advance,
) -> Pairing:
    """Search the sentences that are left, and add the groups among them."""
    passages = documents
    move_cost = 0.0
    if has_moved:
        passages = Both(documents.source.take(left.source), documents.target.take(left.target))
        move_cost = _MOVE_COST + np.log(len(left.source) * len(left.target))
    transition = _transitions(known.groups, move_cost)
    for rows, nodes in band.stretches(passages, known.lexicon.source.sure):
        stretch = Both(passages.source.take(rows.source), passages.target.take(rows.target))
        first_state = SOURCE_SKIP if has_moved else GROUP
        path = best_path(scoring.scored(stretch, nodes, known, transition, first_state))
        if not has_moved:
            advance(stretch.source.size)
        source = left.source[rows.source]
        target = left.target[rows.target]
        first = Both(source[path.source_first], target[path.target_first])
        # A sentence can have moved only if the searches before this one were right to leave it.
        was_free = 1 - np.maximum(
            found.paired.source[first.source], found.paired.target[first.target]
        )
        found.paired.source[source] += (1 - found.paired.source[source]) * path.source_paired
        found.paired.target[target] += (1 - found.paired.target[target]) * path.target_paired
        found = found._replace(
            first=Both(*map(np.append, found.first, first)),
            shape=np.append(found.shape, path.shape),
            confidence=np.append(found.confidence, was_free * path.confidence),
            fit=found.fit if has_moved else found.fit + path.log_total,
            evidence=found.evidence + _evidence(path, known.groups.skip - move_cost),
        )
    return found


def _evidence(path: BestPath, log_new_run: float) -> float:
    """The scores of the groups, less a cost for each break between them."""
    source_end = path.source_first + SHAPES[path.shape, 0]
    target_end = path.target_first + SHAPES[path.shape, 1]
    is_break = (path.source_first[1:] > source_end[:-1]) | (path.target_first[1:] > target_end[:-1])
    return float(path.score.sum() + log_new_run * is_break.sum())


def _transitions(model: GroupModel, move_cost: float) -> Array:
    """From each state of lattice.py to each."""
    log_skip = model.skip
    goes_on = np.log(model.goes_on)
    stops = np.log(1 - model.goes_on)
    both = stops + np.log(_BOTH_SKIP)
    return np.array(
        [
            [np.log1p(-2 * np.exp(log_skip)), log_skip, log_skip],
            [stops + np.log(1 - _BOTH_SKIP) - move_cost, goes_on, both],
            [stops - move_cost, IMPOSSIBLE, goes_on],
        ]
    )
