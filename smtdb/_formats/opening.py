"""Open whatever a user gives, and hand it to the class of its format."""

import codecs
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from smtdb._errors import SmtError, require_choice
from smtdb._formats import archives, lines, recognising, registry, streams
from smtdb._formats.base import File, Format
from smtdb._formats.lines import Faults, name_of
from smtdb._formats.registry import Entry, Use
from smtdb._formats.wanted import Wanted
from smtdb._options import Reading
from smtdb._types import Text

HEAD = 200_000  # Bytes to recognise a format by.
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_MOST_NULS = 0.125  # Text has a stray one at most. UTF-16 has one in every two bytes.


@dataclass
class Opened:
    entry: Entry
    file: File
    encoding: str | None = None  # By flag or by declaration.
    mark: str | None = None  # The encoding that its byte-order mark names.

    def format(self, wanted: Wanted) -> Format:
        format: Format = self.entry.format(self.file, wanted)
        return format


def faults_of(text: Text, options: Reading) -> Faults:
    require_choice("--on-error", options.get("on_error"), ("stop", "blank"))
    return Faults(name_of(text), options.get("encoding"), options.get("on_error") == "blank")


@contextmanager
def opened(text: Text, uses: Sequence[Use], options: Reading, wanted: Wanted) -> Iterator[Opened]:
    """The first of the `uses` says how to read a file that nothing marks."""
    faults = faults_of(text, options)
    flag = options.get("format")
    entry = recognising.by_flag("--input-format", flag, uses) if flag else None
    with ExitStack() as stack:
        if isinstance(text, str | os.PathLike):
            yield _of_path(os.fspath(text), entry, uses, faults, wanted, stack)
        else:
            yield _of_strings(text, entry, uses, faults, wanted, stack)
    faults.finish()


def line_groups(text: Text, faults: Faults) -> Iterator[list[str]]:
    """The lines of a file that has no format of segments, such as a model's, in small groups."""
    options: Reading = {"format": registry.TEXT.name, "encoding": faults.encoding}
    with opened(text, [Use.SENTENCES], options, Wanted()) as found:
        yield from found.file.groups()


def all_lines(text: Text, encoding: str | None = None) -> Iterator[str]:
    return chain.from_iterable(line_groups(text, Faults(name_of(text), encoding)))


def plain_lines(text: Text, encoding: str | None) -> Iterator[str]:
    """Lines of prose, where no flag names a format. A file that is marked as another is refused."""
    with opened(text, [Use.SENTENCES], {"encoding": encoding}, Wanted()) as found:
        if found.entry == registry.TEXT:
            yield from found.file.lines()
        else:
            yield from (segment.text for segment in found.format(Wanted()).segments())


def _of_strings(
    strings: Iterable[str],
    entry: Entry | None,
    uses: Sequence[Use],
    faults: Faults,
    wanted: Wanted,
    stack: ExitStack,
) -> Opened:
    if entry and entry.magic:
        raise SmtError(f"--format {entry.name} is for a file. Give its path.")
    groups = lines.group_strings(strings)
    first = next(groups, [])
    groups = chain([first] if first else [], groups)
    if entry is None:
        # A program's sentences are sentences, unless they are plainly a file of them.
        head = "\n".join(first)[:HEAD]
        marked = recognising.marked_as("", head, uses)
        is_plain = uses[0] == Use.SENTENCES and not (marked and Use.SENTENCES in marked.uses)
        entry = registry.TEXT if is_plain else recognising.recognised(faults.name, head, uses)
    if Use.PAIRS not in entry.uses:
        return Opened(entry, File(faults, strings=groups))
    chunks: Iterator[str] = ("\n".join(group) + "\n" for group in groups)
    return Opened(entry, File(faults, chunks))


def _of_path(
    path: str,
    entry: Entry | None,
    uses: Sequence[Use],
    faults: Faults,
    wanted: Wanted,
    stack: ExitStack,
) -> Opened:
    chunks = streams.byte_chunks(stack.enter_context(streams.open_bytes(path)))
    if wanted.copy:
        chunks = _copied(chunks, wanted.copy, stack)
    # Someone may be typing sentences, and waiting for the answer to each.
    can_wait = uses[0] != Use.SENTENCES or os.path.isfile(path)
    start = b""
    for chunk in chunks:
        start += chunk
        if len(start) >= HEAD or (start and not can_wait):
            break
    chunks = chain([start], chunks)

    binary = recognising.by_magic(start)
    if binary or (entry and entry.magic):
        file = stack.enter_context(streams.as_file(chunks, path, wanted.temp_dir))
        return Opened(_container(file, binary, entry, uses, faults.name), File(faults, path=file))

    head = "".join(streams.decoded([start[:HEAD]], faults.name, _unicode_only(faults)))
    _require_text(head, faults.name)
    entry = entry or recognising.recognised(faults.name, head.lstrip("\ufeff"), uses)
    if entry.magic:
        raise _not_binary(faults.name, entry)
    encoding = faults.encoding or _declared(entry, head)
    mark = next((name for bytes, name in _MARKS.items() if start.startswith(bytes)), None)
    texts = streams.decoded(chunks, faults.name, encoding)
    return Opened(entry, File(faults, texts), encoding, mark)


