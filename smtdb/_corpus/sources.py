"""Read pairs, or one language's sentences, from whatever a user gives."""

import io
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain

from smtdb._corpus import formats, languages, lines, pairs
from smtdb._corpus.formats import ONE_FILE, ONE_LANGUAGE
from smtdb._corpus.lines import BLANKED, Faults, is_path, is_same_file, name_of
from smtdb._corpus.pairs import PairBatch, Row
from smtdb._corpus.readers import tagged
from smtdb._corpus.streams import STDIN
from smtdb._corpus.wanted import Wanted
from smtdb._errors import SmtError, require_choice
from smtdb._report import log
from smtdb._types import Reading, Text

_MOST_WAITING = 200_000  # Segments that are held until their partners come.


def _faults(text: Text, options: Reading) -> Faults:
    require_choice("--on-error", options.get("on_error"), ("stop", "blank"))
    require_choice("--format", options.get("format"), (*ONE_FILE, *ONE_LANGUAGE))
    return Faults(name_of(text), options.get("encoding"), options.get("on_error") == "blank")


def read_pairs(
    source: Text, target: Text | None, options: Reading, wanted: Wanted | None = None
) -> Generator[PairBatch, None, None]:
    """One file of pairs, or two parallel files."""
    wanted, format = wanted or Wanted.of(options), options.get("format")
    if target is not None:
        if any(wanted.flags) or format in ONE_FILE:
            raise SmtError(
                "that --format, --source or --target is for one file of pairs. Give one file."
            )
        yield from _parallel(source, target, options, wanted)
        return
    if format in ONE_LANGUAGE:
        raise SmtError(f"--format {format} has one language. Give two files.")
    faults = _faults(source, options)
    with formats.opened(source, faults, format, wanted) as document:
        wanted.format = document.format
        if document.format != "zip":
            document.chunks = wanted.copied(document.chunks)
            yield from pairs.of_rows(document.rows(wanted))
            return
        done = 0
        for one, other in formats.zipped(document, wanted):
            own = replace(wanted, copy=None)
            own = replace(own, source=None, target=None) if other else own
            for batch in read_pairs(one, other, options, own):
                yield batch._replace(first_line=done + 1)
                done += len(batch.source)
            wanted.found = own.found


def require_one_stdin(source: Text, target: Text) -> None:
    if is_path(source) and str(source) == str(target) == STDIN:
        raise SmtError("only one of the two files can be stdin. Give a file name for the other.")


def _parallel(source: Text, target: Text, options: Reading, wanted: Wanted) -> Iterator[PairBatch]:
    require_one_stdin(source, target)
    if is_path(source) and is_path(target):
        wanted.found = languages.of_files(name_of(source), name_of(target))
    if languages.is_reversed(wanted.found, wanted.languages):
        source, target, wanted.found = target, source, (wanted.found[1], wanted.found[0])
        log.warning(
            f"the database is {languages.shown(wanted.languages)}, so {name_of(source)} is "
            "taken as the source"
        )
    with ExitStack() as stack:
        left, right = (
            stack.enter_context(_one_side(text, options, wanted)) for text in (source, target)
        )
        if left.format == right.format == "text":
            yield from pairs.paired(source, target, (left.groups(), right.groups()))
        elif left.format in ONE_FILE and is_same_file(source, target):
            yield from pairs.of_rows(left.rows(wanted))
        elif left.format == right.format and left.format in ("po", "tmx", "xliff"):
            raise SmtError(
                f"{name_of(source)} and {name_of(target)} each hold pairs. Give one at a time."
            )
        else:
            sides = (
                sentences(document, replace(wanted, side=side, keeps_all=True))
                for side, document in enumerate((left, right))
            )
            yield from pairs.of_rows(_side_by_side(source, target, *sides))


def _one_side(text: Text, options: Reading, wanted: Wanted) -> formats.Opening:
    return formats.opened(text, _faults(text, options), options.get("format"), wanted, True)


