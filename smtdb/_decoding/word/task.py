"""One sentence's task for the word decoder, the score of a translation, and its polishing."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import END, Array
from smtdb._decoding.lm_slice import LmSlice, advance
from smtdb._kernel import helper, inner_kernel

_LONGEST_MOVE = 6
_LEAST_GAIN = 1e-9


class WordTask(NamedTuple):
    t: Array  # t[i, c] for each candidate c. The last column is NULL's.
    words: Array  # Each candidate's id in the language model.
    lm: LmSlice
    lm_weight: float  # As a multiple of the translation model's.


@inner_kernel
def scores(task: WordTask, q: Array, sentence: Array) -> tuple[float, float]:
    """log p(f | e), by equation 3.33, and log p(e). The sentence is numbers of candidates."""
    t = task.t
    log_translation = 0.0
    for i in range(len(q)):
        s = q[i, 0] * t[i, -1]
        for j in range(len(sentence)):
            s += q[i, j + 1] * t[i, sentence[j]]
        log_translation += np.log(s)

    log_lm = 0.0
    state = task.lm.start
    for c in sentence:
        log_p, state = advance(task.lm.table, state, task.words[c])
        log_lm += log_p
    log_end, _ = advance(task.lm.table, state, END)
    return log_translation, log_lm + log_end


@helper
def _total(task: WordTask, q: Array, sentence: Array) -> float:
    log_translation, log_lm = scores(task, q, sentence)
    return log_translation + task.lm_weight * log_lm


@inner_kernel
def polish(task: WordTask, q: Array, sentence: Array, trial: Array) -> None:
    """Swap neighbouring runs of words for as long as that raises the score (Germann et al. 2001).

    `trial` is room for another sentence.
    """
    l = len(sentence)
    best = _total(task, q, sentence)
    improved = True
    while improved:
        improved = False
        for first in range(l - 1):
            for end in range(first + 2, min(l, first + _LONGEST_MOVE) + 1):
                for shift in range(1, end - first):
                    for k in range(l):
                        rotated = first + (k - first + shift) % (end - first)
                        trial[k] = sentence[rotated if first <= k < end else k]
                    total = _total(task, q, trial)
                    if total > best + _LEAST_GAIN:
                        best = total
                        improved = True
                        for k in range(l):
                            sentence[k] = trial[k]
