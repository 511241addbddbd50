"""The inline syntax of CommonMark, with GitHub's tables and strikethrough."""

import re
import unicodedata
from collections.abc import Callable, Iterator, MutableMapping
from functools import cache
from typing import Any

from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from smtdb._text.codes import (
    Code,
    Inner,
    MalformedError,
    Part,
    Role,
    Syntax,
    joined_texts,
    split,
    text_of,
)
from smtdb._text.languages import NONE, Pair
from smtdb._text.spans import Finder
from smtdb._text.syntaxes.html import HtmlKind, HtmlSyntax, tokens
from smtdb._text.wrapping import unwrapped

Rule = Callable[[StateInline, bool], bool]

# What site generators add to CommonMark.
_EXTENSION = re.compile(
    r"""(?P<frame>
              \A\[[\ xX]\]\                             # A task's box
            | \A\[![A-Za-z]+\][^\S\n]*\n?               # [!NOTE]
            | (?:\A|\n)\[\^[^]\s]{1,100}\]:\ ?          # The start of a footnote
            | (?:\A|\n)(?::::+|!!!|\?\?\?)[^\n]*+\n?    # An admonition's first line
            | \n?\{:[^{}\n]{1,200}\}$                   # Kramdown's attributes
            | (?:\A|\n)\{%[^\n]{0,500}?%\}(?:\n|\Z)     # A template's statement
            | \A(?:import|export)\ [^\n]*[;{=].*        # MDX's code
        )
        | \[\^[^]\s]{1,100}\]                           # A footnote's mark
        | \$\$[^$]{1,5000}+\$\$                         # A displayed formula
        | \$(?![\s\d])[^$\n]{1,200}+(?<=\S)\$(?!\d)     # A formula, but not two prices
        | (?<!\S):[a-z0-9_+-]{2,40}:(?!\w)              # :smile:
        | \{\{[^{}]{1,500}+\}\}                         # A template's variable
    """,
    re.VERBOSE | re.DOTALL,
)
_BREAK = re.compile(r" *\\?\n[ \t]*")
_BLOCK_START = re.compile(r"\A(\d{1,9}(?=[.)](?: |$))|(?=[-+](?: |$)|#{1,6}(?: |$)|>))")
_SIGNS = frozenset("\\`*_[]<~")
_DELIMITERS = ("*", "_", "**", "__", "~~")
_ESCAPED = "\udff0"  # Comes before a character that had a backslash, while codes are sought.


def _noting_its_end(rule: Rule) -> Rule:
    def noting(state: StateInline, silent: bool) -> bool:
        count = len(state.tokens)
        has_matched = rule(state, silent)
        if has_matched and len(state.tokens) > count:
            state.tokens[-1].meta["end"] = state.pos
        return has_matched

    return noting


@cache
def parser() -> MarkdownIt:
    """The library keeps no places within a line. These rules note where their tokens end."""
    markdown = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    markdown.validateLink = lambda url: True  # type: ignore[method-assign]
    for name in ("link", "image", "autolink"):
        markdown.inline.ruler.at(name, _noting_its_end(getattr(rules_inline, name)))
    markdown.inline.ruler.at("backticks", _noting_its_end(rules_inline.backtick))
    return markdown


class MarkdownSyntax(Syntax):
    def __init__(self, definitions: MutableMapping[str, Any] | None = None, pair: Pair = NONE):
        """`definitions` is what the parser has gathered of a document's link references."""
        self._definitions = definitions or {}
        self._html = HtmlSyntax(pair)

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        found = parser().inline.parse(message, parser(), self._definitions, [])
        parts: list[Part] = []
        for part in joined_texts(self._without_code_elements(self._parts(message, found))):
            parts += _extensions(part) if isinstance(part, str) else [part]
        return joined_texts(parts)

    def _parts(self, message: str, found: list[Token]) -> Iterator[Part]:
        at = 0
        label_start = 0
        remaining = iter(found)
        for token in remaining:
            start = at
            if token.type == "link_open" and token.markup == "autolink":
                token = next(later for later in remaining if later.type == "link_close")
            at = _end_of(token, message, start)
            text = message[start:at]
            if token.type == "link_open":
                label_start = at
                yield Code(text, Role.OPEN, pair="link")
            elif token.type == "link_close" and token.markup != "autolink":
                closing = _with_label(text, message[label_start:start])
                yield Code(closing, Role.CLOSE, closing, pair="link")
            else:
                yield self._part(token, text)
        if at != len(message):
            raise MalformedError("its markup cannot be placed")

    def _part(self, token: Token, text: str) -> Part:
        if token.type == "text" or token.info == "entity":
            return text
        if token.type == "text_special":
            return _ESCAPED + token.content if len(token.content) == 1 else text
        if token.type == "softbreak":
            return "\n"
        if token.type == "hardbreak":
            return Code(text, Role.FRAME, "break")
        if token.type == "html_inline":
            return self._html.code(text, next(tokens(text)))
        if token.type == "image":
            end = len("![") + len(token.content)
            closing = _with_label(text[end:], token.content)
            return Code(text[:end] + closing, name=closing, inner=(Inner(2, end, self),))
        if token.markup in _DELIMITERS:
            role = Role.OPEN if token.nesting > 0 else Role.CLOSE
            return Code(text, role, token.tag, pair=token.tag)
        return Code(text, name=text)

    def _without_code_elements(self, parts: Iterator[Part]) -> list[Part]:
        """An element such as <kbd> is one code, with all that it holds."""
        found = list(parts)
        kept: list[Part] = []
        place = 0
        while place < len(found):
            part = found[place]
            size = 1
            if isinstance(part, Code) and part.role == Role.OPEN and part.text.startswith("<"):
                ahead = found[place : place + 50]
                texts = [text_of(later).replace(_ESCAPED, "\\") for later in ahead]
                element = next(self._html.items("".join(texts)))
                while element.kind == HtmlKind.LONE and len("".join(texts[:size])) < element.end:
                    size += 1
                if size > 1:
                    is_note = part.pair in ("sup", "sub")
                    part = Code("".join(texts[:size]), name=part.name, clings=is_note)
            kept.append(part)
            place += size
        return kept

    def written(self, parts: list[Part], source: str) -> str:
        """A sign is escaped, unless the source has it as it is and it makes no markup here."""
        parts = _flanking(parts)
        literal = {sign for part in self.parts(source) if isinstance(part, str) for sign in part}
        escaped = set(re.findall(r"\\([^\w\s]|_)", source))
        text = _joined(parts, (_SIGNS - literal) | escaped)
        if _codes(self.parts(text)) != _codes(parts):
            text = _joined(parts, _SIGNS | escaped | {"&", "!"})
        return text if _BLOCK_START.match(source) else _BLOCK_START.sub(r"\1\\", text)

    def requoted(self, stored: str, source: str) -> str:
        return self.written([stored], source)


