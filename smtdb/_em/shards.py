"""EM by shards of sentences, for the models whose E-step is a kernel.

In each pass a kernel takes one shard and the slice of counts that it touches, and returns new
counts. SQL sums them stripe by stripe, and deals each total back to the shards that contributed to
it, which gives every shard its slice for the next pass in a single join.
"""

import math
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from smtdb._arrays import Array, packed
from smtdb._corpus.stored import LineRange, coded_lines
from smtdb._em import occurrences, pair_table, sizes
from smtdb._em.cells import CodedPairs
from smtdb._em.executor import Task
from smtdb._em.job import Job
from smtdb._em.run import Run
from smtdb._em.tables import SLICED
from smtdb._em.training import Trainer

SHARD_CELLS = 2_000_000
_BYTES_PER_CELL = 50  # In memory.
_BYTES_PER_SLICE_ROW = 60  # On disk: a pass's counts, and the slices of two passes.
_LINES_PER_STEP = 8


class Shard(NamedTuple):
    lines: Array
    pairs: CodedPairs  # Facing the run's direction.
    rows: dict[str, Array]  # The slice: f, e, and after the first pass what was dealt.
    row_of_cell: Array  # NO_ROW for a cell whose pair of words has been pruned.

    def summed(self, cell_counts: Array) -> Array:
        """The sum of the cells' counts, for each row of the slice."""
        return occurrences.sum_by_row(self.row_of_cell, cell_counts, len(self.rows["f"]))


# An E-step takes the task, its shard and any arguments. It returns a count for each row of the
# slice, and the log-likelihood, and saves any other counts itself.
EStep = Callable[..., tuple[Array, float]]


class ShardedTrainer(Trainer):
    least_count = 0.0  # A pair of words whose count in a shard is not above this leaves its slice.

    def __init__(self, run: Run, job: Job) -> None:
        super().__init__(run, job)
        shards = sizes.shards(run.store, job.size, SHARD_CELLS, _LINES_PER_STEP)
        self._parts = {part: {"lines": lines} for part, lines in enumerate(shards)}

    def require_space_for(self, pair_bytes: int, token_bytes: int) -> None:
        """The bytes are for each pair of words in the totals, and for each token."""

        def needed(word_pairs: sizes.WordPairs) -> float:
            slices = _BYTES_PER_SLICE_ROW * word_pairs.by_shard
            totals_of_two_passes = 2 * pair_bytes * word_pairs.in_all
            return slices + totals_of_two_passes + token_bytes * self.job.size.tokens

        self.require_space_for_pairs(needed, len(self._parts))

    def expect(
        self,
        step: EStep,
        part_of: Collection[str] = (),
        all_of: Collection[str] = (),
        **arguments: Any,
    ) -> float:
        """Writes the table `counts`, and returns the log-likelihood."""
        most_cells = max(SHARD_CELLS, (self.job.size.longest + 1) ** 2)
        log_likelihoods = self.run.each(
            f"pass {len(self.run.passes)}",
            _expect,
            self._parts,
            part_of=part_of,
            all_of=["dealt", *all_of],
            array_bytes=most_cells * _BYTES_PER_CELL,
            step=step,
            least_count=self.least_count,
            **arguments,
        )
        return math.fsum(log_likelihoods)

    def maximise(self) -> None:
        """Sum `counts` into c(f, e) as `pair_totals`, c(e) as `totals`, and each shard's slice."""
        self.run.each("summing", _maximise, range(self.job.size.stripes), all_of=["counts"])
        self.run.renew("totals", "em/add_totals")
        self.run.drop("counts")

    def save_t(self, model_id: int) -> None:
        self.run.show("counts", "pair_totals")
        self.run.save("t", "model1/maximise")
        self.store.run("em/save_t", model_id=model_id)


def _expect(
    task: Task, lines: LineRange, step: EStep, least_count: float, **arguments: Any
) -> float:
    text = coded_lines(task.store, lines, task.job.size.limit)
    pairs = CodedPairs.of(text.source, text.target).facing(task.job.record.direction)
    words = np.arange(pairs.generated.values.max() + 1)
    stripe_of_word = (words % task.job.size.stripes).astype(np.int16)
    rows = _slice(task, pairs, stripe_of_word)
    shard = Shard(text.lines, pairs, rows, pair_table.rows_of_cells(pairs, rows["f"], rows["e"]))

    counts, log_likelihood = step(task, shard, **arguments)

    is_kept = counts > least_count
    f = rows["f"][is_kept]
    e = rows["e"][is_kept]
    counts = counts[is_kept].astype(np.float32)
    del shard, rows
    with task.store.given("pair_count", stripe=stripe_of_word[f], f=f, e=e, count=counts):
        task.save("counts", "em/shard_counts", form=SLICED)
    return log_likelihood


def _slice(task: Task, pairs: CodedPairs, stripe_of_word: Array) -> dict[str, Array]:
    """Ordered by stripe, and then by f."""
    if not task.has("dealt"):
        return occurrences.cooccurring(pairs, stripe_of_word)
    rows = task.store.arrays("em/slice")
    order = np.argsort(packed(stripe_of_word[rows["f"]], rows["f"]), kind="stable")
    return {name: column[order] for name, column in rows.items()}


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
