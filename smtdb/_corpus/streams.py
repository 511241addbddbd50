"""Bytes to text: open a file or stdin, undo its compression, and decode it."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, cast

from smtdb._errors import SmtError

STDIN = "-"
_CHUNK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an Office document",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"(?s).{257}ustar[\0 ]": "a tar archive",
    b"%PDF-": "a PDF",
    b"PAR1\x15": "a Parquet file, which can only be given alone, as a corpus",
}
_DECLARATION = re.compile(
    rb"""\A\s*<\?xml[^>]*encoding\s*=\s*["']([-\w]+)"""
    rb"""|^"Content-Type: text/plain; *charset=([-\w]+)""",
    re.MULTILINE,
)

# Stands for a byte that could not be decoded. No decoder yields a lone surrogate otherwise.
INVALID = "\udfff"
codecs.register_error("smtdb-mark", lambda error: (INVALID, cast(UnicodeDecodeError, error).end))


def display_name(path: str) -> str:
    return "stdin" if path == STDIN else path.encode(errors="replace").decode()


@contextmanager
def open_bytes(path: str) -> Iterator[io.BufferedReader]:
    """The file's content, decompressed if its first bytes say that it is compressed."""
    with ExitStack() as stack:
        try:
            raw: Any = sys.stdin.buffer if path == STDIN else stack.enter_context(open(path, "rb"))
        except FileNotFoundError:
            raise SmtError(f"{path} does not exist. Check its name and folder.") from None
        except OSError as error:
            raise SmtError(f"{path}: {error.strerror}. Give a file that you can read.") from None
        if not hasattr(raw, "peek"):
            raw = io.BufferedReader(raw)
        head = raw.peek(10)
        if head.startswith(b"\x1f\x8b"):
            raw = stack.enter_context(gzip.open(raw))
        elif head.startswith(b"BZh") and head[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
            raw = stack.enter_context(bz2.open(raw))
        elif head.startswith(b"\xfd7zXZ\x00"):
            raw = stack.enter_context(lzma.open(raw))
        try:
            yield raw
        except (EOFError, zlib.error, lzma.LZMAError, OSError) as error:
            if getattr(error, "errno", None):  # The system's fault, and not the content's.
                raise
            raise SmtError(
                f"{display_name(path)} is damaged or cut short ({error}). Fetch it again."
            ) from None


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
