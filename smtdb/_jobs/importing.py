"""`import`: ARPA models, and Moses's phrase, reordering and lexical tables.

Lines go to DuckDB in batches, where they are parsed. Each step returns the first bad line.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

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
    # A new database reads text as the tool that wrote the file would.
    settings = (
        TextSettings.stored(workspace.store) if workspace.exists else TextSettings(True, True)
    )
    if kind == "reordering-table":
        using.choose(workspace.store, "phrase", "decoder")
    with workspace.changing() as store:
        settings.save(store)
        reader = _Reader(store, kind, text, encoding, settings)
        if kind == "arpa":
            record = reader.arpa()
        elif kind == "lexicon":
            # Moses's lex.f2e is p(e | f).
            record = reader.lexicon(
                direction or ("reverse" if "f2e" in os.path.basename(name_of(text)) else "forward")
            )
        else:
            record = reader.phrases()
        log.info(f"imported {counted(reader.count, 'line')} from {name_of(text)} as {record.label}")


class _Reader:
    def __init__(
        self, store: Store, kind: str, text: Text, encoding: str | None, settings: TextSettings
    ) -> None:
        self._store = store
        self._kind = kind
        self._text = text
        self.count = 0
        self._faults = Faults(name_of(text), encoding)
        self._keep_case = settings.keep_case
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
        promised: dict[int, int] = {}
        n = 0
        has_ended = False
        for first, lines in self._groups():
            marks = [k for k, line in enumerate(lines) if line.lstrip().startswith("\\")]
            for start, end in zip([0, *(k + 1 for k in marks)], [*marks, len(lines)], strict=True):
                if not n and "iARPA" in map(str.strip, lines[start:end]):
                    raise SmtError(
                        f"{self._faults.name} is IRSTLM's intermediate format, iARPA, which is "
                        "not a finished model.\nConvert it with: compile-lm --text=yes"
                    )
                if not n:
                    found = (
                        re.fullmatch(r"\s*ngram\s+(\d)\s*=\s*(\d+)\s*", line)
                        for line in lines[start:end]
                    )
                    promised |= {int(size[1]): int(size[2]) for size in found if size}
                elif start < end and not has_ended:
                    self._parse("exchange/arpa_in_lines", first + start, lines[start:end], n=n)
                mark = lines[end].strip() if end < len(lines) else ""
                if section := re.fullmatch(r"\\(\d)-grams:", mark):
                    n = int(section[1])
                has_ended |= mark == "\\end\\"
                if max(promised, default=0) > 5:
                    raise SmtError(
                        f"{self._faults.name} has order {max(promised)}. Give one of 5 or less."
                    )
        self._check("exchange/arpa_in_check")
        sizes = dict(self._store.rows("exchange/arpa_in_sizes"))
        if (
            not has_ended
            or not sizes.get(1)
            or sizes != {n: size for n, size in promised.items() if size}
        ):
            problem = (
                "its n-grams are not those that a \\data\\ header promises, or \\end\\ is missing"
            )
            raise self._faults.fatal(max(1, self.count), problem, _REMEDIES["arpa"])
        self._store.run("exchange/add_words")
        self._check("exchange/arpa_in_finish")
        if not self._keep_case and (cased := self._store.value("exchange/cased_words")):
            log.warning(
                f"this database lower-cases text, so {cased:,} of the model's words will "
                "never match"
            )
        facts = {"vocabulary": sizes[1], "ngrams": [sizes[n] for n in sorted(sizes)], "alpha": None}
        facts |= {"escaped": True} if self._store.value("exchange/arpa_was_escaped") else {}
        return self._save(LANGUAGE_MODEL, "", {"order": max(sizes)}, facts)

    def phrases(self) -> Record:
        is_table = self._kind == "phrase-table"
        self._store.run("exchange/phrases_in_begin")
        for first, lines in self._groups():
            self._parse("exchange/phrases_in_lines", first, lines)
        self._check("exchange/phrases_in_check", sizes=[4, 5] if is_table else [6])
        for (number,) in self._store.rows("exchange/first_rule"):
            problem = "a rule of a hierarchical or syntactic model, which smtdb cannot decode"
            raise self._faults.fatal(number, problem, "Give a phrase-based model's table.")
        if not is_table:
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
        self._store.run("exchange/phrases_in_words")
        self._store.run("exchange/add_words")
        count, longest = self._store.row("exchange/phrases_in_finish")
        return self._save(
            "phrase",
            "forward",
            {},
            {"phrase_pairs": count, "longest_phrase": longest},
            options=_OPTIONS,
        )

    def lexicon(self, direction: str) -> Record:
        self._store.run("exchange/lexicon_in_begin")
        sides = ("target", "source") if direction == "reverse" else ("source", "target")
        for first, lines in self._groups():
            self._parse("exchange/lexicon_in_lines", first, lines, f_side=sides[0], e_side=sides[1])
        self._check("exchange/lexicon_in_check")
        record = self._save("lexicon", direction, {}, {})
        keys = {
            "model_id": record.model_id,
            "f_side": record.generated_side,
            "e_side": record.given_side,
        }
        for step in (
            "exchange/lexicon_in_words",
            "exchange/add_words",
            "exchange/lexicon_in_finish",
        ):
            self._store.run(step, **keys)
        return record
