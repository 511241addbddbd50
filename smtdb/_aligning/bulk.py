"""Apply an aligner to many batches, side by side, and give their results in order."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain, islice
from typing import TypeVar

from smtdb._aligning.aligner import Aligner
from smtdb._corrections.current import corrections_of
from smtdb._corrections.inbox import Correction
from smtdb._formats.pairs import PairBatch
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._store.pool import Pool
from smtdb._store.threads import in_order

Result = TypeVar("Result")
BatchWork = Callable[[Aligner, PairBatch], Iterable[Result]]


def in_bulk(
    aligner: Aligner,
    work: BatchWork[Result],
    batches: Iterable[PairBatch],
    pool: Pool | None,
    job: str,
) -> Iterator[Result]:
    """Do the work on each batch, on threads or on a pool.

    For a pool, the work must survive pickling, and its results are kept under the job's name.
    """
    if pool is None:
        return _on_threads(aligner, work, batches)
    waiting = corrections_of(aligner.store).waiting
    pool_work = partial(_in_pool, type(aligner), list(aligner.records.values()), waiting, work)
    return chain.from_iterable(pool.stream(aligner.store, pool_work, batches, job))


def _in_pool(
    kind: type[Aligner],
    records: list[Record],
    waiting: list[Correction],
    work: BatchWork[Result],
    store: Store,
    batch: PairBatch,
) -> list[Result]:
    corrections_of(store).see(waiting)
    aligner = store.remember("aligner", lambda: kind(store, records))
    return list(work(aligner, batch))


def _on_threads(
    aligner: Aligner, work: BatchWork[Result], batches: Iterable[PairBatch]
) -> Iterator[Result]:
    """Each thread has its own connection and aligner, and they share the tables."""
    threads = aligner.store.budget.threads
    remaining = iter(batches)
    head = list(islice(remaining, 2))
    if len(head) < 2 or threads == 1:
        for batch in chain(head, remaining):
            yield from work(aligner, batch)
        return
    with ExitStack() as cleanup:
        workers = []
        for _ in range(threads):
            branch = cleanup.enter_context(aligner.store.branch())
            workers.append(partial(work, type(aligner)(branch, list(aligner.records.values()))))
        for results in cleanup.enter_context(closing(in_order(workers, chain(head, remaining)))):
            yield from results
