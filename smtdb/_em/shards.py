"""EM by shards of sentences, for the models whose E-step is a kernel.

In each pass a kernel takes one shard and the slice of counts that it touches, and returns new
counts. SQL sums them stripe by stripe, and deals each total back to the shards that contributed to
it, which gives every shard its slice for the next pass in a single join.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._corpus.stored import coded_pairs
from smtdb._em import lookup, sizes
from smtdb._em.cells import Pairs
from smtdb._em.executor import Task
from smtdb._em.job import Job
from smtdb._em.run import Run
from smtdb._em.tables import SLICED
from smtdb._em.training import Trainer

SHARD_CELLS = 2_000_000
_BYTES_PER_CELL = 50
_LINES_PER_STEP = 8


class Shard(NamedTuple):
    lines: Array
    pairs: Pairs  # Facing the run's direction.
    rows: dict[str, Array]  # The slice: f, e, and after the first pass what was dealt.
    row_of_cell: Array  # -1 for a cell whose pair of words has been pruned.

    def of_cells(self, column: str) -> Array:
        if column not in self.rows:
            return np.zeros(len(self.row_of_cell), np.float32)
        return np.append(self.rows[column], np.float32(0))[self.row_of_cell]

    def summed(self, cell_counts: Array) -> Array:
        return lookup.sum_by_row(self.row_of_cell, cell_counts, len(self.rows["f"]))


# An E-step takes the task, its shard and any arguments. It returns a count for each row of the
# slice, and the log-likelihood, and saves any other counts itself.
Expect = Callable[..., tuple[Array, float]]


class ShardedTrainer(Trainer):
    least = 0.0  # A pair of words whose count in a shard is not above this leaves its slice.

    def __init__(self, run: Run, job: Job) -> None:
        super().__init__(run, job)
        self._shards = sizes.shards(run.store, job.size, SHARD_CELLS, _LINES_PER_STEP)

    @staticmethod
    def view(task: Task, pairs: Pairs) -> tuple[Pairs, Array]:
        """The pairs as the model sees them, and a group for each word f. A group has one stripe."""
        pairs = pairs.facing(task.job.record.direction)
        return pairs, np.arange(pairs.generated.values.max() + 1)

    def require_space_for(self, pair_bytes: int, token_bytes: int) -> None:
        """A pass holds its counts, and both the slices and the totals of two passes."""
        rest, shards = token_bytes * self.job.size.tokens, len(self._shards)
        self.require_space_for_pairs(
            lambda pairs, rows: 60 * rows + 2 * pair_bytes * pairs + rest, shards
        )

    def expect(
        self, step: Expect, own: Iterable[str] = (), whole: Iterable[str] = (), **values: Any
    ) -> float:
        """Writes the table `counts`, and returns the log-likelihood."""
        room = max(SHARD_CELLS, (self.job.size.longest + 1) ** 2) * _BYTES_PER_CELL
        values |= {"step": step, "view": self.view, "least": self.least}
        label, whole = f"pass {len(self.run.passes)}", ["dealt", *whole]
        return math.fsum(self.run.each(label, _expect, self._shards, own, whole, room, **values))

    def maximise(self) -> None:
        """From `counts`: c(f, e) as `pair_totals`, c(e) as `totals`, and each shard's slice."""
        self.run.each("summing", _maximise, range(self.job.size.stripes), whole=["counts"])
        self.run.renew("totals", "em/add_totals")
        self.run.drop("counts")

    def save_t(self, model_id: int) -> None:
        self.run.show("counts", "pair_totals")
        self.run.save("t", "model1/maximise")
        self.store.run("em/save_t", model_id=model_id)


def _expect(
    task: Task,
    lines: tuple[int, int],
    step: Expect,
    view: Callable[..., Any],
    least: float,
    **values: Any,
) -> float:
    numbers, source, target = coded_pairs(task.store, *lines, task.job.size.limit)
    pairs, group = view(task, Pairs.of(source, target))
    stripe_of_word = (group % task.job.size.stripes).astype(np.int16)
    if task.has("dealt"):
        rows = task.store.arrays("em/slice")
        key = stripe_of_word[rows["f"]].astype(np.int64) << 32 | rows["f"]
        order = np.argsort(key, kind="stable")
        rows = {name: column[order] for name, column in rows.items()}
        del key, order
    else:
        rows = lookup.cooccurring(pairs, stripe_of_word)
    shard = Shard(numbers, pairs, rows, lookup.rows_of_cells(pairs, rows["f"], rows["e"]))
    count, log_likelihood = step(task, shard, **values)
    kept = count > least
    f, e, count = rows["f"][kept], rows["e"][kept], count[kept].astype(np.float32)
    del shard, rows
    with task.store.given("pair_count", stripe=stripe_of_word[f], f=f, e=e, count=count):
        task.save("counts", "em/shard_counts", form=SLICED)
    return log_likelihood


def _maximise(task: Task) -> None:
    task.save("pair_totals", "em/pair_totals")
    task.save("dealt", "em/deal", form=SLICED)
    task.show("counts", "pair_totals")
    task.save("totals", "model1/total")


def save_dense(task: Task, table: str, counts: Array, *axes: str) -> None:
    """Save the counts above zero, with a column for each axis."""
    places = np.nonzero(counts)
    columns = {axis: index.astype(np.int32) for axis, index in zip(axes, places, strict=True)}
    task.save_arrays(table, **columns, count=counts[places])


def dense(rows: dict[str, Array], shape: tuple[int, ...], fill: float = 0.0) -> Array:
    """The inverse: the last column, in an array that the columns before it index."""
    *axes, values = rows.values()
    table = np.full(shape, fill, float)
    table[tuple(axes)] = values
    return table