def _end_of(token: Token, message: str, start: int) -> int:
    if token.type in ("link_close", "image", "code_inline"):
        return int(token.meta["end"])
    if token.type.endswith("break") and (space := _BREAK.match(message, start)):
        return space.end()
    text = "[" if token.type == "link_open" else token.markup or token.content
    if not message.startswith(text, start):
        raise MalformedError("its markup cannot be placed")
    return start + len(text)


def _with_label(closing: str, label: str) -> str:
    """A link that its own text names, as [this] does, needs that name once it is translated."""
    return f"][{' '.join(label.split())}]" if closing in ("]", "][]") else closing


def _extensions(text: str) -> Iterator[Part]:
    for item in split(_EXTENSION, text):
        if isinstance(item, str):
            yield unwrapped(item.replace(_ESCAPED, "").split("\n"))
        else:
            code = item[0].replace(_ESCAPED, "\\")
            yield Code(code, Role.FRAME if item["frame"] else Role.WORD, clings=code[:2] == "[^")


def _codes(parts: list[Part]) -> list[str]:
    return [part.name for part in parts if isinstance(part, Code) and part.name]


def _joined(parts: list[Part], signs: frozenset[str]) -> str:
    return "".join(_escaped(part, signs) if isinstance(part, str) else part.text for part in parts)


def _escaped(text: str, signs: frozenset[str]) -> str:
    """A backslash goes before each sign that is not in an address, an entity or a placeholder."""
    if signs.isdisjoint(text):
        return text
    spans = [span for span in Finder().spans(text) if not span.text.startswith("<")]
    in_spans = {place for span in spans for place in range(span.start, span.end)}
    return "".join(
        "\\" + sign if sign in signs and place not in in_spans else sign
        for place, sign in enumerate(text)
    )


def _flanking(parts: list[Part]) -> list[Part]:
    """CommonMark sees no stress in a_b_c, nor in a**"b"**c. So a pair that touches a letter is
    written with *, and any punctuation at its edges goes outside it."""
    parts = ["", *parts, ""]
    opened: list[int] = []
    for place, part in enumerate(parts):
        if not isinstance(part, Code) or part.text not in _DELIMITERS:
            continue
        if part.role == Role.OPEN:
            opened.append(place)
        elif opened:
            _free(parts, opened.pop(), place)
    return joined_texts(parts)


def _free(parts: list[Part], first: int, last: int) -> None:
    """Rewrite the pair of delimiters at these two places, so that CommonMark sees it."""
    opening = parts[first]
    closing = parts[last]
    assert isinstance(opening, Code) and isinstance(closing, Code)
    touches_before = text_of(parts[first - 1])[-1:].isalnum()
    touches_after = text_of(parts[last + 1])[:1].isalnum()
    mark = opening.text.replace("_", "*") if touches_before or touches_after else opening.text
    before = ""
    after = ""
    if isinstance(inside := parts[first + 1], str):
        parts[first + 1] = inside.lstrip(_edge_signs(inside, touches_before))
        before = inside.removesuffix(text_of(parts[first + 1]))
    elif touches_before and inside.text not in _DELIMITERS:
        before = " "
    if isinstance(inside := parts[last - 1], str):
        parts[last - 1] = inside.rstrip(_edge_signs(inside, touches_after))
        after = inside.removeprefix(text_of(parts[last - 1]))
    elif touches_after and inside.text not in _DELIMITERS:
        after = " "
    parts[first] = opening._replace(text=before + mark)
    parts[last] = closing._replace(text=mark + after)


def _edge_signs(text: str, with_punctuation: bool) -> str:
    categories = "ZPS" if with_punctuation else "Z"
    return "".join(sign for sign in text if unicodedata.category(sign)[0] in categories)
