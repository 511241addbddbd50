"""The least-recently-used cache that keeps slices of the model between batches."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

# What Python takes beside the data itself.
_ENTRY_BYTES = 400
_ARRAY_BYTES = 120
_OBJECT_BYTES = 50


class _Cached(NamedTuple):
    value: Any
    size: int


def _size(value: object) -> int:
    if isinstance(value, np.ndarray):
        return value.nbytes + _ARRAY_BYTES
    if isinstance(value, tuple | list):
        return sum(map(_size, value))
    return _OBJECT_BYTES


class SliceCache:
    def __init__(self, capacity: int) -> None:
        self.room = capacity
        self._entries: OrderedDict[tuple[str, Hashable], _Cached] = OrderedDict()

    def get(
        self, kind: str, keys: Iterable[Key], fetch: Callable[[list[Key]], Mapping[Key, Value]]
    ) -> dict[Key, Value]:
        """The slices for these keys. `fetch` is called at most once, for those not cached."""
        found = {}
        missing = []
        for key in dict.fromkeys(keys):
            if (kind, key) in self._entries:
                self._entries.move_to_end((kind, key))
                found[key] = self._entries[kind, key].value
            else:
                missing.append(key)
        if missing:
            for key, value in fetch(missing).items():
                found[key] = value
                self._keep((kind, key), value)
        while self.room < 0:
            _, oldest = self._entries.popitem(last=False)
            self.room += oldest.size
        return found

    def _keep(self, key: tuple[str, Hashable], value: object) -> None:
        if key in self._entries:  # A fetch may bring more than it was asked for.
            self.room += self._entries[key].size
        entry = _Cached(value, _size(value) + _ENTRY_BYTES)
        self._entries[key] = entry
        self.room -= entry.size
