"""Protected spans: text that is not language, and must come back from translation as it went in.

The tokeniser sees each span as one character, a Unicode noncharacter that stands for its kind.
Every pattern is bounded or possessive, so that the time to search a line grows with its length.
"""

import html
import re
import string
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from functools import cache
from itertools import chain, filterfalse
from typing import NamedTuple

import numpy as np

from smtdb._errors import SmtError
from smtdb._text import tags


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
MARKS = "\ufdd1-\ufdd7"  # Their characters, as a range.
BEFORE_MARKS = 0xFDD0

_CONVERSION = r"[-+#0']{0,4}(?:\d{1,3}|\*)?(?:\.(?:\d{1,3}|\*))?(?:hh|ll|[hlLqjzt](?=[diouxXf]))?"
_BRACES = r"\{(?:[^{}\n]|\{[^{}\n]{0,200}\}){0,200}+\}"
_NAME = r"[A-Za-z_][A-Za-z0-9_]*+"
_PLACEHOLDER = rf"""
    %% | %[A-Z_][A-Z0-9_]++% | %[a-z_]{{3,}}+%(?![a-z(\d])
    | %(?:\d{{1,2}}\$|\([^()\s]{{1,100}}\)|<\w{{1,100}}>){_CONVERSION}[a-zA-Z@]
    | (?<!\d)%{_CONVERSION}[a-zA-Z@] | %{_CONVERSION}[sdif](?![^\W\d])  # Not 10%ige.
    | %L?\d{{1,2}}(?!\d) | <%.{{0,200}}?%> | \{{\{{\{{[^{{}}]{{0,200}}\}}\}}\}} | [%$#]?{_BRACES}
    | \${_NAME}\$? | \$\({_NAME}\) | \$[1-9](?![0-9]|[.,]\d)
    | \[X\d{{1,9}}X\] | \[\[\w{{1,100}}\]\] | (?<![^\s"'(]):[a-z_]\w++:?
    | (?<!\w)__[A-Za-z]\w*+(?<=__)
"""
_STEP = r"[\w.~+%-]*[\w~]"  # Of a path.
_COMMON = "com|org|net|edu|gov|txt|pdf|csv|xml|zip|png|jpg|doc|exe|py|js|css|md|po|sh|io"
_EXTENSION = r"\.(?:[a-z][a-z0-9_]|[A-Z][A-Z0-9_]|(?:[ch]|7z)\b)[A-Za-z0-9_]*+"
# Scripts without spaces run straight into a file's name.
_IN_NAME = r"[^\W\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff]"
_IN_URL = r"""[^\s<>"'`“”‘’«»(){}\[\]\u3000-\u303f\uff00-\uff65]"""
_ADDRESS = rf"""
    (?:(?<![a-zA-Z0-9+.-])[a-zA-Z][a-zA-Z0-9+.-]{{1,20}}://|(?<![\w.])(?:www\.|mailto:))
        (?:{_IN_URL}|\({_IN_URL}{{0,200}}\)|\[{_IN_URL}{{0,200}}\]|{_BRACES}|'(?=\w))*(?<![.,;:!?…])
    | (?<![\w\\])(?:[A-Za-z]:|\\)\\
        (?:[^\s\\<>"|]{{1,100}}(?:\ [^\s\\<>"|:]{{1,100}}){{0,2}}\\)*+(?:{_STEP})?
    | (?<![\w/<.~)\]}}%])(?:~|\.\.?)?(?:/(?:{_STEP}|{_BRACES}|<[\w:]{{1,50}}>))++/?
    | (?<!{_IN_NAME})(?<![.-])(?:
        (?:{_IN_NAME}|[.+-]){{1,64}}+@[A-Za-z0-9-]++(?:\.[A-Za-z0-9-]++)*+
        | (?!(?:\w{{1,3}}\.(?!(?:{_COMMON})\b)){{2,}}+(?!\w))  # Not p.ex. or EE.UU.
          (?:{_IN_NAME}(?:{_IN_NAME}|[./-]){{0,200}}|\*|(?<![^\s"'(“«>])){_EXTENSION}
          (?:\.[A-Za-z0-9_]++)*+(?::\d{{2,5}})?(?:/{_IN_URL}*(?<![.,;:!?…]))?
        | [@\#][^\W\d]\w*+ | --[a-z][a-z0-9-]++(?<!-)(?=[\s=,.;:)'"`]|$)
    )
    | `[^`\s]{{1,200}}`
"""
TAG = r"""
    </?(?P<name>[A-Za-z][\w:.-]{0,50}+|\d{1,3})
    (?:\s(?:"[^"<]{0,2000}+"|'[^'<]{0,2000}+'|[^<>]){0,2000}+)?/?>
"""
_BREAK = rf"""
    <!--.{{0,2000}}?--> | <[!?][A-Za-z\[][^<>]{{0,2000}}+> | \{{%.{{0,200}}?%\}}
    | \{{\{{?\s?[\#/^][^{{}}]{{0,200}}\}}\}}? | \{{\{{\s?else\s?\}}\}} | \\[nrt] | [{MARKS}]
"""
_ENTITY = r"&(?:[A-Za-z][A-Za-z0-9]{1,31}|\#\d{1,7}|\#[xX][0-9a-fA-F]{1,6});"
_SPAN = rf"""
    (?P<BREAK>{_BREAK}) | (?P<tag>{TAG}) | (?P<ENTITY>{_ENTITY})
    | (?P<PLACEHOLDER>{_PLACEHOLDER}) | (?P<ADDRESS>{_ADDRESS})
"""
# ICU's {n, plural, one {# file} other {# files}}: the frame is kept, and each message translated.
_CHOICE = r"\{\s*+\w++\s*+,\s*+(?:plural|select|selectordinal)\s*+,(?:\s*+offset:\d+)?"
_FRAME = rf"(?P<frame>(?:{_CHOICE}|\}})\s*+=?\w++\s*+\{{|\}}) | (?P<number>\#(?!\w))"

