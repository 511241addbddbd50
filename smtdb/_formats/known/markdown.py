"""CommonMark, with GitHub's tables. A segment is a paragraph, a heading or a cell.

Front matter, code and the definitions of links stay as they are.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from markdown_it.token import Token

from smtdb._formats.base import Document
from smtdb._formats.known import html
from smtdb._formats.lines import LineCounter
from smtdb._formats.segment import Edit, Filling, Segment
from smtdb._text.codes import has_words
from smtdb._text.syntaxes import markdown as inline
from smtdb._text.syntaxes.html import HtmlSyntax
from smtdb._text.wrapping import wrapped

_FRONT_MATTER = re.compile(
    r"(?s)---[ \t]*\n(?!\n)(?:.*?\n)??(?:---|\.\.\.)[ \t]*(?=\n|\Z)|\+\+\+[ \t]*\n.*?\n\+\+\+"
)
_CODE = ("fence", "code_block")


class _BlockLayout(NamedTuple):
    prefix: str  # Of each line after the first: the indent and the > of the blocks around it.
    is_one_line: bool = False  # A heading's or a cell's.
    is_cell: bool = False


class Markdown(Document):
    costs = {r"(?m)^.": 4500, r"[|<]": 1000}

    def segments(self) -> Iterator[Segment]:
        text = self.file.text
        if front_matter := _FRONT_MATTER.match(text):
            text = re.sub(r"[^\n]", " ", front_matter[0]) + text[front_matter.end() :]
        self._lines = text.split("\n")
        self._starts = list(accumulate((len(line) + 1 for line in self._lines), initial=0))
        self._done = 0  # Where the last cell ended.
        tokens: list[Token] = []
        definitions: dict[str, Any] = {}
        inline.parser().block.parse(text, inline.parser(), definitions, tokens)
        self._outline = [(x.type, x.tag, x.content if x.type in _CODE else "") for x in tokens]
        self._syntax = inline.MarkdownSyntax(definitions, self.wanted.languages)
        self._html = HtmlSyntax(self.wanted.languages, in_markdown=True)
        self._counter = LineCounter(text)
        for before, token in pairwise([Token("", "", 0), *tokens]):
            if token.type == "inline" and token.content:
                segment = self._inline(token, before)
                yield from [segment] if has_words(segment.text) else []
            elif token.type == "html_block":
                yield from self._in_html(token)

    def _inline(self, token: Token, opening: Token) -> Segment:
        assert token.map is not None
        first = token.map[0]
        line = self._lines[first]
        if opening.type in ("th_open", "td_open"):
            written = token.content.replace("|", "\\|")
            start = self._starts[first] + line.find(
                written, max(0, self._done - self._starts[first])
            )
            end = self._done = start + len(written)
            layout = _BlockLayout("", is_one_line=True, is_cell=True)
        elif opening.markup.startswith("#"):
            after_hashes = line.index(opening.markup) + len(opening.markup)
            start = self._starts[first] + line.index(token.content, after_hashes)
            end = start + len(token.content)
            layout = _BlockLayout("", is_one_line=True)
        else:
            texts = token.content.split("\n")
            places = [self._place(first + k, text.strip()) for k, text in enumerate(texts)]
            start = places[0]
            end = places[-1] + len(texts[-1].strip())
            prefix = re.sub(r"[^\s>]", " ", line[: start - self._starts[first]])
            if texts[1:]:
                prefix = self.file.text[self._starts[first + 1] : places[1]]
            layout = _BlockLayout(prefix)
        text = re.sub(r"\n[ \t]+", "\n", token.content)
        return Segment(
            line=first + 1,
            text=text,
            start=start,
            end=end,
            syntax=self._syntax,
            is_heading=opening.type == "heading_open",
            layout=layout,
        )

    def _place(self, line: int, text: str) -> int:
        return self._starts[line] + self._lines[line].rindex(text)

    def _in_html(self, token: Token) -> Iterator[Segment]:
        assert token.map is not None
        start = self._place(token.map[0], token.content.partition("\n")[0].strip())
        text = self.file.text[start : self._starts[token.map[1]] - 1]
        if text.split() == token.content.split():  # Else each line has a quotation's >.
            yield from html.segments_in(
                text, self._html.items(text), self._html, self._counter, start
            )
        else:
            self.left_alone["quoted HTML block"] += 1

    def edits(self, fillings: Sequence[Filling]) -> Iterator[Edit]:
        for filling in fillings:
            segment = filling.segment
            if not isinstance(layout := segment.layout, _BlockLayout):
                yield from html.edits_for(filling)
                continue
            lines = filling.texts[0].strip().split("\n")
            if layout.is_one_line:
                lines = [" ".join(lines)]
            elif len(lines) == 1:
                lines = wrapped(lines[0], segment.text.count("\n") + 1, only_at_spaces=True)
            text = f"\n{layout.prefix}".join(lines)
            yield Edit(
                segment.start, segment.end, text.replace("|", "\\|") if layout.is_cell else text
            )

    def outline(self, segments: Sequence[Segment]) -> Sequence[Hashable]:
        return self._outline