def _copied(chunks: Iterator[bytes], path: Path, stack: ExitStack) -> Iterator[bytes]:
    copy = stack.enter_context(path.open("wb"))

    def copying() -> Iterator[bytes]:
        for chunk in chunks:
            copy.write(chunk)
            yield chunk
        copy.flush()

    copied = copying()

    def finish(failure: object, *details: object) -> None:
        """A container may have been read where it lies, so that nothing was copied yet."""
        if not failure:
            for _ in copied:
                pass

    stack.push(finish)
    return copied


def _unicode_only(faults: Faults) -> str | None:
    """Signatures are ASCII, and so read the same in every encoding but UTF-16."""
    encoding = faults.encoding
    is_unicode = encoding and streams.codec_named(encoding, faults.name).name.startswith("utf")
    return encoding if is_unicode else None


def _require_text(head: str, name: str) -> None:
    if head[256:262] == "\0ustar":
        raise SmtError(f"{name} is a tar archive. Unpack it first.")
    if head.count("\0") > max(1, _MOST_NULS * len(head)):
        raise SmtError(
            f"{name} is full of zero bytes: it is not text, or is UTF-16 without a byte-order "
            "mark, or UTF-32.\nSave it as UTF-8, or name its encoding, as in --encoding utf-16-le."
        )


def _declared(entry: Entry, head: str) -> str | None:
    """A declaration that could be read as UTF-8 is in no other kind of Unicode."""
    if entry.older_encoding and streams.INVALID in head[:-1]:  # Its last character may be cut.
        return entry.older_encoding
    found = re.search(entry.encoding, head[:20_000]) if entry.encoding else None
    name = found[1].lower() if found else ""
    return None if name in ("", "ascii", "us-ascii") or name.startswith("utf") else name


def _container(
    file: Path, found: Entry | None, asked: Entry | None, uses: Sequence[Use], name: str
) -> Entry:
    if found is None:
        assert asked is not None
        raise _not_binary(name, asked)
    if found.magic == archives.MAGIC:
        with archives.opened(file, name) as archive:
            if archives.has_folder(archive, "word"):
                found = registry.WORD
            elif not archives.has_folder(archive, "xl"):
                named = [entry for entry in recognising.by_ending(name) if entry.remedy]
                found = named[0] if named else registry.ZIP
    if found != registry.ZIP or uses[0] != Use.PAIRS:
        _require_one_file(name, found)
        recognising.require_use(name, found, uses)
    return found


def _require_one_file(name: str, entry: Entry) -> None:
    if entry == registry.ZIP:
        raise SmtError(f"{name} holds several files. Name one: {name}/NAME")


def _not_binary(name: str, entry: Entry) -> SmtError:
    return SmtError(f"{name} is not {entry.title}.\nSave it as that, or give its --input-format.")


def is_named_pairs(path: str) -> bool:
    return any(Use.PAIRS in entry.uses for entry in recognising.by_ending(path))


def shown_by(path: str) -> Entry | None:
    """The format that a file's name or its start shows; or TSV if each line has a tab."""
    start = _start_of(path)
    named = recognising.by_ending(path)
    if binary := recognising.by_magic(start):
        return named[0] if named and (named[0].remedy or named[0] == registry.WORD) else binary
    head = "".join(streams.decoded([start], path, None))
    if marked := recognising.marked_as(path, head, [Use.PAIRS]):
        return marked
    first = [line for line in head.split("\n")[:20] if line.strip()]
    for separator, entry in (("|||", registry.PIPES), ("\t", registry.TSV)):
        if first and all(separator in line for line in first):
            return entry
    return None


def _start_of(path: str) -> bytes:
    with streams.open_bytes(path) as stream:
        return stream.read(20_000)


def document_in(path: Path) -> tuple[Entry | None, Path]:
    """The format that a file shows as a document, and the path that it has in every language."""
    start = _start_of(str(path))
    if recognising.by_magic(start):
        return shown_by(str(path)), path
    head = "".join(streams.decoded([start], str(path), None))
    entry = recognising.marked_as(str(path), head, [Use.DOCUMENT])
    own_name = entry.format.own_name(head) if entry and Use.DOCUMENT in entry.uses else None
    return entry, path.with_name(own_name) if own_name else path


def shows_pairs(path: str) -> bool:
    shown = shown_by(path)
    return shown is not None and Use.PAIRS in shown.uses
