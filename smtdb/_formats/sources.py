"""Read pairs, or one language's sentences, from whatever a user gives."""

import io
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import chain, compress
from pathlib import Path

from smtdb._errors import SmtError
from smtdb._formats import (
    bilingual,
    frames,
    lines,
    opening,
    pairs,
    platforms,
    recognising,
    registry,
    sifting,
    zipped,
)
from smtdb._formats.base import File, Pairs
from smtdb._formats.by_key import ByKey
from smtdb._formats.known.frame import FramePairs
from smtdb._formats.lines import BLANKED, is_path, is_same_file, name_of
from smtdb._formats.opening import Opened
from smtdb._formats.pairs import PairBatch
from smtdb._formats.registry import Use
from smtdb._formats.segment import Segment
from smtdb._formats.sifting import Named
from smtdb._formats.streams import STDIN
from smtdb._formats.wanted import Wanted
from smtdb._options import Reading
from smtdb._report import log, silenced
from smtdb._text import languages
from smtdb._text.languages import NONE, Pair
from smtdb._types import Text

_ONE_SIDE = (Use.SENTENCES, Use.PAIRS)
_ONE_OF_TWO = (*_ONE_SIDE, Use.KEYED)
_MOST_WAITING = 200_000  # Segments that are held until their partners come.


