"""Read the corpora of one command, and choose those that are in the database's languages."""

from dataclasses import replace
from itertools import chain
from typing import IO, NamedTuple

from smtdb._corpus import matching
from smtdb._corpus.files import Corpus
from smtdb._corpus.inserting import Arrival
from smtdb._corpus.spool import Spool
from smtdb._errors import SmtError
from smtdb._formats import sifting
from smtdb._formats.pairs import batched
from smtdb._formats.sifting import Named
from smtdb._formats.sources import Source
from smtdb._formats.wanted import Wanted
from smtdb._report import listed, log
from smtdb._store.workspace import Workspace
from smtdb._text import languages
from smtdb._text.languages import Pair


class _Read(NamedTuple):
    corpus: Corpus
    named: Named  # Its languages.
    spool: Spool | None  # None if they were wrong, so that it was not read to its end.


class CorpusReader:
    """`languages` are the database's. Where it has none, the first file to name them does so."""

    def __init__(self, workspace: Workspace, parallel: bool, known: Pair, file: IO[bytes]) -> None:
        """The text is spooled to `file`."""
        self.languages = known
        self._workspace = workspace
        self._parallel = parallel
        self._file = file
        self._is_strict = False  # Are files in other languages left out?

    def arrivals(self, corpora: list[Corpus]) -> list[Arrival]:
        known_before = self.languages
        is_alone = len(corpora) == 1
        # A file that is named by itself is loaded in any language, with a warning.
        self._is_strict = not is_alone or bool(corpora[0].options.get("languages"))
        read = []
        empty = []
        for corpus in corpora:
            if one := self._read(corpus, is_alone):
                read.append(one)
            else:
                empty.append(corpus.name)
        if not read:
            raise SmtError(
                f"{empty[-1]}: no lines to load. Give files with one sentence on each line."
            )
        if self._is_strict:
            named = [one.named for one in read]
            sifting.settled(known_before, named)
            fits = sifting.fitting(named, self.languages)
            read = [one for one, is_fit in zip(read, fits, strict=True) if is_fit]
        if empty:
            log.warning(f"{listed(empty)}: no lines to load")
        arrivals = [
            Arrival(corpus.name, corpus.paths, spool, self._is_foreign(named.languages))
            for corpus, named, spool in read
            if spool
        ]
        foreign = [arrival.name for arrival in arrivals if arrival.is_foreign]
        if foreign and self._parallel:
            _, target = self.languages
            log.warning(
                f"{listed(foreign)}: not in {target}, so translate marks its pairs for review"
            )
        return arrivals

    def _read(self, corpus: Corpus, is_alone: bool) -> _Read | None:
        """Read one corpus. Returns None if it has no lines."""
        workspace = self._workspace
        wanted = Wanted.of(corpus.options, self.languages, workspace.store.budget)
        if not self._parallel:
            wanted = replace(wanted, side=1)
        source = Source(corpus.source, corpus.target, corpus.options, wanted)
        batches = source.batches() if self._parallel else source.one_side()
        first = next(batches, None)
        if first is None:
            return None
        found = source.meant if is_alone else source.languages
        if not self._parallel:
            found = None, found[1]
        named = source.named(first)._replace(name=corpus.name, languages=found)
        if languages.differs_in_script(found, self.languages):
            self._is_strict = True
        if self._is_strict and languages.conflict(found, self.languages):
            return _Read(corpus, named, None)
        store = workspace.store if workspace.exists and self._parallel else None
        if matching.fits(store, corpus.name, first, found, self.languages):
            self.languages = languages.filled_in(self.languages, found)
        return _Read(corpus, named, Spool.of(batched(chain([first], batches)), self._file))

    def _is_foreign(self, found: Pair) -> bool:
        is_other_region = languages.is_other_region(found[1], self.languages[1])
        return is_other_region or languages.conflict(found, self.languages)
