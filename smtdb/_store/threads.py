"""Work on a stream of items with several threads, and give the results in order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from queue import SimpleQueue
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_order(
    workers: Sequence[Callable[[Item], Result]], items: Iterable[Item]
) -> Generator[Result, None, None]:
    """Each worker has one item at a time. At most one more item waits."""
    idle = SimpleQueue[Callable[[Item], Result]]()
    for worker in workers:
        idle.put(worker)

    def perform(item: Item) -> Result:
        worker = idle.get()
        try:
            return worker(item)
        finally:
            idle.put(worker)

    executor = ThreadPoolExecutor(len(workers))
    try:
        coming = deque[Future[Result]]()
        for item in items:
            coming.append(executor.submit(perform, item))
            if len(coming) > len(workers):
                yield coming.popleft().result()
        while coming:
            yield coming.popleft().result()
    finally:
        executor.shutdown(cancel_futures=True)