class Source:
    """One file of pairs, or two parallel files. Its fields are known once a batch has come."""

    def __init__(self, source: Text, target: Text | None, options: Reading, wanted: Wanted) -> None:
        self._source = source
        self._target = target
        self._options = options
        self.name = name_of(source)
        self.is_file = is_path(source)
        self.translations_in = self.name  # The file that has the target side of the last batch.
        self.wanted = wanted
        self.languages: Pair = NONE  # Those that it names for the sides that were chosen.
        self.is_turned = False  # It has the target first.
        self.opened: Opened | None = None  # If it is one file,
        self.format: Pairs | None = None  # and this read it.

    @property
    def meant(self) -> Pair:
        """Its languages, if it was given by itself. A catalogue's tags mean what they say."""
        if self.format and self.format.is_always_bilingual:
            return self.languages
        return languages.as_meant(self.languages, self.wanted.languages)

    def batches(self) -> Generator[PairBatch, None, None]:
        flag = self._options.get("format")
        is_for_sentences = flag in registry.names(Use.SENTENCES)
        if self._target is None and is_for_sentences:
            raise SmtError(f"--format {flag} has one language. Give two files.")
        if self._target is None:
            yield from self._of_one_file()
        elif flag in registry.names(Use.KEYED):
            yield from self._of_two_files(self._source, self._target, [Use.KEYED])
        elif any(self.wanted.flags) or flag in registry.names(Use.PAIRS):
            raise SmtError(
                "that --format, --source or --target is for one file of pairs. Give one file."
            )
        else:
            yield from self._of_two_files(self._source, self._target, _ONE_OF_TWO)

    def one_side(self) -> Iterator[PairBatch]:
        """Text in one language, or `wanted.side` of a file of pairs, as the batches' `target`."""
        uses = (Use.PAIRS, Use.SENTENCES) if any(self.wanted.flags) else _ONE_SIDE
        with opening.opened(self._source, uses, self._options, self.wanted) as found:
            if found.entry == registry.TEXT:
                done = 0
                for group in found.file.groups():
                    if BLANKED in group:
                        group = [line.strip(BLANKED) for line in group]
                    yield PairBatch.numbered(done + 1, [""] * len(group), group)
                    done += len(group)
                return
            segments = self._sentences(found, self.wanted)
            yield from pairs.of_segments(
                Segment(one.line, "", one.text.strip(BLANKED), one.id) for one in segments
            )

    def _of_one_file(self) -> Iterator[PairBatch]:
        given = self._source if self.is_file else frames.read(self._source)
        if isinstance(given, frames.Frame):
            faults = opening.faults_of(self._source, self._options)
            table = FramePairs(File(faults), self.wanted, given)
            yield from pairs.of_segments(self._pairs_of(table))
            return
        with opening.opened(given, [Use.PAIRS], self._options, self.wanted) as found:
            if found.entry != registry.ZIP:
                self.opened = found
                yield from pairs.of_segments(self._pairs(found, self.wanted))
                return
            yield from self._of_archive(found)

    def _of_archive(self, found: Opened) -> Iterator[PairBatch]:
        """An archive's files are one corpus, except for those in other languages."""
        members = []
        for one, other in zipped.corpora(found.file, self.wanted):
            wanted = replace(self.wanted, copy=None)
            if other:  # Two parallel files have no columns to choose.
                wanted = replace(wanted, source=None, target=None)
            members.append(Source(one, other, self._options, wanted))
        if len(members) > 1:
            named = [member.peek() or Named(member.name, NONE) for member in members]
            known = sifting.settled(self.wanted.languages, named)
            fits = sifting.fitting(named, known)
            members = list(compress(members, fits))
        done = 0
        for member in members:
            for batch in member.batches():
                self.languages = member.languages
                self.translations_in = member.translations_in
                yield batch._replace(first_line=done + 1)
                done += len(batch.source)

    def peek(self) -> Named | None:
        """Its languages, found by reading just its start. None if it has no pairs."""
        with silenced(), closing(self.batches()) as batches:
            first = next(batches, None)
        return None if first is None else self.named(first)

    def named(self, first: PairBatch) -> Named:
        copies = sum(map(str.__eq__, first.source, first.target)) / len(first.source)
        assumed = self.format.assumed if self.format else None
        return Named(self.name, self.languages, assumed, copies)

    def _pairs(self, found: Opened, wanted: Wanted) -> Iterator[Segment]:
        format = found.format(wanted)
        assert isinstance(format, Pairs)
        return self._pairs_of(format)

    def _pairs_of(self, format: Pairs) -> Iterator[Segment]:
        self.format = format
        segments = bilingual.finished_pairs(format) if format.sides else format.segments()
        for first in segments:
            self.languages = format.languages
            self.is_turned = format.is_turned
            yield first
            break
        yield from segments

    def _sentences(self, found: Opened, wanted: Wanted) -> Iterator[Segment]:
        """One side's sentences, each as a segment's `text`."""
        if Use.SENTENCES in found.entry.uses:
            return found.format(wanted).segments()
        side = wanted.side or 0
        return (
            Segment(pair.line, pair.plain_texts[side], id=pair.id)
            for pair in self._pairs(found, wanted)
        )

    def _of_two_files(self, source: Text, target: Text, uses: Sequence[Use]) -> Iterator[PairBatch]:
        require_one_stdin(source, target)
        wanted = replace(self.wanted, copy=None)
        with ExitStack() as stack:
            left = stack.enter_context(opening.opened(source, uses, self._options, wanted))
            right = stack.enter_context(opening.opened(target, uses, self._options, wanted))
            if Use.KEYED in (*left.entry.uses, *right.entry.uses):
                yield from self._by_key(left, right, wanted)
                return
            named = NONE
            if is_path(source) and is_path(target):
                named = languages.of_files(name_of(source), name_of(target))
            is_turned = languages.is_reversed(named, wanted.languages)
            if is_turned:
                source, target = target, source
                left, right = right, left
                named = languages.turned(named)
                self._warn_of_turning(name_of(source))
            if Use.PAIRS in left.entry.uses and is_same_file(source, target):
                yield from pairs.of_segments(self._pairs(left, wanted))
                return
            if left.entry == right.entry and left.entry.format.is_always_bilingual:
                raise SmtError(
                    f"{name_of(source)} and {name_of(target)} each hold pairs. Give one at a time."
                )
            if left.entry == right.entry == registry.TEXT:
                batches = pairs.paired(source, target, (left.file.groups(), right.file.groups()))
            else:
                batches = self._paired_sentences(source, target, left, right)
            for batch in batches:
                self.languages = named
                self.translations_in = name_of(target)
                self.is_turned = is_turned
                self.format = None
                yield batch

    def _warn_of_turning(self, source_name: str) -> None:
        shown = languages.shown(self.wanted.languages)
        log.warning(f"the database is {shown}, so {source_name} is taken as the source")

    def _by_key(self, left: Opened, right: Opened, wanted: Wanted) -> Iterator[PairBatch]:
        names = [left.file.faults.name, right.file.faults.name]
        named = platforms.languages_of(Path(names[0]), Path(names[1]), wanted.languages)
        format = ByKey(left, right, named, wanted)
        if format.has_target_first:
            self._warn_of_turning(names[1])
        self.translations_in = format.faults.name
        for batch in pairs.of_segments(self._pairs_of(format)):
            self.is_turned = format.has_target_first
            yield batch

    def _paired_sentences(
        self, source: Text, target: Text, left: Opened, right: Opened
    ) -> Iterator[PairBatch]:
        sources = self._sentences(left, replace(self.wanted, side=0, keeps_all=True))
        targets = self._sentences(right, replace(self.wanted, side=1, keeps_all=True))
        return pairs.of_segments(_side_by_side(source, target, sources, targets))


