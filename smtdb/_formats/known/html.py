"""HTML. A segment is a run of text with its inline elements, or an attribute that people read."""

import html
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby

from smtdb._formats.base import Document
from smtdb._formats.lines import LineCounter
from smtdb._formats.segment import Edit, Filling, Segment
from smtdb._text import languages
from smtdb._text.codes import has_words
from smtdb._text.syntaxes import html as inline
from smtdb._text.syntaxes.html import ATTRIBUTE, SPACES, HtmlKind, Item

# Any other element, a custom one too, may stand within a sentence.
_BLOCKS = frozenset(
    """address area article aside audio base blockquote body canvas caption center col
    colgroup datalist dd details dialog dir div dl dt fieldset figcaption figure footer
    form frame frameset h1 h2 h3 h4 h5 h6 head header hgroup hr html iframe legend li link
    main map menu meta nav noscript object ol optgroup option p pre script search section
    select source style summary table tbody td template textarea tfoot th thead title tr
    track ul video xmp""".split()
)
_HEADINGS = ("title", "h1", "h2", "h3", "h4", "h5", "h6")
_CHARSET = re.compile(
    r"""(?i)((?:<meta\s[^>]{0,200}?\bcharset|<\?xml[^>]{0,100}?encoding)\s*=\s*["']?)(?!utf-8)[-\w]+"""
)


class Html(Document):
    costs = {"<": 250, r">\s*+[^<\s]|\b(?:alt|title)=": 2000}

    def segments(self) -> Iterator[Segment]:
        self._syntax = inline.HtmlSyntax(self.wanted.languages)
        self._outline: list[Hashable] = []
        self._relabelling: list[Edit] = []
        text = self.file.text
        items = self._noted(self._syntax.items(text))
        return segments_in(text, items, self._syntax, LineCounter(text))

    def _noted(self, items: Iterable[Item]) -> Iterator[Item]:
        for item in items:
            if item.name in _BLOCKS:
                self._outline.append(item.name)
                self._relabelling += map(Edit._make, self._syntax.relabelling(item))
            if item.name == "html" and item.kind == HtmlKind.OPEN:
                self._relabelling += self._direction(item)
            yield item

    def _direction(self, item: Item) -> list[Edit]:
        language = self.wanted.languages[1]
        if not language:
            return []
        direction = "rtl" if languages.is_right_to_left(language) else "ltr"
        if (item.value("dir").lower() or "ltr") in (direction, "auto"):
            return []
        if item.value("dir"):
            written = item.attributes["dir"]
            return [Edit(written.start, written.end, f'"{direction}"')]
        return [Edit(item.end - 1, item.end - 1, f' dir="{direction}"')]

    def edits(self, fillings: Sequence[Filling]) -> Iterator[Edit]:
        yield from self._relabelling
        for filling in fillings:
            yield from edits_for(filling)

    def outline(self, segments: Sequence[Segment]) -> Sequence[Hashable]:
        return self._outline

    def declaring_utf8(self, text: str) -> str:
        return _CHARSET.sub(r"\1utf-8", text)


def segments_in(
    text: str, items: Iterable[Item], syntax: inline.HtmlSyntax, lines: LineCounter, offset: int = 0
) -> Iterator[Segment]:
    """The text may be part of a file, from `offset` on. A segment's layout is the place at which
    its <option> needs a value, if it does."""
    needs_value = None
    is_heading = False
    for is_block, some in groupby(items, lambda item: item.name in _BLOCKS):
        run = list(some)
        texts = (text[item.start : item.end] for item in run if item.kind == HtmlKind.TEXT)
        if not is_block and any(has_words(html.unescape(piece)) for piece in texts):
            start, end = _trimmed(text, run)
            yield Segment(
                line=lines.at(offset + start),
                text=text[start:end],
                start=offset + start,
                end=offset + end,
                syntax=syntax,
                is_heading=is_heading,
                layout=needs_value,
            )
            continue
        for item in run:
            for name, (_, start, end) in inline.read_attributes(item).items():
                yield Segment(
                    line=lines.at(offset + start),
                    text=text[start:end],
                    id=name,
                    start=offset + start,
                    end=offset + end,
                    syntax=ATTRIBUTE,
                )
        last = run[-1]
        is_heading = last.name in _HEADINGS and last.kind == HtmlKind.OPEN
        lacks_value = (
            last.name == "option" and last.kind == HtmlKind.OPEN and "value" not in last.attributes
        )
        needs_value = offset + last.end - 1 if lacks_value else None


def edits_for(filling: Filling) -> Iterator[Edit]:
    segment = filling.segment
    if segment.layout is not None:  # Without a value, an option would send its translation.
        value = ATTRIBUTE.written([" ".join(html.unescape(segment.text).split())], "")
        yield Edit(segment.layout, segment.layout, f" value={value}")
    yield Edit(segment.start, segment.end, filling.texts[0])


def _trimmed(text: str, run: list[Item]) -> tuple[int, int]:
    """The start and end of a run, without the spaces and the comments at its edges."""
    shown = [item for item in run if _is_shown(text, item)]
    start = shown[0].start
    end = shown[-1].end
    whole = text[start:end]
    return end - len(whole.lstrip(SPACES)), start + len(whole.rstrip(SPACES))


def _is_shown(text: str, item: Item) -> bool:
    if item.kind == HtmlKind.TEXT:
        return bool(text[item.start : item.end].strip(SPACES))
    return bool(item.name)
