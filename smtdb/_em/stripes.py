"""EM by stripes of words, for the models whose E-step is SQL.

A token's posteriors need only the rows of t for its own word f. So the words are dealt into
stripes, f % stripes, and a task holds one stripe of t while it goes through that stripe's cells,
a block at a time. The cells of a block all lie in one band of q.
"""

import math
import os
from functools import partial
from typing import Any

from smtdb._em.executor import Task, save_step
from smtdb._em.tables import SLICED
from smtdb._em.training import Trainer

# These sizes follow from the data alone, never from the budget, so every run adds the same
# floats in the same order. DuckDB joins by array lookup when ids span less than 2^20.
BAND_ROWS = 950_000
STRIPE_ROWS = 800_000
BLOCK_CELLS = 2_000_000


class StripedTrainer(Trainer):
    has_q = False
    has_positions = False  # Do its cells need their jilm?

    def lay_out(self, first_counts: str, **values: Any) -> int:
        """List the cells. Unless t comes from a saved model, a step gives its first counts; then
        this returns the number of different words f."""
        stripes = self.job.size.stripes
        if self.job.origin and self.job.prune:  # Its t is small, and each stripe reads all of q.
            needed = math.ceil(self.store.value("em/saved_t_size") / STRIPE_ROWS)
            stripes = min(stripes, 2 * math.ceil(max(needed, stripes / 4) / 2))
        self.require_space_for_pairs(partial(self._scratch_bytes, stripes))
        self.run.save("sentences", "em/sentences", form=SLICED)
        self.run.save("lengths", "em/lengths", band_rows=BAND_ROWS)
        self.run.save("positions", "em/positions")
        values |= {"step": first_counts, "stripes": stripes, "has_q": self.has_q}
        # Model 1's E-step holds nothing for each cell, so only the number of its tokens matters.
        values |= {"block_cells": BLOCK_CELLS * (1 if self.has_positions else 10)}
        values |= {"has_positions": self.has_positions}
        whole = ("sentences", "lengths")
        words = sum(self.run.each("preparing", _lay_out, range(stripes), whole=whole, **values))
        self.run.drop("sentences")
        return int(words)

    def expect(self, step: str, **values: Any) -> list[float]:
        """Writes `counts` and `totals`. Returns the sums of what each block's step returns."""
        cells = [file for file in self.run.files if file.table == "cells"]
        largest_first = [f.part for f in sorted(cells, key=lambda f: -os.stat(f.path).st_size)]
        own, label = ("t", "cells", "tokens", "blocks"), f"iteration {len(self.history) + 1}"
        found = self.run.each(label, _expect, largest_first, own, ["q"], step=step, **values)
        rows = [row for blocks in found for row in blocks]
        return [math.fsum(value or 0 for value in column) for column in zip(*rows, strict=True)]

    def maximise_t(self, step: str, **values: Any) -> None:
        self.run.renew("totals", "em/add_totals")
        values |= {"table": "t", "step": step}
        self.run.each(
            "M-step", save_step, self.run.parts("counts"), ["counts"], ["totals"], **values
        )

    def _scratch_bytes(self, stripes: int, pairs: int, by_shard: int) -> float:
        size, q_rows = self.job.size, self.store.value("em/q_size") if self.has_q else 0
        copies = 3 + 2 * self.job.iterations * self.settings["keep_iterations"]
        at_once = min(1, self.store.budget.threads / stripes)
        layout = 20 * size.tokens + (6 + 14 * at_once) * size.cells
        q_counts = 12 * min(size.cells, q_rows * stripes)
        return float(layout + copies * (16 * pairs + 12 * q_rows) + q_counts)


def _lay_out(task: Task, step: str, **values: Any) -> int:
    store, job = task.store, task.job
    store.values |= values
    # Without a q, tokens go by word: then neighbouring cells need neighbouring rows of t.
    order = "" if values["has_positions"] else "order by f"
    numbered = f"select (row_number() over ())::int as ki, * from (from ({{}}) {order})"
    with task.interim("words", "em/words", within=numbered):
        task.save("tokens", "em/tokens")
        store.run("model1/grid")
        if job.origin:
            task.save("t", "em/saved_t")
        else:
            task.save("counts", step)
            task.save("totals", "model1/total")
        if job.parent and job.prune:
            task.save("cells", "em/likely_cells")
        else:
            task.save("cells", "em/cells", table="t" if job.origin else "counts")
    task.save("blocks", "em/blocks")
    return 0 if job.origin else int(store.value("em/word_count"))


def _expect(task: Task, step: str, **values: Any) -> list[tuple[float, ...]]:
    task.store.run("em/begin_counts", longest_pair=task.job.size.longest)
    found = []
    for band, first, last, first_q, last_q in task.store.rows("em/table", table="blocks"):
        task.show("cells", "cells", rows=("ki", first, last))
        task.show("tokens", "tokens", rows=("ki", first, last))
        task.show("q", "q", band, rows=("jilm", first_q, last_q))
        found.append(task.store.row(step, **values))
        if task.has("q"):
            task.save("block_position_counts", "model2/count", part=band)
    task.save("counts", "model1/count")
    task.save("totals", "model1/total")
    return found
