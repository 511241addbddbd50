"""Fit the context network to a sample of the linked corpus, by noise-contrastive estimation.

It learns to tell each target word from twelve rivals: half are other translations of the same
source word, and half are any words. So it learns most where a word's translation is in doubt.
"""

import numpy as np

from smtdb._arrays import END, FIRST_WORD, START, UNKNOWN, Array, Ragged, starts
from smtdb._em.executor import Task
from smtdb._intrinsics import LANES, load, store, total
from smtdb._kernel import inline, kernel
from smtdb._models.ibm345.classes import cluster
from smtdb._models.phrases import network
from smtdb._models.phrases.network import (
    BIAS,
    CLASSES,
    END_CODE,
    INPUTS,
    OUTPUT,
    START_CLASSES,
    START_CODE,
    START_HISTORY,
    UNITS,
    followed,
    source_rows,
    target_rows,
)

LEAST_TOKENS, MOST_TOKENS = 40_000, 2_400_000  # Of both sides: in the corpus, and in the sample.
BYTES = 85_000_000
_RANKS, _LEAST_COUNT = 6000, 2  # Of the words with vectors of their own.
_RIVALS, _RATE, _DROPOUT, _SPREAD = 12, 0.035, 0.2, 0.03
_EPOCHS, _MOST_STEPS = 6, 4_000_000
_FREQUENCY = 0.12  # Of a word's log frequency, which is added to its score.


def seconds(tokens: int) -> float:
    return (tokens >= LEAST_TOKENS) * 4e-6 * min(_MOST_STEPS, _EPOCHS * tokens / 2)


def save_examples(
    task: Task, lines: Array, source: Ragged, target: Ragged, origins: Ragged
) -> None:
    """Of a shard's part of the sample. Each sentence ends in its marker, which has the other's as
    its origin."""
    rows = np.flatnonzero(lines * 0.6180339887 % 1 < MOST_TOKENS / task.job.size.tokens)
    source, target, origins = source.take(rows), target.take(rows), origins.take(rows)
    ends = [np.insert(side.values, side.start[1:], END) for side in (source, target)]
    task.save_arrays("source_example", word=ends[0])
    origin = np.insert(origins.values, target.start[1:], source.lengths()).astype(np.int16)
    task.save_arrays("target_example", word=ends[1], origin=origin)


def fit(task: Task) -> int:
    """Saves `context_word` and `context_vector`. Returns the number of ranks."""
    words, origins = task.arrays("target_example").values()
    sides, found = [task.arrays("source_example")["word"], words], []
    for k, side in enumerate(("source", "target")):
        word_id, rank, word_class = _described(sides[k])
        sides[k] = network.codes(int(sides[k].max()) + 1, word_id, rank, word_class)[sides[k]]
        found.append(int(rank.max()) + 1)
        with task.store.given("described", word_id=word_id, rank=rank, word_class=word_class):
            task.save("context_word", "phrases/context_words", side=side)
    del words
    first = network.first_rows(max(found))
    vectors = fitted(sides[0], sides[1], origins, first)
    vectors /= network.STEP
    values = np.rint(vectors, vectors).clip(-127, 127, vectors).astype(np.int8)
    del vectors
    for k, name in enumerate(INPUTS):
        own = values[first[k] : first[k + 1]].astype(np.int32)
        rows = Ragged(np.arange(len(own) + 1) * UNITS, own.ravel())
        with task.store.given_ragged("fitted", vector=rows):
            task.save("context_vector", "phrases/context_vectors", input=name, place=k)
    return max(found)


def _described(text: Array) -> tuple[Array, Array, Array]:
    """Each word's id, rank and class."""
    counts, before = np.bincount(text), np.roll(text, 1).astype(np.int64)
    before[before == END] = START
    keys, together = np.unique(before << 32 | text, return_counts=True)
    classes = cluster(keys >> 32, keys & 0xFFFFFFFF, together, len(counts), CLASSES - 2)
    counts[:FIRST_WORD] = 0
    word_id = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    rank = FIRST_WORD + np.arange(len(word_id))
    rank[(rank >= _RANKS) | (counts[word_id] < _LEAST_COUNT)] = UNKNOWN
    return word_id, rank, classes[word_id]


