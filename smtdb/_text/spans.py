"""Protected spans: text that is not language, and must come back from translation as it went in.

The tokeniser sees each span as one character, a Unicode noncharacter that stands for its kind.
"""

import html
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._text import span_patterns, tags


class Kind(IntEnum):
    LETTER = 0  # An entity inside a word. It is read as its letter, and is no span.
    PLACEHOLDER = 1
    OPEN = 2
    CLOSE = 3
    BREAK = 4  # No word crosses it.
    ENTITY = 5
    ADDRESS = 6
    PROTECTED = 7


# What the models see, from kind 1 on.
WORDS = ("<placeholder>", "<tag>", "</tag>", "<break>", "<entity>", "<address>", "<protected>")
BEFORE_MARKS = ord(span_patterns.MARKS[0]) - 1  # A kind's character is this plus its number.

_WORDLIKE = {Kind.PLACEHOLDER, Kind.ADDRESS, Kind.PROTECTED}
_JOINS = re.compile(r"x|[!-/:-@\[-`{-~]{0,3}")  # Two spans with just this between them are one.
_KIND_OF_GROUP = {
    "BREAK": Kind.BREAK,
    "frame": Kind.BREAK,
    "ENTITY": Kind.ENTITY,
    "PLACEHOLDER": Kind.PLACEHOLDER,
    "number": Kind.PLACEHOLDER,
    "ADDRESS": Kind.ADDRESS,
}
_MOSES = {"&amp;", "&#124;", "&lt;", "&gt;", "&apos;", "&quot;", "&#91;", "&#93;"}
_BLOCKS = """article blockquote body br caption dd div dl dt footer form h1 h2 h3 h4 h5 h6 head
    header hr html li nav ol option p pre section table tbody td th thead title tr ul"""
BLOCKS = frozenset(_BLOCKS.split())
_AS_TAGS: dict[int, tags.Tag] = {Kind.OPEN: tags.Tag(opens="*"), Kind.CLOSE: tags.Tag(closes="*")}


class Span(NamedTuple):
    start: int
    end: int
    kind: Kind
    text: str

    @property
    def character(self) -> str:
        return chr(BEFORE_MARKS + self.kind) if self.kind else html.unescape(self.text)


class Finder:
    """Finds the built-in spans, and those that match the user's patterns in `protect`.

    In `tokenized` text, Moses's escapes are words. `letters` are the user's word characters.
    """

    def __init__(
        self, protect: Sequence[str] = (), tokenized: bool = False, letters: str = ""
    ) -> None:
        self._users_patterns = [_compiled(pattern) for pattern in protect]
        self._is_tokenized = tokenized
        self._as_letters = dict.fromkeys(map(ord, letters), "a")

    def in_lines(self, lines: list[str]) -> dict[int, list[Span]]:
        """The spans of each line that has any, by the line's number."""
        rows: Iterable[int] = range(len(lines))
        if not self._users_patterns:
            rows = span_patterns.lines_worth_searching(lines)
        return {row: found for row in rows if (found := self.spans(lines[row]))}

    def spans(self, line: str) -> list[Span]:
        """The spans of a line, in order. No two overlap."""
        return _merged(line, self.apart(line))

    def apart(self, line: str) -> list[Span]:
        """The same before any are joined, so that each of %Y-%m-%d is a span."""
        found = _with_tags_paired(self._matches(line))
        for pattern in self._users_patterns:
            for match in pattern.finditer(line):
                if text := match[0].strip():
                    start = line.index(text, match.start())
                    found.append(Span(start, start + len(text), Kind.PROTECTED, text))
        return sorted(found, key=lambda span: (span.start, -span.end))

    def census(self, line: str) -> Counter[str]:
        """How often the text of each built-in span occurs."""
        return Counter(match[0] for match in self._matches(line))

    def _matches(self, line: str) -> list[re.Match[str]]:
        matches = span_patterns.pattern_for(line).finditer(line)
        return [match for match in matches if not self._is_word(match)]

    def _is_word(self, match: re.Match[str]) -> bool:
        if match.lastgroup == "ADDRESS":
            return match[0].translate(self._as_letters).isalnum()
        if match.lastgroup != "ENTITY":
            return False
        if self._is_tokenized:
            return match[0] in _MOSES or _is_letter(match)
        # Moses cuts text into l&apos; eau and dog &apos;s.
        return match[0] == "&apos;" and _letters_beside(match) == 1


