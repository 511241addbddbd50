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
        return (
            min(self.comments[0].start, self.first_keyword) if self.comments else self.first_keyword
        )

    @property
    def flags(self) -> list[str]:
        listed = (comment.text[2:].split(",") for comment in self.comments if comment.has_flags)
        return [flag.strip() for some in listed for flag in some if flag.strip()]

    @property
    def is_header(self) -> bool:
        return self.fields.get("msgid") == "" and "msgctxt" not in self.fields and not self.is_bad


def entries(lines: Iterable[str], faults: Faults) -> Iterator[PoEntry]:
    """The lines have their ends. Obsolete entries are passed over, with their comments."""
    entry = PoEntry()
    keyword = ""
    offset = 0
    for number, line in enumerate(lines, 1):
        if entry.is_bad and not line.strip():
            yield entry
            entry, keyword = PoEntry(), ""
        at = 0
        is_legible = INVALID not in line
        while (token := _TOKEN.match(line, at)) and token.lastgroup != "end":
            word, string, comment, _ = token.groups()
            opens_entry = word in ("msgid", "msgctxt") or comment and not at
            if opens_entry and keyword.startswith("msgstr"):
                yield entry
                entry, keyword = PoEntry(), ""
            if word == "domain":
                keyword = word
            elif word and (word := "".join(word.split())) not in entry.fields:
                keyword = word
                _begin(entry, word, number, offset + token.start("keyword"))
                entry.end = offset + token.end()
            elif string is not None and keyword:
                if keyword != "domain":
                    entry.fields[keyword] += string[: LONGEST_LINE + 1 - len(entry.fields[keyword])]
                    entry.end = offset + token.end()
            elif comment:
                if comment.startswith("#~"):
                    entry.comments = []
                elif not at and len(entry.comments) < _MOST_COMMENTS:
                    entry.comments.append(Comment(offset + token.start("comment"), comment))
            else:
                token = None
                break
            at = token.end()
        if token is None or not is_legible:
            if faults.is_sound(number, line):
                faults.report(number, "not a line of a gettext catalogue", REMEDY)
            if token is None:
                is_late = keyword.startswith("msg") and keyword != "msgctxt"
                keyword = "msgstr" if is_late else "msgid"
            if keyword not in entry.fields:
                _begin(entry, keyword or "msgctxt", number, offset)
            entry.is_bad = True
            entry.end = offset + len(line.rstrip())
        offset += len(line)
    if entry.line:
        yield entry


def _begin(entry: PoEntry, keyword: str, number: int, place: int) -> None:
    if not entry.line:
        entry.line = number
        entry.first_keyword = place
    if keyword.startswith("msgstr") and not entry.first_msgstr:
        entry.first_msgstr = place
    entry.fields[keyword] = ""


def unescaped(text: str, charset: str) -> str:
    def plain(escape: re.Match[str]) -> str:
        return _bytes(escape[1], charset) if escape[1] else _LETTERS.get(escape[2], escape[2])

    return _ESCAPE.sub(plain, text) if "\\" in text else text


def without_escaped_bytes(text: str, charset: str) -> str:
    """For a catalogue that changes its character set."""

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