# Only a line with one of these signs, or with one of these pairs, is searched.
_SIGNS, _PAIRS = "%{$<&@#/\\_[`", ((".:", string.ascii_letters + "7"), ("-", "-"))
_NEAR = re.escape(_SIGNS + ".:-}") + MARKS
_GATE = rf"(?=[^\s{_NEAR}]{{0,250}}+[{_NEAR}])"  # Most places are passed over at once.
_CLASSES = bytes(
    sum((chr(code) in own) << bit for bit, own in enumerate((_SIGNS, *chain(*_PAIRS))))
    for code in range(256)
)
_FILE_ENDING = re.compile(rf"(?:{_EXTENSION}|[/_][\w-]++)++")
_JOINS = re.compile(r"x|[!-/:-@\[-`{-~]{0,3}")  # Two spans with just this between are one.
_MOSES = {"&amp;", "&#124;", "&lt;", "&gt;", "&apos;", "&quot;", "&#91;", "&#93;"}
_BLOCKS = """article blockquote body br caption dd div dl dt footer form h1 h2 h3 h4 h5 h6 head
    header hr html li nav ol option p pre section table tbody td th thead title tr ul"""
BLOCKS = frozenset(_BLOCKS.split())
_POSITIONAL = re.compile(rf"%{_CONVERSION}[a-zA-Z@]|\{{(?:[:!][^{{}}]*)?\}}")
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
    """`own` has a user's patterns. In `tokenized` text, Moses's escapes are words."""

    def __init__(self, own: Sequence[str] = (), tokenized: bool = False, letters: str = "") -> None:
        self._own, self._tokenized = list(map(_compiled, own)), tokenized
        self._letters = dict.fromkeys(map(ord, letters), "a")

    def in_lines(self, lines: list[str]) -> dict[int, list[Span]]:
        """By the number of each line that has any."""
        likely = range(len(lines)) if self._own else _with_signs(lines)
        return {row: found for row in likely if (found := self.spans(lines[row]))}

    def spans(self, line: str) -> list[Span]:
        """In order, and apart."""
        found = _with_tags_paired(self._matches(line))
        for pattern in self._own:
            for match in pattern.finditer(line):
                if text := match[0].strip():
                    start = line.index(text, match.start())
                    found.append(Span(start, start + len(text), Kind.PROTECTED, text))
        return _merged(line, sorted(found, key=lambda span: (span.start, -span.end)))

    def census(self, line: str) -> Counter[str]:
        """The text of each built-in span."""
        return Counter(match[0] for match in self._matches(line))

    def _matches(self, line: str) -> Iterator[re.Match[str]]:
        frame = f"{_FRAME} |" if "{" in line and re.search(_CHOICE, line) else ""
        return filterfalse(self._is_word, _pattern(frame).finditer(line))

    def _is_word(self, match: re.Match[str]) -> bool:
        if match.lastgroup == "ENTITY":
            if self._tokenized:
                return match[0] in _MOSES or _is_letter(match)
            # As Moses cuts l&apos; eau and dog &apos;s.
            return match[0] == "&apos;" and sum(map(str.isalpha, _neighbours(match))) == 1
        return match.lastgroup == "ADDRESS" and match[0].translate(self._letters).isalnum()


