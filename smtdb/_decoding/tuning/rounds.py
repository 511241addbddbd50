"""Fit a decoder's weights: translate a dev set, optimise over the n-best lists, and repeat."""

from collections.abc import Mapping

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged, starts
from smtdb._corpus.lines import name_of
from smtdb._corpus.matching import matched_pairs
from smtdb._corpus.pairs import PairBatch, batched
from smtdb._decoding.decoder import Decoder
from smtdb._decoding.layout import Source
from smtdb._decoding.search import Line, SearchOptions
from smtdb._decoding.tuning import mira
from smtdb._decoding.tuning.mira import Pool
from smtdb._em.run import running
from smtdb._errors import SmtError
from smtdb._report import log, progress
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._types import Text

_MOST_CHARACTERS = 1_500_000  # Of a dev set, which is held in memory.
_NBEST = 100
_POOL_ROWS = 300_000


class _DevSet:
    """Words are compared as ids. One outside the target vocabulary gets an id of its own here."""

    def __init__(self, decoder: Decoder, text: PairBatch) -> None:
        self._new_ids: dict[str, int] = {}
        self.lines: list[Line] = [source.line for source in decoder.read(text.source)]
        self.references, self.copies = (
            self._ids(decoder.read(side, side="target")) for side in (text.target, text.source)
        )

    def _ids(self, sources: list[Source]) -> Ragged:
        ids = [
            self._new_ids.setdefault(piece.word, ~len(self._new_ids)) if own == UNKNOWN else own
            for source in sources
            for own, piece in zip(source.line.ids.tolist(), source.line.pieces, strict=True)
        ]
        return Ragged(starts(np.array([len(s.line.ids) for s in sources])), np.array(ids, np.int32))

    def translated(self, decoder: Decoder, weights: Array, nbest: int) -> Pool:
        features, counts = [], []
        with progress("translating", len(self.lines)) as advance:
            for s, found in enumerate(decoder.best(self.lines, weights, SearchOptions(nbest))):
                words = found.words.values.astype(np.int32)
                words[words < 0] = self.copies.row(s)[~words[words < 0]]
                counts.append(
                    mira.bleu_counts(Ragged(found.words.start, words), self.references.row(s))
                )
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
    rows, room = [], max(1, _POOL_ROWS // (len(new.start) - 1))
    for s in range(len(new.start) - 1):
        both = np.vstack(
            [
                np.hstack(
                    [
                        p.features[p.start[s] : p.start[s + 1]],
                        p.counts[p.start[s] : p.start[s + 1]],
                    ],
                    dtype=np.float32,
                )
                for p in (new, old)
            ]
        )
        first = np.unique(both.view(f"V{both[0].nbytes}").ravel(), return_index=True)[1]
        rows.append(both[np.sort(first)[:room]])
    features = np.vstack([row[:, : -mira.COUNTS] for row in rows])
    counts = np.vstack([row[:, -mira.COUNTS :].astype(np.int32) for row in rows])
    return Pool(starts(np.array(list(map(len, rows)))), features, counts)


def tune(
    workspace: Workspace,
    decoder: Decoder,
    texts: tuple[Text, Text],
    encoding: str | None,
    rounds: int,
    seed: int,
) -> dict[str, float]:
    """Start from the default weights, and store those that translated the dev set best."""
    store, text = workspace.store, _read(workspace.store, *texts, encoding)
    store.share_memory_with_kernels(True)
    dev, nbest = _DevSet(decoder, text), max(10, min(_NBEST, _POOL_ROWS // 3 // len(text.source)))
    signature = [decoder.name, seed, text, [record.digest for record in catalogue.records(store)]]
    with running(workspace, "tuning", signature) as run:
        tried = [decoder.search.default_weights, *(one["next_weights"] for one in run.passes)]
        bleus, pool = [one["bleu"] for one in run.passes], None
        if bleus:
            start, features, counts = (run.arrays(name)["value"] for name in Pool._fields)
            pool = Pool(start, features.reshape(start[-1], -1), counts.reshape(start[-1], -1))
            log.info(f"tuning: resuming after round {len(bleus) - 1}")
        for number in range(len(bleus), rounds + 1):
            found = dev.translated(decoder, np.array(tried[-1]), nbest if number < rounds else 1)
            bleus.append(100 * mira.corpus_bleu(found.counts[found.start[:-1]]))
            log.info(f"tuning round {number}: BLEU {bleus[-1]:.2f}")
            if number < rounds:
                pool = _merged(found, pool or found)
                del found
                rng = np.random.default_rng([seed, number])
                tried.append(mira.optimise(pool, np.array(tried[-1]), rng).tolist())
                run.drop(*Pool._fields)
                for name, values in pool._asdict().items():
                    run.save_arrays(name, value=values.ravel())
                run.finish_pass(bleu=bleus[-1], next_weights=tried[-1])
        best = int(np.argmax(bleus[: rounds + 1]))
        weights = decoder.named(np.array(tried[best]))
        save_weights(workspace, decoder.name, weights)
    log.info(f"kept the weights of round {best}")
    return weights


def save_weights(workspace: Workspace, name: str, weights: Mapping[str, float]) -> None:
    with workspace.changing() as store:
        store.run(
            "decode/set_weights", model=name, features=list(weights), weights=list(weights.values())
        )
