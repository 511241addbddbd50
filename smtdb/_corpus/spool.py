"""Read text to its end before anything is done with it: a pipe cannot be read twice."""

import hashlib
import os
import pickle
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

from smtdb._corpus.pairs import PairBatch


class Spool(NamedTuple):
    """Text that is known to be sound, in a temporary file that it may share with others."""

    file: IO[bytes]
    offset: int
    lines: int
    hash: str

    @classmethod
    def of(cls, batches: Iterable[PairBatch], file: IO[bytes]) -> "Spool":
        digests, offset, lines = (hashlib.sha256(), hashlib.sha256()), file.seek(0, os.SEEK_END), 0
        for batch in batches:
            pickle.dump(batch, file)
            lines += len(batch.source)
            for digest, side in zip(digests, (batch.source, batch.target), strict=True):
                digest.update(("\n".join(side) + "\n").encode())
        return cls(file, offset, lines, "".join(digest.hexdigest()[:32] for digest in digests))

    def batches(self) -> Iterator[PairBatch]:
        self.file.seek(self.offset)
        done = 0
        while done < self.lines:
            batch = pickle.load(self.file)
            done += len(batch.source)
            yield batch
