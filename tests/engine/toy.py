"""A whole aligner, as a new package would hold it: t from how often words meet."""

import numpy as np

from smtdb._aligning.aligner import T_FLOOR, Aligner, Posteriors
from smtdb._em.pair_table import PairTable
from smtdb._em.shards import ShardedTrainer


class Meetings(ShardedTrainer):
    CONSTANTS = {"sharpness": 2}

    def prepare(self, number):
        self.require_space_for(pair_bytes=16, token_bytes=0)

    def iterate(self, iteration):
        log_likelihood = self.expect(count_meetings)
        self.maximise()
        return {"log_likelihood": log_likelihood}

    def save(self):
        self.save_t(self.save_record())


def count_meetings(task, shard):
    return shard.summed(np.ones(len(shard.row_of_cell))), -1.0


class MeetingsAligner(Aligner):
    def posteriors(self, pairs, directions, purpose):
        return {way: self._one_way(pairs.facing(way), self.records[way]) for way in directions}

    def _one_way(self, pairs, record):
        t = PairTable(self.store, record.model_id).of_cells(pairs, T_FLOOR)
        t **= record.constants["sharpness"]
        width = np.repeat(pairs.given.lengths() + 1, pairs.generated.lengths())
        z = np.add.reduceat(t, np.cumsum(width) - width)
        return Posteriors(t / np.repeat(z, width), np.bincount(pairs.generated.owners(), np.log(z)))
