"""Fluent's messages and terms. Each has a member for its value, and one for each attribute."""

import re

from fluent.syntax import ast, parse

from smtdb._formats.members import Member, opens_line, root_of
from smtdb._formats.resources.document import MessageFile
from smtdb._formats.segment import Segment
from smtdb._text.codes import Syntax
from smtdb._text.syntaxes import fluent

# Attributes for the program, and not for its users.
_SETTING = re.compile(r"(?i).*accesskey|key|keycode|commandkey|modifiers|style")


class FluentFile(MessageFile):
    comment_signs = ("#", "")
    takes_byte_order_mark = False
    costs = {"=": 4000}

    def parsed(self) -> Member:
        text = self.file.text
        try:
            entries = parse(text).body
        except RecursionError:
            raise self.faults.fatal(1, "braces are nested too deeply", "Flatten them.") from None
        members = []
        for entry in entries:
            if isinstance(entry, ast.Junk):
                (fault, *_) = entry.annotations
                line = text.count("\n", 0, _span(fault).start) + 1
                raise self.faults.fatal(line, f"not valid Fluent ({fault.message})", "Mend it.")
            if isinstance(entry, ast.Message | ast.Term):
                members.append(self._entry(entry))
        return root_of(text, members)

    def _entry(self, entry: ast.Message | ast.Term) -> Member:
        """A term's attributes, such as its gender, are its language's own."""
        is_term = isinstance(entry, ast.Term)
        key = f"-{entry.id.name}" if is_term else entry.id.name
        start = _span(entry.id).end - len(key)
        parts = [self._part("", start, entry.value)] if entry.value else []
        for attribute in () if is_term else entry.attributes:
            part = self._part(attribute.id.name, _span(attribute).start, attribute.value)
            parts.append(part._replace(text=None) if _SETTING.fullmatch(part.key) else part)
        return Member(
            key=key,
            start=start,
            value_start=_span(entry.id).end,
            end=self._end_of(entry),
            members={part.key: part for part in parts},
            comment_start=_span(entry).start if entry.comment else None,
        )

    def _part(self, key: str, start: int, pattern: ast.Pattern) -> Member:
        value_start = self.file.text.index("=", start) + 1
        return Member(key, start, value_start, self._end_of(pattern), fluent.message_of(pattern))

    def _end_of(self, node: ast.SyntaxNode) -> int:
        span = _span(node)
        return span.start + len(self.file.text[span.start : span.end].rstrip(" \n"))

    def is_whole(self, member: Member) -> bool:
        return member.members is not None and member is not self.root

    def can_join(self, member: Member) -> bool:
        """A value cannot follow attributes."""
        return member.key != ""

    def indent(self, member: Member) -> str:
        """That of an attribute, for one that is to follow it."""
        is_attribute = self.file.text[member.start] == "."
        if is_attribute and opens_line(self.file.text, member.start):
            return super().indent(member)
        return "    " if member.key == "" else ""

    def syntax_of(self, text: str, member: Member) -> Syntax:
        return fluent.FLUENT

    def literal(self, text: str, member: Member, segment: Segment) -> str:
        return fluent.after_equals_sign(text, self.indent(member) if member.key else "")


def _span(node: ast.SyntaxNode) -> ast.Span:
    assert node.span is not None
    return node.span
