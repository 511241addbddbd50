"""The seam between work and whoever does it, in place of this process's threads."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Protocol, TypeVar

from smtdb._store.engine import Store

Item = TypeVar("Item")
Result = TypeVar("Result")

# It is given a reader of the same model file, with one thread. It must survive pickling, and so
# must its items and results. It may be called twice for an item.
Work = Callable[[Store, Item], Result]


class Pool(Protocol):
    def check(self) -> None:
        """Raise SmtError, if it could not do any work."""

    def run(
        self,
        store: Store | None,
        work: Work[Item, Result],
        items: Iterable[Item],
        folder: Path,
        kernels: bool,
    ) -> Iterator[Result]:
        """The tasks of loading or training, in order. Without a store, the work sees no model.

        `folder` is for its own files, until the command ends.
        """

    def stream(
        self, store: Store, work: Work[Item, Result], items: Iterable[Item], job: str
    ) -> Iterator[Result]:
        """A bulk job's batches, in order. If it is cut off, those that it finished are kept."""

    def close(self) -> None:
        """Let go of the workers. The next use finds them again."""