def require_one_stdin(source: Text, target: Text) -> None:
    if is_path(source) and str(source) == str(target) == STDIN:
        raise SmtError("only one of the two files can be stdin. Give a file name for the other.")


def sentence_groups(text: Text, options: Reading, wanted: Wanted, side: int) -> Iterator[list[str]]:
    """One side's sentences, in groups. From a pipe or a terminal, a group is what has arrived."""
    source = Source(text, None, options, replace(wanted, side=side, keeps_all=True))
    return (batch.target for batch in source.one_side())


def messages(text: Text, options: Reading, wanted: Wanted) -> Iterator[list[str]]:
    """Text to translate. A string keeps its newlines, unless it is a line read from a file."""
    if is_path(text) or isinstance(text, io.IOBase):
        yield from sentence_groups(text, options, wanted, 0)
        return
    strings = lines.group_strings(text, keep_newlines=True)  # type: ignore[arg-type]
    groups = lines.checked(strings, opening.faults_of(text, options))
    first = next(groups, [])
    groups = chain([first] if first else [], groups)
    are_lines = len(first) > 1 and all(map(_is_a_whole_line, first[:-1]))
    marked = recognising.marked_as("", "\n".join(first[:20]), [Use.SENTENCES])
    if are_lines or options.get("format") or (marked and Use.SENTENCES in marked.uses):
        yield from sentence_groups(chain.from_iterable(groups), options, wanted, 0)
    else:
        yield from groups


def _is_a_whole_line(text: str) -> bool:
    return text.endswith("\n") and text.count("\n") == 1


def references(text: Text, options: Reading) -> tuple[list[Segment], bool]:
    """Translations, and whether their ids name segments: then an id recurs for each reference."""
    wanted = Wanted(side=1, keeps_all=True, every_reference=True)
    with opening.opened(text, _ONE_SIDE, options, wanted) as found:
        segments = list(Source(text, None, options, wanted)._sentences(found, wanted))
        return segments, found.entry.format.has_segment_ids


def dictionary_entries(text: Text, encoding: str | None, wanted: Wanted) -> Iterator[PairBatch]:
    """A file of pairs in any format, or of two words on each line."""
    return Source(text, None, {"encoding": encoding}, replace(wanted, may_be_spaced=True)).batches()


def _side_by_side(
    source: Text, target: Text, left: Iterable[Segment], right: Iterator[Segment]
) -> Iterator[Segment]:
    """Pair segments by id where both have ids, and otherwise in order.

    If a segment has several translations, the first is taken.
    """
    left_count = 0
    right_count = 0
    waiting: dict[str, Segment] = {}
    used: set[str] = set()
    for one in left:
        left_count += 1
        other = waiting.pop(one.id, None) or next(right, None)
        while other and one.id and other.id not in ("", one.id) and len(waiting) < _MOST_WAITING:
            waiting.setdefault(other.id, other)
            other = next(right, None)
        if waiting and (not other or other.id not in ("", one.id)):
            raise SmtError(
                f"{name_of(source)}, line {one.line} is segment {one.id}, but "
                f"{name_of(target)} has no such segment.\nGive files that have the same segments."
            )
        if other is None:
            continue
        right_count += 1
        if other.id and len(used) < _MOST_WAITING:
            used.add(other.id)
        texts = ("", "") if BLANKED in (one.text, other.text) else (one.text, other.text)
        yield Segment(one.line, *texts, one.id or other.id)
    right_count += sum(rest.id not in used for rest in chain(waiting.values(), right))
    if left_count != right_count:
        raise pairs.unequal(source, target, [left_count, right_count], "sentence")
