"""gettext catalogues and templates. Only the lines of entries that are filled change."""

import re
from collections.abc import Iterator
from itertools import accumulate

import polib

from smtdb._corpus import languages
from smtdb._corpus.readers.gettext import CREDITS, Block, Catalogue, blocks
from smtdb._errors import SmtError
from smtdb._jobs.translate import plurals
from smtdb._jobs.translate.documents.base import Change, Document
from smtdb._jobs.translate.units import Form, Unit
from smtdb._types import Translated


class Gettext(Document):
    def read(self) -> None:
        self._lines = self.text.split("\n")
        self._starts = [0, *accumulate(len(line) + 1 for line in self._lines)]
        self._catalogue = catalogue = Catalogue(self.faults)
        # Each entry's forms, with None for those to fill.
        self._entries: list[tuple[Block, polib.POEntry, list[str | None]]] = []
        entries = list(catalogue.entries(blocks(iter(self._lines), self.faults)))
        self._has_plurals = any(x and any(x.msgstr_plural.values()) for _, x in entries)
        self._language = catalogue.language
        source, target = (languages.closeness(self._language, own) for own in self.languages)
        if source > target:  # A template that names the language of its msgids.
            self._language = None
        self.declared, self._rule = (None, self._language), self._chosen_rule()
        for block, entry in entries:
            assert entry is not None
            unit = Unit(block.number, entry.msgid, entry.msgctxt or "", entry.msgctxt or "")
            unit = unit._replace(
                is_format=bool(re.search(r"(?<!no-)\b[a-z]+-(brace-)?format", block.flags))
            )
            units, forms = [unit], [entry.msgstr or None]
            if entry.msgid_plural:
                units = list(self._forms(unit, entry.msgid_plural))
                forms = [entry.msgstr_plural.get(k) or None for k in range(len(units))]
            if None not in forms or entry.msgid in CREDITS:
                self.kept += None not in forms
                continue
            self.units += [own for own, form in zip(units, forms, strict=True) if form is None]
            self._entries.append((block, entry, forms))

    def _chosen_rule(self) -> tuple[str, int] | None:
        own = self._catalogue.about.get("Plural-Forms", "")
        count = re.search(r"nplurals\s*=\s*([1-9])\b", own)
        usual = self.rule or plurals.usual_rule(self._language or self.languages[1])
        is_template = not self._language and not self._has_plurals
        if count and plurals.rule_of(self._catalogue.rule or "") and not (is_template and usual):
            return self._catalogue.rule or "", int(count[1])
        return usual

    def _forms(self, unit: Unit, plural: str) -> Iterator[Unit]:
        if not self._rule or not (rule := plurals.rule_of(self._rule[0])):
            raise SmtError(
                f"{self.faults.name}, line {unit.line} has a plural, and the target language's "
                "forms are not known.\nGive the file a Plural-Forms header, or name the database's "
                "languages with: smtdb load DB --languages en,fr"
            )
        for place in range(count := self._rule[1]):
            numbers = [n for n in plurals.NUMBERS if rule(n) == place]
            form = Form(unit.text, plural, place, count, next(iter(numbers), None))
            is_singular = count > 1 and plurals.takes_singular(unit.text, plural, numbers)
            yield unit._replace(text=unit.text if is_singular else plural, form=form)

    def written(self, results: list[Translated]) -> str:
        changes, remaining = list(self._header()), iter(results)
        for block, entry, forms in self._entries:
            own = [next(remaining) if form is None else form for form in forms]
            keys = [f"msgstr[{k}]" for k in range(len(own))] if entry.msgid_plural else ["msgstr"]
            texts = [one if isinstance(one, str) else one.target for one in own]
            changes.append(self._filled(block, "\n".join(map(_field, keys, texts))))
            if any(isinstance(one, str) or one.review for one in own) and not block.is_fuzzy:
                changes.append(self._marked(block))
        return self._catalogue.in_unicode(self.changed(changes))

    def _at(self, number: int, column: int) -> int:
        line = self._lines[number - 1]
        return self._starts[number - 1] + len(line) - len(line.lstrip()) + column

    def _filled(self, block: Block, text: str) -> Change:
        return self._at(*block.answer_start), self._at(*block.answer_end), text

    def _marked(self, block: Block) -> Change:
        if block.flags_line:
            return self._at(block.flags_line, 2), self._at(block.flags_line, 2), " fuzzy,"
        number = block.number
        while number > 1 and self._lines[number - 2].startswith("#|"):
            number -= 1
        return self._starts[number - 1], self._starts[number - 1], "#, fuzzy\n"

    def _header(self) -> Iterator[Change]:
        """A template's blanks are filled, as far as they are known."""
        block, about = self._catalogue.header, self._catalogue.about
        new = {"Content-Type": "text/plain; charset=UTF-8"}
        if "utf-8" in about.get("Content-Type", "").lower():
            new = {}
        if not self._language and self.languages[1]:
            new["Language"] = self.languages[1].replace("-", "_")
        if self._rule and self._rule[0] != self._catalogue.rule:
            new["Plural-Forms"] = f"nplurals={self._rule[1]}; plural={self._rule[0]};"
        if not block:
            new |= {"MIME-Version": "1.0", "Content-Transfer-Encoding": "8bit"}
        lines = "".join(f"{name}: {value}\n" for name, value in (about | new).items())
        if not block:
            yield 0, 0, f'msgid ""\n{_field("msgstr", lines)}\n\n'
        elif new:
            yield self._filled(block, _field("msgstr", lines))
            if "Language" in new and block.flags.strip("#, ") == "fuzzy":
                yield self._starts[block.flags_line - 1], self._starts[block.flags_line], ""


def _field(key: str, text: str) -> str:
    lines = [f'"{polib.escape(line)}"' for line in re.findall(r"[^\n]*\n|[^\n]+", text)]
    return f"{key} " + "\n".join(lines if len(lines) == 1 else ['""', *lines])
