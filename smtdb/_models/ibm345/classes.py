"""Word classes for Models 4 and 5, by the exchange algorithm (Kneser and Ney 1993).

Each word in turn moves to the class that makes a bigram model over classes likeliest.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import FIRST_WORD, SIDES, Array, Ragged, grouped
from smtdb._em.executor import Task
from smtdb._kernel import helper, inline, kernel

_MOST_BIGRAMS = 600_000
_SWEEPS = 5


class _ClassBigrams(NamedTuple):
    joint: Array  # The count of each two classes.
    as_first: Array  # Its sums by row,
    as_second: Array  # and by column.


class _WordBigrams(NamedTuple):
    """The bigrams of one word."""

    followers: Array  # For each class, how often another word of it comes after.
    leaders: Array  # The same, before.
    repeats: float  # How often the word follows itself.
    as_first: float  # In all.
    as_second: float


def induce(task: Task) -> None:
    """Save the `classes` of the source's words in part 0, and of the target's in part 1."""
    side = SIDES[task.part]
    size = task.store.value("ibm345/rank_words", side=side)
    bigrams = task.store.arrays("ibm345/bigrams", side=side, most=_MOST_BIGRAMS)
    class_count = task.job.record.constants["classes"]
    classes = cluster(bigrams["first"], bigrams["second"], bigrams["count"], size, class_count)
    with task.store.given("ranked_class", rank=np.arange(size), word_class=classes):
        task.save("classes", "ibm345/classes", side=side)


def cluster(first: Array, second: Array, count: Array, size: int, class_count: int) -> Array:
    """Reserved ids, and words in no bigram, stay in class 0."""
    frequency = np.bincount(first, count, size) + np.bincount(second, count, size)
    frequency[:FIRST_WORD] = 0
    words = np.argsort(-frequency, kind="stable")[: np.count_nonzero(frequency)]
    classes = np.zeros(size, np.int64)
    classes[words] = 1 + np.arange(len(words)) % (class_count - 1)
    joint = np.zeros((class_count, class_count))
    np.add.at(joint, (classes[first], classes[second]), count)
    bigrams = _ClassBigrams(joint, joint.sum(1), joint.sum(0))
    after = grouped(first, np.column_stack([second, count]), size)
    before = grouped(second, np.column_stack([first, count]), size)
    for _ in range(_SWEEPS):
        _exchange(words, classes, bigrams, after, before)
    return classes


@kernel
def _exchange(
    words: Array, classes: Array, bigrams: _ClassBigrams, after: Ragged, before: Ragged
) -> None:
    """`after` and `before` have a row for each word: its neighbours, with their counts."""
    class_count = len(bigrams.joint)
    met = np.empty(class_count, np.int64)
    for word in words:
        followers = np.zeros(class_count)
        leaders = np.zeros(class_count)
        as_first, repeats = _by_class(after, word, classes, followers)
        as_second, _ = _by_class(before, word, classes, leaders)
        of_word = _WordBigrams(followers, leaders, repeats, as_first, as_second)
        _move(bigrams, of_word, classes[word], -1)
        classes[word] = _best_class(bigrams, of_word, met)
        _move(bigrams, of_word, classes[word], 1)


@helper
def _by_class(neighbours: Ragged, word: int, classes: Array, out: Array) -> tuple[float, float]:
    """Count the word's other neighbours by class. Returns the count of all, and of itself."""
    total = 0.0
    repeats = 0.0
    for row in range(neighbours.start[word], neighbours.start[word + 1]):
        other = neighbours.values[row, 0]
        count = neighbours.values[row, 1]
        total += count
        if other == word:
            repeats += count
        else:
            out[classes[other]] += count
    return total, repeats


@helper
def _move(bigrams: _ClassBigrams, word: _WordBigrams, c: int, sign: int) -> None:
    """Move a word into class c; or with a sign of -1, out of it."""
    bigrams.joint[c, c] += sign * word.repeats
    for other in range(len(bigrams.joint)):
        bigrams.joint[c, other] += sign * word.followers[other]
        bigrams.joint[other, c] += sign * word.leaders[other]
    bigrams.as_first[c] += sign * word.as_first
    bigrams.as_second[c] += sign * word.as_second


@inline
def _growth(count: float, added: float) -> float:
    """How much n log n grows when this is added to the count n."""
    if not added:
        return 0.0
    return float((count + added) * np.log(count + added) - count * np.log(max(count, 1)))


@helper
def _best_class(bigrams: _ClassBigrams, word: _WordBigrams, met: Array) -> int:
    """The best class for a word that is in none.

    `met` is room for the classes of its neighbours.
    """
    joint = bigrams.joint
    met_count = 0
    for other in range(len(joint)):
        if word.followers[other] + word.leaders[other] > 0:
            met[met_count] = other
            met_count += 1
    best = 0
    best_gain = -np.inf
    for c in range(1, len(joint)):
        gain = _growth(joint[c, c], word.followers[c] + word.leaders[c] + word.repeats)
        as_first = _growth(bigrams.as_first[c], word.as_first)
        as_second = _growth(bigrams.as_second[c], word.as_second)
        gain -= as_first + as_second
        for other in met[:met_count]:
            if other != c:
                by_followers = _growth(joint[c, other], word.followers[other])
                by_leaders = _growth(joint[other, c], word.leaders[other])
                gain += by_followers + by_leaders
        if gain > best_gain:
            best = c
            best_gain = gain
    return best
