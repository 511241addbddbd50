"""Text whose syntax nothing names.

The tokeniser guesses at placeholders, tags and addresses. These patterns add the inline markup of
Markdown and reStructuredText, and other codes that only catalogues have. None of these codes has a
name, since a person's translation may rightly differ from a guess.
"""

import re

from smtdb._text.codes import Code, MalformedError, Part, Role, Syntax, joined_texts, split
from smtdb._text.spans import Finder
from smtdb._text.syntaxes import icu

REFERENCE = r"""\$t\((?:[^()\n]|\([^()\n]{0,200}\)){1,200}+\)
    | (?<![\w@])@(?:\.\w{1,20})?:(?:[\w-]++(?:\.[\w-]++)*+|\([^()\s]{1,100}\)|\{[^{}]{1,100}\})"""
_ROLE = r":(?:[a-z][\w-]{0,30}:){1,2}"
_LINK_END = r"""\](?:\((?:[^()\s]|\([^()\s]{0,200}\)){0,2000}+(?:\ "[^"]{0,200}")?\)
    | \[[^][\n]{0,100}\])"""
_MARKUP = re.compile(
    rf"""
    (?P<word>{REFERENCE} | %(?:\d\$)?\#@\w{{1,50}}@ | ``[^`\n]{{1,500}}``)
    | (?P<target>(?P<role>(?:{_ROLE})?`)(?P<title>[^`<>]{{1,500}}?)
        (?P<place>\s<[^`<>]{{1,500}}>`_{{0,2}}))
    | (?P<literal>(?:{_ROLE})?`[^`\s][^`\n]{{0,500}}+`_{{0,2}}
        | (?<![^\s(])\|\w[\w-]{{0,50}}\|_{{0,2}}(?!\w))
    | (?P<link>(?P<bracket>!?\[)(?P<label>[^][]{{1,500}}+)(?P<address>{_LINK_END}))
    | (?P<emphasis>(?<![\w*])(?P<mark>\*\*|\*|_(?!\w*+\s_))(?=[^\W_])(?P<stressed>[^*_\n]{{1,500}}+)
        (?<=\S)(?P=mark)(?![\w*]))
    | (?P<frame>(?<=\w)::$)
    """,
    re.VERBOSE,
)
_SIGNS = frozenset("$@`|[*_:")
_BLANK = "\uaa00"  # Stands for a code. It is a letter, so that it can be stressed as a word is.
_PAIRS = {
    "target": ("role", "title", "place"),
    "link": ("bracket", "label", "address"),
    "emphasis": ("mark", "stressed", "mark"),
}
_DATE_FIELD = r"([yYMLdDEHhKkmsSaAzZjFNnlPiGg])\1{0,3}"
_DATE_PATTERN = re.compile(
    rf"(?=.*(?:yy|YY|MM|dd|DD|[Hh]:mm|\bY\b|[Hg]:i))(?:{_DATE_FIELD}(?:[-\s,./:]+|$))+"
)


class Guessed(Syntax):
    has_shortcuts = True

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        if len(message) < 40 and _DATE_PATTERN.fullmatch(message):
            return [Code(message, Role.FRAME)]
        return icu.LIKELY.parts(message, language) if _is_icu(message) else markup(message)

    def written(self, parts: list[Part], source: str) -> str:
        if _is_icu(source):
            return icu.LIKELY.written(parts, source)
        return super().written(parts, source)


def _is_icu(message: str) -> bool:
    try:
        return bool(icu.CHOICE.search(message) and icu.LIKELY.parts(message))
    except MalformedError:
        return False


def markup(text: str) -> list[Part]:
    if _SIGNS.isdisjoint(text):
        return [text]
    spans = Finder().spans(text)
    within_spans = {place for span in spans for place in range(span.start + 1, span.end)}
    parts: list[Part] = []
    for item in split(_MARKUP, text):
        if isinstance(item, str):
            parts.append(item)
        elif item.start() in within_spans and item.lastgroup != "word":
            parts.append(item[0])
        elif item.lastgroup in _PAIRS:
            opening, inside, closing = item.group(*_PAIRS[item.lastgroup])
            parts.append(Code(opening, Role.OPEN, pair=opening))
            parts += markup(inside)
            parts.append(Code(closing, Role.CLOSE, pair=opening))
        else:
            parts.append(Code(item[0], Role.FRAME if item.lastgroup == "frame" else Role.WORD))
    return joined_texts(parts)


def with_markup(parts: list[Part]) -> list[Part]:
    """The parts that a syntax has found, and the markup in the text between its codes."""
    codes = (part for part in parts if isinstance(part, Code))
    blanked = "".join(part if isinstance(part, str) else _BLANK for part in parts)
    if blanked.count(_BLANK) != sum(isinstance(part, Code) for part in parts):
        return parts
    found: list[Part] = []
    for part in markup(blanked):
        if isinstance(part, str):
            found += [next(codes) if x == _BLANK else x for x in re.split(f"({_BLANK})", part)]
        elif _BLANK in part.text:  # As in [help](%(url)s).
            inside = [next(codes) for _ in range(part.text.count(_BLANK))]
            text = part.text
            for code in inside:
                text = text.replace(_BLANK, code.text, 1)
            name = " ".join(code.name for code in inside)
            is_ordered = any(code.is_ordered for code in inside)
            found.append(part._replace(text=text, name=name, is_ordered=is_ordered))
        else:
            found.append(part)
    return joined_texts(found)


GUESSED = Guessed()
