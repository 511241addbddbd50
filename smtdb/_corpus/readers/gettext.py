"""gettext catalogues (.po), without their fuzzy, untranslated and obsolete entries.

polib reads the entries. It wants a whole file, with each keyword on a line of its own and no
escaped bytes, so entries are put in that form, and given to it a few hundred at a time.
"""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from gettext import c2py
from itertools import islice

import polib

from smtdb._corpus import languages
from smtdb._corpus.lines import BLANKED, LONGEST_LINE, Faults
from smtdb._corpus.pairs import Message, Row
from smtdb._corpus.readers import columns
from smtdb._corpus.wanted import Wanted
from smtdb._report import log

_TOKEN = re.compile(
    r'\s*+(?:(msgctxt|msgid_plural|msgid|msgstr(?:\s*\[\s*\d\s*\])?|domain)|"((?:[^"\\]|\\.)*+)"|(#.*))'
)
_BYTES = re.compile(r"""\\[\\"ntr]|((?:\\[0-3][0-7]{2}|\\[0-7]{1,2}|\\x[0-9a-fA-F]{1,2})+)|\\(.)""")
_LINE_ENDS = re.compile("[\0-\x1f\x85\u2028\u2029]")
CREDITS = ("translator-credits", "translator_credits", "Your names", "Your emails")
_REMEDY = 'Write it as msgid "text" or msgstr "text", or give --on-error blank.'
_AT_ONCE = 200


@dataclass
class Block:
    """One entry's keywords, each with its strings joined."""

    number: int = 0
    fields: dict[str, str] = field(default_factory=dict)
    flags: str = ""
    is_bad: bool = False
    # Where it is: the line of its flags; and lines and columns, which do not count any indent.
    flags_line: int = 0
    answer_start: tuple[int, int] = (0, 0)
    answer_end: tuple[int, int] = (0, 0)

    @property
    def is_fuzzy(self) -> bool:
        return "fuzzy" in self.flags

    def text(self, charset: str) -> str:
        fields = ((key, _unescaped(value, charset)) for key, value in self.fields.items())
        return "".join(f'{key} "{_LINE_ENDS.sub(" ", value)}"\n' for key, value in fields)


def _unescaped(text: str, charset: str) -> str:
    def plain(found: re.Match[str]) -> str:
        if found[1]:
            codes = found[1].split("\\")[1:]
            raw = bytes(int(x[1:], 16) if x[0] == "x" else int(x, 8) for x in codes)
            return polib.escape(raw.decode(charset, "smtdb-mark"))
        return found[0] if not found[2] else " " if found[2] in "abfv" else found[2]

    return _BYTES.sub(plain, text).replace("\t", "\\t")


def blocks(lines: Iterator[str], faults: Faults) -> Iterator[Block]:
    block, key = Block(), ""
    for number, line in enumerate(map(str.strip, lines), 1):
        if block.is_bad and not line:
            yield block
            block, key = Block(), ""
        end = 0
        while token := _TOKEN.match(line, end):
            word, string, comment = token.groups()
            if key.startswith("msgstr") and (word in ("msgid", "msgctxt") or comment and not end):
                yield block
                block, key = Block(), ""
            if word and (word := "".join(word.split())) not in block.fields:
                key = word
                if key != "domain":
                    block.fields[key], block.number = "", block.number or number
                if key.startswith("msgstr") and not block.answer_start[0]:
                    block.answer_start = number, token.start(1)
                block.answer_end = number, token.end()
            elif string is not None and key:
                if key != "domain":
                    block.fields[key] = (block.fields[key] + string)[: LONGEST_LINE + 1]
                    block.answer_end = number, token.end()
            elif comment:  # The flags before an obsolete entry were its own.
                if comment.startswith("#,"):
                    block.flags, block.flags_line = (
                        (block.flags + comment)[-1000:],
                        number * (not end),
                    )
                elif comment.startswith("#~") and not end:
                    block.flags, block.flags_line = "", 0
            else:
                break
            end = token.end()
        if line[end:]:
            if line != BLANKED:
                faults.report(number, "not a line of a gettext catalogue", _REMEDY)
            block.is_bad, block.number = True, block.number or number
            key = "msgstr" if key.startswith("msg") and key != "msgctxt" else "msgid"
            block.fields.setdefault(key, "")
    if block.number:
        yield block


