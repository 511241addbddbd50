"""gettext's catalogues and templates. Only the lines of entries that are filled change."""

import codecs
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import BinaryIO, Self

from smtdb._errors import SmtError
from smtdb._formats import lines
from smtdb._formats.base import Document, Pairs
from smtdb._formats.known.gettext import lexer, merging
from smtdb._formats.known.gettext.lexer import PoEntry
from smtdb._formats.segment import Edit, Filling, Form, NearPair, Plural, Segment, State
from smtdb._text import languages, plurals
from smtdb._text.codes import Syntax
from smtdb._text.languages import Pair
from smtdb._text.plurals import Rule
from smtdb._text.syntaxes import directives
from smtdb._text.syntaxes.guessed import GUESSED
from smtdb._text.syntaxes.icu import ICU
from smtdb._text.syntaxes.java import JAVA

_CREDITS = ("translator-credits", "translator_credits", "Your names", "Your emails")
_SHAPE = re.compile(r"(msgctxt )?msgid( msgstr|( msgid_plural)?( msgstr\[\d\])+)")
_CHARSET = re.compile(r'(?s)(\bmsgid\s+""\s+msgstr(?:\s*"[^"]*")*?\s*"[^"]*\bcharset=)[\w.:-]+')
_FLAGS = {
    directives.PRINTF: """c objc python java-printf javascript elisp ruby awk lua object-pascal
        boost tcl perl php gcc-internal gfc-internal go d modula2 ocaml sh-printf""",
    directives.BRACES: "python-brace perl-brace csharp c++ rust",
    directives.SHELL: "sh",
    directives.NUMBERED: "qt qt-plural kde smalltalk ycp",
    directives.LISP: "lisp scheme librep",
    JAVA: "java",
    ICU: "icu-message",
}
_SYNTAXES = {f"{name}-format": syntax for syntax, names in _FLAGS.items() for name in names.split()}
_TRANSLATED_PLURAL = re.compile(r'msgstr\s*\[\s*\d\s*\](?:\s*"")*\s*"[^"]')
_NOTE = "# smtdb:"
_TWO_FORMS = Rule("n != 1", 2)


