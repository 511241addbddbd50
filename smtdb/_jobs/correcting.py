"""Save single corrections, and read the gold pairs back."""

from collections.abc import Iterator

from smtdb._corpus.gold import checked_gold, gold_pairs
from smtdb._jobs.handle import Handle
from smtdb._types import GoldPair


def remember(handle: Handle, source: str, target: str) -> None:
    handle.reader()  # There must be a database.
    handle.inbox.add_pair(source, target)


def save_gold(handle: Handle, source: str, target: str, links: str | None) -> None:
    pair = checked_gold(handle.reader(), source, target, links or "")
    handle.inbox.add_gold(pair, is_removed=links is None)


def gold(handle: Handle) -> Iterator[GoldPair]:
    changes = handle.waiting().gold
    return gold_pairs(handle.reader(), changes)
