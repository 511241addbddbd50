"""The SGML of WMT's and NAACL's test sets, in one language."""

import html
import re
from collections.abc import Iterable, Iterator

from smtdb._formats.base import Format
from smtdb._formats.lines import BLANKED, LONGEST_LINE, Faults
from smtdb._formats.segment import Segment

_TAG = re.compile(r"<(?P<name>/?seg|doc|s(?=\s+snum))\b(?P<attributes>[^<>]*+)>", re.IGNORECASE)
_NUMBERED = re.compile(r"""\s*<s\s+snum=["']?0*(?P<id>\d+)["']?>(?P<text>.*)</s>\s*""")
_ENTITY = re.compile(r"&(amp|lt|gt|quot|apos|#\d{1,7}|#x[0-9a-fA-F]{1,6});")


class Sgml(Format):
    has_segment_ids = True

    def segments(self) -> Iterator[Segment]:
        return _segments(self.file.lines(), self.faults)


def _attribute(name: str, text: str) -> str:
    found = re.search(rf"""\b{name}\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))""", text, re.IGNORECASE)
    return "".join(found.groups("")) if found else ""


def _unescaped(text: str) -> str:
    """Test sets have bare ampersands too, so only whole entities are read."""
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)


def _segments(lines: Iterable[str], faults: Faults) -> Iterator[Segment]:
    document = ""
    opened = None  # The segment whose </seg> is still to come,
    text = ""  # and what it has held on earlier lines.
    for number, line in enumerate(lines, 1):
        if line == BLANKED:
            yield Segment(opened.line if opened else number, BLANKED)
            opened = None
            continue
        if numbered := _NUMBERED.fullmatch(line):
            yield Segment(number, numbered["text"].strip(), id=numbered["id"])
            continue
        done = 0
        for tag in _TAG.finditer(line):
            name = tag["name"].lower()
            if name == "s":
                remedy = "Put each on a line, with its </s>."
                raise faults.fatal(number, "not one whole <s>", remedy)
            if opened and name != "/seg":
                raise faults.fatal(opened.line, "<seg> is not closed", "Add its </seg>.")
            if opened:
                text += line[done : tag.start()]
                yield opened._replace(text=_unescaped(text.strip()))
                opened = None
            elif name == "doc":
                document = _attribute("docid", tag["attributes"])
            elif name == "seg":
                id = _attribute("id", tag["attributes"])
                opened = Segment(number, "", id=f"{document}:{id}")
                text = ""
                if tag["attributes"].endswith("/"):
                    yield opened
                    opened = None
            done = tag.end()
        if opened:
            text += line[done:] + " "
            if len(text) > LONGEST_LINE:
                break
    if opened:
        raise faults.fatal(opened.line, "<seg> is not closed", "Add its </seg>.")
