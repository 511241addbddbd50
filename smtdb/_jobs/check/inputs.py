"""The pairs of all that `check` is given, and the file that each came from."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import cast

from smtdb._corpus import files
from smtdb._corpus.matching import matched, wanted_by
from smtdb._corpus.stored import lines_of, loads
from smtdb._formats import sifting
from smtdb._formats.pairs import PairBatch
from smtdb._formats.sources import Source
from smtdb._jobs.check.running import BATCH
from smtdb._options import Checking, Loading
from smtdb._report import log
from smtdb._store.engine import Store
from smtdb._text import languages
from smtdb._types import Files, Text


class Inputs:
    """Without a source, they are the loaded corpus."""

    def __init__(
        self,
        store: Store,
        database: Path,
        source: Files | None,
        target: Text | None,
        options: Checking,
    ) -> None:
        self._store = store
        self._database = database
        self.size = 0  # The pairs that have been read.
        self._is_given = source is not None
        self._firsts: list[int] = []  # Of each file's pairs, which are numbered from 1 through all.
        self._names: list[str] = []
        asked = languages.asked(options.get("languages"))
        self.languages = languages.filled_in(languages.stored(store), asked)
        self._corpora = (
            [] if source is None else self._corpora_of(source, target, cast(Loading, options))
        )

    def _corpora_of(
        self, source: Files, target: Text | None, options: Loading
    ) -> list[files.Corpus]:
        if paths := files.several(source, target, options):
            return files.corpora(paths, True, options, self._database, self.languages)
        return [files.Corpus(cast(Text, source), target, options)]

    @property
    def texts(self) -> list[Text]:
        return [text for corpus in self._corpora for text in corpus.texts]

    def file_of(self, line: int) -> str:
        return self._names[bisect_right(self._firsts, line) - 1]

    def batches(self) -> Iterator[PairBatch]:
        for name, batch in self._given() if self._is_given else self._loaded():
            if self._names[-1:] != [name]:
                self._firsts.append(self.size + 1)
                self._names.append(name)
            self.size += len(batch.source)
            yield batch
        if not self.size:
            log.warning("there are no translations to check")

    def _loaded(self) -> Iterator[tuple[str, PairBatch]]:
        corpora = {load.corpus_id: load for load in reversed(loads(self._store, self._database))}
        for _, load in sorted(corpora.items()):
            for batch in (
                lines_of(self._store, True, load.line_range, BATCH) if load.parallel else ()
            ):
                last = batch.first_line + len(batch.source) - 1
                places = self._store.arrays("check/places", first=batch.first_line, last=last)
                yield (
                    load.name,
                    batch._replace(
                        file_lines=places["file_line"].tolist(), ids=places["id"].tolist()
                    ),
                )

    def _given(self) -> Iterator[tuple[str, PairBatch]]:
        corpora = self._corpora
        if len(corpora) > 1:
            named = [self._source(corpus).peek() for corpus in corpora]
            corpora = list(compress(corpora, named))
            filled = [one for one in named if one]
            self.languages = sifting.settled(self.languages, filled)
            corpora = list(compress(corpora, sifting.fitting(filled, self.languages)))
        for corpus in corpora:
            source = self._source(corpus)
            for batch in matched(self._store, source, must_fit=True):
                yield source.translations_in, batch

    def _source(self, corpus: files.Corpus) -> Source:
        wanted = replace(
            wanted_by(self._store, corpus.options), languages=self.languages, every_translation=True
        )
        return Source(corpus.source, corpus.target, corpus.options, wanted)
