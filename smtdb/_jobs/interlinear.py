"""Interlinear text: under each word, the words that it is linked to. It is HTML or FLExText."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TextIO
from xml.sax.saxutils import quoteattr

from smtdb._aligning.linker import Linker, LinkOptions
from smtdb._corpus.stored import LineRange
from smtdb._corpus.tokens import Tokens
from smtdb._errors import SmtError
from smtdb._formats.pairs import PairBatch
from smtdb._jobs.dictionary.writing import as_xml
from smtdb._pages.html import Markup, tag, write_page
from smtdb._pipeline.using import AlignerInUse
from smtdb._text import languages
from smtdb._types import Alignment

_PAIRS_AT_ONCE = 500


class GlossedWord(NamedTuple):
    text: str
    gloss: str


class GlossedLine(NamedTuple):
    line: int
    id: str
    words: list[GlossedWord]
    text: str
    translation: str


def glossed(aligner: AlignerInUse, lines: LineRange, side: str) -> Iterator[GlossedLine]:
    """One side of these loaded pairs, glossed by the other."""
    linker = Linker(*aligner, LinkOptions())
    for first in range(lines.first, lines.last + 1, _PAIRS_AT_ONCE):
        last = min(first + _PAIRS_AT_ONCE - 1, lines.last)
        pairs = aligner.aligner.store.named_rows("inspect/numbered_pairs", first=first, last=last)
        if not pairs:
            return
        batch = PairBatch.numbered(first, [x.source for x in pairs], [x.target for x in pairs])
        linked = linker.linked(batch)
        if side == "target":
            linked = linked.turned_round()
        for row, alignment in enumerate(linked.alignments(Tokens.located)):
            text = linked.source.lines[row]
            translation = linked.target.lines[row]
            words = list(_glossed_words(alignment, translation))
            yield GlossedLine(pairs[row].line, pairs[row].id, words, text, translation)


def _glossed_words(alignment: Alignment, translation: str) -> Iterator[GlossedWord]:
    """A sign has no gloss, and is in none."""
    theirs = alignment.target or []
    for i, word in enumerate(alignment.source or []):
        places = sorted(j for at, j in alignment.links if at == i and _is_word(theirs[j].text))
        gloss = ""
        for before, place in zip([None, *places], places, strict=False):
            if before is not None:
                is_next = place == before + 1
                gloss += translation[theirs[before].end : theirs[place].start] if is_next else " … "
            gloss += theirs[place].text
        yield GlossedWord(word.text, gloss if _is_word(word.text) else "")


def _is_word(text: str) -> bool:
    return any(map(str.isalnum, text))


def write_html(file: TextIO, lines: Iterable[GlossedLine]) -> None:
    write_page(file, "Interlinear text", map(_article, lines))


def _article(line: GlossedLine) -> Markup:
    words = (
        tag("span", tag("b", word.text), tag("span", word.gloss, dir="auto", class_="note"))
        for word in line.words
    )
    return tag(
        "article",
        tag("p", tag("bdi", line.id or line.line), class_="note"),
        tag("div", *words, dir="auto", class_="glossed"),
        tag("p", tag("i", line.translation), dir="auto"),
    )


def write_flextext(
    file: TextIO, lines: Iterable[GlossedLine], title: str, tags: languages.Pair
) -> None:
    """`tags` are the languages of the text and of its glosses. Each pair is a paragraph."""
    vernacular, analysis = tags
    if not (vernacular and analysis):
        raise SmtError("FLExText needs both languages. Name them: smtdb load DB --languages wo,fr")
    file.write('<?xml version="1.0" encoding="UTF-8"?>\n<document version="2"><interlinear-text>\n')
    file.write(f"{_item('title', analysis, title)}\n<paragraphs>\n")
    for line in lines:
        file.write("<paragraph><phrases><phrase>\n")
        file.write(f" {_item('txt', vernacular, line.text)}\n")
        file.write(f" {_item('segnum', analysis, line.id or str(line.line))}\n <words>\n")
        for word in line.words:
            items = _item("txt" if _is_word(word.text) else "punct", vernacular, word.text)
            items += _item("gls", analysis, word.gloss) if word.gloss else ""
            file.write(f"  <word>{items}</word>\n")
        file.write(f" </words>\n {_item('gls', analysis, line.translation)}\n")
        file.write("</phrase></phrases></paragraph>\n")
    file.write(
        f'</paragraphs>\n<languages><language lang={quoteattr(vernacular)} vernacular="true"/>'
    )
    file.write(
        f"<language lang={quoteattr(analysis)}/></languages>\n</interlinear-text></document>\n"
    )


def _item(kind: str, language: str, text: str) -> str:
    return f'<item type="{kind}" lang={quoteattr(language)}>{as_xml(text)}</item>'
