"""Write a dictionary's entries as a table, as TBX or LIFT, or as a page."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice
from typing import Any, TextIO
from xml.sax.saxutils import escape, quoteattr

from smtdb._arrays import SIDES
from smtdb._errors import SmtError
from smtdb._formats.spreadsheet import write_table
from smtdb._jobs.dictionary.entries import Headword, entries
from smtdb._pages.html import Markup, tag, write_page
from smtdb._report import counted, log
from smtdb._store.engine import Store
from smtdb._text import languages

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# An entry for just that word comes first, then one that has it as a translation, then one that
# begins with it, and then any that contains it. Only Latin's and Greek's accents do not count.
_SEARCH = """
const plain = text => text.normalize("NFD").replace(/[\\u0300-\\u036f]/g, "").toLowerCase();
const terms = entry => [...entry.querySelectorAll("dt, b")].map(x => plain(x.textContent));
const entries = [...document.querySelectorAll("dl > div")].map(x => [x, terms(x)]);
document.querySelector("input").oninput = event => {
  const wanted = plain(event.target.value.trim());
  for (const [entry, texts] of entries) {
    const fits = [texts[0] === wanted, texts.includes(wanted), texts[0].startsWith(wanted), true];
    entry.hidden = !texts.some(text => text.includes(wanted));
    entry.style.order = fits.indexOf(true);
  }
  scrollTo(0, 0);
};
"""


def write(
    store: Store, file: TextIO, format: str, model: str | None, sides: list[str], **limits: Any
) -> None:
    coming = entries(store, model, sides, limits)
    first = list(islice(coming, 1))  # Whatever fails does so before a heading is written.
    headwords = chain(first, coming)
    if format == "tbx":
        _write_tbx(file, headwords, languages.stored(store))
    elif format == "lift":
        _write_lift(file, headwords, languages.stored(store))
    elif format == "html":
        write_page(file, "Dictionary", _page(headwords), _SEARCH)
    else:
        header = ["source", "target", "p", "count", "given", "score"]
        for number in range(1, limits["examples"] + 1):
            header += [f"source_example_{number}", f"target_example_{number}"]
        write_table(file, format, header, (_row(entry, len(header)) for entry in headwords))


def _row(entry: Headword, width: int) -> list[Any]:
    row = [entry.source, entry.target, entry.p, entry.occurrences, entry.given, entry.score]
    for example in entry.examples:
        row += [example["source"], example["target"]]
    return row + [None] * (width - len(row))


def _write_tbx(file: TextIO, headwords: Iterator[Headword], tags: languages.Pair) -> None:
    """TBX 2008, which translators' tools read, with a concept for each translation."""
    if not all(tags):
        log.warning("TBX needs the languages. Name them with: smtdb load DB --languages fr,en")
    source_language, target_language = (quoteattr(language or "und") for language in tags)
    file.write(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<martif type="TBX" xml:lang={source_language}>\n'
        "<martifHeader><fileDesc><sourceDesc><p>smtdb</p></sourceDesc></fileDesc></martifHeader>\n"
        "<text><body>\n"
    )
    for number, entry in enumerate(headwords, 1):
        note = f"count {entry.occurrences}, p {entry.p}, score {entry.score}"
        file.write(f'<termEntry id="t{number}"><note>{note}</note>\n')
        file.write(_tbx_term(entry, "source", source_language))
        file.write(_tbx_term(entry, "target", target_language))
        file.write("</termEntry>\n")
    file.write("</body></text>\n</martif>\n")


def _tbx_term(entry: Headword, side: str, language: str) -> str:
    inside = f"<term>{as_xml(getattr(entry, side))}</term>"
    for example in entry.examples:
        inside += f'<descrip type="context">{as_xml(example[side])}</descrip>'
    return f" <langSet xml:lang={language}><tig>{inside}</tig></langSet>\n"


def _write_lift(file: TextIO, headwords: Iterator[Headword], tags: languages.Pair) -> None:
    """LIFT 0.13, which FLEx and WeSay read, with a sense for each translation."""
    if not all(tags):
        raise SmtError("LIFT needs both languages. Name them: smtdb load DB --languages wo,fr")
    file.write('<?xml version="1.0" encoding="UTF-8"?>\n<lift version="0.13" producer="smtdb">\n')
    language_of = dict(zip(SIDES, tags, strict=True))

    def form(element: str, side: str, text: str) -> str:
        language = quoteattr(language_of[side] or "")
        return f"<{element} lang={language}><text>{as_xml(text)}</text></{element}>"

    for (side, term), senses in groupby(headwords, _looked_up_by):
        other = "target" if side == "source" else "source"
        file.write(f"<entry id={quoteattr(_NOT_XML.sub(' ', f'{term}_{language_of[side]}'))}>\n")
        file.write(f" <lexical-unit>{form('form', side, term)}</lexical-unit>\n")
        for sense in senses:
            file.write(f" <sense>{form('gloss', other, getattr(sense, other))}\n")
            for example in sense.examples:
                translation = f"<translation>{form('form', other, example[other])}</translation>"
                file.write(
                    f"  <example>{form('form', side, example[side])}{translation}</example>\n"
                )
            file.write(" </sense>\n")
        file.write("</entry>\n")
    file.write("</lift>\n")


def as_xml(text: str) -> str:
    return escape(_NOT_XML.sub(" ", text))


def _page(headwords: Iterator[Headword]) -> Iterator[Markup]:
    yield tag("input", type="search", placeholder="Search either language", aria_label="Search")
    yield Markup("<dl>")
    for (_, term), senses in groupby(headwords, _looked_up_by):
        yield _article(term, senses)
    yield Markup("</dl>")


def _looked_up_by(entry: Headword) -> tuple[str, str]:
    return entry.given, getattr(entry, entry.given)


def _article(term: str, senses: Iterable[Headword]) -> Markup:
    return tag("div", tag("dt", tag("bdi", term)), *map(_sense, senses))


def _sense(entry: Headword) -> Markup:
    translation = entry.target if entry.given == "source" else entry.source
    figures = f" {entry.p:.0%}, {counted(entry.occurrences, 'time')}"
    examples = [
        tag("p", _marked(example, "source"), " — ", _marked(example, "target"), class_="note")
        for example in entry.examples
    ]
    heading = tag("b", tag("bdi", translation))
    return tag("dd", heading, tag("span", figures, class_="note"), *examples)


def _marked(example: dict[str, Any], side: str) -> Markup:
    text = example[side]
    start = example[f"{side}_start"]
    end = example[f"{side}_end"]
    return tag("bdi", text[:start], tag("mark", text[start:end]), text[end:])
