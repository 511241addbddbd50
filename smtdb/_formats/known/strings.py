"""Apple's .strings files: "key" = "value"; with comments as in C."""

import re

from smtdb._formats import backslashes
from smtdb._formats.members import Member, opens_line, root_of
from smtdb._formats.resources.document import MessageFile
from smtdb._formats.segment import Segment
from smtdb._text.codes import Syntax
from smtdb._text.syntaxes.directives import apple_syntax

_COMMENT = r"(?:/\*(?>.*?\*/)|//[^\n]*+)"
_GAP = rf"(?:\s|{_COMMENT})*+"
_STRING = r"""(?:"(?:[^"\\]++|\\.)*+"|[\w$/:.-]++)"""
_ENTRY = re.compile(
    rf"(?P<key>{_STRING}){_GAP}(?P<rest>(?:={_GAP}(?P<value>{_STRING}){_GAP})?;)", re.DOTALL
)
_BETWEEN = re.compile(rf"(?P<comment>{_COMMENT})|\s++", re.DOTALL)
_COMMENT_AFTER = re.compile(rf"(?:[ \t]*+{_COMMENT}[ \t]*+(?=\n|\Z))?")
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n", "\t": r"\t", "\r": r"\r"})


class Strings(MessageFile):
    comment_signs = ("/*", "*/")
    keeps_encoding = True
    costs = {'"': 700}

    def parsed(self) -> Member:
        text = self.file.text
        members = []
        at = 0
        comment_start = None
        while at < len(text):
            if between := _BETWEEN.match(text, at):
                at = between.end()
                if between["comment"] and comment_start is None:
                    comment_start = between.start() if opens_line(text, between.start()) else None
                elif not between["comment"] and between[0].count("\n") > 1:
                    comment_start = None
                continue
            entry = _ENTRY.match(text, at)
            if entry is None:
                line = text.count("\n", 0, at) + 1
                raise self.faults.fatal(line, "not an entry", 'Write it as "key" = "text";')
            members.append(_member(entry)._replace(comment_start=comment_start))
            comment_start = None
            at = entry.end()
        return root_of(text, members)

    def syntax_of(self, text: str, member: Member) -> Syntax:
        return apple_syntax(text)

    def literal(self, text: str, member: Member, segment: Segment) -> str:
        has_value = self.file.text[member.value_start] != ";"
        escaped = backslashes.without_controls(text.translate(_ESCAPES), "U")
        return f'"{escaped}";' if has_value else f' = "{escaped}";'

    def end_of_line(self, member: Member) -> int:
        comment = _COMMENT_AFTER.match(self.file.text, member.end)
        return comment.end() if comment else member.end

    def in_comment(self, text: str) -> str:
        return text.replace("*/", "* /")


def _member(entry: re.Match[str]) -> Member:
    """A key that has no value stands for itself."""
    key = _unquoted(entry["key"])
    if entry["value"] is None:
        return Member(key, entry.start(), entry.start("rest"), entry.end(), key)
    return Member(key, entry.start(), entry.start("value"), entry.end(), _unquoted(entry["value"]))


def _unquoted(string: str) -> str:
    return backslashes.unescaped(string[1:-1]) if string.startswith('"') else string
