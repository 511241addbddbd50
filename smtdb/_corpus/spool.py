"""Read text to its end before anything is done with it: a pipe cannot be read twice."""

import hashlib
import os
import pickle
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any, NamedTuple

from smtdb._formats.pairs import MessageRow, PairBatch, batched

_HASH_LENGTH = 32  # For each side.


def put(batch: object, file: IO[bytes]) -> None:
    pickle.dump(batch, file)


def taken(file: IO[bytes]) -> Iterator[Any]:
    """All that has been put in a temporary file."""
    end = file.seek(0, os.SEEK_END)
    file.seek(0)
    while file.tell() < end:
        yield pickle.load(file)


class _PackedBatch(NamedTuple):
    """Each side's lines are one string of bytes, which is quick to hash and to pickle."""

    first_line: int
    file_lines: list[int]
    source: bytes
    target: bytes
    ids: list[str]
    messages: list[MessageRow | None]

    @classmethod
    def of(cls, batch: PairBatch) -> "_PackedBatch":
        source = ("\n".join(batch.source) + "\n").encode()
        target = ("\n".join(batch.target) + "\n").encode()
        return cls(batch.first_line, batch.file_lines, source, target, batch.ids, batch.messages)

    def unpacked(self) -> PairBatch:
        source = self.source.decode().split("\n")[:-1]
        target = self.target.decode().split("\n")[:-1]
        assert len(source) == len(target) == len(self.ids), "no reader lets a newline through"
        nowhere = [0] * len(source)
        return PairBatch(
            first_line=self.first_line,
            file_lines=self.file_lines,
            source=source,
            target=target,
            ids=self.ids,
            messages=self.messages,
            starts=nowhere,
            ends=nowhere,
            segments=[None] * len(source),
        )


class Spool(NamedTuple):
    """Text that is known to be sound, in a temporary file that it may share with others."""

    file: IO[bytes]
    offset: int
    lines: int
    hash: str

    @classmethod
    def of(cls, batches: Iterable[PairBatch], file: IO[bytes]) -> "Spool":
        offset = file.seek(0, os.SEEK_END)
        source_digest = hashlib.sha256()
        target_digest = hashlib.sha256()
        lines = 0
        for batch in batches:
            packed = _PackedBatch.of(batch)
            put(packed, file)
            lines += len(batch.source)
            source_digest.update(packed.source)
            target_digest.update(packed.target)
            if any(batch.messages):
                messages = [tuple(message) for message in batch.messages if message]
                target_digest.update(ascii(messages).encode())
        halves = (digest.hexdigest()[:_HASH_LENGTH] for digest in (source_digest, target_digest))
        return cls(file, offset, lines, "".join(halves))

    def batches(self) -> Iterator[PairBatch]:
        self.file.seek(self.offset)
        lines_read = 0
        while lines_read < self.lines:
            batch = pickle.load(self.file).unpacked()
            lines_read += len(batch.source)
            yield batch


def joined(spools: Sequence[Spool]) -> Iterator[PairBatch]:
    """Many small files share a batch, since each batch costs several queries."""
    if len(spools) == 1:
        return spools[0].batches()
    return batched(batch for spool in spools for batch in spool.batches())
