"""Read text to its end before anything is done with it: a pipe cannot be read twice."""

import hashlib
import os
import pickle
from collections.abc import Iterable, Iterator
from typing import IO, Any, NamedTuple

from smtdb._corpus.pairs import PairBatch


def put(batch: object, file: IO[bytes]) -> None:
    pickle.dump(batch, file)


def taken(file: IO[bytes]) -> Iterator[Any]:
    """All that has been put in a temporary file."""
    end = file.seek(0, os.SEEK_END)
    file.seek(0)
    while file.tell() < end:
        yield pickle.load(file)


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
            sides = [("\n".join(side) + "\n").encode() for side in (batch.source, batch.target)]
            pickle.dump(
                (batch.first_line, batch.file_lines, sides, batch.ids, batch.messages), file
            )
            lines += len(batch.source)
            for digest, side in zip(digests, sides, strict=True):
                digest.update(side)
            if any(batch.messages):
                digests[1].update(ascii([tuple(own) for own in batch.messages if own]).encode())
        return cls(file, offset, lines, "".join(digest.hexdigest()[:32] for digest in digests))

    def batches(self) -> Iterator[PairBatch]:
        self.file.seek(self.offset)
        done = 0
        while done < self.lines:
            first_line, file_lines, sides, ids, messages = pickle.load(self.file)
            source, target = (side.decode().split("\n")[:-1] for side in sides)
            assert len(source) == len(target) == len(ids), "no reader lets a newline through"
            done += len(source)
            yield PairBatch(first_line, file_lines, source, target, ids, messages)
