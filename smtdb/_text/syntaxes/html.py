"""HTML's tags, and the syntax of a run of text with its inline elements."""

import html
import re
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from smtdb._text import languages
from smtdb._text.codes import Code, Inner, Part, Role, Syntax, has_words, joined_texts, split
from smtdb._text.languages import NONE, Pair
from smtdb._text.message import pairs_among
from smtdb._text.syntaxes.guessed import with_markup

SPACES = " \t\n\r\f"
VOID = frozenset("area base br col embed hr img input link meta source track wbr".split())
# Nothing within these is a tag.
_RAW_TEXT = frozenset("script style textarea xmp iframe noembed noframes".split())
# What is within these is not prose.
_VERBATIM = _RAW_TEXT | frozenset("code kbd math pre rp rt samp svg tt var".split())
_CLOSED_BY_A_TWIN = frozenset("p li td th dd dt option rp rt".split())
READ_ATTRIBUTES = frozenset(
    """alt title placeholder label abbr aria-label aria-description aria-placeholder
    aria-roledescription aria-valuetext""".split()
)
# An icon font draws the picture that the element's text names.
_UNTRANSLATED_CLASS = re.compile(r"(?<!\S)(notranslate(?!\S)|(google|material)-(icons|symbols))")

_MARKUP = re.compile(
    r"""<!--.*?(?:--!?>|\Z)
    | <(?P<slash>/?)(?P<name>[A-Za-z][^\s/>]*+)
        (?:=\s*+(?:"[^"]*+"?|'[^']*+'?) | [^>])*+ (?:>|\Z)
    | <[!?/%][^>]*+(?:>|\Z)""",
    re.VERBOSE | re.DOTALL,
)
_ATTRIBUTE = re.compile(r"""([^\s/>=]++)(?:\s*+=\s*+("[^"]*+"|'[^']*+'|[^\s>]*+))?""")
_MATCHES_NOTHING = r"(?!)"
_ENTITY = re.compile(r"&(?:\w{2,32}|#\d{1,7}|#[xX][0-9a-fA-F]{1,6});")


class HtmlKind(Enum):
    TEXT = "text"
    OPEN = "a start tag"
    CLOSE = "an end tag"
    LONE = "a tag without content, a comment, or a whole element that is not translated"


class Attribute(NamedTuple):
    value: str
    start: int  # Of its value, with any quotes.
    end: int


class Item(NamedTuple):
    start: int
    end: int
    kind: HtmlKind
    name: str = ""
    attributes: dict[str, Attribute] = {}

    def value(self, name: str) -> str:
        return self.attributes[name].value if name in self.attributes else ""


def tokens(text: str) -> Iterator[Item]:
    """Every tag, comment and text. A tag that never ends takes all the rest, as in a browser."""
    done = 0
    while match := _MARKUP.search(text, done):
        if match.start() > done:
            yield Item(done, match.start(), HtmlKind.TEXT)
        item = _item(match)
        yield item
        done = item.end
        if item.kind == HtmlKind.OPEN and item.name in _RAW_TEXT:
            closing = re.compile(rf"(?i)</{item.name}[\s/>]|\Z").search(text, done)
            assert closing is not None
            yield Item(done, closing.start(), HtmlKind.LONE)
            done = closing.start()
    if done < len(text):
        yield Item(done, len(text), HtmlKind.TEXT)


def _item(match: re.Match[str]) -> Item:
    start, end = match.span()
    name = (match["name"] or "").lower()
    if match["slash"] or not name:
        return Item(start, end, HtmlKind.CLOSE if name else HtmlKind.LONE, name)
    attributes: dict[str, Attribute] = {}
    for found in _ATTRIBUTE.finditer(match.string, match.end("name"), end):
        place = found.span(2) if found[2] else (found.end(), found.end())
        value = ATTRIBUTE.unquoted(found[2] or "")
        attributes.setdefault(found[1].lower(), Attribute(value, *place))
    is_lone = name in VOID or match[0].endswith("/>")
    return Item(start, end, HtmlKind.LONE if is_lone else HtmlKind.OPEN, name, attributes)


