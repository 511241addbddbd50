"""The SGML of WMT's and NAACL's test sets, in one language."""

import html
import re
from collections.abc import Iterable, Iterator

from smtdb._formats.base import Format
from smtdb._formats.lines import BLANKED, LONGEST_LINE, Faults
from smtdb._formats.segment import Segment

_TAG = re.compile(r"<(/?seg|doc|s(?=\s+snum))\b([^<>]*+)>", re.IGNORECASE)
_NUMBERED = re.compile(r"""\s*<s\s+snum=["']?0*(\d+)["']?>(.*)</s>\s*""")
_ENTITY = re.compile(r"&(amp|lt|gt|quot|apos|#\d{1,7}|#x[0-9a-fA-F]{1,6});")


class Sgml(Format):
    has_segment_ids = True

    def segments(self) -> Iterator[Segment]:
        return _segments(self.file.lines(), self.faults)


def _attribute(name: str, text: str) -> str:
    found = re.search(rf"""\b{name}\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))""", text, re.IGNORECASE)
    return "".join(found.groups("")) if found else ""


def _segments(lines: Iterable[str], faults: Faults) -> Iterator[Segment]:
    document, opened, text = "", None, ""
    for number, line in enumerate(lines, 1):
        if line == BLANKED:
            yield Segment(opened.line if opened else number, BLANKED)
            opened = None
            continue
        if numbered := _NUMBERED.fullmatch(line):
            yield Segment(number, numbered[2].strip(), id=numbered[1])
            continue
        done = 0
        for tag in _TAG.finditer(line):
            name = tag[1].lower()
            if name == "s":
                raise faults.fatal(
                    number, "not one whole <s>", "Put each on a line, with its </s>."
                )
            if opened and name != "/seg":
                raise faults.fatal(opened.line, "<seg> is not closed", "Add its </seg>.")
            if opened:
                whole = (text + line[done : tag.start()]).strip()
                yield opened._replace(
                    text=_ENTITY.sub(lambda entity: html.unescape(entity[0]), whole)
                )
                opened = None
            elif name == "doc":
                document = _attribute("docid", tag[2])
            elif name == "seg":
                opened, text = Segment(number, "", id=f"{document}:{_attribute('id', tag[2])}"), ""
                if tag[2].endswith("/"):
                    yield opened
                    opened = None
            done = tag.end()
        if opened and len(text := text + line[done:] + " ") > LONGEST_LINE:
            break
    if opened:
        raise faults.fatal(opened.line, "<seg> is not closed", "Add its </seg>.")
