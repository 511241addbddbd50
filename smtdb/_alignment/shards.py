"""Out-of-core EM for the models whose E-step is a kernel.

The corpus is cut into shards. In each pass a kernel takes one shard and the slice of counts that
it touches, and returns new counts. SQL sums them, and deals each total back to the shards that
contributed to it, which gives every shard its slice for the next pass in a single join.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from smtdb._alignment import layout, lookup
from smtdb._alignment.batch import Pairs
from smtdb._alignment.plan import Job
from smtdb._arrays import Array, Ragged, spans, starts
from smtdb._corpus.loading import coded_pairs
from smtdb._report import log
from smtdb._store.engine import Store
from smtdb._store.scratch import Scratch
from smtdb._store.workspace import Workspace

# Like the stripes of layout.py, shards follow from the data alone.
SHARD_LINKS = 2_000_000
_BYTES_PER_LINK = 50
_LINES_PER_RUN = 8
_SCRATCH_BYTES_PER_LINK = 15


class Shard(NamedTuple):
    number: int
    lines: Array
    pairs: Pairs  # Facing the run's direction.
    rows: dict[str, Array]  # The slice: f, e, and after the first pass what was dealt.
    row_of_link: Array  # -1 for a link whose pair of words has been pruned.

    def of_links(self, column: str) -> Array:
        return np.append(self.rows[column], np.float32(0))[self.row_of_link]

    def summed(self, link_counts: Array) -> Array:
        return lookup.sum_by_row(self.row_of_link, link_counts, len(self.rows["f"]))


class Counts(NamedTuple):
    """What an E-step finds in one shard."""

    pair: Array  # For each row of the slice.
    tables: dict[str, Array]  # Dense arrays, of up to three dimensions, for all other counts.
    log_likelihood: float


class ShardedRun:
    def __init__(
        self, store: Store, scratch: Scratch, job: Job, reverse: bool, group: Array | None
    ) -> None:
        """Words with the same value in `group` are kept in one stripe."""
        self.store, self.scratch, self._job, self._reverse = store, scratch, job, reverse
        self._longest = layout.length_limit(job.settings["max_length"])
        runs = store.arrays("shards/sizes", longest=self._longest, lines=_LINES_PER_RUN)
        self._shards = [
            (runs["run"][first] * _LINES_PER_RUN + 1, (runs["run"][end - 1] + 1) * _LINES_PER_RUN)
            for first, end in spans(runs["links"], SHARD_LINKS)
        ]
        self.stripes = layout.stripe_count(job.size.links)
        if group is None:
            group = np.arange(vocabulary_size(store, "target" if reverse else "source"))
        self._stripe_of_word = (group % self.stripes).astype(np.int16)
        store.run("shards/begin")
        self.log = store.rows("shards/log")
        if self.log:
            log.info(f"{job.label}: resuming after {len(self.log)} passes")
        self._began = time.perf_counter()

    @property
    def likelihoods(self) -> list[float]:
        """One for each pass that counts as an iteration."""
        return [value for iteration, value in self.log if iteration > 0]

    def expect(self, work: Callable[[Store, Shard], Counts], least: float) -> float:
        """The E-step. Pairs whose count in a shard is not above `least` leave its slice."""
        self._began, dealt = time.perf_counter(), self.scratch.every(f"dealt{len(self.log)}")

        def expect_shard(store: Store, number: int) -> float:
            shard = self._shard(store, number, dealt if self.log else None)
            counts = work(store, shard)
            kept = np.flatnonzero(counts.pair > least)
            f, e, count = shard.rows["f"][kept], shard.rows["e"][kept], counts.pair[kept]
            del shard
            with (
                store.given("pair_count", stripe=self._stripe_of_word[f], f=f, e=e, count=count),
                store.given("table_count", **_table_rows(counts.tables)),
            ):
                files = self.scratch.files(number, "counts", "tables")
                store.run("shards/save_counts", shard=number, kinds=list(counts.tables), **files)
            return counts.log_likelihood

        with self.store.running_kernels():
            label, shards = f"{self._job.label} pass {len(self.log) + 1}", range(len(self._shards))
            found = self.store.side_by_side(
                label, expect_shard, shards, SHARD_LINKS * _BYTES_PER_LINK
            )
        return math.fsum(found)

    def _shard(self, store: Store, number: int, dealt: list[str] | None) -> Shard:
        lines, source, target = coded_pairs(store, *self._shards[number], self._longest)
        pairs = Pairs.of(target, source) if self._reverse else Pairs.of(source, target)
        if dealt is None:
            rows = lookup.cooccurring(pairs, self._stripe_of_word)
        else:
            rows = store.arrays("shards/slice", dealt=dealt, shard=number)
            key = self._stripe_of_word[rows["f"]].astype(np.int64) << 32 | rows["f"]
            order = np.argsort(key, kind="stable")
            rows = {name: column[order] for name, column in rows.items()}
        return Shard(number, lines, pairs, rows, lookup.rows_of_links(pairs, rows["f"], rows["e"]))

    def maximise(self, *steps: str, **parameters: object) -> None:
        """Sum the shards' counts: `steps` run on each stripe, and end by dealing its slices."""
        self.store.run("shards/sum_tables", tables=self.scratch.every("tables"))
        counts, made = self.scratch.every("counts"), len(self.log) + 1

        def maximise_stripe(store: Store, stripe: int) -> None:
            files = self.scratch.files(stripe, "dealt", "totals", "prefixes", generation=made)
            for step in steps:
                store.run(
                    step, counts=counts, stripe=stripe, stripes=self.stripes, **files, **parameters
                )

        self.store.side_by_side("summing", maximise_stripe, range(self.stripes))

    def finish_pass(
        self, step: str, iteration: int, likelihood: float, **parameters: object
    ) -> None:
        """Run the `step` that writes the new tables, and log the pass, in one transaction."""
        self.scratch.remove("counts", "tables")
        self.scratch.sync()
        seconds = time.perf_counter() - self._began
        with self.store.transaction():
            self.store.run(step, **parameters)
            self.store.run(
                "shards/finish_pass",
                iteration=iteration,
                log_likelihood=likelihood,
                seconds=seconds,
            )
        self.scratch.remove(*(f"{name}{len(self.log)}" for name in ("dealt", "totals", "prefixes")))
        self.log.append((iteration, likelihood))
        if iteration > 0:
            self._job.report(iteration, likelihood, seconds)
        else:
            log.info(f"{self._job.label}: first estimates, pass {len(self.log)} ({seconds:.1f} s)")

    def results(self) -> dict[str, Any]:
        """SQL parameters that name the last pass's totals."""
        return {
            name: self.scratch.every(f"{name}{len(self.log)}") for name in ("totals", "prefixes")
        }


