"""Train Models 3, 4 and 5.

A model's first pass searches under the model before it, and only counts under its own tables.
"""

import numpy as np

from smtdb._arrays import SIDES, Array
from smtdb._em.executor import Task
from smtdb._em.pair_table import PairTable
from smtdb._em.run import Pass
from smtdb._em.shards import Shard, ShardedTrainer, dense, save_dense
from smtdb._models.ibm345 import classes, search
from smtdb._models.ibm345.aligner import FertilityParameters, TableNames, hmm_of, number_of
from smtdb._models.ibm345.search import CeptCounts, ClimbBatch

_NEGLIGIBLE = 1e-5  # A count that is dropped even without --prune.


class Fertility(ShardedTrainer):
    CONSTANTS = {
        "p1": 0.15,  # EM would drive it up, since NULL's words pay nothing for their placement.
        "least_t": 1e-7,
        "most_fertility": 9,
        "excess": -8.0,  # The log cost of each word beyond that.
        "reach": 30,  # Longer distances share the probability of this one.
        "classes": 32,  # Class 0 is for unknown words and the start of the sentence.
    }
    bytes_per_word = 200
    pace = 300e-9

    def prepare(self, number: int) -> None:
        self.require_space_for(pair_bytes=16, token_bytes=80)
        if number_of(self.job.record) == 4 and not self.job.continues:
            self.run.each("classing words", classes.induce, range(len(SIDES)))
        else:
            self.run.save("classes", "ibm345/saved_classes")
        if not self.job.continues:
            self.iterate(0)

    def iterate(self, iteration: int) -> Pass:
        self.least_count = max(self.job.prune, _NEGLIGIBLE)
        parameters = ["totals", *TableNames._fields]
        log_likelihood = self.expect(_expect, part_of=["start"], all_of=parameters)
        self.maximise()
        self.run.renew("fertility", "ibm345/maximise_fertility")
        self.run.renew("placement", "ibm345/maximise_placement", model=number_of(self.job.record))
        self.run.drop("fertility_counts", "placement_counts")
        return {"log_likelihood": log_likelihood}

    def save(self) -> None:
        model_id = self.save_record()
        self.save_t(model_id)
        self.store.run("ibm345/save", model_id=model_id)


def _expect(task: Task, shard: Shard) -> tuple[Array, float]:
    store = task.store
    names = TableNames._make(name if task.has(name) else None for name in TableNames._fields)
    parameters = store.remember(
        "parameters", lambda: FertilityParameters.read(store, task.job.record, names)
    )
    counts = CeptCounts.room_for(parameters.tables)
    if task.has("start"):
        start = task.arrays("start")["link"].copy()
        batch = parameters.batch(shard.pairs, _t_of_slice(task, shard, parameters), start)
        search.expect(parameters.tables, batch, counts, True)
    else:
        batch = _first_pass(task, shard, parameters, counts)
    save_dense(task, "fertility_counts", counts.fertility, "e", "phi")
    save_dense(task, "placement_counts", counts.placement, "e_class", "f_class", "bucket")
    return shard.summed(batch.cell), float(batch.log_probability.sum())


def _t_of_slice(task: Task, shard: Shard, parameters: FertilityParameters) -> Array:
    """t for each cell of the shard."""
    store = task.store
    shape = parameters.e_class.shape
    totals = store.remember("totals", lambda: dense(store.arrays("em/totals"), shape))
    t_of_row = shard.rows["count"] / totals[shard.rows["e"]]
    t_of_row = np.append(t_of_row, 0)  # For the cells without a row.
    least = task.job.record.constants["least_t"]
    return np.asarray(np.maximum(t_of_row, least).astype(np.float32)[shard.row_of_cell])


def _first_pass(
    task: Task, shard: Shard, parameters: FertilityParameters, counts: CeptCounts
) -> ClimbBatch:
    store = task.store
    record = task.job.record
    origin = task.job.origin
    assert origin is not None
    source_first = shard.pairs.facing(record.direction)
    by_hmm = hmm_of(store).posteriors(source_first, [record.direction], "viterbi")[record.direction]
    start = np.asarray(by_hmm.viterbi)
    task.save_arrays("start", link=start)
    if number_of(record) == 3 and not task.job.continues:
        # The HMM has no fertilities to climb with. Its own posteriors give the first t.
        batch = parameters.batch(shard.pairs, np.ones_like(by_hmm.cell), start)
        search.expect(parameters.tables, batch, counts, False)
        return batch._replace(cell=by_hmm.cell)
    searching = store.remember("origin", lambda: FertilityParameters.read(store, origin))
    t = PairTable(store, origin.model_id, kind=np.float32)
    batch = parameters.batch(
        shard.pairs, t.of_cells(shard.pairs, record.constants["least_t"]), start
    )
    search.expect(searching.tables, batch, counts, True)
    return batch
