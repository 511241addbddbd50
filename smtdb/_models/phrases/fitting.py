"""Fit the context network to a sample of the linked corpus, by noise-contrastive estimation.

It learns to tell each target word from twelve rivals: half are other translations of the same
source word, and half are any words. So it learns most where a word's translation is in doubt.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import END, FIRST_WORD, START, UNKNOWN, Array, Ragged, grouped, packed, unpacked
from smtdb._corpus.stored import CodedLines
from smtdb._em.executor import Task
from smtdb._intrinsics import LANES, load, store, total
from smtdb._kernel import inline, kernel
from smtdb._models.ibm345.classes import cluster
from smtdb._models.phrases import network
from smtdb._models.phrases.network import (
    BIAS,
    BIAS_UNIT,
    CLASS_BITS,
    END_CODE,
    INPUTS,
    OUTPUT,
    START_CLASSES,
    START_CODE,
    START_HISTORY,
    UNITS,
    WORD_CLASSES,
    WORDS_BEFORE,
    class_of,
    followed,
    rank_of,
    source_rows,
    target_rows,
)

# Of both sides: in a corpus that gets a network, and in the sample.
LEAST_TOKENS = 40_000
MOST_TOKENS = 2_400_000
BYTES = 85_000_000
_SECONDS_PER_STEP = 4e-6  # On a typical machine.

# These were chosen on the dev sets of docs/results.md.
_RANKS = 6000  # The most words with vectors of their own.
_LEAST_COUNT = 2  # Of such a word.
_RIVALS = 12
_RATE = 0.035
_DROPOUT = 0.2
_SPREAD = 0.03  # Of the first vectors.
_EPOCHS = 6
_MOST_STEPS = 4_000_000
_FREQUENCY = 0.12  # Of a word's log frequency, which is added to its score.

_LEAST_SQUARE = 0.01  # Keeps AdaGrad's first steps finite.
_LARGEST_LOG_ODDS = 30.0
_GOLDEN_RATIO = 0.6180339887  # Its multiples' fractions spread evenly, and so pick a sample.
# Of Knuth's linear congruential generator.
_MULTIPLIER = 6364136223846793005
_INCREMENT = 1442695040888963407
_HIDDEN, _GRADIENT = range(2)  # Rows of the work space.


class _Examples(NamedTuple):
    """The network's examples, one for each target token.

    Words are codes, and each sentence ends in its marker.
    """

    source: Ragged
    target: Ragged
    origins: Array  # For each target token, the source position that gave it.
    pair_of_token: Array
    translations: Ragged  # For each source code, the target tokens that it gave.


class _Fitting(NamedTuple):
    vectors: Array
    first: Array  # Each input's first row.
    squares: Array  # AdaGrad's sum, one for each vector.


def seconds(tokens: int) -> float:
    if tokens < LEAST_TOKENS:
        return 0.0
    return _SECONDS_PER_STEP * min(_MOST_STEPS, _EPOCHS * tokens / 2)


def save_examples(task: Task, text: CodedLines, origins: Ragged) -> None:
    """Save the examples of a shard's part of the sample.

    Each sentence ends in its marker, which has the other's as its origin.
    """
    share = MOST_TOKENS / task.job.size.tokens
    rows = np.flatnonzero(text.lines * _GOLDEN_RATIO % 1 < share)
    source = text.source.take(rows)
    target = text.target.take(rows)
    origin = np.insert(origins.take(rows).values, target.start[1:], source.lengths())
    task.save_arrays("source_example", word=np.insert(source.values, source.start[1:], END))
    task.save_arrays(
        "target_example",
        word=np.insert(target.values, target.start[1:], END),
        origin=origin.astype(np.int16),
    )


def fit(task: Task) -> int:
    """Saves `context_word` and `context_vector`. Returns the number of ranks."""
    source, source_ranks = _coded(task, "source", task.arrays("source_example")["word"])
    examples = task.arrays("target_example")
    target, target_ranks = _coded(task, "target", examples.pop("word"))
    ranks = max(source_ranks, target_ranks)
    first = network.first_rows(ranks)
    vectors = _in_8_bits(fitted(source, target, examples["origin"], first))
    for place, name in enumerate(INPUTS):
        of_input = vectors[first[place] : first[place + 1]].astype(np.int32)
        rows = Ragged(np.arange(len(of_input) + 1) * UNITS, of_input.ravel())
        with task.store.given_ragged("fitted", vector=rows):
            task.save("context_vector", "phrases/context_vectors", input=name, place=place)
    return ranks


def _in_8_bits(vectors: Array) -> Array:
    """Round the vectors to 8 bits. This is done in place, since there may be no room for a copy."""
    largest = np.iinfo(np.int8).max
    vectors /= network.STEP
    np.rint(vectors, out=vectors)
    np.clip(vectors, -largest, largest, out=vectors)
    return vectors.astype(np.int8)


def _coded(task: Task, side: str, text: Array) -> tuple[Array, int]:
    """Saves each word's rank and class. Returns the text in codes, and the number of ranks."""
    counts = np.bincount(text)
    before = np.roll(text, 1)
    before[before == END] = START
    bigrams, bigram_counts = np.unique(packed(before, text), return_counts=True)
    classes = cluster(*unpacked(bigrams), bigram_counts, len(counts), WORD_CLASSES)
    counts[:FIRST_WORD] = 0
    word_id = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    rank = FIRST_WORD + np.arange(len(word_id))
    rank[(rank >= _RANKS) | (counts[word_id] < _LEAST_COUNT)] = UNKNOWN
    with task.store.given("described", word_id=word_id, rank=rank, word_class=classes[word_id]):
        task.save("context_word", "phrases/context_words", side=side)
    code_of_word = network.codes(len(counts), word_id, rank, classes[word_id])
    return code_of_word[text], int(rank.max()) + 1