@contextmanager
def scratch_for(workspace: Workspace, job: Job) -> Iterator[Scratch]:
    name = f"{job.name}_{job.direction}"
    with workspace.scratch(name, f"{job.signature} {job.iterations} {job.tolerance}") as scratch:
        if not scratch.every("dealt*"):
            workspace.require_scratch_space(_SCRATCH_BYTES_PER_LINK * job.size.links, "training")
        workspace.store.share_memory_with_kernels(False)  # The compiler is in memory now.
        yield scratch


def vocabulary_size(store: Store, side: str) -> int:
    return int(store.value("corpus/vocabulary_size", side=side))


def _table_rows(tables: dict[str, Array]) -> dict[str, Array]:
    """The cells above zero, as rows."""
    grids = [grid.reshape(grid.shape + (1,) * (3 - grid.ndim)) for grid in tables.values()]
    cells = [np.nonzero(grid) for grid in grids]
    a, b, c = (np.concatenate([cell[k] for cell in cells]).astype(np.int32) for k in range(3))
    return {
        "kind": Ragged(starts(np.array([len(cell[0]) for cell in cells])), a).owners(),
        "a": a,
        "b": b,
        "c": c,
        "count": np.concatenate([grid[cell] for grid, cell in zip(grids, cells, strict=True)]),
    }


def dense_table(rows: dict[str, Array], shape: tuple[int, ...], fill: float = 0.0) -> Array:
    """The inverse: rows of (a, b, c, p) as an array."""
    table = np.full(shape, fill)
    table[tuple(rows[axis] for axis in "abc"[: len(shape)])] = rows["p"]
    return table
