"""HTML. A unit is a run of text and inline tags, or an attribute that people read."""

import html
import re
from collections.abc import Iterator
from html.parser import HTMLParser
from itertools import accumulate
from typing import NamedTuple

from smtdb._corpus.spans import TAG
from smtdb._jobs.translate.documents.base import Change, Document, has_words
from smtdb._jobs.translate.units import Unit
from smtdb._types import Translated

_INLINE = """a abbr b bdi bdo big cite code data del dfn em font i img ins kbd mark q s samp small
    span strike strong sub sup time tt u var wbr"""
_VOID = "area base br col embed hr img input link meta source track wbr"
_VERBATIM = "code kbd math pre samp script style svg textarea tt var"
INLINE, VOID, VERBATIM = (frozenset(names.split()) for names in (_INLINE, _VOID, _VERBATIM))
_ATTRIBUTE = re.compile(r"""([^\s"'<>/=]+)\s*=\s*("[^"]*"|'[^']*'|[^\s>]+)""")
_READ = ("alt", "title", "placeholder", "aria-label", "label")
_SPACES = " \t\n\r\f"


class _Event(NamedTuple):
    start: int
    kind: str  # text, open, close or other.
    name: str = ""
    attributes: dict[str, str | None] = {}


class _Events(HTMLParser):
    def __init__(self, text: str) -> None:
        super().__init__(convert_charrefs=True)
        self._starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
        self.found: list[_Event] = []
        self.feed(text)
        self.close()

    def _note(self, kind: str, name: str = "", **attributes: str | None) -> None:
        line, column = self.getpos()
        self.found.append(_Event(self._starts[line - 1] + column, kind, name, attributes))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._note("lone" if tag in VOID else "open", tag)
        self.found[-1].attributes.update(attrs)

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._note("lone", tag)
        self.found[-1].attributes.update(attrs)

    def handle_endtag(self, tag: str) -> None:
        self._note("close", tag)

    def handle_data(self, data: str) -> None:
        self._note("text")

    def handle_comment(self, data: str) -> None:
        self._note("other")

    handle_decl = handle_pi = unknown_decl = handle_comment  # type: ignore[assignment]


class _Item(NamedTuple):
    start: int
    end: int
    kind: str
    name: str = ""


