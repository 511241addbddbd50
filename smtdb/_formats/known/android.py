"""Android's string resources: strings, plurals and arrays."""

import re
from collections.abc import Iterator
from functools import cached_property

from smtdb._formats import backslashes, xml, xml_parser
from smtdb._formats.members import Keys, Member, root_of
from smtdb._formats.resources.base import MessageTree, PluralGroup
from smtdb._formats.resources.document import MessageFile
from smtdb._formats.segment import Edit, Segment
from smtdb._formats.xml import Node
from smtdb._text.codes import Syntax, has_words, split
from smtdb._text.syntaxes.android import AndroidText

_LISTS = ("string-array", "array")
_TOKEN = re.compile(
    r"""(?P<escapes>(?:\\u[0-9a-fA-F]{4})+|\\.)|(?P<quote>")|(?P<space>[ \t\n\r]+)""", re.DOTALL
)
_REFERENCE = re.compile(r"\s*[@?]\S+\s*")
_ESCAPES = str.maketrans({"\\": r"\\", "'": r"\'", '"': r"\"", "\n": r"\n", "\t": r"\t"})
_SPACE_THAT_WOULD_GO = re.compile(r"\A | \Z|(?<= ) ")
_COMMENT_AFTER = re.compile(r"(?:[ \t]*+<!--(?:(?!-->).)*+-->[ \t]*+(?=\n))?")
_PREFIX = re.compile(r"(?:<|\s)(\w+):\w+[\s=>]")
_NAMESPACE = re.compile(r"""\sxmlns:\w+\s*=\s*(?:"[^"]*"|'[^']*')""")
_XLIFF = "urn:oasis:names:tc:xliff:document:1.2"