def sentences(document: formats.Document, wanted: Wanted) -> Iterator[Row]:
    """Each is a row's `source`."""
    if document.format in ONE_LANGUAGE:
        return tagged.read(document.format, chain.from_iterable(document.groups()), document.faults)
    side = "target" if wanted.side else "source"
    return (row._replace(source=getattr(row, side), target="") for row in document.rows(wanted))


def read_side(text: Text, options: Reading, wanted: Wanted) -> Iterator[PairBatch]:
    """Text in one language, or `wanted.side` of a file of pairs, as the batches' `target`."""
    faults, is_plain = _faults(text, options), not any(wanted.flags)
    with formats.opened(text, faults, options.get("format"), wanted, is_plain) as document:
        if document.format != "text":
            rows = sentences(document, wanted)
            yield from pairs.of_rows(
                Row(k, "", line.strip(BLANKED), id) for k, line, _, id, _ in rows
            )
            return
        done = 0
        for group in document.groups():
            group = [line.strip(BLANKED) for line in group] if BLANKED in group else group
            yield PairBatch.numbered(done + 1, [""] * len(group), group)
            done += len(group)


def sentence_groups(text: Text, options: Reading, wanted: Wanted, side: int) -> Iterator[list[str]]:
    """From a pipe or a terminal, a group is what has arrived."""
    batches = read_side(text, options, replace(wanted, side=side, keeps_all=True))
    return (batch.target for batch in batches)


def messages(text: Text, options: Reading, wanted: Wanted) -> Iterator[list[str]]:
    """Text to translate. A string keeps its newlines, unless it is a line read from a file."""
    if is_path(text) or isinstance(text, io.IOBase):
        yield from sentence_groups(text, options, wanted, 0)
        return
    groups = lines.checked(lines.group_strings(text, True), _faults(text, options))  # type: ignore[arg-type]
    first = next(groups, [])
    groups = chain([first] * bool(first), groups)
    are_lines = len(first) > 1 and all(x.find("\n") == len(x) - 1 >= 0 for x in first[:-1])
    if are_lines or options.get("format") or tagged.recognise(first) != "text":
        yield from sentence_groups(chain.from_iterable(groups), options, wanted, 0)
    else:
        yield from groups


def references(text: Text, options: Reading) -> tuple[list[Row], bool]:
    """Translations, and whether their ids name segments: then an id recurs for each reference."""
    wanted = Wanted(side=1, keeps_all=True, every_reference=True)
    with _one_side(text, options, wanted) as document:
        return list(sentences(document, wanted)), document.format in ("sgml", "wmt")


def dictionary_entries(text: Text, encoding: str | None, wanted: Wanted) -> Iterator[PairBatch]:
    """A file of pairs in any format, or of two words on each line."""
    with formats.opened(text, Faults(name_of(text), encoding), None, wanted) as document:
        yield from pairs.of_rows(document.rows(wanted, may_be_spaced=True))


def _side_by_side(
    source: Text, target: Text, left: Iterable[Row], right: Iterator[Row]
) -> Iterator[Row]:
    """By id where both have ids, and otherwise in order. Of several translations, the first."""
    counts, waiting, used = [0, 0], dict[str, Row](), set[str]()
    for one in left:
        counts[0] += 1
        other = waiting.pop(one.id, None) or next(right, None)
        while other and one.id and other.id not in ("", one.id) and len(waiting) < _MOST_WAITING:
            waiting.setdefault(other.id, other)
            other = next(right, None)
        if waiting and (not other or other.id not in ("", one.id)):
            raise SmtError(
                f"{name_of(source)}, line {one.file_line} is segment {one.id}, but "
                f"{name_of(target)} has no such segment.\nGive files that have the same segments."
            )
        if other:
            counts[1] += 1
            used |= {other.id} if other.id and len(used) < _MOST_WAITING else set()
            is_bad = BLANKED in (one.source, other.source)
            texts = ("", "") if is_bad else (one.source, other.source)
            yield Row(one.file_line, *texts, one.id or other.id)
    counts[1] += sum(row.id not in used for row in chain(waiting.values(), right))
    if counts[0] != counts[1]:
        raise pairs.unequal(source, target, counts, "sentence")