def _end_of(items: list[Item], first: int) -> int:
    """The place of an element's last item.

    That is its end tag. Without one, it ends before its parent does, or before its twin starts,
    as one <li> ends at the next.
    """
    opened = [items[first].name]
    for place in range(first + 1, len(items)):
        kind = items[place].kind
        name = items[place].name
        is_twin = kind == HtmlKind.OPEN and opened == [name] and name in _CLOSED_BY_A_TWIN
        closes_parent = kind == HtmlKind.CLOSE and name not in opened
        if is_twin or closes_parent:
            return place - 1
        if kind == HtmlKind.OPEN:
            opened.append(name)
        elif kind == HtmlKind.CLOSE:
            while opened[-1] != name:
                opened.pop()
            opened.pop()
        if not opened:
            return place
    return len(items) - 1


def read_attributes(item: Item) -> dict[str, Attribute]:
    """The attributes that people read, such as alt and title."""
    names = set(READ_ATTRIBUTES)
    is_button = item.name == "input" and item.value("type").lower() in ("submit", "button", "reset")
    if is_button and "name" not in item.attributes:  # Or else the form would send its value.
        names.add("value")
    about = item.value("name") or item.value("property")
    if item.name == "meta" and about.lower().endswith(("description", "title")):
        names.add("content")
    return {
        name: attribute
        for name, attribute in item.attributes.items()
        if name in names and has_words(attribute.value)
    }


class AttributeValue(Syntax):
    """The syntax of an attribute's value. Its messages have their quotes around them."""

    trusts_stored_text = False

    def unquoted(self, value: str) -> str:
        is_quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "\"'"
        return html.unescape(value[1:-1] if is_quoted else value)

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        return [self.unescaped(message)]

    def written(self, parts: list[Part], source: str) -> str:
        quote = "'" if source.startswith("'") else '"'
        text = html.escape(super().written(parts, source), quote=False)
        return quote + text.replace(quote, html.escape(quote)) + quote

    def requoted(self, stored: str, source: str) -> str:
        return self.written([stored], source)

    def unescaped(self, message: str) -> str:
        return _collapsed(self.unquoted(message)).strip(" ")

    shown = unescaped


class HtmlSyntax(Syntax):
    trusts_stored_text = False

    def __init__(self, pair: Pair = NONE, in_markdown: bool = False) -> None:
        self._source, self._target = pair  # Their languages.
        self._in_markdown = in_markdown

    def items(self, text: str) -> Iterator[Item]:
        """An element that is not to be translated is one lone item."""
        found = list(tokens(text))
        place = 0
        while place < len(found):
            item = found[place]
            last = place
            if item.kind in (HtmlKind.OPEN, HtmlKind.LONE) and self._is_excluded(item):
                last = _end_of(found, place) if item.kind == HtmlKind.OPEN else place
                yield from self._exceptions(text, found[place : last + 1])
            elif item.kind == HtmlKind.OPEN and _is_verbatim(text, found, place):
                last = _end_of(found, place)
                yield item._replace(end=found[last].end, kind=HtmlKind.LONE)
            else:
                yield item
            place = last + 1

    def _is_excluded(self, item: Item) -> bool:
        if not item.attributes:
            return False
        language = languages.declared(item.value("lang"))
        can_be_foreign = item.name != "html" and self._source
        is_foreign = can_be_foreign and language and not self._is_sources(language)
        is_marked = _UNTRANSLATED_CLASS.search(item.value("class"))
        return bool(item.value("translate").lower() == "no" or is_marked or is_foreign)

    def _is_sources(self, language: str) -> bool:
        return languages.base(languages.declared(language)) == languages.base(self._source)

    def _exceptions(self, text: str, element: list[Item]) -> Iterator[Item]:
        """An excluded element as lone items, around any elements that say translate="yes"."""
        done = element[0].start
        name = element[0].name
        for place, item in enumerate(element[1:], 1):
            says_yes = "translate" in item.attributes and item.value("translate").lower() != "no"
            if says_yes and item.kind == HtmlKind.OPEN and item.start >= done:
                end = element[_end_of(element, place)].end
                if not self._is_excluded(item):
                    name = "div"  # So that what is around it is no part of its text.
                    yield Item(done, item.start, HtmlKind.LONE, name)
                    for inner in self.items(text[item.start : end]):
                        yield _moved(inner, by=item.start)
                    done = end
        yield Item(done, element[-1].end, HtmlKind.LONE, name)

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        parts: list[Part] = []
        for item in self.items(message):
            if item.kind == HtmlKind.TEXT:
                parts.append(html.unescape(message[item.start : item.end]))
            else:
                parts.append(self.code(message, item))
        parts = _with_elements_apart(parts)
        return with_markup(parts) if self._in_markdown else parts

    def flowing(self, text: str) -> str:
        return _collapsed(text)

    def code(self, text: str, item: Item) -> Code:
        inner = tuple(
            Inner(attribute.start - item.start, attribute.end - item.start, ATTRIBUTE)
            for attribute in read_attributes(item).values()
        )
        role = {HtmlKind.OPEN: Role.OPEN, HtmlKind.CLOSE: Role.CLOSE}.get(item.kind, Role.WORD)
        if item.name == "br":
            role = Role.FRAME
        name = f"{item.name} {role.name} {item.value('href')} {item.value('src')}"
        follows_word = bool(text[item.start - 1 : item.start].strip())
        clings = follows_word and item.name in ("sup", "sub", "rt", "rp") and role == Role.WORD
        return Code(text[item.start : item.end], role, name, item.name, clings=clings, inner=inner)

    def written(self, parts: list[Part], source: str) -> str:
        """A character that the source spelled as an entity is spelled so again."""
        spelled = {html.unescape(entity): entity for entity in _ENTITY.findall(source)}
        escapes = {
            ord(sign): entity
            for sign, entity in spelled.items()
            if len(sign) == 1 and not sign.isalnum()
        }
        escapes |= {ord(sign): html.escape(sign) for sign in "&<>"}
        return "".join(
            part.translate(escapes) if isinstance(part, str) else self._tag(part) for part in parts
        )

    def _tag(self, code: Code) -> str:
        text = code.text
        if code.role == Role.OPEN and "lang" in text.lower():
            for start, end, value in reversed(self.relabelling(next(tokens(text)))):
                text = text[:start] + value + text[end:]
        return text

    def relabelling(self, item: Item) -> list[tuple[int, int, str]]:
        """The places of the attributes that name the source's language, and their new values."""
        return [
            (attribute.start, attribute.end, f'"{self._target}"')
            for name, attribute in item.attributes.items()
            if name in ("lang", "xml:lang") and self._target and attribute.value
            if item.name == "html" or self._is_sources(attribute.value)
        ]

    def requoted(self, stored: str, source: str) -> str:
        """A stored translation as HTML.

        Only what is one of the source's own tags counts as a tag.
        """
        codes = {part.text: part for part in self.parts(source) if isinstance(part, Code)}
        pattern = re.compile("|".join(map(re.escape, codes)) or _MATCHES_NOTHING)
        has_literal_entities = bool(_ENTITY.search(html.unescape(source)))
        parts: list[Part] = []
        for piece in split(pattern, stored):
            if isinstance(piece, str):
                parts.append(piece if has_literal_entities else html.unescape(piece))
            else:
                parts.append(codes[piece[0]])
        return self.written(parts, source)


