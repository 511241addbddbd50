"""The entries of a gettext catalogue, with the exact place of each part."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from smtdb._formats.lines import LONGEST_LINE, Faults
from smtdb._formats.streams import INVALID

REMEDY = 'Write it as msgid "text" or msgstr "text", or give --on-error blank.'
_TOKEN = re.compile(
    r"""[\s\ufeff\x1a]*+(?:
        (?P<keyword>msgctxt|msgid_plural|msgid|msgstr(?:\s*\[\s*\d\s*\])?|domain)
        | "(?P<string>(?:[^"\\\r\n]++|\\.)*+)"
        | (?P<comment>\#[^\r\n]*+)
        | (?P<end>\Z))""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"((?:\\[0-3][0-7]{2}|\\[0-7]{1,2}|\\x[0-9a-fA-F]{1,2})+)|\\(.)")
_LETTERS = {"n": "\n", "t": "\t", "r": "\r", "a": "\a", "b": "\b", "f": "\f", "v": "\v"}
_ESCAPES = str.maketrans(
    {sign: f"\\{letter}" for letter, sign in _LETTERS.items()}
    | {'"': '\\"', "\\": "\\\\", "\0": " "}
)
_MOST_COMMENTS = 10_000


class Comment(NamedTuple):
    start: int
    text: str

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def has_flags(self) -> bool:
        return self.text.startswith(("#,", "#="))


@dataclass(slots=True)
class PoEntry:
    line: int = 0  # Of its first keyword.
    comments: list[Comment] = field(default_factory=list)
    fields: dict[str, str] = field(default_factory=dict)  # By keyword, still with their escapes.
    is_bad: bool = False
    first_keyword: int = 0
    first_msgstr: int = 0
    end: int = 0

    @property
    def start(self) -> int:
        if not self.comments:
            return self.first_keyword
        return min(self.comments[0].start, self.first_keyword)

    @property
    def flags(self) -> list[str]:
        listed = (comment.text[2:].split(",") for comment in self.comments if comment.has_flags)
        return [flag.strip() for some in listed for flag in some if flag.strip()]

    @property
    def is_header(self) -> bool:
        return self.fields.get("msgid") == "" and "msgctxt" not in self.fields and not self.is_bad


def entries(lines: Iterable[str], faults: Faults) -> Iterator[PoEntry]:
    """The lines have their ends. Obsolete entries are passed over, with their comments."""
    lexer = _Lexer(faults)
    offset = 0
    for number, line in enumerate(lines, 1):
        lexer.read_line(line, number, offset)
        offset += len(line)
        if lexer.finished:
            yield from lexer.finished
            lexer.finished = []
    if lexer.entry.line:
        yield lexer.entry


class _Lexer:
    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self.finished: list[PoEntry] = []
        self.entry = PoEntry()
        self._keyword = ""  # The one that the next string belongs to.

    def read_line(self, line: str, number: int, offset: int) -> None:
        """`offset` is the line's place in the file."""
        if self.entry.is_bad and not line.strip():
            self._finish_entry()
        at = 0
        while (token := _TOKEN.match(line, at)) and token.lastgroup != "end":
            if not self._take(token, number, offset):
                token = None
                break
            at = token.end()
        if token is None or INVALID in line:
            self._mark_as_bad(line, number, offset, is_parsed=token is not None)

    def _take(self, token: re.Match[str], number: int, offset: int) -> bool:
        """Returns whether the token can stand here."""
        if token.lastgroup == "string":
            return self._take_string(token["string"], end=offset + token.end())
        if token.lastgroup == "comment":
            comment = Comment(offset + token.start("comment"), token["comment"])
            self._take_comment(comment, opens_line=token.start() == 0)
            return True
        keyword = "".join(token["keyword"].split())
        if keyword in ("msgid", "msgctxt") and self._keyword.startswith("msgstr"):
            self._finish_entry()
        if keyword in self.entry.fields:
            return False
        self._keyword = keyword
        if keyword != "domain":
            self._begin_field(keyword, number, offset + token.start("keyword"))
            self.entry.end = offset + token.end()
        return True

    def _take_string(self, string: str, end: int) -> bool:
        keyword = self._keyword
        if keyword and keyword != "domain":
            room = LONGEST_LINE + 1 - len(self.entry.fields[keyword])
            self.entry.fields[keyword] += string[:room]
            self.entry.end = end
        return bool(keyword)

    def _take_comment(self, comment: Comment, opens_line: bool) -> None:
        if opens_line and self._keyword.startswith("msgstr"):
            self._finish_entry()
        if comment.text.startswith("#~"):
            self.entry.comments = []
        elif opens_line and len(self.entry.comments) < _MOST_COMMENTS:
            self.entry.comments.append(comment)

    def _mark_as_bad(self, line: str, number: int, offset: int, is_parsed: bool) -> None:
        """Report the line. If --on-error lets it through, its entry becomes a blank pair."""
        if self._faults.is_sound(number, line):
            self._faults.report(number, "not a line of a gettext catalogue", REMEDY)
        if not is_parsed:
            has_msgid = self._keyword.startswith(("msgid", "msgstr"))
            self._keyword = "msgstr" if has_msgid else "msgid"
        if self._keyword not in self.entry.fields:
            self._begin_field(self._keyword or "msgctxt", number, offset)
        self.entry.is_bad = True
        self.entry.end = offset + len(line.rstrip())

    def _begin_field(self, keyword: str, number: int, place: int) -> None:
        entry = self.entry
        if not entry.line:
            entry.line = number
            entry.first_keyword = place
        if keyword.startswith("msgstr") and not entry.first_msgstr:
            entry.first_msgstr = place
        entry.fields[keyword] = ""

    def _finish_entry(self) -> None:
        self.finished.append(self.entry)
        self.entry = PoEntry()
        self._keyword = ""


def unescaped(text: str, charset: str) -> str:
    def plain(escape: re.Match[str]) -> str:
        return _bytes(escape[1], charset) if escape[1] else _LETTERS.get(escape[2], escape[2])

    return _ESCAPE.sub(plain, text) if "\\" in text else text


def without_escaped_bytes(text: str, charset: str) -> str:
    """Spell out the escaped bytes of a catalogue that changes its character set."""

    def spelled(escape: re.Match[str]) -> str:
        return _bytes(escape[1], charset).translate(_ESCAPES) if escape[1] else escape[0]

    return re.sub(r"(?m)^(?!\s*#).*\\[0-7x].*", lambda line: _ESCAPE.sub(spelled, line[0]), text)


def _bytes(escapes: str, charset: str) -> str:
    codes = escapes.split("\\")[1:]
    raw = bytes(int(code[1:], 16) if code[0] == "x" else int(code, 8) for code in codes)
    return raw.decode(charset, "smtdb-mark")


def written(keyword: str, text: str) -> str:
    """A string of several lines has each on a line of its own."""
    lines = [f'"{line.translate(_ESCAPES)}"' for line in re.findall(r"[^\n]*\n|[^\n]+", text)]
    return f"{keyword} " + "\n".join(lines if len(lines) == 1 else ['""', *lines])
