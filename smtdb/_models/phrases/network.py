"""The context network: does this target word belong here? After Devlin et al. 2014.

    score = (output word + output class) . max(0, the sum of its inputs' vectors)

The inputs are the seven source words around the one that gave the word, the target words before
it, and the jump that led here. Words have vectors of their own only if they are frequent; the
vector of a word's class speaks for the rest.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import END, START, UNKNOWN, Array
from smtdb._kernel import helper, inline, inner_kernel
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

UNITS = 64  # The last is constant, for the output's bias.
BIAS, STEP = 2.0, 1 / 48  # That constant; and the value of 1 in a stored vector.
CLASSES = 152  # Class 0 is for words that it never saw, and the last two are the markers'.
_REACH, _LONGEST_JUMP = 3, 4
_UNSEEN = -1.3  # The score of such a word.

# A word's code is its rank times 256, plus its class.
START_CODE, END_CODE = START << 8 | CLASSES - 2, END << 8 | CLASSES - 1
RARE = UNKNOWN << 8
CODE_BITS = 21
NO_HISTORY = RARE | RARE << CODE_BITS | RARE << 2 * CODE_BITS
START_HISTORY = START_CODE | START_CODE << CODE_BITS | START_CODE << 2 * CODE_BITS
START_CLASSES = (CLASSES - 2) * 0x010101

_WINDOW = [f"{k:+d}" if k else "0" for k in range(-_REACH, _REACH + 1)]
INPUTS = (
    *(f"source {kind} {k}" for k in _WINDOW for kind in ("word", "class")),
    *(f"target {kind} {k}" for k in (-1, -2, -3) for kind in ("word", "class")),
    *("target class -4", "target class -5", "target class -6", "pair of classes"),
    *("jump", "source word before", "output word", "output class"),
)
SOURCE_INPUTS = 2 * len(_WINDOW)
OUTPUT = len(INPUTS) - 2


class Network(NamedTuple):
    vectors: Array
    first: Array  # Each input's first row.
    source: Array  # Codes by word id.
    target: Array


def first_rows(ranks: int) -> Array:
    special = {"pair of classes": CLASSES**2, "jump": 2 * _LONGEST_JUMP + 1}
    return np.cumsum([0, *(special.get(x, ranks if "word" in x else CLASSES) for x in INPUTS)])


def codes(size: int, word_id: Array, rank: Array, word_class: Array) -> Array:
    found = np.full(size, RARE, np.int32)
    found[word_id], found[START], found[END] = rank << 8 | word_class, START_CODE, END_CODE
    return found


def stored(store: Store, record: Record) -> Network:
    """For a model without one, a network with no vectors."""
    sides = [
        codes(
            store.value("corpus/vocabulary_size", side=side),
            *store.arrays("decode/context_words", side=side).values(),
        )
        for side in (("source", "target") if "ranks" in record.facts else ())
    ]
    if not sides:
        none = np.zeros(1, np.int32)
        return Network(np.zeros((0, UNITS), np.int8), first_rows(0), none, none)
    values = store.arrays("decode/context_vectors")["value"]
    return Network(values.reshape(-1, UNITS), first_rows(record.facts["ranks"]), *sides)


@inline
def source_rows(first: Array, source: Array, begin: int, end: int, at: int, rows: Array) -> None:
    """The sentence is source[begin:end], in codes."""
    for k in range(2 * _REACH + 1):
        i = at + k - _REACH
        code = START_CODE if i < begin else END_CODE if i >= end else source[i]
        rows[2 * k], rows[2 * k + 1] = first[2 * k] + (code >> 8), first[2 * k + 1] + (code & 255)


@inner_kernel
def sum_windows(vectors: Array, first: Array, source: Array, rows: Array, windows: Array) -> None:
    for at in range(len(windows) if len(vectors) else 0):
        source_rows(first, source, 0, len(source), at, rows)
        for k in range(SOURCE_INPUTS):
            for u in range(UNITS):
                windows[at, u] += vectors[rows[k], u]
        windows[at, UNITS - 1] = round(BIAS / STEP)


@inline
def target_rows(
    first: Array, history: int, classes: int, jump: int, before: int, rows: Array
) -> None:
    """`history` has the codes of the last three words, and `classes` the three before those."""
    n = SOURCE_INPUTS
    for k in range(3):
        code = history >> k * CODE_BITS & (1 << CODE_BITS) - 1
        rows[n + 2 * k], rows[n + 2 * k + 1] = code >> 8, code & 255
        rows[n + 6 + k] = classes >> 8 * k & 255
    rows[n + 9] = rows[n + 1] * CLASSES + rows[n + 3]
    rows[n + 10] = max(-_LONGEST_JUMP, min(_LONGEST_JUMP, jump)) + _LONGEST_JUMP
    rows[n + 11] = before >> 8
    for k in range(n, OUTPUT):
        rows[k] += first[k]


@inline
def followed(history: int, classes: int, code: int) -> tuple[int, int]:
    kept = history & (1 << 2 * CODE_BITS) - 1
    return kept << CODE_BITS | code, (classes << 8 | history >> 2 * CODE_BITS & 255) & 0xFFFFFF


@helper
def score(vectors: Array, first: Array, windows: Array, at: int, rows: Array, code: int) -> float:
    """windows[at] is the sum of the source's vectors, and `rows` has the target's."""
    if not code & 255:
        return _UNSEEN
    a, b, c, d, e, f = rows[14], rows[15], rows[16], rows[17], rows[18], rows[19]
    g, h, i, j, k, l = rows[20], rows[21], rows[22], rows[23], rows[24], rows[25]
    word, kind, total = first[OUTPUT] + (code >> 8), first[OUTPUT + 1] + (code & 255), np.int32(0)
    for u in range(UNITS):
        near = vectors[a, u] + vectors[b, u] + vectors[c, u] + vectors[d, u] + vectors[e, u]
        far = vectors[f, u] + vectors[g, u] + vectors[h, u] + vectors[i, u] + vectors[j, u]
        unit = np.int16(windows[at, u] + near + far + vectors[k, u] + vectors[l, u])
        weight = np.int16(vectors[word, u] + vectors[kind, u])
        total = np.int32(total + np.int32(max(unit, np.int16(0))) * np.int32(weight))
    return float(total) * STEP * STEP
