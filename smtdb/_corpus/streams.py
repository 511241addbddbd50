"""Bytes to text: open a file or stdin, undo its compression, and decode it."""

import bz2
import codecs
import errno
import gzip
import io
import lzma
import re
import shutil
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, cast

from smtdb._corpus import archives
from smtdb._errors import SmtError
from smtdb._report import log
from smtdb._store import folders
from smtdb._store.budget import Budget

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

STDIN = "-"
_CHUNK = 1 << 20
# By the ending of a file's name: how such a file starts, and how to open it.
COMPRESSIONS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    ".gz": (rb"\x1f\x8b", gzip.open),
    ".bz2": (rb"BZh.(1AY&SY|\x17rE8P\x90)", bz2.open),
    ".xz": (rb"\xfd7zXZ\x00", lzma.open),
    ".zst": (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", zstd.open),
}
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zstd.ZstdError, *archives.FAULTS)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "an archive of several files, or an Office document",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"(?s).{257}ustar[\0 ]": "a tar archive",
    b"%PDF-": "a PDF",
    b"PAR1\x15": "a Parquet file, which can only be given alone, as a corpus",
}
_DECLARATION = re.compile(
    rb"""\A\s*<\?xml[^>]*encoding\s*=\s*["']([-\w]+)"""
    rb"""|^msgid\s+""\s+msgstr(?:\s*"[^"]*")*?\s*"[^"]*\bcharset=([-\w]+)""",
    re.MULTILINE,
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
            raw: Any = _raw(path, stack)
            if not hasattr(raw, "peek"):
                raw = io.BufferedReader(raw)
            head = raw.peek(10)
            for magic, opener in COMPRESSIONS.values():
                raw = stack.enter_context(opener(raw)) if re.match(magic, head) else raw
            yield raw
        except _DAMAGE as error:
            if getattr(error, "errno", None) not in (None, errno.EINVAL):  # The system's fault.
                raise
            raise SmtError(
                f"{display_name(path)} is damaged or cut short ({error}). Fetch it again."
            ) from None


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
    names = [inner] if inner else archives.members(archive)
    if inner and inner not in archive.namelist():
        raise SmtError(f"{outer} has no {inner}. It has: {', '.join(archive.namelist()[:20])}")
    is_alone = len(names) == 1 and (inner or not archives.is_workbook(archive))
    return stack.enter_context(archive.open(names[0])) if is_alone else file


@contextmanager
def as_file(stream: io.BufferedReader, path: str, budget: Budget | None) -> Iterator[Path]:
    """For a format that is read from its end. What is not a plain file is saved as one first."""
    is_plain = isinstance(getattr(stream, "raw", None), io.FileIO) and path != STDIN
    if is_plain and stream.seekable() and folders.is_nameable(Path(path).resolve()):
        yield Path(path)
        return
    with folders.temporary(budget.temp_dir if budget else None) as folder:
        with (folder / "input").open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        yield folder / "input"


def decoded(stream: io.BufferedReader, path: str, encoding: str | None) -> Iterator[str]:
    """The stream's text, as soon as it arrives, with INVALID for each undecodable byte."""
    chunk = stream.read1(_CHUNK)
    for magic, kind in _NOT_TEXT.items():
        if re.match(magic, chunk):
            raise SmtError(f"{display_name(path)} is {kind}. Unpack it, or save it as text or CSV.")
    name = _encoding_of(chunk, encoding or _declared(chunk))
    decoder = codecs.getincrementaldecoder(name)("smtdb-mark")
    try:
        yield decoder.decode(chunk).lstrip("\ufeff")
        while chunk and (chunk := stream.read1(_CHUNK)):
            yield decoder.decode(chunk)
        yield decoder.decode(b"", final=True)
    except UnicodeError as error:
        raise SmtError(
            f"{display_name(path)} is not in {name} ({error}). Give --encoding."
        ) from None


def _declared(head: bytes) -> str | None:
    """The encoding that an XML or gettext file names, unless it is plainly in another."""
    found = _DECLARATION.search(head[:20_000])
    name = (found[1] or found[2]).decode().lower() if found else ""
    if name in ("", "charset", "ascii", "us-ascii") or name.startswith("utf"):
        return None
    try:
        is_utf8 = not codecs.getincrementaldecoder("utf-8")().decode(head).isascii()
    except UnicodeDecodeError:
        is_utf8 = False
    return None if is_utf8 else name


def _encoding_of(head: bytes, declared: str | None) -> str:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if declared:
        try:
            b"\0\0\0\0".decode(declared)
        except (LookupError, UnicodeError):
            raise SmtError(
                f"{declared} is not a text encoding. Give --encoding a name such as cp1252."
            ) from None
        return declared
    # Without a mark, UTF-16 shows in the zero byte that each space and line feed carries.
    sample = head[:4096]
    for name, space, feed in (("utf-16-le", b" \0", b"\n\0"), ("utf-16-be", b"\0 ", b"\0\n")):
        units = [sample[k : k + 2] for k in range(0, len(sample) - 1, 2)]
        blanks = units.count(space) + units.count(feed)
        if blanks > 0.7 * (sample.count(b" ") + sample.count(b"\n")):
            return name
    return "utf-8"