def _is_verbatim(text: str, items: list[Item], place: int) -> bool:
    """Whether the element is code, or a note's number, or an index as in H<sub>2</sub>O."""
    name = items[place].name
    if name not in ("sup", "sub"):
        return name in _VERBATIM
    ahead = items[place : place + 20]
    inside = ahead[: _end_of(ahead, 0)]
    texts = (text[item.start : item.end] for item in inside if item.kind == HtmlKind.TEXT)
    return len("".join(texts).split()) < 2


def _with_elements_apart(parts: list[Part]) -> list[Part]:
    """Links that have no text between them, as in a menu, are not one sentence."""
    partners = pairs_among(parts)
    outermost = []
    place = 0
    while place < len(parts):
        outermost.append(place)
        place = partners.get(place, place) + 1
    if any(isinstance(part := parts[place], str) and has_words(part) for place in outermost):
        return parts
    apart: list[Part] = []
    for place in outermost:
        part = parts[place]
        is_phrase = isinstance(part, Code) and part.pair in ("em", "i", "b", "strong")
        if isinstance(part, Code) and place in partners and not is_phrase:
            inside = parts[place + 1 : partners[place]]
            closing = parts[partners[place]]
            assert isinstance(closing, Code)
            apart.append(part._replace(role=Role.FRAME))
            apart += _with_elements_apart(inside)
            apart.append(closing._replace(role=Role.FRAME))
        else:
            apart += parts[place : partners.get(place, place) + 1]
    return joined_texts(apart)


def _moved(item: Item, by: int) -> Item:
    attributes = {
        name: Attribute(value, start + by, end + by)
        for name, (value, start, end) in item.attributes.items()
    }
    return Item(item.start + by, item.end + by, item.kind, item.name, attributes)


def _collapsed(text: str) -> str:
    return re.sub(f"[{SPACES}]+", " ", text)


ATTRIBUTE = AttributeValue()