def pairs_among(kinds: Iterable[int]) -> dict[int, int]:
    """The partner of each tag among the tokens of a line, given their kinds."""
    return tags.partners(_AS_TAGS.get(kind, tags.Tag()) for kind in kinds)


def is_positional(text: str) -> bool:
    """Is it filled by its place among the others, as %s is?"""
    return bool(span_patterns.POSITIONAL.search(text.replace("%%", "")))


def marked(line: str, spans: list[Span]) -> str:
    """The line with one character in the place of each span."""
    parts = []
    done = 0
    for span in spans:
        parts += [line[done : span.start], span.character]
        done = span.end
    return "".join(parts) + line[done:]


def _compiled(pattern: str) -> re.Pattern[str]:
    try:
        return re.compile(pattern)
    except (re.error, OverflowError, RecursionError) as error:
        raise SmtError(
            f"--protect {pattern} is not a regular expression ({error}).\n"
            "Write it as for Python's re, with a backslash before each of ( [ { . * + ? $ |."
        ) from None


def _neighbours(match: re.Match[str]) -> tuple[str, str]:
    start, end = match.span()
    return match.string[start - 1 : start], match.string[end : end + 1]


def _letters_beside(match: re.Match[str]) -> int:
    before, after = _neighbours(match)
    return before.isalpha() + after.isalpha()


def _is_letter(match: re.Match[str]) -> bool:
    """Whether this is an entity inside a word, as in caf&eacute; and l&#39;eau."""
    if match.lastgroup != "ENTITY":
        return False
    character = html.unescape(match[0])
    if character in ("'", "’"):
        return _letters_beside(match) == 2
    return len(character) == 1 and character.isalpha() and _letters_beside(match) > 0


def _with_tags_paired(found: list[re.Match[str]]) -> list[Span]:
    """Tags that nest are a pair, which moves with its words."""
    partners = tags.partners(map(_tag_of, found))
    spans = []
    for place, match in enumerate(found):
        if place in partners:
            kind = Kind.OPEN if place < partners[place] else Kind.CLOSE
        else:
            kind = _kind_alone(match)
        spans.append(Span(match.start(), match.end(), kind, match[0]))
    return spans


def _tag_of(match: re.Match[str]) -> tags.Tag:
    if match.lastgroup != "tag" or (name := match["name"].lower()) in BLOCKS:
        return tags.Tag()
    if match[0].startswith("</"):
        return tags.Tag(closes=name)
    return tags.Tag() if match[0].endswith("/>") else tags.Tag(opens=name)


def _kind_alone(match: re.Match[str]) -> Kind:
    """The kind of a span that is not one of a pair of tags."""
    if _is_letter(match):
        return Kind.LETTER
    if match.lastgroup in _KIND_OF_GROUP:
        return _KIND_OF_GROUP[match.lastgroup]
    # A tag stands for a word if it is spaced like one.
    is_glued = "".join(_neighbours(match)).strip(" \"'.,;:!?()«»“”")
    is_break = is_glued or match[0].startswith("</") or match["name"].lower() in BLOCKS
    return Kind.BREAK if is_break else Kind.PLACEHOLDER


def _merged(line: str, spans: list[Span]) -> list[Span]:
    """Spans that overlap are one, and so are the parts of %Y-%m-%d or {name}.txt."""
    merged: list[Span] = []
    for place, span in enumerate(spans):
        if span.kind == Kind.PLACEHOLDER:
            next_start = spans[place + 1].start if place + 1 < len(spans) else len(line)
            if ending := span_patterns.FILE_ENDING.match(line, span.end, max(span.end, next_start)):
                span = span._replace(end=ending.end())
        if merged and (joined := _joined(line, merged[-1], span)):
            merged[-1] = joined
        else:
            merged.append(span)
    return [Span(start, end, kind, line[start:end]) for start, end, kind, _ in merged]


def _joined(line: str, first: Span, second: Span) -> Span | None:
    """One span for the two, if they overlap or nearly touch. Its text is not brought up to date."""
    if second.end <= first.end and first.kind != Kind.LETTER:
        return first
    if second.start < first.end:
        return first._replace(end=max(first.end, second.end), kind=Kind.PROTECTED)
    are_wordlike = first.kind in _WORDLIKE and second.kind in _WORDLIKE
    if are_wordlike and _JOINS.fullmatch(line, first.end, second.start):
        return first._replace(end=second.end)
    return None
