"""Align the two texts in batches, place each batch's spans, and report those without a place."""

import re
import tempfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from smtdb._aligning import linker
from smtdb._aligning.aligner import Aligner
from smtdb._aligning.linked import Linked
from smtdb._arrays import Both
from smtdb._corpus.matching import looks_swapped
from smtdb._corpus.spool import taken
from smtdb._formats import frames, registry
from smtdb._formats.base import File, Labels, Target
from smtdb._formats.lines import Faults, name_of
from smtdb._formats.pairs import PairBatch
from smtdb._formats.sources import require_one_stdin
from smtdb._formats.wanted import Wanted
from smtdb._jobs.handle import Handle
from smtdb._jobs.project.offsets import partners_of, places_of
from smtdb._jobs.project.reading import Batch, Survey, read
from smtdb._jobs.word_kinds import WordKinds
from smtdb._options import Projecting, Reading
from smtdb._report import counted, log, progress
from smtdb._store.failures import explained_failures
from smtdb._types import ProjectedSpan, Projection, Text

_FAINTEST = 0.01  # The least posterior that counts.
# A span may end here, as in BIP-Wachstum, so the parts are aligned as words.
_JOINS = re.compile(r"[-.](?:(?<=[^\W\d]{2}-)(?=[^\W\d]{3})|(?<=\d\.)(?=[^\W\d]{2}))")
_BATCH_CHARACTERS = 500_000
_SLOW_BATCH_CHARACTERS = 40_000
_MOST_WARNINGS = 10
_SHOWN_CHARACTERS = 60


class _Projected(NamedTuple):
    projection: Projection
    file_line: int


class _Tally:
    """Counts the spans of a file, and warns of the first few that find no place."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._spans = 0
        self._missed = 0

    def add(self, projected: _Projected) -> None:
        for span in projected.projection.spans:
            self._spans += 1
            if span.confidence:
                continue
            self._missed += 1
            if self._missed <= _MOST_WARNINGS:
                log.warning(
                    f"{self._name}, line {projected.file_line}: found no place for "
                    f"{span.label} {span.source[:_SHOWN_CHARACTERS]!r}"
                )

    def report(self, form: Labels) -> None:
        if not self._spans:
            if not form.labels_words:
                advice = "If it should, give --input-format."
                log.warning(f"{self._name} has no labels or tags. {advice}")
            return
        message = f"placed {self._spans - self._missed:,} of {counted(self._spans, 'span')}"
        if not self._missed:
            log.info(message)
        elif form.is_markup:
            log.warning(f"{message}; the others are kept, with nothing inside")
        else:
            log.warning(message)


def project(
    handle: Handle, source: Text, target: Text | None, options: Projecting
) -> Iterator[Projection]:
    aligner, directions = handle.aligner(options.get("model"))
    if target is None:
        source, target = frames.two_sides(source)
    require_one_stdin(source, target)
    most = _SLOW_BATCH_CHARACTERS if aligner.is_slow else _BATCH_CHARACTERS
    tally = _Tally(name_of(source))
    budget = aligner.store.budget
    reading: Reading = {"format": options.get("format"), "encoding": options.get("encoding")}
    with explained_failures(), tempfile.TemporaryFile(dir=budget.temp_dir) as file:
        survey = read(source, target, reading, budget, file, most)
        projector = _Projector(aligner, survey, options["min_confidence"], is_turned=None)
        with progress("sentences", survey.sentences) as advance:
            for batch in projector.projected(directions, taken(file)):
                for projected in batch:
                    tally.add(projected)
                    yield projected.projection
                advance(len(batch))
    tally.report(survey.form)


def with_tags(
    aligner: Aligner, directions: list[str], sources: list[str], targets: list[str]
) -> list[str | None]:
    """Each line's translation with its tags, if all find a place."""
    form: Labels = registry.TAGS.format(File(Faults(""), strings=iter([sources])), Wanted())
    batch = list(zip(form.segments(), targets, strict=True))
    survey = Survey(form, len(batch), is_raw=True)
    (found,) = _Projector(aligner, survey, least=0, is_turned=False).projected(directions, [batch])
    return [
        projection.text if all(one.confidence for one in projection.spans if one.source) else None
        for projection, _ in found
    ]


class _Projector:
    """`is_turned` says that the labels are on the database's target. None goes by their words."""

    def __init__(
        self, aligner: Aligner, survey: Survey, least: float, is_turned: bool | None
    ) -> None:
        store = aligner.store
        self._aligner = aligner
        self._form = survey.form
        self._is_raw = survey.is_raw
        self._least = least
        self._is_turned = is_turned
        self._waiting: dict[int, Batch] = {}  # Those that are being aligned, by their first line.
        self._kinds = store.remember(
            "word kinds", lambda: Both(WordKinds(store, "source"), WordKinds(store, "target"))
        )

    def projected(
        self, directions: list[str], batches: Iterable[Batch]
    ) -> Iterator[list[_Projected]]:
        options = linker.LinkOptions(threshold=_FAINTEST)
        return linker.align(self._aligner, directions, options, self._texts(batches), self._finish)

    def _texts(self, batches: Iterable[Batch]) -> Iterator[PairBatch]:
        line = 1
        for batch in batches:
            labelled = [self._parted(sentence.text) for sentence, _ in batch]
            plain = [self._parted(translation) for _, translation in batch]
            pairs = PairBatch.numbered(line, labelled, plain)
            if self._is_turned is None:
                self._is_turned = looks_swapped(self._aligner.store, pairs)
                if self._is_turned:
                    log.info("the labels are on the database's target language")
            self._waiting[line] = batch
            yield PairBatch.numbered(line, plain, labelled) if self._is_turned else pairs
            line += len(batch)

    def _parted(self, text: str) -> str:
        return text if self._form.whole_words else _JOINS.sub(" ", text)

    def _finish(self, linked: Linked) -> list[list[_Projected]]:
        """Project the batch's labels. From here on, the source is the side that has them."""
        form = self._form
        text = Both(linked.source, linked.target)
        links = linked.links
        kinds = self._kinds
        if self._is_turned:
            text = Both(text.target, text.source)
            links = links._replace(source=links.target, target=links.source)
            kinds = Both(kinds.target, kinds.source)
        if form.whole_words:
            target = text.target.parted() if self._is_raw else text.target.in_words()
            text = text._replace(target=target)
        batch = self._waiting.pop(linked.first_line)
        sentences = [form.settled(sentence) for sentence, _ in batch]
        all_places = iter(places_of(sentences, text, links, kinds, form.whole_words, self._least))
        partners = partners_of(text, links) if form.labels_words else None
        split = self._aligner.tokeniser.settings.written_words

        found = []
        for row, sentence in enumerate(sentences):
            _, plain = batch[row]
            places = list(islice(all_places, len(sentence.labels)))
            translation = Target(
                text=plain,
                split=split,
                partners=partners.row(row).tolist() if partners else (),
                partings=text.target.partings(row) if form.whole_words else (),
            )
            spans = [
                ProjectedSpan(label.name, sentence.text[label.start : label.end], *place)
                for label, place in zip(sentence.labels, places, strict=True)
            ]
            written = form.labelled(sentence, translation, places)
            projection = Projection(linked.first_line + row, written, plain, spans)
            found.append(_Projected(projection, sentence.line))
        return [found]