class Html(Document):
    def read(self) -> None:
        self._runs: list[tuple[int, int, dict[str, list[_Item]], int]] = []  # With their tags.
        self._attributes: dict[int, list[tuple[int, int, int | str]]] = {}  # By tag: unit or text.
        self._line, self._counted, run = 1, 0, list[_Item]()
        for item in [*self._items(), _Item(len(self.text), len(self.text), "other")]:
            if item.kind == "text" or item.name in INLINE:
                run.append(item)
            else:
                self._add_run(run)
                run = []

    def _items(self) -> Iterator[_Item]:
        """An element that is not to be translated is one lone item."""
        events, k = _Events(self.text).found, 0
        ends = [*(event.start for event in events[1:]), len(self.text)]
        while k < len(events):
            start, kind, name, attributes = events[k]
            is_marked = (
                attributes.get("translate") == "no"
                or "notranslate" in (attributes.get("class") or "").split()
            )
            if kind == "open" and (name in VERBATIM or is_marked):
                kind, k = "lone", _end_of(events, k)
            elif kind in ("open", "lone") and not is_marked:
                self._add_attributes(events[k], ends[k])
            yield _Item(start, ends[k], kind, name)
            k += 1

    def _unit(self, at: int, text: str, id: str = "") -> int:
        low, high = sorted((at, self._counted))
        self._line += self.text.count("\n", low, high) * (1 if at > self._counted else -1)
        self._counted = at
        self.units.append(Unit(self._line, text, id))
        return len(self.units) - 1

    def _add_attributes(self, event: _Event, end: int) -> None:
        own, read = event.attributes, list(_READ)
        if event.name == "input" and own.get("type") in ("submit", "button", "reset"):
            read.append("value")
        if event.name == "meta" and re.search(
            "(description|title)$", own.get("name") or own.get("property") or ""
        ):
            read.append("content")
        for found in _ATTRIBUTE.finditer(self.text, event.start, end):
            name = found[1].lower()
            new: int | str | None = None
            value = " ".join((own.get(name) or "").split())
            if name in read and has_words(value):
                new = self._unit(event.start, value, name)
            elif event.name == "html" and name in ("lang", "xml:lang") and self.languages[1]:
                new = self.languages[1]
            elif (
                event.name == "meta"
                and "charset" in (name + value).lower()
                and "utf-8" not in value.lower()
            ):
                new = "utf-8" if name == "charset" else "text/html; charset=utf-8"
            if new is not None:
                self._attributes.setdefault(event.start, []).append((*found.span(2), new))

    def _add_run(self, run: list[_Item]) -> None:
        texts = [html.unescape(self.text[x.start : x.end]) if x.kind == "text" else "" for x in run]
        if not has_words(plain := "".join(texts)):
            return
        tags, opened, text = dict[str, list[_Item]](), list[tuple[str, int]](), ""
        least = max(map(int, re.findall(r"</?g:(\d{1,9})", plain)), default=0) + 1
        # Where they can, tags stand as written, so that a memory with the same ones matches.
        raws = [self.text[x.start : x.end] for x in run if x.kind != "text"]
        is_raw = "<" not in plain and all(
            re.fullmatch(TAG, x, re.VERBOSE) and "\n" not in x for x in raws
        )
        for number, (item, own) in enumerate(zip(run, texts, strict=True), least):
            if item.kind != "text":
                if item.kind == "open":
                    opened.append((item.name, number))
                closes = item.kind == "close" and opened and opened[-1][0] == item.name
                own = (
                    f"</g:{opened.pop()[1]}>"
                    if closes
                    else f"<g:{number}{'/' * (item.kind != 'open')}>"
                )
                own = self.text[item.start : item.end] if is_raw else own
                tags.setdefault(own, []).append(item)
            text += own if item.kind != "text" else re.sub(f"[{_SPACES}]+", " ", own)
        raw = self.text[run[0].start : run[-1].end]
        start = run[-1].end - len(raw.lstrip(_SPACES))
        end = run[0].start + len(raw.rstrip(_SPACES))
        self._runs.append((start, end, tags, self._unit(start, text.strip(" "))))

    def written(self, results: list[Translated]) -> str:
        changed = {
            tag: [
                (
                    a,
                    b,
                    '"' + html.escape(new if isinstance(new, str) else results[new].target) + '"',
                )
                for a, b, new in own
            ]
            for tag, own in self._attributes.items()
        }
        changes: list[Change] = []
        for start, end, tags, unit in self._runs:
            markup = {name: self._tag(items[0], changed) for name, items in tags.items()}
            for item in (item for items in tags.values() for item in items):
                changed.pop(item.start, None)
            source, target = self.units[unit].text, results[unit].target
            is_literal = html.unescape(source) != source
            names = "|".join(map(re.escape, tags)) or r"\b\B"
            parts = (
                markup[part]
                if k % 2
                else html.escape(part if is_literal else html.unescape(part), False)
                for k, part in enumerate(re.split(f"({names})", target))
            )
            changes.append((start, end, "".join(parts)))
        return self.changed([*changes, *(change for own in changed.values() for change in own)])

    def _tag(self, item: _Item, changed: dict[int, list[Change]]) -> str:
        text = self.text[item.start : item.end]
        for start, end, new in reversed(changed.get(item.start, [])):
            text = text[: start - item.start] + new + text[end - item.start :]
        return text


def _end_of(events: list[_Event], first: int) -> int:
    """The element's end tag; or else what comes before its parent's end, or its twin."""
    opened = [events[first].name]
    for k in range(first + 1, len(events)):
        _, kind, name, _ = events[k]
        is_twin = (
            kind == "open"
            and opened == [name]
            and name in ("p", "li", "td", "th", "dd", "dt", "option")
        )
        if is_twin or kind == "close" and name not in opened:
            return k - 1
        if kind == "open":
            opened.append(name)
        while kind == "close" and opened.pop() != name:
            pass
        if not opened:
            return k
    return len(events) - 1