class Catalogue:
    def __init__(self, faults: Faults) -> None:
        self._faults, self._charset = faults, faults.encoding or "utf-8"
        self.language: str | None = None
        self.header: Block | None = None
        self.about: dict[str, str] = {}
        self.rule: str | None = None
        self.forms = 0, 1  # Those for one and for a few.

    def entries(self, blocks: Iterator[Block]) -> Iterator[tuple[Block, polib.POEntry | None]]:
        """None for a bad one."""
        while some := list(islice(blocks, _AT_ONCE)):
            texts = {}
            for k, block in enumerate(some):
                if block.fields.get("msgid") == "" and not block.is_bad:
                    self._read_header(block)
                elif text := self._checked(block):
                    texts[k] = text
            parsed = dict(zip(texts, _parsed("".join(texts.values())), strict=True))
            for k, block in enumerate(some):
                if block.fields.get("msgid") != "" or block.is_bad:
                    yield block, parsed.get(k)

    def in_unicode(self, text: str) -> str:
        """The catalogue's text, without bytes that were escaped in another character set."""
        if codecs.lookup(self._charset).name == "utf-8":
            return text
        return re.sub(r"(?m)^(?!\s*#).*\\[0-7x].*", lambda x: _unescaped(x[0], self._charset), text)

    def _checked(self, block: Block) -> str:
        shape = " ".join(block.fields)
        if block.is_bad or not all(
            self._faults.is_sound(block.number, v) for v in block.fields.values()
        ):
            return ""
        if not re.fullmatch(r"(msgctxt )?msgid( msgstr|( msgid_plural)?( msgstr\[\d\])+)", shape):
            self._faults.report(
                block.number, "an entry that is not a msgid and its msgstr", _REMEDY
            )
            return ""
        text = block.text(self._charset)
        is_sound = all(
            self._faults.is_sound(block.number, x[:LONGEST_LINE]) for x in text.split("\n")
        )
        return text * is_sound

    def _read_header(self, block: Block) -> None:
        if "msgctxt" in block.fields:
            return
        header = Block(
            fields={"msgid": "", "msgstr": block.fields.get("msgstr", "")[:50_000].rstrip("\\")}
        )
        about = polib.pofile(header.text("latin-1"), encoding="utf-8").metadata
        self.header, self.about = block, about
        self.language = languages.declared(about.get("Language", "").partition("\n")[0])
        with suppress(LookupError, ValueError):
            charset = about.get("Content-Type", "").partition("charset=")[2].strip()
            if codecs.lookup(charset).name != "ascii" and b"a".decode(charset) == "a":
                self._charset = charset
        with suppress(ValueError, ArithmeticError, SyntaxError, RecursionError):
            text = re.split(r"\bplural\s*=", about.get("Plural-Forms", ""))[-1].strip("; ")
            rule: Callable[[int], int] = c2py(text)
            self.forms, self.rule = (rule(1), rule(3)), text


def _parsed(text: str) -> list[polib.POEntry]:
    return list(polib.pofile(text, encoding="utf-8")) if text else []


def read(lines: Iterator[str], faults: Faults, wanted: Wanted) -> Iterator[Row]:
    """A plural is a second pair. A msgid is taken to be English, unless the translation is."""
    catalogue, skipped, is_swapped = Catalogue(faults), 0, None
    for block, entry in catalogue.entries(blocks(lines, faults)):
        if is_swapped is None:
            own, labels = (None, catalogue.language), ("msgid", "msgstr")
            guess = None if languages.base(catalogue.language) == "en" else "en"
            is_swapped = columns.is_swapped(faults.name, labels, own, wanted, guess)
        if entry is None:
            yield Row(block.number)
            continue
        one, few = (entry.msgstr_plural.get(form, "") for form in catalogue.forms)
        forms = [(entry.msgid, entry.msgstr or one), (entry.msgid_plural, few)]
        is_usable = not block.is_fuzzy and entry.msgid not in CREDITS
        pairs = [(a, b * is_usable) for a, b in forms if a]
        pairs = [pair for pair in pairs if pair[1].strip() or wanted.keeps_all]
        skipped += not pairs
        every = [form for _, form in sorted(entry.msgstr_plural.items())]
        for pair in pairs:
            source, target = pair[:: -1 if is_swapped else 1]
            message = Message(source, target, entry.msgctxt or None)
            if every and not is_swapped:
                plural = entry.msgid_plural if pair is pairs[0] else None
                message = message._replace(plural=plural, forms=every, rule=catalogue.rule)
            a, b = (re.sub("[\n\t\r]", " ", text.strip()) for text in message[:2])
            yield Row(block.number, a, b, entry.msgctxt or "").exactly(message)
    if skipped:
        log.info(f"{faults.name}: left out {skipped:,} fuzzy or untranslated")
