"""Translate a word that was never seen, by the pieces that it shares with words that were.

A subword is a beginning or an ending of a source word. It takes after all the words that have it:

    p(e | subword) = sum of weight(f) * p(e | f) / (sum of weight(f) + 32 / length(subword)^2)

Whether that beats copying, and with how short and how doubtful a subword, is measured on words that
the corpus has once and that are held out.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import groupby, product
from math import log
from typing import Any, NamedTuple

from smtdb._em.executor import Task

LONGEST_WORD = 40
_LEAST_HELD_OUT, _MOST_HELD_OUT = 20, 600
_SHORTEST, _LEAST_P = (5, 4, 3, 2), (0.6, 0.4, 0.2, 0.1)
_MOST_PARTS, _MOST_GUESSES = 4, 10
_COPY_CREDIT = 0.2  # A copy at least shows that the word is not translated.

# For each subword, its likeliest translations first: their id, word and probability.
Table = Mapping[str, list[tuple[int, str, float]]]


class Guess(NamedTuple):
    ids: tuple[int, ...]
    text: str
    log_p: float
    unexplained: float  # The share of the word's letters that no subword covers.


def table_of(rows: Iterable[tuple[Any, ...]]) -> Table:
    table = defaultdict(list)
    for subword, *translation in rows:
        table[subword].append(tuple(translation))
    return dict(table)


def guesses(word: str, table: Table, shortest: int, least_p: float) -> list[Guess]:
    """From the longest and surest subwords that do not overlap, in their order or the reverse."""
    best: list[tuple[float, list[str]]] = [(0.0, [])]
    for end in range(1, len(word) + 1):
        best.append(best[-1])
        for start in range(end - shortest + 1):
            if (part := word[start:end]) in table and (p := table[part][0][2]) >= least_p:
                score, parts = best[start]
                best[end] = max(best[end], (score + len(part) ** 1.3 * p, [*parts, part]))
    parts = best[-1][1]
    unexplained, found = 1 - len("".join(parts)) / len(word), dict[tuple[int, ...], Guess]()
    for chosen in product(*map(table.__getitem__, parts)) if 0 < len(parts) <= _MOST_PARTS else ():
        ids, words = zip(*(own for own, _ in groupby(one[:2] for one in chosen)), strict=True)
        log_p = sum(log(p) for _, _, p in chosen)
        for way in (1, -1):
            found.setdefault(
                ids[::way], Guess(ids[::way], " ".join(words[::way]), log_p, unexplained)
            )
    return sorted(found.values(), key=lambda guess: -guess.log_p)[:_MOST_GUESSES]


def likeness(one: str, other: str) -> float:
    """Dice's coefficient of their runs of three letters."""
    a, b = (Counter(f" {x} "[k : k + 3] for k in range(len(x))) for x in (one, other))
    return 2 * (a & b).total() / (a.total() + b.total())


def learn(task: Task) -> dict[str, Any] | None:
    """Saves `subwords` and returns how to use them, unless copying does as well."""
    store = task.store
    store.run("phrases/word_links", longest_word=LONGEST_WORD, most=_MOST_HELD_OUT)
    held_out = store.rows("phrases/held_out")
    if len(held_out) < _LEAST_HELD_OUT:
        return None
    table = table_of(store.rows("phrases/subwords", is_trial=True, shortest=min(_SHORTEST)))
    copied = [max(_COPY_CREDIT, likeness(word, linked)) for word, linked, _ in held_out]
    best, chosen = 0.0, None
    for shortest, least_p in product(_SHORTEST, _LEAST_P):
        gains = [0.0, 0.0]  # In small letters, and with a capital: those may be names.
        for (word, linked, is_capital), copy in zip(held_out, copied, strict=True):
            for guess in guesses(word, table, shortest, least_p)[:1]:
                gains[is_capital] += likeness(guess.text, linked) - copy
        if (gain := gains[0] + gains[1] * (gains[1] > 2)) > max(best, 2):
            best, chosen = (
                gain,
                {"shortest": shortest, "least_p": least_p, "capitals": gains[1] > 2},
            )
    if not chosen:
        return None
    task.save("subwords", "phrases/subwords", is_trial=False, shortest=chosen["shortest"])
    scores = {"copied": sum(copied), "guessed": sum(copied) + best}
    return chosen | {name: round(score / len(copied), 3) for name, score in scores.items()}
