"""One language's text among tags: WMT's and NAACL's SGML, and Europarl's.

Each sentence is a row's `source`.
"""

import html
import re
from collections.abc import Iterable, Iterator

from smtdb._corpus.lines import BLANKED, LONGEST_LINE, Faults
from smtdb._corpus.pairs import Row
from smtdb._report import counted, log

FORMATS = ("sgml", "europarl")
_SGML_START = re.compile(
    r"<(srcset|refset|tstset|mteval|s\s+snum|doc\s[^<>]*docid)\b", re.IGNORECASE
)
_EUROPARL_TAG = re.compile(r"<(CHAPTER|SPEAKER) [^<>]*+>|<P>")
_TAG = re.compile(r"<(/?seg|doc|s(?=\s+snum))\b([^<>]*+)>", re.IGNORECASE)
_NUMBERED = re.compile(r"""\s*<s\s+snum=["']?0*(\d+)["']?>(.*)</s>\s*""")
_ENTITY = re.compile(r"&(amp|lt|gt|quot|apos|#\d{1,7}|#x[0-9a-fA-F]{1,6});")


def recognise(head: list[str]) -> str:
    lines = (line.strip() for line in head[:20])
    first = next(
        (line for line in lines if line and not line.startswith(("<?xml", "<!DOCTYPE"))), ""
    )
    return (
        "sgml"
        if _SGML_START.match(first)
        else "europarl"
        if _EUROPARL_TAG.fullmatch(first)
        else "text"
    )


def read(format: str, lines: Iterable[str], faults: Faults) -> Iterator[Row]:
    if format == "sgml":
        yield from _segments(lines, faults)
        return
    tags, blank = 0, list[Row]()  # A blank last line is only an extra newline.
    for number, line in enumerate(lines, 1):
        yield from blank
        blank = [] if line else [Row(number)]
        if format == "europarl" and _EUROPARL_TAG.fullmatch(line.strip()):
            tags += 1
        elif line:
            yield Row(number, line)
    if tags:
        log.info(f"{faults.name}: left out {counted(tags, 'tag line')}")


def _attribute(name: str, text: str) -> str:
    found = re.search(rf"""\b{name}\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))""", text, re.IGNORECASE)
    return "".join(found.groups("")) if found else ""


def _segments(lines: Iterable[str], faults: Faults) -> Iterator[Row]:
    document, opened, text = "", None, ""
    for number, line in enumerate(lines, 1):
        if line == BLANKED:
            yield Row(opened.file_line if opened else number, BLANKED)
            opened = None
            continue
        if numbered := _NUMBERED.fullmatch(line):
            yield Row(number, numbered[2].strip(), id=numbered[1])
            continue
        done = 0
        for tag in _TAG.finditer(line):
            name = tag[1].lower()
            if name == "s":
                raise faults.fatal(
                    number, "not one whole <s>", "Put each on a line, with its </s>."
                )
            if opened and name != "/seg":
                raise faults.fatal(opened.file_line, "<seg> is not closed", "Add its </seg>.")
            if opened:
                whole = (text + line[done : tag.start()]).strip()
                yield opened._replace(
                    source=_ENTITY.sub(lambda entity: html.unescape(entity[0]), whole)
                )
                opened = None
            elif name == "doc":
                document = _attribute("docid", tag[2])
            elif name == "seg":
                opened, text = Row(number, id=f"{document}:{_attribute('id', tag[2])}"), ""
                if tag[2].endswith("/"):
                    yield opened
                    opened = None
            done = tag.end()
        if opened and len(text := text + line[done:] + " ") > LONGEST_LINE:
            break
    if opened:
        raise faults.fatal(opened.file_line, "<seg> is not closed", "Add its </seg>.")
