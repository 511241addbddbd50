"""Count a corpus's terms, and write the entries as a table, as TBX or as a page."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple, TextIO
from xml.sax.saxutils import escape, quoteattr

from smtdb._aligning import linker
from smtdb._corpus.stored import pairs_to_use
from smtdb._formats.spreadsheet import write_table
from smtdb._jobs.dictionary import terms
from smtdb._jobs.word_kinds import WordKinds
from smtdb._pages.html import Markup, tag, write_page
from smtdb._pipeline import using
from smtdb._report import counted, log
from smtdb._store.engine import Store
from smtdb._text import languages

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SEARCH = """
const plain = text => text.normalize("NFD").replace(/\\p{M}/gu, "").toLowerCase();
const terms = entry => [...entry.querySelectorAll("dt, b")].map(x => x.textContent).join("\\n");
const entries = [...document.querySelectorAll("dl > div")].map(x => [x, plain(terms(x))]);
document.querySelector("input").oninput = event => {
  const wanted = plain(event.target.value.trim());
  for (const [entry, text] of entries) entry.hidden = !text.includes(wanted);
};
"""


class Headword(NamedTuple):
    source: str
    target: str
    p: float
    occurrences: int
    given: str
    score: float
    examples: list[dict[str, Any]]  # Each side's text, and the term's start and end in it.


def write(
    store: Store, file: TextIO, format: str, model: str | None, sides: list[str], **limits: Any
) -> None:
    found = _entries(store, model, sides, limits)
    if format == "tbx":
        _write_tbx(file, found, languages.stored(store))
    elif format == "html":
        search = tag(
            "input", type="search", placeholder="Search either language", aria_label="Search"
        )
        write_page(file, "Dictionary", _page(search, found), _SEARCH)
    else:
        header = ["source", "target", "p", "count", "given", "score"]
        header += [
            f"{side}_example_{k + 1}"
            for k in range(limits["examples"])
            for side in ("source", "target")
        ]
        rows = (
            [*e[:-1], *(x[side] for x in e.examples for side in ("source", "target"))]
            for e in found
        )
        write_table(file, format, header, (row + [None] * (len(header) - len(row)) for row in rows))


def _entries(
    store: Store, model: str | None, sides: list[str], limits: dict[str, Any]
) -> Iterator[Headword]:
    aligner, directions = using.open_aligner(store, model, None)
    vocabulary = [WordKinds(store, side) for side in ("source", "target")]
    batches = pairs_to_use(store, None, None, {}, aligner.is_slow)
    options, size = linker.LinkOptions(threshold=terms.THRESHOLD), 0
    store.run("dictionary/begin")
    for columns in linker.align(
        aligner,
        directions,
        options,
        batches,
        lambda batch: [terms.counted_terms(batch, vocabulary, limits["examples"])],
    ):
        with store.given("batch_term", **columns):
            store.run("dictionary/add")
    store.memo.clear()
    store.run("dictionary/count", **limits)
    store.run("dictionary/spell")
    store.run("dictionary/illustrate", **limits)
    for side in sides:
        for row in store.streamed("dictionary/entries", given=side, **limits):
            yield Headword(*row)
            size += 1
    (log.info if size else log.warning)(
        f"wrote {counted(size, 'translation')}" + ". Lower --min-count for more." * (not size)
    )


def _write_tbx(file: TextIO, entries: Iterator[Headword], tags: languages.Pair) -> None:
    """TBX 2008, which translators' tools read: a concept for each translation."""
    if not all(tags):
        log.warning("TBX needs the languages. Name them with: smtdb load DB --languages fr,en")

    def element(name: str, text: object, kind: str = "") -> str:
        attribute = f' type="{kind}"' * bool(kind)
        return f"<{name}{attribute}>{escape(_NOT_XML.sub(' ', str(text)))}</{name}>"

    source, target = (quoteattr(own or "und") for own in tags)
    file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<martif type="TBX" xml:lang={source}>\n')
    file.write(
        "<martifHeader><fileDesc><sourceDesc><p>smtdb</p></sourceDesc></fileDesc>"
        "</martifHeader>\n<text><body>\n"
    )
    for number, entry in enumerate(entries, 1):
        about = f"count {entry.occurrences}, p {entry.p}, score {entry.score}"
        file.write(f'<termEntry id="t{number}">{element("note", about)}\n')
        for side, language, term in (
            ("source", source, entry.source),
            ("target", target, entry.target),
        ):
            contexts = "".join(element("descrip", x[side], "context") for x in entry.examples)
            inside = element("term", term) + contexts
            file.write(f" <langSet xml:lang={language}><tig>{inside}</tig></langSet>\n")
        file.write("</termEntry>\n")
    file.write("</body></text>\n</martif>\n")


def _page(search: Markup, entries: Iterator[Headword]) -> Iterator[Markup]:
    def marked(example: dict[str, Any], side: str) -> Markup:
        text, start, end = example[side], example[f"{side}_start"], example[f"{side}_end"]
        return tag("bdi", text[:start], tag("mark", text[start:end]), text[end:])

    yield from (search, Markup("<dl>"))
    for (given, head), group in groupby(entries, lambda e: (e.given, getattr(e, e.given))):
        senses = (
            tag(
                "dd",
                tag("b", tag("bdi", entry.target if given == "source" else entry.source)),
                tag("span", f" {entry.p:.0%}, {counted(entry.occurrences, 'time')}", class_="note"),
                *(
                    tag("p", marked(x, "source"), " — ", marked(x, "target"), class_="note")
                    for x in entry.examples
                ),
            )
            for entry in group
        )
        yield tag("div", tag("dt", tag("bdi", head)), *senses)
    yield Markup("</dl>")
