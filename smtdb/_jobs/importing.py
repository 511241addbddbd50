"""`import`: ARPA models, and Moses's phrase, reordering and lexical tables.

Lines go to DuckDB in batches, where they are parsed. Each step returns the first bad line.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from smtdb._arrays import texts
from smtdb._corpus.gold_files import LinkStyle
from smtdb._errors import SmtError, require_choice
from smtdb._formats.lines import Faults, name_of
from smtdb._formats.opening import line_groups
from smtdb._jobs.handle import Handle
from smtdb._options import Importing
from smtdb._pipeline import using
from smtdb._report import counted, log, progress
from smtdb._store import catalogue
from smtdb._store.catalogue import LANGUAGE_MODEL, Record
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._text.settings import TextSettings
from smtdb._types import Text

KINDS = ("arpa", "phrase-table", "reordering-table", "lexicon")
_OPTIONS = 20  # The decoder tries this many translations of each imported phrase.
_HIGHEST_ORDER = 5
_ARPA_SIZE = re.compile(r"\s*ngram\s+(?P<order>\d)\s*=\s*(?P<size>\d+)\s*")
_ARPA_SECTION = re.compile(r"\\(?P<order>\d)-grams:")
_REMEDIES = {
    "arpa": "Give a whole ARPA file, as KenLM or SRILM writes it.",
    "phrase-table": "Write each line as: source ||| target ||| four or five scores.",
    "reordering-table": "Write each line as: source ||| target ||| six orientation scores.",
    "lexicon": "Write each line as: word, the word that it is given, probability.",
}


def import_file(handle: Handle, kind: str, text: Text, options: Importing) -> None:
    require_choice("import", kind, (*KINDS, "alignments"))
    style = LinkStyle(options.get("swap", False), options.get("one_based", False))
    if style.one_based and kind != "alignments":
        raise SmtError("--one-based is for alignments. Leave it out.")
    with handle.writing(create=kind in ("arpa", "phrase-table", "lexicon")) as workspace:
        if kind == "alignments":
            from smtdb._aligning.given import import_links

            import_links(workspace, text, style)
        else:
            _import_model(workspace, kind, text, options.get("encoding"), options.get("direction"))


def _import_model(
    workspace: Workspace, kind: str, text: Text, encoding: str | None, direction: str | None
) -> None:
    if workspace.exists:
        settings = TextSettings.stored(workspace.store)
    else:  # A new database reads text as the tool that wrote the file would.
        settings = TextSettings(tokenized=True, keep_case=True)
    if kind == "reordering-table":
        using.choose(workspace.store, "phrase", "decoder")
    with workspace.changing() as store:
        settings.save(store)
        reader = _Reader(store, kind, text, encoding, settings)
        if kind == "arpa":
            record = reader.arpa()
        elif kind == "lexicon":
            is_f2e = "f2e" in os.path.basename(name_of(text))  # Moses's lex.f2e is p(e | f).
            record = reader.lexicon(direction or ("reverse" if is_f2e else "forward"))
        elif kind == "phrase-table":
            record = reader.phrase_table()
        else:
            record = reader.reordering_table()
        log.info(f"imported {counted(reader.count, 'line')} from {name_of(text)} as {record.label}")


class _ArpaBlock(NamedTuple):
    """Lines of an ARPA file, none of which is a mark such as \\2-grams: or \\end\\."""

    first_line: int
    lines: list[str]
    next_mark: str  # That which follows them, if one does.


class _Reader:
    def __init__(
        self, store: Store, kind: str, text: Text, encoding: str | None, settings: TextSettings
    ) -> None:
        self._store = store
        self._kind = kind
        self._text = text
        self.count = 0
        self._faults = Faults(name_of(text), encoding)
        self._settings = settings
        store.run("exchange/escapes")
        store.run("exchange/macros")

    def _groups(self) -> Iterator[tuple[int, list[str]]]:
        with progress("importing") as advance:
            for group in line_groups(self._text, self._faults):
                yield self.count + 1, group
                self.count += len(group)
                advance(len(group))

    def _check(self, step: str, **parameters: object) -> None:
        for number, problem in self._store.rows(step, **parameters):
            raise self._faults.fatal(number, problem, _REMEDIES[self._kind])

    def _parse(self, step: str, first: int, lines: list[str], **parameters: object) -> None:
        with self._store.given("batch_text", line=first + np.arange(len(lines)), text=texts(lines)):
            self._store.run(step, **asdict(self._settings), **parameters)

    def _save(
        self,
        name: str,
        direction: str,
        settings: dict[str, Any],
        facts: dict[str, Any],
        **constants: int,
    ) -> Record:
        settings = settings | {"imported": self._faults.name}
        return catalogue.save(self._store, Record(name, direction, "", settings, facts, constants))

    def arpa(self) -> Record:
        self._store.run("exchange/arpa_in_begin")
        promised: dict[int, int] = {}  # How many n-grams of each order the header promises.
        order = 0  # That of the section that is being read. The header's is 0.
        has_ended = False
        for block in self._arpa_blocks():
            if order == 0:
                promised |= self._arpa_header(block.lines)
            elif block.lines and not has_ended:
                self._parse("exchange/arpa_in_lines", block.first_line, block.lines, n=order)
            if section := _ARPA_SECTION.fullmatch(block.next_mark):
                order = int(section["order"])
            elif block.next_mark == "\\end\\":
                has_ended = True
        self._check("exchange/arpa_in_check")

        sizes = dict(self._store.rows("exchange/arpa_in_sizes"))
        promised = {order: size for order, size in promised.items() if size}
        if not has_ended or 1 not in sizes or sizes != promised:
            raise self._faults.fatal(
                max(1, self.count),
                "its n-grams are not those that a \\data\\ header promises, or \\end\\ is missing",
                _REMEDIES["arpa"],
            )
        self._store.run("exchange/add_words")
        self._check("exchange/arpa_in_finish")
        if not self._settings.keep_case and (cased := self._store.value("exchange/cased_words")):
            log.warning(
                f"this database lower-cases text, so {cased:,} of the model's words will "
                "never match"
            )
        facts = {"vocabulary": sizes[1], "ngrams": [sizes[n] for n in sorted(sizes)], "alpha": None}
        if self._store.value("exchange/arpa_was_escaped"):
            facts["escaped"] = True
        return self._save(LANGUAGE_MODEL, "", {"order": max(sizes)}, facts)

    def _arpa_blocks(self) -> Iterator[_ArpaBlock]:
        for first, lines in self._groups():
            start = 0
            for place, line in enumerate(lines):
                if line.lstrip().startswith("\\"):
                    yield _ArpaBlock(first + start, lines[start:place], next_mark=line.strip())
                    start = place + 1
            yield _ArpaBlock(first + start, lines[start:], next_mark="")

    def _arpa_header(self, lines: list[str]) -> dict[int, int]:
        name = self._faults.name
        if "iARPA" in map(str.strip, lines):
            raise SmtError(
                f"{name} is IRSTLM's intermediate format, iARPA, which is "
                "not a finished model.\nConvert it with: compile-lm --text=yes"
            )
        promises = filter(None, map(_ARPA_SIZE.fullmatch, lines))
        sizes = {int(promise["order"]): int(promise["size"]) for promise in promises}
        if max(sizes, default=0) > _HIGHEST_ORDER:
            raise SmtError(f"{name} has order {max(sizes)}. Give one of {_HIGHEST_ORDER} or less.")
        return sizes

    def _read_phrase_pairs(self, score_counts: list[int]) -> None:
        self._store.run("exchange/phrases_in_begin")
        for first, lines in self._groups():
            self._parse("exchange/phrases_in_lines", first, lines)
        self._check("exchange/phrases_in_check", sizes=score_counts)
        for (number,) in self._store.rows("exchange/first_rule"):
            problem = "a rule of a hierarchical or syntactic model, which smtdb cannot decode"
            raise self._faults.fatal(number, problem, "Give a phrase-based model's table.")

    def phrase_table(self) -> Record:
        self._read_phrase_pairs(score_counts=[4, 5])
        self._store.run("exchange/phrases_in_words")
        self._store.run("exchange/add_words")
        count, longest = self._store.row("exchange/phrases_in_finish")
        facts = {"phrase_pairs": count, "longest_phrase": longest}
        return self._save("phrase", "forward", {}, facts, options=_OPTIONS)

    def reordering_table(self) -> Record:
        self._read_phrase_pairs(score_counts=[6])
        matched, pairs = self._store.row("exchange/reordering_in_matches")
        if not matched:
            raise SmtError(
                f"{self._faults.name} is a reordering table for none of the phrase table's "
                "pairs.\nImport the phrase table that belongs with it first."
            )
        if matched < pairs:
            log.warning(f"{self._faults.name} has {matched:,} of the {pairs:,} phrase pairs")
        self._store.run("exchange/reordering_in_finish")
        return Record("phrase reordering", "", "", {})

    def lexicon(self, direction: str) -> Record:
        record = self._save("lexicon", direction, {}, {})
        sides = {"f_side": record.generated_side, "e_side": record.given_side}
        self._store.run("exchange/lexicon_in_begin")
        for first, lines in self._groups():
            self._parse("exchange/lexicon_in_lines", first, lines, **sides)
        self._check("exchange/lexicon_in_check")
        self._store.run("exchange/lexicon_in_words", **sides)
        self._store.run("exchange/add_words")
        self._store.run("exchange/lexicon_in_finish", model_id=record.model_id, **sides)
        return record
