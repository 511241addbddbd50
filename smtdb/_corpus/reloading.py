"""What becomes of earlier loads when their files come again. No pair is lost by that, and none
becomes newer than it was."""

import os
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from smtdb._arrays import texts
from smtdb._corpus import unloading
from smtdb._corpus.inserting import Arrival
from smtdb._corpus.spool import joined
from smtdb._corpus.stored import Load
from smtdb._options import Loading
from smtdb._report import log
from smtdb._store.engine import Store

_EDITED_SHARE = 0.5  # A file that still has this share of its pairs is taken for an edit of them.


class Change:
    """Which of the files that have been read are new, and which earlier loads they replace."""

    def __init__(
        self,
        store: Store,
        arrivals: list[Arrival],
        earlier: list[Load],
        options: Loading,
        given: list[Path],
    ) -> None:
        self._store = store
        self._arrivals = arrivals
        self._has_compared = False
        self._loads_at_place = defaultdict[tuple[str, ...], list[Load]](list)
        for load in earlier:
            for place in load.places:
                self._loads_at_place[place].append(load)

        self.outdated: list[Load] = []
        if options.get("replace"):
            self.outdated = self._replaced(earlier) + _vanished(given, earlier)
        elif not options.get("append"):
            self.outdated = self._edited()
        outdated = set(self.outdated)
        staying = [load for load in earlier if load not in outdated]

        self.new: list[Arrival] = []
        self.twins: list[Arrival] = []  # Other files have the same text.
        self._sort_arrivals({load.hash for load in staying})

        self._leaving_ids = sorted(_ids_of(self.outdated) - _ids_of(staying))
        # A file of the same name in another folder is taken for another version of it.
        new_names = {_base_names(arrival.paths) for arrival in self.new if arrival.paths}
        versions = self.outdated + [
            load for load in staying if _base_names(load.paths) in new_names
        ]
        self._version_ids = sorted(_ids_of([load for load in versions if load.parallel]))

    def _earlier_selves(self, arrival: Arrival) -> list[Load]:
        """The loads from the same files."""
        return self._loads_at_place[tuple(map(os.path.realpath, arrival.paths))]

    def _is_as_loaded(self, arrival: Arrival) -> bool:
        return any(load.hash == arrival.spool.hash for load in self._earlier_selves(arrival))

    def _sort_arrivals(self, known_hashes: set[str]) -> None:
        for arrival in self._arrivals:
            if arrival.spool.hash not in known_hashes:
                self.new.append(arrival)
                known_hashes.add(arrival.spool.hash)
                continue
            log.info(f"{arrival.name}: already loaded")
            if arrival.paths and not self._is_as_loaded(arrival):
                self.twins.append(arrival)

    def _replaced(self, earlier: list[Load]) -> list[Load]:
        """The earlier loads that --replace takes out.

        Text that has no file is known by its name.
        """
        outdated = []
        for arrival in self._arrivals:
            if arrival.paths:
                selves = self._earlier_selves(arrival)
            else:
                selves = [load for load in earlier if not load.places and load.name == arrival.name]
            if earlier and not selves:
                log.warning(f"{arrival.name} was not loaded before, so it replaces nothing")
            outdated += [load for load in selves if load.hash != arrival.spool.hash]
        return outdated

    def _edited(self) -> list[Load]:
        rivals = [
            (file_number, load)
            for file_number, arrival in enumerate(self._arrivals)
            if not self._is_as_loaded(arrival)
            for load in self._earlier_selves(arrival)
        ]
        if not rivals:
            return []
        self._compare()
        file_numbers = np.array([file_number for file_number, _ in rivals])
        corpus_ids = np.array([load.corpus_id for _, load in rivals])
        with self._store.given("batch_rival", file=file_numbers, corpus_id=corpus_ids):
            rows = self._store.rows("corpus/still_there")
        overlaps = {(corpus_id, file): (kept, had) for corpus_id, file, kept, had in rows}
        edited = []
        for file_number, load in rivals:
            kept, had = overlaps.get((load.corpus_id, file_number), (0, 0))
            name = self._arrivals[file_number].name
            reason = f"{name} still has {kept:,} of the {load.size} that it was loaded with, so it"
            if kept >= _EDITED_SHARE * had:
                log.info(f"{reason} replaces them. To keep both, give --append.")
                edited.append(load)
            else:
                log.info(f"{reason} is added to them. To replace them, give --replace.")
        return edited

    def _compare(self) -> None:
        """Give SQL a hash of each line that has arrived, once."""
        if self._has_compared:
            return
        self._has_compared = True
        self._store.run("corpus/begin_comparing")
        spools = [arrival.spool for arrival in self._arrivals]
        last_lines = np.cumsum([spool.lines for spool in spools])
        for batch in joined(spools):
            lines = batch.first_line + np.arange(len(batch.target))
            with self._store.given(
                "batch_lines",
                file=np.searchsorted(last_lines, lines),
                source=texts(batch.source),
                target=texts(batch.target),
            ):
                self._store.run("corpus/compare")

    def set_aside(self) -> int:
        """Keep the pairs that a reload takes out, and return how many lines they are.

        Call this within a change, before the outdated loads go.
        """
        if self._version_ids:
            self._compare()
            self._store.run("corpus/note_ages", corpus_ids=self._version_ids)
        if not self._leaving_ids:
            return 0
        self._compare()
        return int(self._store.value("corpus/keep_removed", corpus_ids=self._leaving_ids))

    def pass_on_ages(self, first_id: int) -> None:
        """Give each reloaded pair its earlier age. Call this after the new corpora are in."""
        if self._version_ids:
            self._store.run("corpus/inherit_ages", first_corpus=first_id)


def _ids_of(loads: list[Load]) -> set[int]:
    return {load.corpus_id for load in loads}


def _base_names(paths: Sequence[str]) -> tuple[str, ...]:
    return tuple(map(os.path.basename, paths))


def _vanished(given: list[Path], earlier: list[Load]) -> list[Load]:
    """The loads from these folders whose files are gone."""
    folders = [path for path in given if path.is_dir()]
    inside = [load for folder in folders for load in unloading.within(folder, earlier)]
    return [load for load in inside if not _still_exists(load)]


def _still_exists(load: Load) -> bool:
    return any(all(map(os.path.exists, place)) for place in load.places)
