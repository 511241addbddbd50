"""Fit a decoder's weights: translate a dev set, optimise over the n-best lists, and repeat."""

from collections.abc import Mapping

import numpy as np

from smtdb._arrays import Array, Ragged, starts
from smtdb._corpus.lines import name_of
from smtdb._corpus.matching import matched_pairs
from smtdb._corpus.pairs import PairBatch, batched
from smtdb._decoding.decoder import Decoder
from smtdb._decoding.search import Piece, SearchOptions
from smtdb._decoding.tuning import risk
from smtdb._decoding.tuning.metrics import Metric
from smtdb._decoding.tuning.risk import Pool
from smtdb._em.run import running
from smtdb._errors import SmtError
from smtdb._report import log, progress
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._types import Text

_MOST_CHARACTERS = 1_500_000  # Of a dev set, which is held in memory.
_NBEST = 100
_POOL_ROWS = 240_000


class _DevSet:
    """Tokens are compared as the models see them, or their letters are."""

    def __init__(self, decoder: Decoder, text: PairBatch, metric: Metric) -> None:
        self._decoder, self._metric, self._ids = decoder, metric, dict[str, int]()
        self.lines = [source.line for source in decoder.read(text.source)]
        references = decoder.read(text.target, side="target")
        self._references = [self._units(own.line.pieces).values for own in references]

    def _units(self, pieces: list[Piece]) -> Ragged:
        if self._metric.of_letters:
            words = [piece.written if piece.kind else piece.word for piece in pieces]
            letters = np.frombuffer("".join(words).encode("utf-32-le"), np.int32).copy()
            return Ragged(starts(np.array(list(map(len, words)), int)), letters)
        ids = [self._ids.setdefault(piece.word, len(self._ids)) for piece in pieces]
        return Ragged(np.arange(len(ids) + 1), np.array(ids, np.int32))

    def translated(self, weights: Array, nbest: int) -> Pool:
        features, counts = [], []
        with progress("translating", len(self.lines)) as advance:
            for s, found in enumerate(
                self._decoder.best(self.lines, weights, SearchOptions(nbest))
            ):
                words, places = np.unique(found.words.values, return_inverse=True)
                spelled, copies = self._decoder.writer.pieces(words), self.lines[s].pieces
                pieces = [copies[~word] if word < 0 else spelled[word] for word in words.tolist()]
                units = self._units(pieces).take(places)
                translations = Ragged(units.start[found.words.start], units.values)
                counts.append(self._metric.counts(translations, self._references[s]))
                features.append(found.features.astype(np.float32))
                advance(1)
        return Pool(
            starts(np.array(list(map(len, counts)))), np.vstack(features), np.vstack(counts)
        )


def _read(store: Store, source: Text, reference: Text, encoding: str | None) -> PairBatch:
    batches = batched(
        matched_pairs(store, source, reference, {"encoding": encoding}), _MOST_CHARACTERS
    )
    text = next(batches, PairBatch.numbered(1, [], []))
    if sum(len(batch.source) for batch in batches):
        log.warning(f"tuning on the first {len(text.source):,} lines, which is plenty")
    pairs = [
        pair for pair in zip(text.source, text.target, strict=True) if all(map(str.strip, pair))
    ]
    if not pairs:
        raise SmtError(f"{name_of(source)}: no pair has words on both sides. Check the files.")
    return PairBatch.numbered(1, [f for f, _ in pairs], [e for _, e in pairs])


def _merged(new: Pool, old: Pool) -> Pool:
    """Both pools without repeats. Past each sentence's share of the room, the oldest rows go."""
    rows, room, width = [], max(1, _POOL_ROWS // (len(new.start) - 1)), new.features.shape[1]
    for s in range(len(new.start) - 1):
        own = ([part[p.start[s] : p.start[s + 1]] for part in p[1:]] for p in (new, old))
        both = np.vstack([np.hstack(parts, dtype=np.float32) for parts in own])
        first = np.unique(both.view(f"V{both[0].nbytes}").ravel(), return_index=True)[1]
        rows.append(both[np.sort(first)[:room]])
    features = np.vstack([row[:, :width] for row in rows])
    counts = np.vstack([row[:, width:].astype(np.int32) for row in rows])
    return Pool(starts(np.array(list(map(len, rows)))), features, counts)


def tune(
    workspace: Workspace,
    decoder: Decoder,
    texts: tuple[Text, Text],
    encoding: str | None,
    rounds: int,
    seed: int,
    metric: Metric,
) -> dict[str, float]:
    """Start from the default weights, and store those that translated the dev set best, if they
    are clearly better."""
    store, text = workspace.store, _read(workspace.store, *texts, encoding)
    store.share_memory_with_kernels(True)
    dev, nbest = _DevSet(decoder, text, metric), _POOL_ROWS // 3 // len(text.source)
    nbest, defaults = max(10, min(_NBEST, nbest)), np.array(decoder.search.default_weights)
    digests = [record.digest for record in catalogue.records(store)]
    with running(workspace, "tuning", [decoder.name, metric.name, text, digests]) as run:
        tried = [defaults, *(np.array(one["next_weights"]) for one in run.passes)]
        results, pool = [np.array(one["counts"]) for one in run.passes], None
        if results:
            start, features, counts = (run.arrays(name)["value"] for name in Pool._fields)
            pool = Pool(start, features.reshape(start[-1], -1), counts.reshape(start[-1], -1))
            log.info(f"tuning: resuming after round {len(results) - 1}")
        for number in range(len(results), rounds + 1):
            found = dev.translated(tried[-1], nbest if number < rounds else 1)
            results.append(found.counts[found.start[:-1]])
            totals = results[-1].sum(0)
            length = totals[metric.order] / max(1, totals[2 * metric.order])
            log.info(
                f"tuning round {number}: {metric.name} {100 * metric.score(totals):.2f}, at "
                f"{length:.0%} of the reference's length"
            )
            if number < rounds:
                pool = _merged(found, pool or found)
                del found
                tried.append(risk.optimise(pool, metric, tried[-1], defaults))
                run.drop(*Pool._fields)
                for name, values in pool._asdict().items():
                    run.save_arrays(name, value=values.ravel())
                run.finish_pass(counts=results[-1].tolist(), next_weights=tried[-1].tolist())
        best = int(np.argmax([metric.score(own.sum(0)) for own in results[: rounds + 1]]))
        best *= risk.is_better(metric, results[best], results[0], seed)
        weights = decoder.named(tried[best])
        save_weights(workspace, decoder.name, weights)
    log.info(f"kept the weights of round {best}" if best else "no clear gain; kept the defaults")
    return weights


def save_weights(workspace: Workspace, name: str, weights: Mapping[str, float]) -> None:
    with workspace.changing() as store:
        store.run(
            "decode/set_weights", model=name, features=list(weights), weights=list(weights.values())
        )
