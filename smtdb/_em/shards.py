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
from smtdb._em.run import Run
from smtdb._em.tables import SLICED, Tables
from smtdb._em.training import Job, Trainer

SHARD_CELLS = 2_000_000
_BYTES_PER_CELL = 50
_LINES_PER_STEP = 8


class Shard(NamedTuple):
    lines: Array
    pairs: Pairs  # Facing the run's direction.
    rows: dict[str, Array]  # The slice: f, e, and after the first pass what was dealt.
    row_of_cell: Array  # -1 for a cell whose pair of words has been pruned.

    def of_cells(self, column: str) -> Array:
        return np.append(self.rows[column], np.float32(0))[self.row_of_cell]

    def summed(self, cell_counts: Array) -> Array:
        return lookup.sum_by_row(self.row_of_cell, cell_counts, len(self.rows["f"]))


class Step(NamedTuple):
    """An E-step. Its functions are module-level, as every task is."""

    # From the task's tables, the shard and the arguments: a count for each row of the slice, and
    # the log-likelihood. It saves any other counts itself.
    function: Callable[..., tuple[Array, float]]
    reverse: bool
    least: float  # A pair of words whose count in a shard is not above this leaves its slice.
    groups: Callable[..., Array] | None = None  # Words f of one group share a stripe.


class ShardedTrainer(Trainer):
    def __init__(self, run: Run, job: Job) -> None:
        super().__init__(run, job)
        cuts = sizes.shards(run.store, job.size, SHARD_CELLS, _LINES_PER_STEP)
        self._shards = {number: {"lines": lines} for number, lines in enumerate(cuts)}

    def require_space_for(self, pair_bytes: int, token_bytes: int) -> None:
        """A pass holds its counts, and both the slices and the totals of two passes."""
        rest = token_bytes * self.job.size.tokens
        self.require_space_for_pairs(
            lambda in_all, by_shard: 60 * by_shard + 2 * pair_bytes * in_all + rest,
            len(self._shards),
        )

    def expect(
        self, step: Step, /, own: Iterable[str] = (), whole: Iterable[str] = (), **arguments: Any
    ) -> float:
        """Writes the table `counts`, and returns the log-likelihood."""
        found = self.run.each(
            f"{self.label} pass {len(self.run.passes)}",
            _expect,
            self._shards,
            own=own,
            whole=["dealt", *whole],
            array_bytes=max(SHARD_CELLS, (self.job.size.longest + 1) ** 2) * _BYTES_PER_CELL,
            step=step,
            size=self.job.size,
            arguments=arguments,
        )
        return math.fsum(found)

    def maximise(self) -> None:
        """From `counts`: c(f, e) as `pair_totals`, c(e) as `totals`, and each shard's slice."""
        self.run.each("summing", _maximise, range(self.job.size.stripes), whole=["counts"])
        self.run.renew("totals", "em/add_totals")
        self.run.drop("counts")

    def save_t(self, model_id: int) -> None:
        self.store.run("em/save_t", model_id=model_id)


def _expect(
    task: Tables, lines: tuple[int, int], step: Step, size: sizes.Size, arguments: dict[str, Any]
) -> float:
    numbers, source, target = coded_pairs(task.store, *lines, size.limit)
    pairs = Pairs.of(target, source) if step.reverse else Pairs.of(source, target)
    group = (
        step.groups(task, **arguments)
        if step.groups
        else np.arange(pairs.generated.values.max() + 1)
    )
    stripe_of_word = (group % size.stripes).astype(np.int16)
    if task.has("dealt"):
        rows = task.store.arrays("em/slice", shard=task.part)
        key = stripe_of_word[rows["f"]].astype(np.int64) << 32 | rows["f"]
        order = np.argsort(key, kind="stable")
        rows = {name: column[order] for name, column in rows.items()}
        del key, order
    else:
        rows = lookup.cooccurring(pairs, stripe_of_word)
    shard = Shard(numbers, pairs, rows, lookup.rows_of_cells(pairs, rows["f"], rows["e"]))
    count, log_likelihood = step.function(task, shard, **arguments)
    kept = count > step.least
    f, e, count = rows["f"][kept], rows["e"][kept], count[kept].astype(np.float32)
    del shard, rows
    with task.store.given("pair_count", stripe=stripe_of_word[f], f=f, e=e, count=count):
        task.save("counts", "em/shard_counts", form=SLICED, shard=task.part)
    return log_likelihood


def _maximise(task: Tables) -> None:
    task.save("pair_totals", "em/pair_totals", stripe=task.part)
    task.save("totals", "em/given_totals")
    task.save("dealt", "em/deal", form=SLICED, stripe=task.part)


def save_dense(task: Tables, table: str, counts: Array, *axes: str) -> None:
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
