"""Read the two texts to their ends, align them in batches, and place each batch's spans."""

import re
import tempfile
from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from operator import itemgetter
from typing import IO, TypeAlias

import numpy as np

from smtdb._aligning import use
from smtdb._aligning.aligner import Aligner
from smtdb._aligning.linking import Links
from smtdb._aligning.use import Linked
from smtdb._arrays import Array, Ragged, starts
from smtdb._corpus.languages import UNSPACED
from smtdb._corpus.lines import Faults, all_lines, is_path, name_of
from smtdb._corpus.matching import looks_swapped
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.spool import put, taken
from smtdb._corpus.streams import STDIN
from smtdb._corpus.tokeniser import Tokens, code_points
from smtdb._errors import SmtError, require_choice
from smtdb._jobs.project import conll, placing, tags
from smtdb._jobs.project.forms import Form, Place, Sentence
from smtdb._jobs.project.records import Records
from smtdb._jobs.word_kinds import WordKinds
from smtdb._report import counted, log, progress
from smtdb._store.engine import explained_failures
from smtdb._types import ProjectedSpan, Projection, Text

FORMS: dict[str, type[Form]] = {
    "conll": conll.Conll,
    "jsonl": Records,
    "tags": tags.Tags,
    "usfm": tags.Usfm,
}
MOST_SPANS = 2000  # In a sentence.
_FAINTEST, _PARTNER = 0.01, 0.2  # The least posterior that counts; that gives a word its labels.
# A span may end here, as in BIP-Wachstum, so the parts are aligned as words.
_JOINS = re.compile(r"[-.](?:(?<=[^\W\d]{2}-)(?=[^\W\d]{3})|(?<=\d\.)(?=[^\W\d]{2}))")
_MOST_WARNINGS = 10

Batch: TypeAlias = list[tuple[Sentence, str]]


