"""Java's properties, as Properties.load reads them."""

import re
from collections.abc import Hashable, Sequence
from functools import cached_property

from smtdb._formats import backslashes
from smtdb._formats.members import Member, root_of
from smtdb._formats.resources.document import MessageFile
from smtdb._formats.segment import Segment
from smtdb._text.codes import Syntax
from smtdb._text.syntaxes.java import syntax_of_property

_CONTINUED = r"\\\n[ \t\f]*+"
_SPACE = rf"(?:[ \t\f]|{_CONTINUED})*+"
_LINE = re.compile(
    rf"""[ \t\f]*+(?:[\#!][^\n]*+ | (?=\n|\Z)
    | (?P<key>(?:[^\\ \t\f\n=:]|{_CONTINUED}|\\.)*+) (?P<sign>{_SPACE}[=:]?{_SPACE})
        (?P<value>(?:[^\\\n]++|\\[\s\S]?)*+))\n?""",
    re.VERBOSE,
)
_ESCAPE = re.compile(rf"(?P<continued>{_CONTINUED})|(?P<bad>\\u(?![0-9a-fA-F]{{4}}))|\\.")
_ESCAPES = str.maketrans({"\\": r"\\", "\n": r"\n", "\t": r"\t", "\r": r"\r"})
_PAST_ASCII = re.compile(r"[^\0-\x7f]+")
_PAST_LATIN_1 = re.compile(r"[^\0-\xff]+")


class Properties(MessageFile):
    comment_signs = ("#", "")
    keeps_encoding = True
    costs = {r"(?m)^.": 2500}

    def parsed(self) -> Member:
        text = self.file.text
        members = []
        for line in _LINE.finditer(text):
            if line["key"] is not None:
                key = self._plain(line, "key")
                value = self._plain(line, "value")
                start = line.start("key")
                members.append(Member(key, start, line.start("value"), line.end("value"), value))
        return root_of(text, members)

    def _plain(self, line: re.Match[str], part: str) -> str:
        def joined(escape: re.Match[str]) -> str:
            if escape["bad"]:
                number = self.file.text.count("\n", 0, line.start()) + 1
                raise self.faults.fatal(number, r"a \u without its four digits", "Mend it.")
            return "" if escape["continued"] else escape[0]

        return backslashes.unescaped(_ESCAPE.sub(joined, line[part]))

    def outline(self, segments: Sequence[Segment]) -> Sequence[Hashable]:
        """Any stray line would be a key."""
        return list(self.root.members or ())

    def syntax_of(self, text: str, member: Member) -> Syntax:
        return syntax_of_property(text)

    def literal(self, text: str, member: Member, segment: Segment) -> str:
        value = self._encodable(backslashes.without_controls(text.translate(_ESCAPES)))
        value = re.sub(r"\A[ =:]", r"\\\g<0>", value)
        has_sign = self.file.text[member.value_start - 1] in " \t\f=:\n"
        return value if has_sign else f"={value}"

    @cached_property
    def _unsafe(self) -> re.Pattern[str] | None:
        """Older programs read Latin-1, so a file gets only such characters as it has already."""
        if self.file.text.isascii():
            return _PAST_ASCII
        return None if _PAST_LATIN_1.search(self.file.text) else _PAST_LATIN_1

    def _encodable(self, text: str) -> str:
        if self._unsafe is None:
            return text
        return self._unsafe.sub(lambda run: backslashes.by_number(run[0]), text)

    def adopted(self, copy: str, source: object) -> str:
        return self._encodable(copy)

    def in_comment(self, text: str) -> str:
        return self._encodable(text)
