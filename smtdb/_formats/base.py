"""What a format's class implements. It inherits one of these for each use that it has."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, zip_longest
from pathlib import Path
from typing import BinaryIO, ClassVar, NamedTuple, Self

from smtdb._formats import lines
from smtdb._formats.lines import Faults
from smtdb._formats.segment import Edit, Filling, Placement, Segment
from smtdb._formats.wanted import Wanted
from smtdb._text.languages import NONE, Pair
from smtdb._text.unspaced import spaced_at


@dataclass
class File:
    """An open input, whose text can be read once."""

    faults: Faults
    chunks: Iterator[str] = field(default_factory=lambda: iter(()))
    strings: Iterator[list[str]] | None = None  # In place of chunks: lines given as such.
    path: Path = Path()  # In place of chunks: for a format that is not text.
    text: str = ""  # All of it, with line feeds alone, if it is read as a document.

    @classmethod
    def of(cls, text: str, faults: Faults) -> "File":
        return cls(faults, iter([text]), text=text)

    def groups(self) -> Iterator[list[str]]:
        return lines.checked(self.strings or lines.split(self.chunks), self.faults)

    def lines(self) -> Iterator[str]:
        return chain.from_iterable(self.groups())


class Format(ABC):
    """One file, read as one format. This much serves a file of sentences in one language."""

    has_segment_ids: ClassVar[bool] = False  # Two files of a test set name each segment alike.
    is_always_bilingual: ClassVar[bool] = False  # So one such file is never half of a corpus.
    # The bytes of memory that translating it whole takes, for each match of a pattern in its text.
    # Each format's were fitted on files of 10,000 to 50,000 segments, both short and long.
    costs: ClassVar[Mapping[str, int]] = {r"(?m)^.": 2000}

    def __init__(self, file: File, wanted: Wanted) -> None:
        self.file = file
        self.faults = file.faults
        self.wanted = wanted

    @abstractmethod
    def segments(self) -> Iterator[Segment]:
        """The file's segments, in its order."""

    def declaring_utf8(self, text: str) -> str:
        """Some of the file's text, as it must be when the file is written in UTF-8."""
        return text


class Stretch(NamedTuple):
    """A file is its records, each with the text that comes before it, and then a last gap."""

    gap: str
    record: str = ""
    is_wanted: bool = False
    reasons: tuple[str, ...] = ()


class Decision(NamedTuple):
    """Whether an output wants the record that has this place."""

    start: int
    end: int
    is_wanted: bool
    reasons: tuple[str, ...]


class Pairs(Format):
    """A file whose segments have translations. `load` and `filter` take it."""

    # The names of its two sides, if it has just those. Otherwise the format chooses two columns.
    sides: ClassVar[tuple[str, str] | None] = None
    guessed_source: ClassVar[str | None] = None  # The first side's language, if it names none.
    has_columns: ClassVar[bool] = False  # Any number of them, so that one may hold links.
    has_places: ClassVar[bool] = True  # Each pair can be cut out of the file.
    places_are_lines: ClassVar[bool] = False
    # What a format that chooses its columns has found, by the time of its first segment.
    languages: Pair = NONE
    is_turned = False  # The target's column comes first.
    assumed: str | None = None  # The language of its first side, if it does not name it.

    def selected(self, stretches: Iterable[Stretch], with_reasons: bool) -> Iterator[str]:
        """The file's text with only the wanted records. The space before a record goes with it."""
        for gap, record, is_wanted, reasons in stretches:
            if is_wanted and with_reasons:
                yield gap + self.with_reasons(record, reasons)
            elif is_wanted:
                yield gap + record
            elif record and not self.places_are_lines:
                yield gap.rstrip()
            else:
                yield gap

    def is_like(self, other: "type[Pairs]") -> bool:
        """Is this file's text good as a file of that format?"""
        return isinstance(self, other)

    def with_reasons(self, record: str, reasons: tuple[str, ...]) -> str:
        """A record that `filter` has rejected, with a comment or a field that says why."""
        return record

    @classmethod
    def create(cls, segments: Iterable[Segment], pair: Pair, output: BinaryIO) -> None:
        """Write a new file of these pairs. A format need not be able to."""
        raise NotImplementedError


class Container(Pairs):
    """A file of pairs that is not text, and is read from `file.path`."""

    has_columns = True

    def select(
        self, original: Path, verdicts: Iterable[Decision], with_reasons: bool, output: BinaryIO
    ) -> None:
        """Write the file again with only the wanted records. A format need not be able to."""
        raise NotImplementedError

    def printed(self, original: Path) -> "Pairs | None":
        """The same records in a format of text, with the same places, if there is one."""
        return None