class Gettext(Pairs, Document):
    sides = ("msgid", "msgstr")
    guessed_source = "en"
    is_always_bilingual = True
    is_bilingual = True
    has_keys = True
    costs = {"msgid|msgstr": 1200}
    takes_byte_order_mark = False  # msgfmt refuses one.

    def segments(self) -> Iterator[Segment]:
        self.header: PoEntry | None = None
        self._about: dict[str, str] = {}
        self._charset = self.faults.encoding or "utf-8"
        self._language = None if self.wanted.fills else languages.of_catalogue(self.faults.name)
        self._header_rule: Rule | None = None
        self._rule = self._usual_rule() if self.wanted.fills else None
        file_lines = lines.with_their_ends(self.file.chunks, self.faults)
        for entry in lexer.entries(file_lines, self.faults):
            if entry.is_header:
                self._read_header(entry)
            elif entry.fields.get("msgid") != "" or entry.is_bad:
                yield self._segment(entry)

    def _read_header(self, entry: PoEntry) -> None:
        self.header = entry
        text = lexer.unescaped(entry.fields.get("msgstr", ""), "latin-1")
        fields = (line.partition(":") for line in text.split("\n"))
        self._about = {name.strip(): value.strip() for name, colon, value in fields if colon}
        with suppress(LookupError, ValueError):
            charset = self._about.get("Content-Type", "").partition("charset=")[2].strip()
            if codecs.lookup(charset).name != "ascii" and b"a".decode(charset) == "a":
                self._charset = charset
        self._language = languages.declared(self._about.get("Language", "")) or self._language
        self._header_rule = _rule_in(self._about.get("Plural-Forms", ""))
        self._rule = self._header_rule
        if self.wanted.fills:
            self._choose_rule()

    def _choose_rule(self) -> None:
        """A template's rule is not its translation's, nor is the language of its msgids."""
        source, target = self.wanted.languages
        if languages.closeness(self._language, source) > languages.closeness(
            self._language, target
        ):
            self._language = None
        is_template = not self._language and not _TRANSLATED_PLURAL.search(self.file.text)
        if is_template or not self._header_rule:
            self._rule = self._usual_rule() or self._header_rule

    def _usual_rule(self) -> Rule | None:
        return self.wanted.rule or plurals.usual_rule(self._language or self.wanted.languages[1])

    def _segment(self, entry: PoEntry) -> Segment:
        fields = self._checked(entry)
        if fields is None:
            return Segment(entry.line, "", start=entry.start, end=entry.end)
        flags = entry.flags
        text = fields["msgid"]
        state = State.DRAFT if "fuzzy" in flags else State.FINAL
        limits = (flag.removeprefix("max-length:") for flag in flags if ":" in flag)
        context = fields.get("msgctxt", "")
        return Segment(
            line=entry.line,
            text=text,
            translation=fields.get("msgstr", ""),
            id=context,
            start=entry.start,
            end=entry.end,
            key=f"{context}\x04{text}" if "msgctxt" in fields else text,
            context=context,
            state=State.LOCKED if text in _CREDITS else state,
            languages=(None, self._language),
            plural=None if "msgstr" in fields else self._plural(entry, fields),
            syntax=_syntax_of(flags),
            longest=next((int(limit[:9]) for limit in limits if limit.isdecimal()), None),
        )

    def _checked(self, entry: PoEntry) -> dict[str, str] | None:
        if entry.is_bad:
            return None
        if not _SHAPE.fullmatch(" ".join(entry.fields)):
            self.faults.report(
                entry.line, "an entry that is not a msgid and its msgstr", lexer.REMEDY
            )
            return None
        fields = {name: lexer.unescaped(text, self._charset) for name, text in entry.fields.items()}
        is_sound = all(self.faults.is_sound(entry.line, text) for text in fields.values())
        return fields if is_sound else None

    def _plural(self, entry: PoEntry, fields: dict[str, str]) -> Plural:
        if self.wanted.fills and not self._rule:
            raise SmtError(
                f"{self.faults.name}, line {entry.line} has a plural, and the target language's "
                "forms are not known.\nGive the file a Plural-Forms header, or name the database's "
                "languages with: smtdb load DB --languages en,fr"
            )
        rule = self._rule or _TWO_FORMS
        if not self.wanted.fills:
            written = sum(name.startswith("msgstr") for name in fields)
            # gettext ignores the forms past those that the header declares.
            rule = rule._replace(forms=min(written, rule.forms) if self._rule else written)
        forms = (
            Form(str(place), numbers, fields.get(f"msgstr[{place}]", ""))
            for place, numbers in enumerate(plurals.numbers_by_form(rule))
        )
        expression = self._rule.expression if self._rule else None
        return Plural(fields.get("msgid_plural", ""), tuple(forms), expression)

    def declaring_utf8(self, text: str) -> str:
        if codecs.lookup(self._charset).name == "utf-8":
            return text
        return lexer.without_escaped_bytes(_CHARSET.sub(r"\1UTF-8", text, count=1), self._charset)

    def with_reasons(self, record: str, reasons: tuple[str, ...]) -> str:
        return f"# {' '.join(reasons)}\n{record}"

    def entry_of(self, segment: Segment) -> PoEntry:
        """A segment's entry, whose places count from the segment's start.

        The entry is read again, to spare memory.
        """
        text = self.file.text[segment.start : segment.end]
        return next(lexer.entries(lines.with_their_ends([text], self.faults), self.faults))

    def edits(self, fillings: Sequence[Filling]) -> Iterator[Edit]:
        yield from self._header_edits()
        for segment, texts, review, _, near in fillings:
            entry = self.entry_of(segment)
            keywords = [f"msgstr[{k}]" for k in range(len(texts))] if segment.plural else ["msgstr"]
            answer = "\n".join(map(lexer.written, keywords, texts))
            yield Edit(segment.start + entry.first_msgstr, segment.end, answer)
            notes, previous = _near_edits(entry, near)
            for start, end, text in [*notes, *self._marking(entry, review), *previous]:
                start += segment.start
                end += segment.start
                if self.file.text[start - 1 : start].strip():  # Something else is on its line.
                    text = "\n" + text
                yield Edit(start, end, text)

    def _marking(self, entry: PoEntry, is_fuzzy: bool) -> Iterator[Edit]:
        """The changes that give the entry the flag `fuzzy`, or take it away."""
        if is_fuzzy == ("fuzzy" in entry.flags):
            return
        flags = [comment for comment in entry.comments if comment.text.startswith("#,")]
        if is_fuzzy and flags:
            yield Edit(flags[0].start, flags[0].end, f"#, fuzzy,{flags[0].text[2:]}".rstrip(", "))
        elif is_fuzzy:
            previous = (comment.start for comment in entry.comments if comment.text[:2] == "#|")
            place = next(previous, entry.first_keyword)
            yield Edit(place, place, "#, fuzzy\n")
        else:
            for comment in flags:
                rest = re.sub(r",\s*fuzzy\b", "", comment.text).strip()
                yield Edit(comment.start, comment.end + 1, "" if rest == "#" else f"{rest}\n")

    def _header_edits(self) -> Iterator[Edit]:
        """A template's blanks are filled, as far as they are known."""
        new = {}
        if "utf-8" not in self._about.get("Content-Type", "").lower():
            new["Content-Type"] = "text/plain; charset=UTF-8"
        if not self._language and (language := self.wanted.languages[1]):
            new["Language"] = _locale_name(language)
        if self._rule and self._rule != self._header_rule:
            new["Plural-Forms"] = f"nplurals={self._rule.forms}; plural={self._rule.expression};"
        if self.header is None:
            yield Edit(0, 0, _header(new))
        elif new:
            answer = lexer.written("msgstr", _fields(self._about | new))
            yield Edit(self.header.first_msgstr or self.header.end, self.header.end, answer)
            if "Language" in new:
                yield from self._marking(self.header, is_fuzzy=False)

    def merged(self, segments: list[Segment], existing: Self, theirs: list[Segment]) -> str:
        return merging.merged(self, segments, existing, theirs)

    @classmethod
    def create(cls, segments: Iterable[Segment], pair: Pair, output: BinaryIO) -> None:
        """No two entries may have the same msgid, so each has its line as a context."""
        about = {"Content-Type": "text/plain; charset=UTF-8"}
        if pair[1]:
            about["Language"] = _locale_name(pair[1])
        output.write(_header(about).encode())
        for number, segment in enumerate(segments, 1):
            fields = {"msgctxt": str(number), "msgid": segment.text, "msgstr": segment.translation}
            note = f"# {segment.note}\n" if segment.note else ""
            entry = "\n".join(lexer.written(keyword, text) for keyword, text in fields.items())
            output.write(f"{note}{entry}\n\n".encode())


