"""Fit a decoder's weights: translate a dev set, optimise over the n-best lists, and repeat."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, starts
from smtdb._corpus.matching import matched_pairs
from smtdb._decoding.decoder import Decoder
from smtdb._decoding.search import Found, Line, SearchOptions, SpacedPiece
from smtdb._decoding.tuning import risk
from smtdb._decoding.tuning.metrics import METRICS, Metric
from smtdb._decoding.tuning.risk import NbestLists
from smtdb._em.run import Run, running
from smtdb._errors import SmtError
from smtdb._formats.lines import name_of
from smtdb._formats.pairs import PairBatch, batched
from smtdb._options import Tuning
from smtdb._report import log, progress
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._types import Text

_MOST_CHARACTERS = 1_500_000  # Of a dev set, which is held in memory.
_MOST_NBEST = 100
_LEAST_NBEST = 10
_MOST_ROWS = 240_000  # Of all the lists together.
_ROUNDS_KEPT = 3  # A round's lists are short enough for so many to fit.


class _Trial(NamedTuple):
    weights: Array
    counts: Array  # The metric's, for each sentence's best translation under those weights.


class _DevSet:
    """Tokens are compared as the models see them, or their letters are."""

    def __init__(self, decoder: Decoder, text: PairBatch, metric: Metric) -> None:
        self.metric = metric
        self._decoder = decoder
        self._ids: dict[str, int] = {}
        self._lines = [source.line for source in decoder.read(text.source)]
        references = decoder.read(text.target, side="target")
        self._references = [self._units(reference.line.pieces).values for reference in references]
        self.nbest = max(
            _LEAST_NBEST, min(_MOST_NBEST, _MOST_ROWS // _ROUNDS_KEPT // len(references))
        )

    def _units(self, pieces: list[SpacedPiece]) -> Ragged:
        """A row for each piece, with what the metric compares."""
        if self.metric.of_letters:
            words = [piece.written if piece.kind else piece.word for piece in pieces]
            letters = np.frombuffer("".join(words).encode("utf-32-le"), np.int32).copy()
            return Ragged(starts(np.array(list(map(len, words)), int)), letters)
        ids = [self._ids.setdefault(piece.word, len(self._ids)) for piece in pieces]
        return Ragged(np.arange(len(ids) + 1), np.array(ids, np.int32))

    def _units_of_translations(self, line: Line, found: Found) -> Ragged:
        words, places = np.unique(found.words.values, return_inverse=True)
        spelled = self._decoder.writer.pieces(words)
        pieces = [line.pieces[~word] if word < 0 else spelled[word] for word in words.tolist()]
        units = self._units(pieces).take(places)
        return Ragged(units.start[found.words.start], units.values)

    def translated(self, weights: Array, nbest: int) -> NbestLists:
        features = []
        counts = []
        with progress("translating", len(self._lines)) as advance:
            results = self._decoder.best(self._lines, weights, SearchOptions(nbest))
            for line, reference, found in zip(self._lines, self._references, results, strict=True):
                translations = self._units_of_translations(line, found)
                counts.append(self.metric.counts(translations, reference))
                features.append(found.features.astype(np.float32))
                advance(1)
        sizes = np.array(list(map(len, counts)))
        return NbestLists(starts(sizes), np.vstack(features), np.vstack(counts))


def tune(
    workspace: Workspace,
    decoder: Decoder,
    source: Text,
    reference: Text | None,
    options: Tuning,
) -> dict[str, float]:
    """Start from the default weights, and store those that translated the dev set best, if they
    are clearly better."""
    store = workspace.store
    metric = METRICS[options["metric"]]
    text = _read(store, source, reference, options.get("encoding"))
    store.share_memory_with_kernels(True)
    dev = _DevSet(decoder, text, metric)
    defaults = np.array(decoder.search.default_weights)
    digests = [record.digest for record in catalogue.records(store)]
    with running(workspace, "tuning", [decoder.name, metric.name, text, digests]) as run:
        rounds = _rounds(run, dev, defaults, options["rounds"])
        best = int(np.argmax([metric.score(one.counts.sum(0)) for one in rounds]))
        if not risk.is_better(metric, rounds[best].counts, rounds[0].counts, options["seed"]):
            best = 0
        weights = decoder.named(rounds[best].weights)
        save_weights(workspace, decoder.name, weights)
    log.info(f"kept the weights of round {best}" if best else "no clear gain; kept the defaults")
    return weights


def _rounds(run: Run, dev: _DevSet, defaults: Array, last: int) -> list[_Trial]:
    """Round 0 has the defaults. The last only measures the weights that the one before it found."""
    rounds = []
    weights = defaults
    for finished in run.passes:
        rounds.append(_Trial(weights, np.array(finished["counts"])))
        weights = np.array(finished["next_weights"])
    lists = None
    if rounds:
        lists = _saved_lists(run)
        log.info(f"tuning: resuming after round {len(rounds) - 1}")

    for number in range(len(rounds), last + 1):
        found = dev.translated(weights, dev.nbest if number < last else 1)
        rounds.append(_Trial(weights, found.counts[found.start[:-1]]))
        _report(number, dev.metric, rounds[-1].counts.sum(0))
        if number < last:
            lists = _merged(found, lists or found)
            del found
            weights = risk.optimise(lists, dev.metric, weights, defaults)
            _save_lists(run, lists)
            run.finish_pass(counts=rounds[-1].counts.tolist(), next_weights=weights.tolist())
    return rounds[: last + 1]


def _report(number: int, metric: Metric, totals: Array) -> None:
    log.info(
        f"tuning round {number}: {metric.name} {100 * metric.score(totals):.2f}, at "
        f"{metric.length_ratio(totals):.0%} of the reference's length"
    )


def _save_lists(run: Run, lists: NbestLists) -> None:
    run.drop(*NbestLists._fields)
    for name, values in lists._asdict().items():
        run.save_arrays(name, value=values.ravel())


def _saved_lists(run: Run) -> NbestLists:
    start, features, counts = (run.arrays(name)["value"] for name in NbestLists._fields)
    rows = start[-1]
    return NbestLists(start, features.reshape(rows, -1), counts.reshape(rows, -1))


def _read(store: Store, source: Text, reference: Text | None, encoding: str | None) -> PairBatch:
    given = matched_pairs(store, source, reference, {"encoding": encoding})
    batches = batched(given, _MOST_CHARACTERS)
    text = next(batches, PairBatch.numbered(1, [], []))
    if sum(len(batch.source) for batch in batches):
        log.warning(f"tuning on the first {len(text.source):,} lines, which is plenty")
    pairs = [
        pair for pair in zip(text.source, text.target, strict=True) if all(map(str.strip, pair))
    ]
    if not pairs:
        raise SmtError(f"{name_of(source)}: no pair has words on both sides. Check the files.")
    return PairBatch.numbered(1, [f for f, _ in pairs], [e for _, e in pairs])


def _merged(new: NbestLists, old: NbestLists) -> NbestLists:
    """Both lists, without repeats. Past each sentence's share of the room, the oldest rows go."""
    sentences = len(new.start) - 1
    room = max(1, _MOST_ROWS // sentences)
    kept = []
    for s in range(sentences):
        rows = np.vstack([_rows_of(new, s), _rows_of(old, s)])
        as_bytes = rows.view(f"V{rows[0].nbytes}").ravel()
        _, first_seen = np.unique(as_bytes, return_index=True)
        kept.append(rows[np.sort(first_seen)[:room]])
    width = new.features.shape[1]
    features = np.vstack([rows[:, :width] for rows in kept])
    counts = np.vstack([rows[:, width:].astype(np.int32) for rows in kept])
    return NbestLists(starts(np.array(list(map(len, kept)))), features, counts)


def _rows_of(lists: NbestLists, sentence: int) -> Array:
    """A sentence's rows: its translations' features, and then their counts."""
    rows = slice(lists.start[sentence], lists.start[sentence + 1])
    return np.hstack([lists.features[rows], lists.counts[rows]], dtype=np.float32)


def save_weights(workspace: Workspace, name: str, weights: Mapping[str, float]) -> None:
    with workspace.changing() as store:
        store.run(
            "decode/set_weights", model=name, features=list(weights), weights=list(weights.values())
        )