class KeyMatches(NamedTuple):
    """What comes of pairing two files by their keys."""

    pairs: list[Segment]  # Each has its line in the translation.
    only_in_source: list[str]  # Ids.
    only_in_translation: list[str]


class Document(Format):
    """A file that `translate` can fill. It is read whole, from `file.text`."""

    is_bilingual: ClassVar[bool] = False  # Otherwise a translation takes its source's place.
    has_keys: ClassVar[bool] = False
    takes_byte_order_mark: ClassVar[bool] = True
    keeps_encoding: ClassVar[bool] = False  # Otherwise a file that changes becomes UTF-8.
    key_noun: ClassVar[str] = "key"  # What two such files are paired by.

    def __init__(self, file: File, wanted: Wanted) -> None:
        super().__init__(file, wanted)
        self.left_alone = Counter[str]()  # Kinds of text that a user may expect to be translated.

    @property
    def language(self) -> str | None:
        """The one language that the file says it is in."""
        return None

    @classmethod
    def own_name(cls, head: str) -> str | None:
        """What the file is known by in every language, if its start says so."""
        return None

    @abstractmethod
    def edits(self, fillings: Sequence[Filling]) -> Iterable[Edit]:
        """The changes to the text. There is at least one filling, and they are in file order."""

    def outline(self, segments: Sequence[Segment]) -> Sequence[Hashable]:
        """The document's structure, which no translation may change."""
        return [segment.key for segment in segments]

    def answers(self, source: Self, segments: list[Segment]) -> list[Segment]:
        """Read this file, which has keys, as a translation of the source's segments.

        Each segment that this file translates is returned with its place and translation here.
        """
        return list(self.segments())

    def merged(self, segments: list[Segment], existing: Self, theirs: list[Segment]) -> str:
        """The text of an existing translation of this file, with the segments that it lacks.

        Without this, `translate` refuses to write over translations that people made.
        """
        raise NotImplementedError

    def without(self, going: Sequence[Segment], staying: Sequence[Segment]) -> str:
        """The text from which to make a translation that lacks some segments, if one may."""
        return self.file.text

    def paired(self, segments: list[Segment], other: Self, theirs: list[Segment]) -> KeyMatches:
        """Pair this file with its translation. A format that is loaded by key can do so."""
        raise NotImplementedError


class Package(Document):
    """A document that is not text. What is translated is a text that stands for it."""

    @classmethod
    @abstractmethod
    def text_of(cls, path: Path, faults: Faults, reserve: Callable[[int], None]) -> str:
        """Call `reserve` with the text's length before it is read."""

    @classmethod
    @abstractmethod
    def pack(cls, text: str, original: Path, output: BinaryIO) -> None:
        """Write the original again, with the changes that its text has had."""


class Target(NamedTuple):
    """The translation of a labelled sentence."""

    text: str
    split: Callable[[str], list[str]]  # At its spaces, as the database does.
    partners: Sequence[int] = ()  # For each word, the source's word that gave it, or -1.
    partings: Sequence[int] = ()  # Where a word starts although no space comes before it.

    def words(self, start: int = 0, end: int | None = None) -> list[str]:
        text = self.text[start:end]
        places = [place - start for place in self.partings if 0 < place - start < len(text)]
        return self.split(spaced_at(text, places) if places else text)


class Labels(Format):
    """A file whose sentences have labels or tags, which `project` carries into a translation."""

    whole_words = False  # Whether a label must end where a word does.
    is_markup: ClassVar[bool] = False  # If so, a label without a place is still written.
    labels_words = False  # Whether `labelled` needs each target word's partner.
    unit = "sentence"  # What a line of the translation stands for.
    head_size: ClassVar[int] = 300

    def see_translation(self, head: list[str]) -> None:
        """The first `head_size` lines of the translation, before any segment is read."""

    def beside(self, lines: Iterator[str]) -> Iterator[tuple[Segment | None, str | None]]:
        """Each segment with its line of the translation. Where one side has ended, it is None."""
        return zip_longest(self.segments(), lines)

    def settled(self, segment: Segment) -> Segment:
        """The segment, without what the rest of the file has shown to be no labels after all."""
        return segment

    @abstractmethod
    def labelled(self, segment: Segment, translation: Target, places: Sequence[Placement]) -> str:
        """The translation, with a placement for each of the segment's labels."""


def can(format: type[Format], method: str) -> bool:
    """Does the class implement this optional method?"""
    subclasses = (ancestor for ancestor in format.__mro__ if ancestor.__module__ != __name__)
    return any(method in vars(subclass) for subclass in subclasses)
