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

UNITS = 64
BIAS_UNIT = UNITS - 1  # It is constant, for the output's bias.
BIAS = 2.0  # That constant.
STEP = 1 / 48  # The value of 1 in a stored vector.

WORD_CLASSES = 150  # Class 0 is for words that it never saw.
_START_CLASS = WORD_CLASSES
_END_CLASS = WORD_CLASSES + 1
CLASSES = WORD_CLASSES + 2
_REACH = 3  # Source words on each side.
_LONGEST_JUMP = 4
_UNSEEN = -1.3  # The score of a word that it never saw.

# A word's code is its rank, followed by the bits of its class.
CLASS_BITS = 8
CODE_BITS = 21
_CLASS_MASK = (1 << CLASS_BITS) - 1
_CODE_MASK = (1 << CODE_BITS) - 1
START_CODE = START << CLASS_BITS | _START_CLASS
END_CODE = END << CLASS_BITS | _END_CLASS
RARE = UNKNOWN << CLASS_BITS

# What went before is two integers: `history` has the codes of the last three words, and `classes`
# the classes of the three before those. The latest is in the lowest bits.
_REMEMBERED = 3
WORDS_BEFORE = 2 * _REMEMBERED
_HISTORY_MASK = (1 << _REMEMBERED * CODE_BITS) - 1
_CLASSES_MASK = (1 << _REMEMBERED * CLASS_BITS) - 1
NO_HISTORY = sum(RARE << k * CODE_BITS for k in range(_REMEMBERED))
START_HISTORY = sum(START_CODE << k * CODE_BITS for k in range(_REMEMBERED))
START_CLASSES = sum(_START_CLASS << k * CLASS_BITS for k in range(_REMEMBERED))

_WINDOW = [f"{k:+d}" if k else "0" for k in range(-_REACH, _REACH + 1)]
INPUTS = (
    *(f"source {kind} {k}" for k in _WINDOW for kind in ("word", "class")),
    *(f"target {kind} {k}" for k in (-1, -2, -3) for kind in ("word", "class")),
    *("target class -4", "target class -5", "target class -6", "pair of classes"),
    *("jump", "source word before", "output word", "output class"),
)
_FIRST_TARGET = INPUTS.index("target word -1")
_LAST_CLASS = INPUTS.index("target class -1")
_SECOND_LAST_CLASS = INPUTS.index("target class -2")
_FIRST_FAR_CLASS = INPUTS.index("target class -4")
_CLASS_PAIR = INPUTS.index("pair of classes")
_JUMP = INPUTS.index("jump")
_SOURCE_BEFORE = INPUTS.index("source word before")
OUTPUT = INPUTS.index("output word")


class ContextNetwork(NamedTuple):
    vectors: Array
    first: Array  # Each input's first row.
    source: Array  # Codes by word id.
    target: Array


def first_rows(ranks: int) -> Array:
    def size(name: str) -> int:
        if name == "pair of classes":
            return CLASSES**2
        if name == "jump":
            return 2 * _LONGEST_JUMP + 1
        return ranks if "word" in name else CLASSES

    return np.cumsum([0, *map(size, INPUTS)])


def codes(size: int, word_id: Array, rank: Array, word_class: Array) -> Array:
    """Each word's code in the network, by its id."""
    found = np.full(size, RARE, np.int32)
    found[word_id] = rank << CLASS_BITS | word_class
    found[START] = START_CODE
    found[END] = END_CODE
    return found


def stored(store: Store, record: Record) -> ContextNetwork:
    """The model's network. A model without one gets a network with no vectors."""
    if "ranks" not in record.facts:
        no_codes = np.zeros(1, np.int32)
        return ContextNetwork(np.zeros((0, UNITS), np.int8), first_rows(0), no_codes, no_codes)

    def codes_of(side: str) -> Array:
        words = store.arrays("decode/context_words", side=side)
        size = store.value("corpus/vocabulary_size", side=side)
        return codes(size, words["word_id"], words["rank"], words["class"])

    vectors = store.arrays("decode/context_vectors")["value"].reshape(-1, UNITS)
    first = first_rows(record.facts["ranks"])
    return ContextNetwork(vectors, first, codes_of("source"), codes_of("target"))


@inline
def rank_of(code: int) -> int:
    return code >> CLASS_BITS


@inline
def class_of(code: int) -> int:
    return code & _CLASS_MASK


@inline
def source_rows(first: Array, source: Array, begin: int, end: int, at: int, rows: Array) -> None:
    """The sentence is source[begin:end], in codes."""
    for k in range(2 * _REACH + 1):
        i = at + k - _REACH
        if i < begin:
            code = START_CODE
        elif i >= end:
            code = END_CODE
        else:
            code = source[i]
        rows[2 * k] = first[2 * k] + rank_of(code)
        rows[2 * k + 1] = first[2 * k + 1] + class_of(code)


@inner_kernel
def sum_windows(vectors: Array, first: Array, source: Array, rows: Array, windows: Array) -> None:
    """For each source position, the sum of the vectors of the source's inputs."""
    if len(vectors) == 0:
        return
    for at in range(len(windows)):
        source_rows(first, source, 0, len(source), at, rows)
        for k in range(_FIRST_TARGET):
            for unit in range(UNITS):
                windows[at, unit] += vectors[rows[k], unit]
        windows[at, BIAS_UNIT] = round(BIAS / STEP)


@inline
def target_rows(
    first: Array, history: int, classes: int, jump: int, source_before: int, rows: Array
) -> None:
    for k in range(_REMEMBERED):
        code = (history >> k * CODE_BITS) & _CODE_MASK
        rows[_FIRST_TARGET + 2 * k] = rank_of(code)
        rows[_FIRST_TARGET + 2 * k + 1] = class_of(code)
        rows[_FIRST_FAR_CLASS + k] = class_of(classes >> k * CLASS_BITS)
    rows[_CLASS_PAIR] = rows[_LAST_CLASS] * CLASSES + rows[_SECOND_LAST_CLASS]
    rows[_JUMP] = max(-_LONGEST_JUMP, min(_LONGEST_JUMP, jump)) + _LONGEST_JUMP
    rows[_SOURCE_BEFORE] = rank_of(source_before)
    for k in range(_FIRST_TARGET, OUTPUT):
        rows[k] += first[k]


@inline
def followed(history: int, classes: int, code: int) -> tuple[int, int]:
    """The two, after one more word."""
    oldest = history >> (_REMEMBERED - 1) * CODE_BITS
    new_history = (history << CODE_BITS | code) & _HISTORY_MASK
    new_classes = (classes << CLASS_BITS | class_of(oldest)) & _CLASSES_MASK
    return new_history, new_classes


@helper
def score(vectors: Array, first: Array, windows: Array, at: int, rows: Array, code: int) -> float:
    """windows[at] is the sum of the source's vectors, and `rows` has the target's.

    The narrow types let the compiler work on many units at once.
    """
    if class_of(code) == 0:
        return _UNSEEN
    word_row = first[OUTPUT] + rank_of(code)
    class_row = first[OUTPUT + 1] + class_of(code)
    total = np.int32(0)
    for unit in range(UNITS):
        hidden = np.int16(windows[at, unit])
        for k in range(_FIRST_TARGET, OUTPUT):
            hidden = np.int16(hidden + vectors[rows[k], unit])
        weight = np.int16(vectors[word_row, unit] + vectors[class_row, unit])
        total = np.int32(total + np.int32(max(hidden, np.int16(0))) * np.int32(weight))
    return float(total) * STEP * STEP