def fitted(source: Array, target: Array, origins: Array, first: Array) -> Array:
    """Both texts are in codes."""
    rng = np.random.default_rng(0)
    vectors = rng.random((first[-1], UNITS), np.float32)
    vectors -= 0.5
    vectors *= _SPREAD * 12**0.5
    vectors[:, -1] = vectors[first[OUTPUT - 3] : first[OUTPUT - 2]] = 0
    f, e = (np.append(0, np.flatnonzero(side == END_CODE) + 1) for side in (source, target))
    pair = np.repeat(np.arange(len(e) - 1, dtype=np.int32), np.diff(e))
    givers = source[f.astype(np.int32)[pair] + origins]
    rivals = Ragged(starts(np.bincount(givers)), target[np.argsort(givers, kind="stable")])
    del givers
    squares, order = np.full(len(vectors), 0.01, np.float32), np.arange(len(pair), dtype=np.int32)
    epochs = min(_EPOCHS, max(1, _MOST_STEPS // len(pair)))
    for epoch in range(epochs):
        rng.shuffle(order)
        texts, rate = (Ragged(f, source), Ragged(e, target)), min(1, 2 - 2 * epoch / epochs)
        _epoch(*texts, origins, pair, order, rivals, first, vectors, squares, _RATE * rate, epoch)
    counts = np.bincount(target >> 8, minlength=first[OUTPUT + 1] - first[OUTPUT])
    counts[UNKNOWN] = 1
    prior = _FREQUENCY * np.log((counts + 1) / len(target))
    vectors[first[OUTPUT] : first[OUTPUT + 1], -1] += prior / BIAS
    return vectors


@inline
def _drawn(state: Array, size: int) -> int:
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int((state[0] >> np.uint64(32)) * np.uint64(size) >> np.uint64(32))


@inline
def _add(one: Array, row: int, factor: float, other: Array, other_row: int) -> None:
    for u in range(0, UNITS, LANES):
        store(one, row, u, load(one, row, u) + load(other, other_row, u) * factor)


@inline
def _dot(one: Array, row: int, other: Array, other_row: int) -> float:
    lanes = load(one, row, 0) * load(other, other_row, 0)
    for u in range(LANES, UNITS, LANES):
        lanes = lanes + load(one, row, u) * load(other, other_row, u)
    return float(total(lanes))


@kernel
def _epoch(
    source: Ragged,
    target: Ragged,
    origins: Array,
    pairs: Array,
    order: Array,
    rivals: Ragged,
    first: Array,
    vectors: Array,
    squares: Array,
    rate: float,
    seed: int,
) -> None:
    """AdaGrad, with one sum of squares for each vector."""
    (f_start, f), (e_start, e), (rival_start, rival) = source, target, rivals
    rows, state = np.zeros(OUTPUT, np.int64), np.full(1, seed + 1, np.uint64)
    outputs, work = np.zeros(1 + _RIVALS, np.int64), np.zeros((2, UNITS), np.float32)
    for j in order:
        begin, end, start = f_start[pairs[j]], f_start[pairs[j] + 1] - 1, e_start[pairs[j]]
        at, last = begin + origins[j], begin + origins[j - 1] if j > start else begin - 1
        history, classes = START_HISTORY, START_CLASSES
        for k in range(max(start, j - 6), j):
            history, classes = followed(history, classes, e[k])
        source_rows(first, f, begin, end, at, rows)
        target_rows(first, history, classes, at - last, f[last] if j > start else START_CODE, rows)
        outputs[0], low = e[j], rival_start[f[at]]
        for k in range(1, _RIVALS, 2):
            outputs[k] = rival[low + _drawn(state, rival_start[f[at] + 1] - low)]
            outputs[k + 1] = e[_drawn(state, len(e))]
        kept = 0
        for k in range(OUTPUT):
            rows[kept] = rows[k]
            kept += _drawn(state, 1000) >= 1000 * _DROPOUT

        # Row 0 of `work` is the hidden layer, and row 1 its gradient.
        for u in range(UNITS):
            work[0, u] = work[1, u] = 0
        for k in range(kept):
            _add(work, 0, 1 / (1 - _DROPOUT), vectors, rows[k])
        for u in range(UNITS):
            work[0, u] = max(work[0, u], np.float32(0))
        size = _dot(work, 0, work, 0) / UNITS + 0.01
        work[0, UNITS - 1] = BIAS
        for k in range(1 + _RIVALS):
            word, kind = first[OUTPUT] + (outputs[k] >> 8), first[OUTPUT + 1] + (outputs[k] & 255)
            odds = np.exp(min(30.0, _dot(work, 0, vectors, word) + _dot(work, 0, vectors, kind)))
            error = (k == 0) - odds / (odds + _RIVALS)
            for row in (word, kind):
                squares[row] += error * error * size
                _add(work, 1, error, vectors, row)
                _add(vectors, row, rate * error / np.sqrt(squares[row]), work, 0)
        work[0, UNITS - 1] = 0
        for u in range(UNITS):
            work[1, u] = work[1, u] if work[0, u] > 0 else np.float32(0)
        size = _dot(work, 1, work, 1) / UNITS
        for k in range(kept):
            squares[rows[k]] += size
            _add(vectors, rows[k], rate / np.sqrt(squares[rows[k]]), work, 1)