def _recognised(head: list[str]) -> str:
    first = next((line.lstrip() for line in head if line.strip()), "")
    if re.match(r'\{\s*"', first):
        return "jsonl"
    return "conll" if conll.looks_like(head) else "usfm" if tags.has_markers(head) else "tags"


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
    if is_path(source) and str(source) == str(target) == STDIN:
        raise SmtError("only one of the two files can be stdin. Give a file name for the other.")
    folder = aligner.store.budget.temp_dir
    with explained_failures(), tempfile.TemporaryFile(dir=folder) as file:
        form, size = _read(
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


def _read(
    source: Text, target: Text, format: str | None, encoding: str | None, file: IO[bytes], most: int
) -> tuple[Form, int]:
    """Puts batches in the file."""
    lines, faults = all_lines(source, encoding), Faults(name_of(source))
    head, targets = list(islice(lines, 300)), all_lines(target, encoding)
    form = FORMS[name := format or _recognised(head)](faults)
    if isinstance(form, tags.Usfm) and any(re.match(r"\\(id|c) ", line) for line in head):
        first = list(islice(targets, len(head)))  # Line for line, these would have no text.
        if not all(
            not b.strip() for a, b in zip(head, first, strict=False) if a.startswith("\\c ")
        ) or len(first) < len(head):
            form = tags.Verses(faults)
        targets = chain(first, targets)
    counts, batch, room = [0, 0], Batch(), most
    for sentence, line in zip_longest(form.sentences(chain(head, lines)), targets):
        counts = [counts[0] + (sentence is not None), counts[1] + (line is not None)]
        if sentence is None or line is None:
            if (line or "").strip() or sentence and (sentence[1].strip() or sentence[2]):
                room = -1  # More than a blank line at the end.
            continue
        if len(sentence[2]) > MOST_SPANS:
            raise faults.fatal(
                sentence[0], f"over {MOST_SPANS:,} spans", "Split it into sentences."
            )
        batch.append((sentence, line))
        if (room := room - len(sentence[1]) - len(line) - 50 * len(sentence[2]) - 20) < 0:
            put(batch, file)
            batch, room = [], most
    if room < 0:
        unit = "verse" if isinstance(form, tags.Verses) else "sentence"
        raise SmtError(
            f"{name_of(source)} has {counted(counts[0], unit)}, read as {name}, but "
            f"{name_of(target)} has {counted(counts[1], 'line')}.\n"
            "Give the translation of each on a line of its own, or give --input-format."
        )
    if batch:
        put(batch, file)
    return form, min(counts)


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
        first_line, source, target, links = linked[:4]
        if is_turned:
            source, target, links = (
                target,
                source,
                links._replace(source=links.target, target=links.source),
            )
        batch = [(form.settled(sentence), line) for sentence, line in waiting.pop(first_line)]
        places = _places(form, batch, source, target, links, kinds[:: 1 - 2 * is_turned], least)
        partners, found, done = (
            _partners(source, target, links) if form.labels_words else None,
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


def _places(
    form: Form,
    batch: Batch,
    source: Tokens,
    target: Tokens,
    links: Links,
    kinds: list[WordKinds],
    least: float,
) -> list[Place]:
    sizes = np.array([len(sentence[2]) for sentence, _ in batch])
    every = [span for sentence, _ in batch for span in sentence[2]]
    start, end, parent, layer = (
        np.fromiter(map(itemgetter(k), every), np.int64) for k in (0, 1, 3, 4)
    )
    row, (opens, closes) = np.repeat(np.arange(len(batch)), sizes), source.offsets()
    owners = source.ids.owners().astype(np.int64) << 32
    first = np.searchsorted(owners | closes, row << 32 | start, "right") - source.ids.start[row]
    last = np.searchsorted(owners | opens, row << 32 | end) - source.ids.start[row]
    parent = np.where(parent >= 0, parent + starts(sizes)[row], -1)
    last, base = np.where(start < end, np.maximum(first, last), first), source.ids.start[row]
    kind, capital = (
        np.append(x, 0)[[base + first, base + last - 1]] for x in _shapes(source, kinds[0])
    )
    spans = placing.Spans(
        row,
        first,
        last,
        parent,
        layer,
        1 << kind[0] | 1 << kind[1],
        capital[0] * capital[1] > 0,
    )

    opens, closes = target.offsets()
    may_open = _may_open(target, opens, form.whole_words)
    allowed = placing.Target(target.ids.start, may_open, *_shapes(target, kinds[1]))
    first, last, confidence = placing.placed(links, source.ids.lengths(), allowed, spans)
    confidence = np.where(confidence > 0, np.maximum(confidence.round(4), 1e-4), 0)
    confidence[confidence < least] = 0
    while (orphans := (confidence > 0) & (parent >= 0) & (confidence[parent] == 0)).any():
        confidence[orphans] = 0
    last, lengths = (
        np.where(confidence > 0, last, first),
        np.array(list(map(len, target.lines)))[row],
    )
    base, is_past = target.ids.start[row], first == target.ids.lengths()[row]
    start = np.where(is_past, lengths, np.append(opens, 0)[base + first])
    end = np.where(first < last, np.append(closes, 0)[base + last - 1], start)
    return list(zip(start.tolist(), end.tolist(), confidence.tolist(), strict=True))


def _shapes(tokens: Tokens, kinds: WordKinds) -> tuple[Array, Array]:
    """Each token's kind, and whether it has a capital that its place does not explain."""
    (is_upper,) = tokens.of_pieces(lambda piece: piece.spelling[0].isupper())
    return kinds.of(tokens), (is_upper > 0) & (tokens.ids.places() > 0)


def _may_open(target: Tokens, opens: Array, whole_words: bool) -> Array:
    """Never between two letters or digits, but in a script without spaces."""
    if whole_words:
        is_new: Array = np.diff(target.position, prepend=-1) != 0
        return is_new
    codes, first = code_points(target.lines)
    at = first[target.ids.owners()] + opens
    different, index = np.unique([codes[at - 1], codes[at]], return_inverse=True)
    is_letter = np.array([c.isalnum() and not UNSPACED.match(c) for c in map(chr, different)], bool)
    return np.asarray(~is_letter[index].reshape(2, -1).all(0))


def _partners(source: Tokens, target: Tokens, links: Links) -> Ragged:
    """For each target word, the source word that it is most surely linked to, or -1."""
    start = starts(np.array([len(target.settings.written_words(line)) for line in target.lines]))
    order, found = np.argsort(links.confidence, kind="stable"), np.full(start[-1], -1)
    pair, i, j, _ = (column[order[links.confidence[order] > _PARTNER]] for column in links)
    found[start[pair] + target.position[target.ids.start[pair] + j]] = source.position[
        source.ids.start[pair] + i
    ]
    return Ragged(start, found)
