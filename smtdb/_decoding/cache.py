"""The least-recently-used cache that keeps slices of the model between batches."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

_ENTRY_BYTES = 400


def _size(value: object) -> int:
    if isinstance(value, np.ndarray):
        return value.nbytes + 120
    return sum(map(_size, value)) if isinstance(value, tuple | list) else 50


class SliceCache:
    def __init__(self, capacity: int) -> None:
        self.room = capacity
        self._entries: OrderedDict[tuple[str, Hashable], tuple[Any, int]] = OrderedDict()

    def get(
        self, kind: str, keys: Iterable[Key], fetch: Callable[[list[Key]], Mapping[Key, Value]]
    ) -> dict[Key, Value]:
        """The slices for these keys. `fetch` is called at most once, for those not cached."""
        found, missing = {}, []
        for key in dict.fromkeys(keys):
            if (kind, key) in self._entries:
                self._entries.move_to_end((kind, key))
                found[key] = self._entries[kind, key][0]
            else:
                missing.append(key)
        for key, value in fetch(missing).items() if missing else ():
            found[key], size = value, _size(value) + _ENTRY_BYTES
            self.room += self._entries.get((kind, key), (None, 0))[1]
            self._entries[kind, key] = value, size
            self.room -= size
        while self.room < 0:
            self.room += self._entries.popitem(last=False)[1][1]
        return found
