"""Bytes to text: open a file or stdin, undo its compression, and decode it."""

import codecs
import errno
import io
import lzma
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, cast

import webencodings
from isal.igzip_lib import IsalError
from xopen import xopen

from smtdb._errors import SmtError
from smtdb._formats import archives
from smtdb._report import log
from smtdb._store import folders

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

STDIN = "-"
COMPRESSED = (".gz", ".bz2", ".xz", ".zst")
CHUNK = 1 << 20
_DAMAGE: tuple[Any, ...] = (
    *(EOFError, OSError, zlib.error, IsalError, lzma.LZMAError, zstd.ZstdError),
    *archives.FAULTS,
)

# Stands for a byte that could not be decoded. No decoder yields a lone surrogate otherwise.
INVALID = "\udfff"
codecs.register_error("smtdb-mark", lambda error: (INVALID, cast(UnicodeDecodeError, error).end))


def display_name(path: str) -> str:
    return "stdin" if path == STDIN else path.encode(errors="replace").decode()


@contextmanager
def open_bytes(path: str) -> Iterator[io.BufferedReader]:
    """The file's content, unpacked if it is compressed or is the only text in a zip archive."""
    with ExitStack() as stack:
        try:
            raw = _Nameless(_raw(path, stack))
            yield cast(io.BufferedReader, stack.enter_context(xopen(raw, "rb", threads=0)))
        except _DAMAGE as error:
            if getattr(error, "errno", None) not in (None, errno.EINVAL):  # The system's fault.
                raise
            name = display_name(path)
            raise SmtError(f"{name} is damaged or cut short ({error}). Fetch it again.") from None


class _Nameless(io.BufferedReader):
    """A stream without a name, so that xopen goes by the content. Closing it leaves stdin open."""

    name = ""

    def __init__(self, stream: Any) -> None:
        super().__init__(_Arriving(stream), CHUNK)


class _Arriving(io.RawIOBase):
    """A read gives what has arrived, and does not wait for more."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.stream.read1(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _raw(path: str, stack: ExitStack) -> Any:
    if path == STDIN:
        if sys.stdin.isatty():
            log.warning("reading from the terminal. Type lines, and end with Ctrl-D.")
        return sys.stdin.buffer
    outer, inner = archives.split(path) or (path, None)
    try:
        file = stack.enter_context(open(outer, "rb"))  # noqa: SIM115
    except FileNotFoundError:
        raise SmtError(f"{path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise SmtError(f"{path}: {error.strerror}. Give a file that you can read.") from None
    if not inner and not (file.seekable() and file.peek(4).startswith(archives.MAGIC)):
        return file
    archive = stack.enter_context(archives.opened(outer, display_name(outer)))
    if inner and inner not in archive.namelist():
        raise SmtError(f"{outer} has no {inner}. It has: {', '.join(archive.namelist()[:20])}")
    member = inner or archives.only_member(archive)
    if member is None:
        file.seek(0)
    return stack.enter_context(archive.open(member)) if member else file


def byte_chunks(stream: io.BufferedReader) -> Iterator[bytes]:
    return iter(lambda: stream.read1(CHUNK), b"")


@contextmanager
def as_file(chunks: Iterable[bytes], path: str, temp_dir: Path | None) -> Iterator[Path]:
    """A path to the bytes, for a format that is read from its end.

    What is not a plain file is saved as one first.
    """
    remaining = iter(chunks)
    first = next(remaining, b"")
    if path != STDIN and Path(path).is_file() and folders.is_nameable(Path(path).resolve()):
        with open(path, "rb") as file:
            is_plain = file.read(len(first)) == first
        if is_plain:
            yield Path(path)
            return
    with folders.temporary(temp_dir) as folder:
        with (folder / "input").open("wb") as copy:
            copy.write(first)
            copy.writelines(remaining)
        yield folder / "input"


def decoded(chunks: Iterable[bytes], name: str, encoding: str | None) -> Iterator[str]:
    """The text, as soon as it arrives, with INVALID for each undecodable byte.

    A byte-order mark is stronger than `encoding`.
    """
    codec = codec_named(encoding or "utf-8", name)
    if not codec.name.startswith("utf"):
        chunks = _not_utf8(chunks, name, encoding)
    try:
        texts, _ = webencodings.iter_decode(
            chunks, webencodings.Encoding(codec.name, codec), "smtdb-mark"
        )
        yield from texts
    except UnicodeError as error:
        raise SmtError(f"{name} is not in {codec.name} ({error}). Give --encoding.") from None


def codec_named(encoding: str, file_name: str) -> codecs.CodecInfo:
    try:
        b"\0\0\0\0".decode(encoding)
    except (LookupError, ValueError):
        raise SmtError(
            f"{file_name}: {encoding} is not a text encoding. "
            "Give --encoding a name such as cp1252."
        ) from None
    return codecs.lookup(encoding)


def _not_utf8(chunks: Iterable[bytes], name: str, encoding: str | None) -> Iterator[bytes]:
    """Refuse bytes that are UTF-8.

    An older encoding would read them, and make é into Ã© without a fault.
    """
    remaining = iter(chunks)
    for number, chunk in enumerate(remaining):
        is_marked = number == 0 and chunk.startswith(codecs.BOM_UTF8)
        as_utf8 = codecs.getincrementaldecoder("utf-8")("smtdb-mark").decode(chunk)
        if not (as_utf8.isascii() or INVALID in as_utf8 or is_marked):
            raise SmtError(
                f"{name} looks like UTF-8, and would be garbled if it were read as {encoding}.\n"
                "Save all the files as UTF-8, and give --encoding utf-8."
            )
        yield chunk
        if not chunk.isascii():
            break
    yield from remaining