class Android(MessageFile):
    comment_signs = ("<!--", "-->")
    costs = {"<": 900}

    @cached_property
    def _top(self) -> Node:
        return xml_parser.whole_tree(self.file.text, self.faults, "resources")

    def parsed(self) -> Member:
        self._nodes: dict[int, Node] = {}  # Of the members, by their start.
        members = []
        for node in self._top.elements():
            kind = "string-array" if node.tag in _LISTS else node.tag
            attributes = node.attributes
            key = f"{kind} {attributes.get('name')} {attributes.get('product', '')}".rstrip()
            members.append(self._member(key, node))
        return root_of(self.file.text, members)

    def _member(self, key: str, node: Node) -> Member:
        """Its value begins with the sign that ends its start tag."""
        text = self.file.text
        self._nodes[node.start] = node
        value_start = node.start + len(xml.opening_tag(text, node)) - 1
        member = Member(key, node.start, value_start, xml.end_of(text, node))
        if node.inherited("translatable") == "false":
            return member
        items = node.children("item")
        if node.tag in _LISTS:
            listed = {str(k): self._member(str(k), item) for k, item in enumerate(items)}
            return member._replace(members=listed, is_list=True)
        if node.tag == "plurals":
            forms = (self._member(item.attributes.get("quantity", ""), item) for item in items)
            return member._replace(members={form.key: form for form in forms})
        is_string = node.tag == "string" or (node.tag == "item" and node.parent is not self._top)
        if not is_string or (not node.elements() and _REFERENCE.fullmatch(node.text())):
            return member
        return member._replace(text=_shown(self._marked_up(node)))

    def _marked_up(self, node: Node) -> Iterator[str | re.Match[str]]:
        """Its texts and the signs in them. A tag is like a text, and stays as it is written."""
        text = self.file.text
        for item in node.joined_content():
            if isinstance(item, str):
                yield from split(_TOKEN, item)
                continue
            yield _opening(text, item)
            yield from self._marked_up(item)
            yield _closing(text, item)

    def _tags_in(self, node: Node) -> Iterator[str]:
        for element in node.elements():
            yield _opening(self.file.text, element)
            yield _closing(self.file.text, element)
            yield from self._tags_in(element)

    def is_for_source_alone(self, member: Member) -> bool:
        if member.members is None:
            return member.text is None
        return not any(has_words(item.text or "") for item in member.members.values())

    def id_of(self, path: Keys) -> str:
        return ".".join([path[0].split()[1], *path[1:]])

    def plural_groups(self, parent: Member, texts: dict[str, str]) -> Iterator[PluralGroup]:
        return self.by_category("", texts)

    def syntax_of(self, text: str, member: Member) -> Syntax:
        node = self._nodes[member.start]
        is_form = node.parent is not None and node.parent.tag == "plurals"
        holders = node.parent.elements() if node.parent and is_form else [node]
        tags = {tag for holder in holders for tag in self._tags_in(holder) if tag}
        return AndroidText.of(text, frozenset(tags))

    def literal(self, text: str, member: Member, segment: Segment) -> str:
        """Only the source's own tags are written as elements."""
        assert isinstance(segment.syntax, AndroidText)
        node = self._nodes[member.start]
        tags = "|".join(map(re.escape, segment.syntax.elements)) or "(?!)"
        parts = split(re.compile(tags), text)
        content = "".join(_escaped(part) if isinstance(part, str) else part[0] for part in parts)
        content = re.sub(r"\A[@?]", r"\\\g<0>", content)
        content = _SPACE_THAT_WOULD_GO.sub(r"\\u0020", content)
        needs_namespace = "<xliff:" in content and not node.inherited("xliff")
        namespace = f' xmlns:xliff="{_XLIFF}"' if needs_namespace else ""
        return f"{namespace}>{content}</{node.tag}>"

    def head_like(self, member: Member, key: str) -> str:
        return f'<item quantity="{key}"'

    def end_of_line(self, member: Member) -> int:
        comment = _COMMENT_AFTER.match(self.file.text, member.end)
        return comment.end() if comment else member.end

    def adopted(self, copy: str, source: MessageTree) -> str:
        """It declares the namespaces that it needs, if this file's root does not."""
        assert isinstance(source, Android)
        declared = source._top.attributes
        lacking = set(_PREFIX.findall(copy)) & declared.keys() - self._top.attributes.keys()
        end = xml.inside(copy, Node("", {}, 0, None))
        namespaces = {f"xmlns:{prefix}": declared[prefix] for prefix in sorted(lacking)}
        return xml.with_attributes(copy[:end], namespaces) + copy[end:]

    def first_members(self, parent: Member, copies: list[str], indent: str) -> Edit:
        text = self.file.text
        top = self._top
        added = "".join(f"{indent}{copy}\n" for copy in copies)
        if xml.is_empty_tag(text, top):
            whole = f"{xml.opening_tag(text, top)}\n{added}</resources>"
            return Edit(top.start, xml.end_of(text, top), whole)
        return Edit(
            top.closing, top.closing, added if text[top.closing - 1] == "\n" else f"\n{added}"
        )

    def in_comment(self, text: str) -> str:
        return re.sub(r"-(?=-)", "- ", text)

    def declaring_utf8(self, text: str) -> str:
        return xml.declaring_utf8(text)


def _opening(text: str, node: Node) -> str:
    return _NAMESPACE.sub("", " ".join(text[node.start : xml.inside(text, node)].split()))


def _closing(text: str, node: Node) -> str:
    return "" if xml.is_empty_tag(text, node) else text[node.closing : xml.end_of(text, node)]


def _shown(items: Iterator[str | re.Match[str]]) -> str:
    """The text as an app shows it. Outside quotes, a run of space is one, and none at the ends."""
    parts: list[str] = []
    is_quoted = False
    has_space = False
    for item in items:
        if isinstance(item, str):
            text = item
        elif item["quote"]:
            is_quoted = not is_quoted
            continue
        elif item["space"] and not is_quoted:
            has_space = bool(parts)
            continue
        else:
            text = backslashes.unescaped(item[0], letters="nt")
        parts.append(" " + text if has_space else text)
        has_space = False
    return "".join(parts)


def _escaped(text: str) -> str:
    return xml.escaped(backslashes.without_controls(text.translate(_ESCAPES)))
