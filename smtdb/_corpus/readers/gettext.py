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
from smtdb._corpus.pairs import Row
from smtdb._corpus.readers import columns
from smtdb._corpus.wanted import Wanted
from smtdb._report import log

_TOKEN = re.compile(
    r'\s*+(?:(msgctxt|msgid_plural|msgid|msgstr(?:\s*\[\s*\d\s*\])?|domain)|"((?:[^"\\]|\\.)*+)"|(#.*))'
)
_BYTES = re.compile(r"""\\[\\"ntr]|((?:\\[0-3][0-7]{2}|\\[0-7]{1,2}|\\x[0-9a-fA-F]{1,2})+)|\\(.)""")
_LINE_ENDS = re.compile("[\0-\x1f\x85\u2028\u2029]")
_CREDITS = ("translator-credits", "translator_credits", "Your names", "Your emails")
_REMEDY = 'Write it as msgid "text" or msgstr "text", or give --on-error blank.'
_AT_ONCE = 200


@dataclass
class _Block:
    """One entry's keywords, each with its strings joined."""

    number: int = 0
    fields: dict[str, str] = field(default_factory=dict)
    is_fuzzy: bool = False
    is_bad: bool = False

    def text(self, charset: str) -> str:
        def unescaped(found: re.Match[str]) -> str:
            if found[1]:
                codes = found[1].split("\\")[1:]
                raw = bytes(int(x[1:], 16) if x[0] == "x" else int(x, 8) for x in codes)
                return re.sub(r'["\\]', r"\\\g<0>", raw.decode(charset, "smtdb-mark"))
            return found[0] if not found[2] else " " if found[2] in "abfv" else found[2]

        return "".join(
            f'{key} "{_LINE_ENDS.sub(" ", _BYTES.sub(unescaped, value))}"\n'
            for key, value in self.fields.items()
        )


def _blocks(lines: Iterator[str], faults: Faults) -> Iterator[_Block]:
    block, key = _Block(), ""
    for number, line in enumerate(map(str.strip, lines), 1):
        if block.is_bad and not line:
            yield block
            block, key = _Block(), ""
        end = 0
        while token := _TOKEN.match(line, end):
            word, string, comment = token.groups()
            if key.startswith("msgstr") and (word in ("msgid", "msgctxt") or comment and not end):
                yield block
                block, key = _Block(), ""
            if word and (word := "".join(word.split())) not in block.fields:
                key = word
                if key != "domain":
                    block.fields[key], block.number = "", block.number or number
            elif string is not None and key:
                if key != "domain":
                    block.fields[key] = (block.fields[key] + string)[: LONGEST_LINE + 1]
            elif comment:  # The flags before an obsolete entry were its own.
                is_fuzzy = block.is_fuzzy or comment.startswith("#,") and "fuzzy" in comment
                block.is_fuzzy = is_fuzzy and not comment.startswith("#~") or is_fuzzy and end > 0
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


class _Catalogue:
    def __init__(self, faults: Faults) -> None:
        self._faults, self._charset = faults, faults.encoding or "utf-8"
        self.language: str | None = None
        self.forms = 0, 1  # Those for one and for a few.

    def entries(self, blocks: Iterator[_Block]) -> Iterator[tuple[_Block, polib.POEntry | None]]:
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

    def _checked(self, block: _Block) -> str:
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

    def _read_header(self, block: _Block) -> None:
        if "msgctxt" in block.fields:
            return
        header = _Block(
            fields={"msgid": "", "msgstr": block.fields.get("msgstr", "")[:50_000].rstrip("\\")}
        )
        about = polib.pofile(header.text("latin-1"), encoding="utf-8").metadata
        self.language = languages.declared(about.get("Language", "").partition("\n")[0])
        with suppress(LookupError, ValueError):
            charset = about.get("Content-Type", "").partition("charset=")[2].strip()
            if codecs.lookup(charset).name != "ascii" and b"a".decode(charset) == "a":
                self._charset = charset
        with suppress(ValueError, ArithmeticError, SyntaxError, RecursionError):
            rule: Callable[[int], int] = c2py(
                about.get("Plural-Forms", "").partition("plural=")[2].strip("; ")
            )
            self.forms = rule(1), rule(3)


def _parsed(text: str) -> list[polib.POEntry]:
    return list(polib.pofile(text, encoding="utf-8")) if text else []


def read(lines: Iterator[str], faults: Faults, wanted: Wanted) -> Iterator[Row]:
    """A plural is a second pair. A msgid is taken to be English, unless the translation is."""
    catalogue, skipped, is_swapped = _Catalogue(faults), 0, None
    for block, entry in catalogue.entries(_blocks(lines, faults)):
        if is_swapped is None:
            own, labels = (None, catalogue.language), ("msgid", "msgstr")
            guess = None if languages.base(catalogue.language) == "en" else "en"
            is_swapped = columns.is_swapped(faults.name, labels, own, wanted, guess)
        if entry is None:
            yield Row(block.number)
            continue
        one, few = (entry.msgstr_plural.get(form, "") for form in catalogue.forms)
        forms = [(entry.msgid, entry.msgstr or one), (entry.msgid_plural, few)]
        is_usable = not block.is_fuzzy and entry.msgid not in _CREDITS
        pairs = [(a.strip(), b.strip() * is_usable) for a, b in forms if a]
        pairs = [pair for pair in pairs if pair[1] or wanted.keeps_all]
        skipped += not pairs
        for pair in pairs:
            a, b = (re.sub("[\n\t\r]", " ", text) for text in pair)
            yield Row(block.number, *((b, a) if is_swapped else (a, b)), entry.msgctxt or "")
    if skipped:
        log.info(f"{faults.name}: left out {skipped:,} fuzzy or untranslated")
