"""Run tasks side by side: on this process's threads, or in a pool such as a cluster.

A task is a module-level function from input files to output files. It may also read the model
file, which does not change while it runs. It returns a few numbers at most. Each output appears
whole, under a name that follows from the task alone, so a task is safe to run twice, even at once.
It has one thread, which adds floats in one order; so results do not depend on who runs it.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, NamedTuple

import duckdb

from smtdb._em.job import Job
from smtdb._em.tables import TableFile, Tables
from smtdb._report import Advance, progress
from smtdb._store.budget import MB, Budget
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

_LEAST_SQL_BYTES = 70 * MB  # Of DuckDB's memory, for each task that runs at once.


class Order(NamedTuple):
    """All that a worker needs to be told."""

    function: Callable[..., Any]  # Takes a Task, and the arguments.
    job: Job
    part: int
    inputs: list[TableFile]
    prefix: str  # Of the outputs' paths.
    arguments: dict[str, Any]


class Done(NamedTuple):
    result: Any
    outputs: list[TableFile]


class Task(Tables):
    """What a task's function is given: its tables, its job and a connection."""

    def __init__(self, store: Store, order: Order) -> None:
        super().__init__(store, order.inputs, order.prefix, order.part)
        self.job = order.job
        store.values = order.job.values | {"part": order.part}


def save_step(task: Task, table: str, step: str, **values: Any) -> None:
    """The simplest task."""
    task.save(table, step, **values)


def execute(
    workspace: Workspace, label: str, orders: Sequence[Order], array_bytes: int
) -> list[Done]:
    """`array_bytes` is what one task needs outside DuckDB, which may limit the threads."""
    with progress(label, len(orders)) as advance:
        if workspace.pool is None:
            return _on_threads(workspace.store, orders, array_bytes, advance)
        folder = workspace.folder / "shared"
        has_kernels = array_bytes > 0
        finished = []
        for done in workspace.pool.run(
            workspace.store, _perform_apart, orders, folder, has_kernels
        ):
            finished.append(done)
            advance(1)
        return finished


def _perform(store: Store, order: Order) -> Done:
    task = Task(store, order)
    result = order.function(task, **order.arguments)
    return Done(result, outputs=task.files[len(order.inputs) :])


def _perform_apart(store: Store, order: Order) -> Done:
    with store.branch() as branch:
        return _perform(branch, order)


def _threads_for(budget: Budget, array_bytes: int) -> int:
    if array_bytes:
        room = budget.array_memory // array_bytes
    else:
        room = budget.engine_memory(kernels=False) // _LEAST_SQL_BYTES
    return max(1, min(budget.threads, room))


def _on_threads(
    store: Store, orders: Sequence[Order], array_bytes: int, advance: Advance
) -> list[Done]:
    running: set[Store] = set()

    def perform(order: Order) -> Done:
        with store.branch() as branch:
            running.add(branch)
            try:
                return _perform(branch, order)
            finally:
                running.discard(branch)

    threads = _threads_for(store.budget, array_bytes)
    if array_bytes:
        store.share_memory_with_kernels(True)
    with store.on_threads(1), ThreadPoolExecutor(threads) as executor:
        futures = [executor.submit(perform, order) for order in orders]
        try:
            for future in futures:
                future.result()
                advance(1)
        except BaseException:
            _stop(futures, running)
            raise
    store.memo.clear()
    store.share_memory_with_kernels(False)
    return [future.result() for future in futures]


def _stop(futures: list[Future[Done]], running: set[Store]) -> None:
    started = [future for future in futures if not future.cancel()]
    for store in list(running):
        with suppress(duckdb.Error):
            store.connection.interrupt()
    wait(started)
