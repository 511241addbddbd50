"""Word classes for Models 4 and 5, by the exchange algorithm (Kneser and Ney 1993).

Each word in turn moves to the class that makes a bigram model over classes likeliest.
"""

import numpy as np

from smtdb._arrays import FIRST_WORD, Array, Ragged, grouped
from smtdb._em.executor import Task
from smtdb._kernel import inline, kernel

_MOST_BIGRAMS = 600_000
_SWEEPS = 5


def induce(task: Task) -> None:
    """Save the `classes` of the source's words in part 0, and of the target's in part 1."""
    side, count = ("source", "target")[task.part], task.job.record.constants["classes"]
    size = task.store.value("ibm345/rank_words", side=side)
    bigrams = task.store.arrays("ibm345/bigrams", side=side, most=_MOST_BIGRAMS)
    classes = cluster(bigrams["first"], bigrams["second"], bigrams["count"], size, count)
    with task.store.given("ranked_class", rank=np.arange(size), word_class=classes):
        task.save("classes", "ibm345/classes", side=side)


def cluster(first: Array, second: Array, count: Array, size: int, class_count: int) -> Array:
    """Reserved ids, and words in no bigram, stay in class 0."""
    frequency = np.bincount(first, count, size) + np.bincount(second, count, size)
    frequency[:FIRST_WORD] = 0
    words = np.argsort(-frequency, kind="stable")[: np.count_nonzero(frequency)]
    classes, joint = np.zeros(size, np.int64), np.zeros((class_count, class_count))
    classes[words] = 1 + np.arange(len(words)) % (class_count - 1)
    np.add.at(joint, (classes[first], classes[second]), count)
    after, before = (
        grouped(one, np.column_stack([other, count]), size)
        for one, other in ((first, second), (second, first))
    )
    for _ in range(_SWEEPS):
        _exchange(words, classes, joint, after, before)
    return classes


@inline
def _gain(count: float, added: float) -> float:
    """The growth of n log n."""
    return (
        float((count + added) * np.log(count + added) - count * np.log(max(count, 1)))
        if added
        else 0.0
    )


@kernel
def _exchange(words: Array, classes: Array, joint: Array, after: Ragged, before: Ragged) -> None:
    size = len(joint)
    margins = np.zeros((2, size))
    for c in range(size):
        for k in range(size):
            margins[0, c] += joint[c, k]
            margins[1, k] += joint[c, k]
    for word in words:
        # The word's bigrams with each class, as first word (row 0) and as second, and with itself.
        own, sums, repeats = np.zeros((2, size)), np.zeros(2), 0.0
        for way, partners in enumerate((after, before)):
            for row in range(partners.start[word], partners.start[word + 1]):
                other, count = partners.values[row, 0], partners.values[row, 1]
                own[way, classes[other]] += count * (other != word)
                sums[way] += count
                repeats += count * (other == word) / 2
        met, kinds = np.zeros(size, np.int64), 0
        for k in range(size):
            met[kinds], kinds = k, kinds + (own[0, k] + own[1, k] > 0)
        for sign in (-1, 1):  # Take the word out, choose its class, and put it back.
            c = classes[word]
            joint[c, c] += sign * repeats
            for k in range(size):
                joint[c, k] += sign * own[0, k]
                joint[k, c] += sign * own[1, k]
            margins[0, c] += sign * sums[0]
            margins[1, c] += sign * sums[1]
            best = -np.inf
            for c in range(1, size if sign < 0 else 0):
                gain = _gain(joint[c, c], own[0, c] + own[1, c] + repeats)
                gain -= _gain(margins[0, c], sums[0]) + _gain(margins[1, c], sums[1])
                for k in met[:kinds]:
                    if k != c:
                        gain += _gain(joint[c, k], own[0, k]) + _gain(joint[k, c], own[1, k])
                if gain > best:
                    best, classes[word] = gain, c