def _near_edits(entry: PoEntry, near: NearPair | None) -> tuple[list[Edit], list[Edit]]:
    """The changes to the comments before an entry's flags, and to those after them.

    A near match has its source after #|, as msgmerge writes it, and its score in a comment.
    """
    has_old_note = any(comment.text.startswith(_NOTE) for comment in entry.comments)
    outdated = (_NOTE, "#|") if near or has_old_note else ()
    previous = [Edit(x.start, x.end + 1, "") for x in entry.comments if x.text.startswith(outdated)]
    if near is None:
        return [], previous
    lines = lexer.written("msgid", near.source).split("\n")
    old_source = "".join(f"#| {line}\n" for line in lines)
    previous.append(Edit(entry.first_keyword, entry.first_keyword, old_source))
    return [Edit(entry.start, entry.start, f"{_NOTE} {near.described()}\n")], previous


def _syntax_of(flags: list[str]) -> Syntax:
    return next((_SYNTAXES[flag] for flag in flags if flag in _SYNTAXES), GUESSED)


def _rule_in(header: str) -> Rule | None:
    expression = re.split(r"\bplural\s*=", header)[-1].strip("; ")
    if not plurals.chooser(expression):
        return None
    count = re.search(r"nplurals\s*=\s*([1-9])\b", header)
    return Rule(expression, int(count[1]) if count else 2)


def _locale_name(language: str) -> str:
    """The language as gettext writes it: pt_BR, zh_Hans, or sr@latin."""
    return re.sub(r"^(\w+)-Latn(.*)", r"\1\2@latin", language).replace("-", "_")


def _fields(about: dict[str, str]) -> str:
    return "".join(f"{name}: {value}\n" for name, value in about.items())


def _header(about: dict[str, str]) -> str:
    whole = about | {"MIME-Version": "1.0", "Content-Transfer-Encoding": "8bit"}
    return f'msgid ""\n{lexer.written("msgstr", _fields(whole))}\n\n'
