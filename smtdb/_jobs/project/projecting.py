"""Align the two texts in batches, place each batch's spans, and report those without a place."""

import re
import tempfile
from collections.abc import Iterator

from smtdb._aligning import use
from smtdb._aligning.aligner import Aligner
from smtdb._aligning.use import Linked
from smtdb._corpus.lines import Faults, name_of
from smtdb._corpus.matching import looks_swapped
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.sources import require_one_stdin
from smtdb._corpus.spool import taken
from smtdb._errors import require_choice
from smtdb._jobs.project.forms import Batch, Form
from smtdb._jobs.project.offsets import partners_of, places_of
from smtdb._jobs.project.reading import FORMS, read
from smtdb._jobs.project.tags import Tags
from smtdb._jobs.word_kinds import WordKinds
from smtdb._report import counted, log, progress
from smtdb._store.engine import explained_failures
from smtdb._types import ProjectedSpan, Projection, Text

_FAINTEST = 0.01  # The least posterior that counts.
# A span may end here, as in BIP-Wachstum, so the parts are aligned as words.
_JOINS = re.compile(r"[-.](?:(?<=[^\W\d]{2}-)(?=[^\W\d]{3})|(?<=\d\.)(?=[^\W\d]{2}))")
_MOST_WARNINGS = 10


def project(
    aligner: Aligner,
    directions: list[str],
    source: Text,
    target: Text,
    format: str | None,
    encoding: str | None,
    least: float,
) -> Iterator[Projection]:
    require_choice("--input-format", format, FORMS)
    require_one_stdin(source, target)
    folder = aligner.store.budget.temp_dir
    with explained_failures(), tempfile.TemporaryFile(dir=folder) as file:
        form, size = read(
            source, target, format, encoding, file, 40_000 if aligner.is_slow else 500_000
        )
        form.split = aligner.tokeniser.settings.written_words
        spans = missed = 0
        with progress("sentences", size) as advance:
            for some in _projected(aligner, directions, form, taken(file), least):
                for own, file_line in some:
                    for span in own.spans:
                        spans, missed = spans + 1, missed + (not span.confidence)
                        if not span.confidence and missed <= _MOST_WARNINGS:
                            log.warning(
                                f"{name_of(source)}, line {file_line}: found no place for "
                                f"{span.label} {span.source[:60]!r}"
                            )
                    yield own
                advance(len(some))
    if not spans and not form.labels_words:
        log.warning(f"{name_of(source)} has no labels or tags. If it should, give --input-format.")
    elif spans:
        rest = "; the others are kept, with nothing inside" if missed and form.is_markup else ""
        (log.warning if missed else log.info)(
            f"placed {spans - missed:,} of {counted(spans, 'span')}{rest}"
        )


def with_tags(aligner: Aligner, directions: list[str], source: str, target: str) -> str | None:
    """One line's translation with its tags, if all find a place."""
    form = Tags(Faults(""))
    batch = [(next(form.sentences(iter([source]))), target)]
    (((found, _),),) = _projected(aligner, directions, form, iter([batch]), 0)
    return found.text if all(span.confidence for span in found.spans if span.source) else None


def _projected(
    aligner: Aligner, directions: list[str], form: Form, batches: Iterator[Batch], least: float
) -> Iterator[list[tuple[Projection, int]]]:
    waiting, is_turned = dict[int, Batch](), False
    kinds = [WordKinds(aligner.store, side) for side in ("source", "target")]

    def texts() -> Iterator[PairBatch]:
        nonlocal is_turned
        line = 1
        for batch in batches:
            sides = [sentence[1] for sentence, _ in batch], [target for _, target in batch]
            if not form.whole_words:
                sides = (
                    [_JOINS.sub(" ", x) for x in sides[0]],
                    [_JOINS.sub(" ", x) for x in sides[1]],
                )
            if line == 1 and (
                is_turned := looks_swapped(aligner.store, PairBatch.numbered(1, *sides))
            ):
                log.info("the labels are on the database's target language")
            waiting[line] = batch
            yield PairBatch.numbered(line, sides[is_turned], sides[not is_turned])
            line += len(batch)

    def finish(linked: Linked) -> list[list[tuple[Projection, int]]]:
        first_line, source, target, links = linked
        if is_turned:
            source, target, links = (
                target,
                source,
                links._replace(source=links.target, target=links.source),
            )
        batch = [(form.settled(sentence), line) for sentence, line in waiting.pop(first_line)]
        places = places_of(form, batch, source, target, links, kinds[:: 1 - 2 * is_turned], least)
        partners, found, done = (
            partners_of(source, target, links) if form.labels_words else None,
            [],
            0,
        )
        for row, (sentence, line) in enumerate(batch):
            file_line, text, spans, _ = sentence
            own, done = places[done : done + len(spans)], done + len(spans)
            written = form.written(
                sentence, line, own, partners.row(row).tolist() if partners else []
            )
            shown = [
                ProjectedSpan(x[2], text[x[0] : x[1]], *place)
                for x, place in zip(spans, own, strict=True)
            ]
            found.append((Projection(first_line + row, written, line, shown), file_line))
        return [found]

    return use.align(
        aligner, directions, use.LinkOptions(threshold=_FAINTEST), texts(), True, finish
    )
