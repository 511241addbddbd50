"""Train Models 3, 4 and 5.

A model's first pass searches under the model before it, and only counts under its own tables.
"""

import numpy as np

from smtdb._arrays import Array
from smtdb._em.executor import Task
from smtdb._em.pair_table import PairTable
from smtdb._em.shards import Shard, ShardedTrainer, dense, save_dense
from smtdb._em.training import Pass
from smtdb._models.ibm345 import classes, search
from smtdb._models.ibm345.aligner import Parameters, hmm_of, number_of
from smtdb._models.ibm345.search import Counted

_NEGLIGIBLE = 1e-5
_TABLES = ("classes", "fertility", "placement")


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
            self.run.each("classing words", classes.induce, [0, 1])
        else:
            self.run.save("classes", "ibm345/saved_classes")
        if not self.job.continues:
            self.iterate(0)

    def iterate(self, iteration: int) -> Pass:
        self.least = max(self.job.prune, _NEGLIGIBLE)
        log_likelihood = self.expect(_expect, own=["start"], whole=["totals", *_TABLES])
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
    store, record, origin, pairs = task.store, task.job.record, task.job.origin, shard.pairs
    assert origin is not None
    tables = [name if task.has(name) else None for name in _TABLES]
    least = record.constants["least_t"]
    own = searching = store.remember("own", lambda: Parameters.read(store, record, tables))
    first_counts = None
    if task.has("start"):
        totals = store.remember(
            "totals", lambda: dense(store.arrays("em/totals"), own.e_class.shape)
        )
        t_of_row = np.append(shard.rows["count"] / totals[shard.rows["e"]], 0)
        t = np.maximum(t_of_row, least).astype(np.float32)[shard.row_of_cell]
        start = task.arrays("start")["link"].copy()
    else:
        direction = record.direction
        (by_hmm,) = hmm_of(store).posteriors(pairs.facing(direction), [direction], "viterbi")
        start = np.asarray(by_hmm.viterbi)
        task.save_arrays("start", link=start)
        if number_of(record) == 3 and not task.job.continues:
            # The HMM has no fertilities to climb with. Its own posteriors give the first t.
            first_counts, t = by_hmm.cell, np.ones_like(by_hmm.cell)
        else:
            searching = store.remember("origin", lambda: Parameters.read(store, origin))
            t = PairTable(store, origin.model_id, kind=np.float32).of_cells(pairs, least)
    batch = own.batch(pairs, t, start)
    counted = Counted(
        own.tables, np.zeros(own.tables.log_n.shape), np.zeros(own.tables.log_d.shape)
    )
    search.expect(searching.tables, batch, counted, first_counts is None)
    save_dense(task, "fertility_counts", counted.fertility, "e", "phi")
    save_dense(task, "placement_counts", counted.placement, "e_class", "f_class", "bucket")
    counts = shard.summed(batch.cell if first_counts is None else first_counts)
    return counts, float(batch.log_probability.sum())
