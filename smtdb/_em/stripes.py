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
from smtdb._em.sizes import WordPairs
from smtdb._em.tables import Between, form_for_sentences
from smtdb._em.training import Trainer

# These sizes follow from the data alone, never from the budget, so every run adds the same
# floats in the same order. DuckDB joins by array lookup when ids span less than 2^20.
BAND_ROWS = 950_000
STRIPE_ROWS = 800_000
BLOCK_CELLS = 2_000_000
# Model 1's E-step holds nothing for each cell, so its blocks can be so many times as large.
_WITHOUT_POSITIONS = 10

# Upper bounds on scratch space, in bytes.
_PER_TOKEN = 20
_PER_CELL = 6
_PER_CELL_BEING_LISTED = 14
_PER_T_ROW = 16
_PER_Q_ROW = 12


class StripedTrainer(Trainer):
    has_q = False
    has_positions = False  # Do its cells need their jilm?

    def lay_out(self, first_counts: str, **values: Any) -> int:
        """List the cells, and start t.

        If t does not come from a saved model, the step `first_counts` gives its counts, and this
        returns the number of different words f.
        """
        stripes = self._stripes()
        if self.job.origin:  # The pairs of words are known.
            rows = self.store.value("em/saved_t_size")
            self.require_space(self._scratch_bytes(stripes, WordPairs(rows, rows)))
        else:
            self.require_space_for_pairs(partial(self._scratch_bytes, stripes))
        self.run.save("sentences", "em/sentences", form=form_for_sentences(self.job.size.longest))
        self.run.save("lengths", "em/lengths", band_rows=BAND_ROWS)
        self.run.save("positions", "em/positions")
        word_counts = self.run.each(
            "preparing",
            _lay_out,
            range(stripes),
            all_of=["sentences", "lengths"],
            first_counts=first_counts,
            stripes=stripes,
            has_q=self.has_q,
            has_positions=self.has_positions,
            block_cells=BLOCK_CELLS if self.has_positions else BLOCK_CELLS * _WITHOUT_POSITIONS,
            **values,
        )
        self.run.drop("sentences")
        return int(sum(word_counts))

    def _stripes(self) -> int:
        usual = self.job.size.stripes
        if not (self.job.origin and self.job.prune):
            return usual
        # A pruned t is small, and each stripe reads all of q: so fewer will do, down to a quarter.
        needed = math.ceil(self.store.value("em/saved_t_size") / STRIPE_ROWS)
        fewer = max(needed, usual / 4)
        return min(usual, 2 * math.ceil(fewer / 2))  # An even number keeps two threads busy.

    def expect(self, step: str, **values: Any) -> list[float]:
        """Writes `counts` and `totals`. Returns the sum of each column that the step selects."""
        cell_files = [file for file in self.run.files if file.table == "cells"]
        largest_first = sorted(cell_files, key=lambda file: -os.stat(file.path).st_size)
        by_stripe = self.run.each(
            f"iteration {len(self.history) + 1}",
            _expect,
            [file.part for file in largest_first],
            part_of=["t", "cells", "tokens", "blocks"],
            all_of=["q"],
            step=step,
            **values,
        )
        by_block = [row for rows in by_stripe for row in rows]
        columns = zip(*by_block, strict=True)
        return [math.fsum(value or 0 for value in column) for column in columns]

    def maximise_t(self, step: str, **values: Any) -> None:
        self.run.renew("totals", "em/add_totals")
        self.run.each(
            "M-step",
            save_step,
            self.run.parts("counts"),
            part_of=["counts"],
            all_of=["totals"],
            table="t",
            step=step,
            **values,
        )

    def _scratch_bytes(self, stripes: int, word_pairs: WordPairs) -> float:
        size = self.job.size
        q_rows = self.store.value("em/q_size") if self.has_q else 0
        share_at_once = min(1, self.store.budget.threads / stripes)
        per_cell = _PER_CELL + _PER_CELL_BEING_LISTED * share_at_once
        layout = _PER_TOKEN * size.tokens + per_cell * size.cells
        copies = 3  # The last pass's parameters, this one's, and their counts.
        if self.settings["keep_iterations"]:
            copies += 2 * self.job.iterations
        parameters = _PER_T_ROW * word_pairs.in_all + _PER_Q_ROW * q_rows
        q_counts = _PER_Q_ROW * min(size.cells, q_rows * stripes)
        return float(layout + copies * parameters + q_counts)


def _lay_out(task: Task, first_counts: str, **values: Any) -> int:
    store = task.store
    job = task.job
    store.values |= values
    # Without a q, tokens go by word: then neighbouring cells need neighbouring rows of t.
    order = "" if values["has_positions"] else "order by f"
    numbered = f"select (row_number() over ())::int as ki, * from (from ({{}}) {order})"
    form = form_for_sentences(job.size.longest)
    with task.interim("words", "em/words", form=form, within=numbered):
        task.save("tokens", "em/tokens")
        store.run("model1/grid")
        if job.origin:
            task.save("t", "em/saved_t")
        else:
            task.save("counts", first_counts)
            task.save("totals", "model1/total")
        if job.parent and job.prune:
            with task.interim("all_cells", "em/cells", table="t"):
                task.save("cells", "em/likely_cells")
        else:
            task.save("cells", "em/cells", table="t" if job.origin else "counts")
    task.save("blocks", "em/blocks")
    return 0 if job.origin else int(store.value("em/word_count"))


def _expect(task: Task, step: str, **values: Any) -> list[tuple[float, ...]]:
    """Returns what the step selects for each block."""
    task.store.run("em/begin_counts", longest_pair=task.job.size.longest)
    selected = []
    for band, first_ki, last_ki, first_jilm, last_jilm in task.store.rows(
        "em/table", table="blocks"
    ):
        task.show("cells", "cells", rows=Between("ki", first_ki, last_ki))
        task.show("tokens", "tokens", rows=Between("ki", first_ki, last_ki))
        task.show("q", "q", band, rows=Between("jilm", first_jilm, last_jilm))
        selected += task.store.rows(step, **values)
        if task.has("q"):
            task.save("block_position_counts", "model2/count", part=band)
    task.save("counts", "model1/count")
    task.save("totals", "model1/total")
    return selected