def pairs_among(kinds: Iterable[int]) -> dict[int, int]:
    """The partner of each tag among the tokens of a line, given their kinds."""
    return tags.partners(_AS_TAGS.get(kind, tags.Tag()) for kind in kinds)


def is_positional(text: str) -> bool:
    """Is it filled by its place among the others, as %s is?"""
    return bool(_POSITIONAL.search(text.replace("%%", "")))


def marked(line: str, spans: list[Span]) -> str:
    parts, done = [], 0
    for span in spans:
        parts += [line[done : span.start], span.character]
        done = span.end
    return "".join(parts) + line[done:]


@cache
def _pattern(frame: str) -> re.Pattern[str]:
    return re.compile(f"{_GATE}(?:{frame} {_SPAN})", re.VERBOSE | re.DOTALL)


def _with_signs(lines: list[str]) -> list[int]:
    text = " ".join(lines) + " "
    for kind in Kind:
        text = text.replace(chr(BEFORE_MARKS + kind), "%")
    classes = np.frombuffer(text.encode("latin-1", "replace").translate(_CLASSES), np.uint8)
    is_sign = classes[:-1] & (classes[1:] >> 1 & 0b1010 | 1)
    ends = np.cumsum(np.fromiter(map(len, lines), np.int64, len(lines)) + 1)
    return list(np.unique(np.searchsorted(ends, np.flatnonzero(is_sign > 0), "right")).tolist())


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


def _is_letter(match: re.Match[str]) -> bool:
    """As in caf&eacute; and l&#39;eau."""
    letter = html.unescape(match[0]) if match.lastgroup == "ENTITY" else ""
    beside = sum(map(str.isalpha, _neighbours(match)))
    return len(letter) == 1 and (beside == 2 and letter in "'’" or beside > 0 and letter.isalpha())


def _with_tags_paired(matches: Iterator[re.Match[str]]) -> list[Span]:
    """Tags that nest are a pair, which moves with its words."""
    found = list(matches)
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
    group = match.lastgroup or ""
    if _is_letter(match):
        return Kind.LETTER
    if group != "tag":
        return Kind[{"frame": "BREAK", "number": "PLACEHOLDER"}.get(group, group)]
    # A tag stands for a word if it is spaced like one.
    is_glued = "".join(_neighbours(match)).strip(" \"'.,;:!?()«»“”")
    is_break = is_glued or match[0].startswith("</") or match["name"].lower() in BLOCKS
    return Kind.BREAK if is_break else Kind.PLACEHOLDER


def _merged(line: str, spans: list[Span]) -> list[Span]:
    """Spans that overlap are one, and so are the parts of %Y-%m-%d or {name}.txt."""
    merged: list[Span] = []
    wordlike = (Kind.PLACEHOLDER, Kind.ADDRESS, Kind.PROTECTED)
    for span, following in zip(spans, [*spans[1:], None], strict=False):
        start, end, kind, _ = span
        limit = following.start if following else len(line)
        if kind == Kind.PLACEHOLDER and (ending := _FILE_ENDING.match(line, end, max(end, limit))):
            end = ending.end()
        if merged and (last := merged[-1]).end > start:
            is_inside = end <= last.end and last.kind
            kind = last.kind if is_inside else Kind.PROTECTED
            start, end = merged.pop().start, max(end, last.end)
        elif (
            merged and {last.kind, kind} <= {*wordlike} and _JOINS.fullmatch(line, last.end, start)
        ):
            start, kind = merged.pop().start, last.kind
        merged.append(Span(start, end, kind, ""))
    return [span._replace(text=line[span.start : span.end]) for span in merged]
