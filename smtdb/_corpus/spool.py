"""Read text to its end before anything is done with it: a pipe cannot be read twice."""

import hashlib
import os
import pickle
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged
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


def packed_lines(lines: list[str]) -> bytes:
    return "\n".join([*lines, ""]).encode()


def line_starts(data: bytes) -> Array:
    """Where each of the packed lines begins, and where the last one ends."""
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
    return np.append(0, ends + 1)


class PackedBatch(NamedTuple):
    """Each side's lines are one string of bytes, which is quick to hash, to pickle and to store."""

    first_line: int
    file_lines: list[int]
    source: bytes
    target: bytes
    ids: list[str]
    messages: list[MessageRow | None]

    @classmethod
    def of(cls, batch: PairBatch) -> "PackedBatch":
        source = packed_lines(batch.source)
        target = packed_lines(batch.target)
        return cls(batch.first_line, batch.file_lines, source, target, batch.ids, batch.messages)

    def lines(self, side: str) -> list[str]:
        data: bytes = getattr(self, side)
        return data.decode().split("\n")[:-1]

    def letters(self, side: str) -> Ragged:
        """The bytes of each line."""
        data: bytes = getattr(self, side)
        start = line_starts(data)
        assert len(start) == len(self.ids) + 1, "no reader lets a newline through"
        start -= np.arange(len(start))
        return Ragged(start, np.frombuffer(data.replace(b"\n", b""), np.uint8))

    def unpacked(self) -> PairBatch:
        source = self.lines("source")
        target = self.lines("target")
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
            packed = PackedBatch.of(batch)
            put(packed, file)
            lines += len(batch.source)
            source_digest.update(packed.source)
            target_digest.update(packed.target)
            if any(batch.messages):
                messages = [tuple(message) for message in batch.messages if message]
                target_digest.update(ascii(messages).encode())
        halves = (digest.hexdigest()[:_HASH_LENGTH] for digest in (source_digest, target_digest))
        return cls(file, offset, lines, "".join(halves))

    def packed_batches(self) -> Iterator[PackedBatch]:
        """Several readers may be at different places."""
        offset = self.offset
        lines_read = 0
        while lines_read < self.lines:
            self.file.seek(offset)
            batch = pickle.load(self.file)
            offset = self.file.tell()
            lines_read += len(batch.ids)
            yield batch

    def batches(self) -> Iterator[PairBatch]:
        return map(PackedBatch.unpacked, self.packed_batches())


def joined(spools: Sequence[Spool]) -> Iterator[PairBatch]:
    """Many small files share a batch, since each batch costs several queries."""
    if len(spools) == 1:
        return spools[0].batches()
    return batched(batch for spool in spools for batch in spool.batches())


def joined_and_packed(spools: Sequence[Spool]) -> Iterator[PackedBatch]:
    return spools[0].packed_batches() if len(spools) == 1 else map(PackedBatch.of, joined(spools))
