"""EM by stripes of words, for the models whose E-step is SQL.

A token's posteriors need only the rows of t for its own word f. So the words are dealt into
stripes, f % stripes, and a task holds one stripe of t while it goes through that stripe's cells,
a block at a time. The cells of a block all lie in one band of q.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from smtdb._em.run import Run
from smtdb._em.tables import SLICED, Tables
from smtdb._em.training import Job

# These sizes follow from the data alone, never from the budget, so every run adds the same
# floats in the same order. DuckDB joins by array lookup when ids span less than 2^20.
BAND_ROWS = 950_000
BLOCK_CELLS = 2_000_000


class Layout(NamedTuple):
    stripes: int
    block_cells: int
    has_q: bool
    first_j: int  # 0 is the NULL word's position.


def lay_out(run: Run, job: Job, has_q: bool) -> Layout:
    """Writes the tables `sentences` and `positions`."""
    first_j = int(job.record.settings.get("no_null", False))
    facing = {"reverse": job.record.reverse, "longest": job.size.limit}
    run.save("sentences", "em/sentences", form=SLICED, first_j=first_j, **facing)
    run.save("lengths", "em/lengths", band_rows=BAND_ROWS)
    run.save("positions", "em/positions")
    return Layout(job.size.stripes, BLOCK_CELLS, has_q, first_j)


def largest_first(run: Run) -> list[int]:
    """The stripes, in the order that keeps all threads busy longest."""
    cells = [file for file in run.files if file.table == "cells"]
    return [file.part for file in sorted(cells, key=lambda file: -Path(file.path).stat().st_size)]


def show_grid(task: Tables, layout: Layout) -> None:
    """Define the stripe's `words` and their `grid`."""
    task.store.run("em/words", stripe=task.part, **layout._asdict())
    task.store.run("model1/grid")


def list_cells(task: Tables, layout: Layout, pairs: str, prune: float = 0.0) -> None:
    """Save the stripe's `tokens`, the `cells` whose words the table `pairs` has, and `blocks`."""
    task.save("tokens", "em/tokens")
    if prune:
        with task.interim("all_cells", "em/cells_with_t"):
            task.save("cells", "em/likely_cells", prune=prune)
    else:
        task.save("cells", "em/cells", table=pairs)
    task.save("blocks", "em/blocks", **layout._asdict())


def blocks(task: Tables) -> Iterator[int]:
    """Narrow `cells`, `tokens` and `q` to each block in turn, and yield its band."""
    for band, first, last, first_q, last_q in task.store.rows("em/table", table="blocks"):
        for table in ("cells", "tokens"):
            task.show(table, table, rows=("ki", first, last))
        if task.has("q"):
            task.show("q", "q", band, rows=("jilm", first_q, last_q))
        yield band
