"""The one model of what a file holds, and of a change to it."""

from collections.abc import Iterable
from enum import Enum
from textwrap import shorten
from typing import Any, NamedTuple

from smtdb._text.codes import Syntax
from smtdb._text.languages import NONE, Pair
from smtdb._text.plurals import Numbers

_LONGEST_QUOTED = 300


class State(Enum):
    FINAL = "nothing speaks against its translation, if it has one"
    DRAFT = "its translation is marked for review"
    LOCKED = "it is not to be translated"


class Form(NamedTuple):
    """One plural form of a message, in the language of its translation."""

    name: str
    numbers: Numbers  # Some that take this form.
    translation: str = ""
    syntax: Syntax | None = None  # If it is not that of its segment.


class Plural(NamedTuple):
    text: str  # The source's plural. The segment's own text is its singular.
    forms: tuple[Form, ...]
    rule: str | None = None  # gettext's expression, if the file has one.


class Label(NamedTuple):
    """A stretch of a segment's text that has a label or a tag."""

    start: int
    end: int
    name: str
    parent: int  # The place of the label that encloses it, or -1.
    layer: int  # Labels of one layer that have the same parent do not overlap.


class Placement(NamedTuple):
    """Where a label goes in a translation. The confidence is 0 if it found no place."""

    start: int
    end: int
    confidence: float


class Segment(NamedTuple):
    """One text of a file. Only the first two fields are needed."""

    line: int
    text: str
    translation: str = ""
    id: str = ""  # For people. It need not be unique.
    # Its place: characters of the file's text, or lines if its format says so.
    start: int = 0
    end: int = 0
    key: str = ""  # What it is known by in another version of the file.
    context: str = ""
    state: State = State.FINAL
    languages: Pair = NONE  # Those that the file names for it.
    plural: Plural | None = None
    syntax: Syntax | None = None  # Of its text and its translation. None is plain text.
    plain: tuple[str, str] | None = None  # Those two without their codes, if that is different.
    longest: int | None = None  # The most characters that its translation may have.
    note: str = ""
    is_heading: bool = False
    labels: tuple[Label, ...] = ()
    layout: Any = None  # Whatever else its own format needs to write it.

    @property
    def plain_texts(self) -> tuple[str, str]:
        return self.plain or (self.text, self.translation)

    @property
    def translations(self) -> tuple[str, ...]:
        """Its translation, or one for each plural form."""
        if self.plural is None:
            return (self.translation,)
        return tuple(form.translation for form in self.plural.forms)

    def with_translations(self, texts: Iterable[str]) -> "Segment":
        if self.plural is None:
            return self._replace(translation=next(iter(texts)))
        changed = zip(self.plural.forms, texts, strict=False)
        forms = tuple(form._replace(translation=text) for form, text in changed)
        return self._replace(plural=self.plural._replace(forms=forms))


class NearPair(NamedTuple):
    """A pair of the memory, whose source is much like a segment's text."""

    source: str
    target: str
    similarity: float

    @property
    def percent(self) -> int:
        """It is below 100, since translators' tools take that for an exact match."""
        return min(99, round(100 * self.similarity))

    def described(self) -> str:
        """On one line, for a comment."""
        source, target = (shorten(text, _LONGEST_QUOTED) for text in (self.source, self.target))
        return f'{self.percent}% like "{source}", which is "{target}"'


class Filling(NamedTuple):
    """What is to be written for a segment."""

    segment: Segment
    texts: tuple[str, ...]  # One for each plural form.
    review: bool = True
    match: str = "decoded"
    near: NearPair | None = None


class Edit(NamedTuple):
    """This text takes the place of the file's text[start:end]."""

    start: int
    end: int
    text: str


def space_before(text: str, place: int) -> str:
    """The line break and the indentation there, so that an addition can be laid out alike."""
    before = text[max(0, place - 200) : place]
    return before[len(before.rstrip()) :]


def edited(text: str, edits: Iterable[Edit]) -> str:
    parts = []
    done = 0
    for edit in sorted(edits, key=lambda edit: (edit.start, edit.end)):
        assert edit.start >= done, "edits never overlap"
        parts.append(text[done : edit.start])
        parts.append(edit.text)
        done = edit.end
    parts.append(text[done:])
    return "".join(parts)
