"""Run tasks side by side: on this process's threads, or in any other pool.

A task is a module-level function from input files to output files. It may also read the model
file, which does not change while it runs. It returns a few numbers at most. Each output appears
whole, under a name that follows from the task alone, so a task is safe to run twice, even at once.
It has one thread, which adds floats in one order; so results do not depend on who runs it.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from smtdb._em.tables import File, Tables
from smtdb._report import progress
from smtdb._store.budget import Budget
from smtdb._store.engine import Store
from smtdb._store.files import open_reader
from smtdb._store.workspace import Workspace

_LEAST_SQL_BYTES = 70_000_000  # Of DuckDB's memory, for each task that runs at once.


class Task(NamedTuple):
    function: Callable[..., Any]  # Takes Tables, and the arguments.
    part: int
    inputs: list[File]
    prefix: str  # Of the outputs' paths.
    arguments: dict[str, Any]


class Done(NamedTuple):
    result: Any
    outputs: list[File]


def _perform(store: Store, task: Task) -> Done:
    tables = Tables(store, task.inputs, task.prefix, task.part)
    return Done(task.function(tables, **task.arguments), tables.files[len(task.inputs) :])


def _perform_alone(model: Path, budget: Budget, kernels: bool, task: Task) -> Done:
    with closing(open_reader(model, budget, kernels)) as store:
        return _perform(store, task)


def execute(
    workspace: Workspace, label: str, tasks: Sequence[Task], array_bytes: int
) -> list[Done]:
    """`array_bytes` is what one task needs outside DuckDB, which may limit the threads."""
    store, kernels = workspace.store, bool(array_bytes)
    if workspace.pool:
        budget = replace(store.budget, threads=1, temp_dir=workspace.folder / "spill")
        perform = partial(_perform_alone, workspace.model_path, budget, kernels)
        return _gather(label, [workspace.pool.submit(perform, task) for task in tasks], set())

    running: set[Store] = set()

    def on_own_connection(task: Task) -> Done:
        with store.branch() as branch:
            running.add(branch)
            try:
                return _perform(branch, task)
            finally:
                running.discard(branch)

    budget = store.budget
    room = (
        budget.array_memory // array_bytes
        if kernels
        else budget.engine_memory(False) // _LEAST_SQL_BYTES
    )
    threads = max(1, min(budget.threads, room))
    store.share_memory_with_kernels(kernels)
    with store.on_threads(1), ThreadPoolExecutor(threads) as pool:
        done = _gather(label, [pool.submit(on_own_connection, task) for task in tasks], running)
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