def _examples(source_text: Array, target_text: Array, origins: Array) -> _Examples:
    def sentences(text: Array) -> Ragged:
        return Ragged(np.append(0, np.flatnonzero(text == END_CODE) + 1), text)

    source = sentences(source_text)
    target = sentences(target_text)
    pair_of_token = target.owners()
    givers = source_text[source.start.astype(np.int32)[pair_of_token] + origins]
    return _Examples(source, target, origins, pair_of_token, grouped(givers, target_text, 0))


def fitted(source: Array, target: Array, origins: Array, first: Array) -> Array:
    """The vectors. Both texts are in codes."""
    random = np.random.default_rng(0)
    vectors = random.random((first[-1], UNITS), np.float32)
    vectors -= 0.5
    vectors *= _SPREAD * 12**0.5  # A uniform variable's variance is a twelfth.
    vectors[:, BIAS_UNIT] = 0
    class_pairs = INPUTS.index("pair of classes")  # Most of its vectors are never seen.
    vectors[first[class_pairs] : first[class_pairs + 1]] = 0

    examples = _examples(source, target, origins)
    learning = _Fitting(vectors, first, np.full(len(vectors), _LEAST_SQUARE, np.float32))
    order = np.arange(len(target), dtype=np.int32)
    epochs = min(_EPOCHS, max(1, _MOST_STEPS // len(target)))
    for epoch in range(epochs):
        random.shuffle(order)
        slowing = min(1, 2 - 2 * epoch / epochs)
        _epoch(examples, order, learning, _RATE * slowing, epoch)

    output_words = vectors[first[OUTPUT] : first[OUTPUT + 1]]
    counts = np.bincount(target >> CLASS_BITS, minlength=len(output_words))
    counts[UNKNOWN] = 1
    output_words[:, BIAS_UNIT] += _FREQUENCY * np.log((counts + 1) / len(target)) / BIAS
    return vectors


@kernel
def _epoch(examples: _Examples, order: Array, learning: _Fitting, rate: float, seed: int) -> None:
    random = np.full(1, seed + 1, np.uint64)
    inputs = np.zeros(OUTPUT, np.int64)
    outputs = np.zeros(1 + _RIVALS, np.int64)
    work = np.zeros((2, UNITS), np.float32)
    for token in order:
        giver = _set_inputs(examples, token, learning.first, inputs)
        _set_outputs(examples, token, giver, random, outputs)
        kept = 0
        for k in range(OUTPUT):
            inputs[kept] = inputs[k]
            kept += _drawn(random, 1000) >= 1000 * _DROPOUT
        _step(learning, inputs[:kept], outputs, rate, work)


@inline
def _drawn(random: Array, size: int) -> int:
    """A number below `size`."""
    random[0] = random[0] * np.uint64(_MULTIPLIER) + np.uint64(_INCREMENT)
    return int((random[0] >> np.uint64(32)) * np.uint64(size) >> np.uint64(32))


@inline
def _set_inputs(examples: _Examples, token: int, first: Array, rows: Array) -> int:
    """Returns the code of the source word that gave the token."""
    source = examples.source.values
    pair = examples.pair_of_token[token]
    source_start = examples.source.start[pair]
    source_end = examples.source.start[pair + 1] - 1  # Without the marker.
    target_start = examples.target.start[pair]
    origin = source_start + examples.origins[token]
    last_origin = source_start - 1
    last_giver = START_CODE
    if token > target_start:
        last_origin = source_start + examples.origins[token - 1]
        last_giver = source[last_origin]
    history = START_HISTORY
    classes = START_CLASSES
    for earlier in range(max(target_start, token - WORDS_BEFORE), token):
        history, classes = followed(history, classes, examples.target.values[earlier])
    source_rows(first, source, source_start, source_end, origin, rows)
    target_rows(first, history, classes, origin - last_origin, last_giver, rows)
    return int(source[origin])


@inline
def _set_outputs(examples: _Examples, token: int, giver: int, random: Array, codes: Array) -> None:
    """The right word, and then its rivals."""
    target = examples.target.values
    start, translations = examples.translations
    codes[0] = target[token]
    for k in range(1, _RIVALS, 2):
        codes[k] = translations[start[giver] + _drawn(random, start[giver + 1] - start[giver])]
        codes[k + 1] = target[_drawn(random, len(target))]


@inline
def _step(learning: _Fitting, inputs: Array, outputs: Array, rate: float, work: Array) -> None:
    """Make one step of AdaGrad, on one example."""
    vectors, first, squares = learning
    for unit in range(UNITS):
        work[_HIDDEN, unit] = 0
        work[_GRADIENT, unit] = 0
    for row in inputs:
        _add(work, _HIDDEN, 1 / (1 - _DROPOUT), vectors, row)
    for unit in range(UNITS):
        work[_HIDDEN, unit] = max(work[_HIDDEN, unit], np.float32(0))
    hidden_square = _dot(work, _HIDDEN, work, _HIDDEN) / UNITS + _LEAST_SQUARE

    work[_HIDDEN, BIAS_UNIT] = BIAS
    for k in range(len(outputs)):
        word_row = first[OUTPUT] + rank_of(outputs[k])
        class_row = first[OUTPUT + 1] + class_of(outputs[k])
        score = _dot(work, _HIDDEN, vectors, word_row) + _dot(work, _HIDDEN, vectors, class_row)
        odds = np.exp(min(_LARGEST_LOG_ODDS, score))
        error = (k == 0) - odds / (odds + _RIVALS)
        for row in (word_row, class_row):
            squares[row] += error * error * hidden_square
            _add(work, _GRADIENT, error, vectors, row)
            _add(vectors, row, rate * error / np.sqrt(squares[row]), work, _HIDDEN)
    work[_HIDDEN, BIAS_UNIT] = 0

    for unit in range(UNITS):
        work[_GRADIENT, unit] = work[_GRADIENT, unit] if work[_HIDDEN, unit] > 0 else np.float32(0)
    gradient_square = _dot(work, _GRADIENT, work, _GRADIENT) / UNITS
    for row in inputs:
        squares[row] += gradient_square
        _add(vectors, row, rate / np.sqrt(squares[row]), work, _GRADIENT)


@inline
def _add(one: Array, row: int, factor: float, other: Array, other_row: int) -> None:
    """one[row] += factor * other[other_row]"""
    for unit in range(0, UNITS, LANES):
        store(one, row, unit, load(one, row, unit) + load(other, other_row, unit) * factor)


@inline
def _dot(one: Array, row: int, other: Array, other_row: int) -> float:
    products = load(one, row, 0) * load(other, other_row, 0)
    for unit in range(LANES, UNITS, LANES):
        products = products + load(one, row, unit) * load(other, other_row, unit)
    return float(total(products))
