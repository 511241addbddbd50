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
from smtdb._em.tables import File, Tables
from smtdb._report import progress
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

_LEAST_SQL_BYTES = 70_000_000  # Of DuckDB's memory, for each task that runs at once.


class Order(NamedTuple):
    """All that a worker needs to be told."""

    function: Callable[..., Any]  # Takes a Task, and the arguments.
    job: Job
    part: int
    inputs: list[File]
    prefix: str  # Of the outputs' paths.
    arguments: dict[str, Any]


class Task(Tables):
    def __init__(self, store: Store, order: Order) -> None:
        super().__init__(store, order.inputs, order.prefix, order.part)
        self.job, store.values = order.job, order.job.values | {"part": order.part}


Done = tuple[Any, list[File]]  # A task's result and its outputs.


def save_step(task: Task, table: str, step: str, **values: Any) -> None:
    """The simplest task."""
    task.save(table, step, **values)


def _perform(store: Store, order: Order) -> Done:
    task = Task(store, order)
    return order.function(task, **order.arguments), task.files[len(order.inputs) :]


def _perform_apart(store: Store, order: Order) -> Done:
    with store.branch() as branch:
        return _perform(branch, order)


def execute(
    workspace: Workspace, label: str, orders: Sequence[Order], array_bytes: int
) -> list[Done]:
    """`array_bytes` is what one task needs outside DuckDB, which may limit the threads."""
    store, kernels = workspace.store, bool(array_bytes)
    if pool := store.budget.pool:
        done, folder = list[Done](), workspace.folder / "shared"
        with progress(label, len(orders)) as advance:
            for one in pool.run(store, _perform_apart, orders, folder, kernels):
                done.append(one)
                advance(1)
        return done

    running: set[Store] = set()

    def on_own_connection(order: Order) -> Done:
        with store.branch() as branch:
            running.add(branch)
            try:
                return _perform(branch, order)
            finally:
                running.discard(branch)

    budget = store.budget
    room = (
        budget.array_memory // array_bytes
        if kernels
        else budget.engine_memory(False) // _LEAST_SQL_BYTES
    )
    threads = max(1, min(budget.threads, room))
    if kernels:
        store.share_memory_with_kernels(True)
    with store.on_threads(1), ThreadPoolExecutor(threads) as own:
        done = _gather(label, [own.submit(on_own_connection, order) for order in orders], running)
    store.memo.clear()
    store.share_memory_with_kernels(False)
    return done


def _gather(label: str, futures: list[Future[Done]], running: set[Store]) -> list[Done]:
    try:
        with progress(label, len(futures)) as advance:
            for future in futures:
                future.result()
                advance(1)
    except BaseException:
        started = [future for future in futures if not future.cancel()]
        for store in list(running):
            with suppress(duckdb.Error):
                store.connection.interrupt()
        wait(started)
        raise
    return [future.result() for future in futures]
