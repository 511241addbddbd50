"""Findings about placeholders, tags and addresses."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from smtdb._arrays import Both
from smtdb._formats.segment import Segment
from smtdb._jobs.check.kinds import (
    ADDRESS,
    PLACEHOLDERS,
    TAGS,
    Flaw,
    Range,
    Severity,
    difference,
    quoted,
)
from smtdb._text import placeholders, plurals, span_patterns
from smtdb._text import tags as tag_pairing
from smtdb._text.codes import MalformedError, Syntax
from smtdb._text.placeholders import NamedCode
from smtdb._text.spans import BLOCKS, Finder, Kind, Span
from smtdb._text.syntaxes import icu
from smtdb._text.syntaxes.guessed import GUESSED
from smtdb._text.syntaxes.html import READ_ATTRIBUTES

AMOUNT = re.compile(r"[$%](\d+)")  # A price or a percentage, or else an argument.

_TAG = re.compile(span_patterns.TAG, re.VERBOSE)
_ATTRIBUTE = re.compile(r"""([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")
_WEB_OR_MAIL = re.compile(r"://.|^www\.|^mailto:|\w@\w+\.\w")
_JAVA_CHOICE = re.compile(r"\{\d+\s*,\s*choice\s*,")
# Such guesses are as often words, layout, or the parts of a date, which a translation may change.
_MAY_DIFFER = re.compile(r":.*|\\.|%%|%[-0]?[abehjklmpwyzA-Z]")


def has_branches(text: str) -> bool:
    """Whether it chooses among several texts, of which a translation may have more or fewer."""
    return "{" in text and bool(icu.CHOICE.search(text) or _JAVA_CHOICE.search(text))


def code_flaws(texts: Both[str], segment: Segment | None, finder: Finder) -> Iterator[Flaw]:
    spans = Both(finder.apart(texts.source), finder.apart(texts.target))
    yield from _placeholder_flaws(texts, segment, finder)
    yield from _tag_flaws(texts, spans)
    yield from _address_flaws(texts, spans)


def _placeholder_flaws(texts: Both[str], segment: Segment | None, finder: Finder) -> Iterator[Flaw]:
    syntax = (segment and segment.syntax) or GUESSED
    try:
        wanted = _placeholders(texts.source, syntax, finder)
    except MalformedError:  # Then the file's flag is wrong, and not its translator.
        return
    try:
        found = _placeholders(texts.target, syntax, finder)
    except MalformedError as error:
        yield Flaw(PLACEHOLDERS, f"The translation cannot be read as a message: {error}.")
        return
    lost = placeholders.lacking(wanted, found)
    added = placeholders.lacking(found, wanted)
    if segment and segment.plural:
        if segment.plural.text:  # Any form may have the codes of the source's plural.
            added = placeholders.lacking(added, _placeholders(segment.plural.text, syntax, finder))
        forms = [form for form in segment.plural.forms if form.translation == segment.translation]
        if forms and all(plurals.is_rare(form.numbers) for form in forms):
            lost = []
    if lost and sorted(code.text for code in lost) == sorted(code.text for code in added):
        codes = quoted(code.text for code in lost)
        message = f"{codes} are filled by their order, which has changed. Keep it, or number them."
        yield Flaw(PLACEHOLDERS, message, _ranges(lost, texts.source), _ranges(added, texts.target))
        return
    lost = [code for code in lost if not _is_wrong_guess(code, texts.source, texts.target)]
    added = [code for code in added if not _is_wrong_guess(code, texts.target, texts.source)]
    if lost or added:
        yield difference(
            PLACEHOLDERS, *texts, _ranges(lost, texts.source), _ranges(added, texts.target)
        )
    elif (sign := syntax.stray_sign(texts.target)) and not syntax.stray_sign(texts.source):
        message = (
            f"The translation has a “{sign}” that is no placeholder. Write it as “{2 * sign}”."
        )
        yield Flaw(PLACEHOLDERS, message)
    elif not (segment and segment.plural) and not has_branches(texts.source):
        yield from _lost_repeats(texts.source, wanted, found)


def _lost_repeats(source: str, wanted: list[NamedCode], found: list[NamedCode]) -> Iterator[Flaw]:
    """The message still works, and its translator may have used a pronoun."""
    fewer = Counter(code.name for code in wanted) - Counter(code.name for code in found)
    names = {code.name for code in found}
    if codes := [code for code in wanted if code.name in fewer and code.name in names]:
        written = quoted(code.text for code in codes)
        message = f"The source has {written} more often than the translation does."
        yield Flaw(PLACEHOLDERS, message, _ranges(codes, source), at_most=Severity.WARNING)


def _placeholders(text: str, syntax: Syntax, finder: Finder) -> list[NamedCode]:
    return [
        code
        for code in placeholders.named_codes(text, syntax, finder)
        if not _TAG.fullmatch(code.text) and (code.is_known or not _MAY_DIFFER.fullmatch(code.text))
    ]


def _is_wrong_guess(code: NamedCode, text: str, other: str) -> bool:
    """Arguments count from $1. Any other $5 is a price, and so is a $1 that becomes 1 dollar."""
    if code.is_known:
        return False
    amount = AMOUNT.fullmatch(code.text)
    if code.text.startswith("`"):  # A translation may have other quotation marks.
        return code.text.strip("`") in other
    if not amount:  # The other side may have it within a piece of code.
        return bool(re.search(rf"`[^`]*{re.escape(code.text)}[^`]*`", other))
    has_first = re.search(rf"{re.escape(code.text[0])}1(?!\d)", text)
    return not has_first or bool(re.search(rf"(?<![\d$%]){amount[1]}(?!\d)", other))


def _ranges(codes: list[NamedCode], text: str) -> list[Range]:
    """Of codes that are written alike, it is the last that are too many."""
    ranges: list[Range] = []
    for written, count in Counter(code.text for code in codes).items():
        ranges += [match.span() for match in re.finditer(re.escape(written), text)][-count:]
    return sorted(ranges)


class _FoundTag(NamedTuple):
    span: Span
    name: str
    is_closing: bool
    attributes: frozenset[tuple[str, str]]  # But for those that people read.

    @classmethod
    def of(cls, span: Span, name: str) -> "_FoundTag":
        given = ((key.lower(), "".join(value)) for key, *value in _ATTRIBUTE.findall(span.text))
        fixed = frozenset(item for item in given if item[0] not in READ_ATTRIBUTES)
        return cls(span, name.lower(), span.text.startswith("</"), fixed)

    @property
    def is_surely_markup(self) -> bool:
        """A lone <file> may be a word in brackets, which is translated."""
        return (
            self.is_closing
            or bool(self.attributes)
            or self.span.text.endswith("/>")
            or self.name in BLOCKS
        )


def _tag_flaws(texts: Both[str], spans: Both[list[Span]]) -> Iterator[Flaw]:
    source, target = (
        [_FoundTag.of(span, tag["name"]) for span in side if (tag := _TAG.fullmatch(span.text))]
        for side in spans
    )
    names = {tag.name for tag in source + target if tag.is_surely_markup}
    source = [tag for tag in source if tag.name in names]
    target = [tag for tag in target if tag.name in names]
    may_repeat = has_branches(texts.source) or has_branches(texts.target)
    lost = _surplus(source, target, may_repeat)
    added = _surplus(target, source, may_repeat)
    if lost or added:
        flaw = difference(
            TAGS, *texts, [tag.span[:2] for tag in lost], [tag.span[:2] for tag in added]
        )
        is_layout = all(tag.name == "br" for tag in lost + added)
        yield flaw._replace(at_most=Severity.NOTE) if is_layout else flaw
    elif len(unpaired := _unpaired(target)) > len(_unpaired(source)) and not may_repeat:
        tags = quoted(span.text for span in unpaired)
        message = f"{tags} no longer nest. Close each tag after it is opened."
        yield Flaw(TAGS, message, target=[span[:2] for span in unpaired])


def _surplus(tags: list[_FoundTag], others: list[_FoundTag], may_repeat: bool) -> list[_FoundTag]:
    """The tags that are left when each of the others has taken one like itself."""
    available = Counter(other[1:] for other in others)
    left = []
    for tag in tags:
        if not available[tag[1:]]:
            left.append(tag)
        elif not may_repeat:
            available[tag[1:]] -= 1
    return left


def _unpaired(tags: list[_FoundTag]) -> list[Span]:
    partners = tag_pairing.partners(
        tag_pairing.Tag(closes=tag.name) if tag.is_closing else tag_pairing.Tag(opens=tag.name)
        for tag in tags
    )
    return [tag.span for place, tag in enumerate(tags) if place not in partners]


def _address_flaws(texts: Both[str], spans: Both[list[Span]]) -> Iterator[Flaw]:
    source, target = map(_addresses, spans)
    kept = [span.text for span in source if _has_address(texts.target, span.text)]
    lost = [span[:2] for span in source if span.text not in kept]
    new = [span for span in target if not any(address in span.text for address in kept)]
    added = [span[:2] for span in new if not _has_address(texts.source, span.text)]
    if lost or added:
        yield difference(ADDRESS, *texts, lost, added)


def _addresses(spans: list[Span]) -> list[Span]:
    return [span for span in spans if span.kind == Kind.ADDRESS and _WEB_OR_MAIL.search(span.text)]


def _has_address(text: str, address: str) -> bool:
    """Text in another script may follow it without a space."""
    return bool(re.search(rf"{re.escape(address.rstrip('/'))}(?![./-]?[A-Za-z0-9])", text))
