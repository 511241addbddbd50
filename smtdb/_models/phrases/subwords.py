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
_LEAST_HELD_OUT = 20
_MOST_HELD_OUT = 600
# The rules that are tried on those.
_SHORTEST = (5, 4, 3, 2)
_LEAST_P = (0.6, 0.4, 0.2, 0.1)
# The rest were chosen on the dev sets of docs/results.md.
_LEAST_GAIN = 2  # Over copying: as much as getting so many held-out words right.
_COPY_CREDIT = 0.2  # A copy at least shows that the word is not translated.
_MOST_PARTS = 4
_MOST_GUESSES = 10
_LENGTH_POWER = 1.3  # So one long subword beats two short ones.


class Sense(NamedTuple):
    """One translation of a subword."""

    id: int
    word: str
    p: float


Senses = Mapping[str, list[Sense]]  # For each subword, the likeliest first.


class Guess(NamedTuple):
    ids: tuple[int, ...]
    text: str
    log_p: float
    unexplained: float  # The share of the word's letters that no subword covers.


class _Division(NamedTuple):
    score: float
    parts: list[str]


class _HeldOut(NamedTuple):
    word: str
    translation: str
    is_capital: bool

    @property
    def copy_score(self) -> float:
        return max(_COPY_CREDIT, likeness(self.word, self.translation))


def senses_of(rows: Iterable[tuple[Any, ...]]) -> Senses:
    senses = defaultdict(list)
    for subword, word_id, word, p in rows:
        senses[subword].append(Sense(word_id, word, p))
    return dict(senses)


def guesses(word: str, senses: Senses, shortest: int, least_p: float) -> list[Guess]:
    """Guess at a word from the translations of its parts, in their order or the reverse.

    The likeliest guess is first.
    """
    parts = _parts(word, senses, shortest, least_p)
    if not 0 < len(parts) <= _MOST_PARTS:
        return []
    unexplained = 1 - len("".join(parts)) / len(word)
    by_ids: dict[tuple[int, ...], Guess] = {}
    for chosen in product(*(senses[part] for part in parts)):
        log_p = sum(log(sense.p) for sense in chosen)
        in_order = [next(same) for _, same in groupby(chosen, key=lambda sense: sense.id)]
        for order in (in_order, in_order[::-1]):
            ids = tuple(sense.id for sense in order)
            text = " ".join(sense.word for sense in order)
            by_ids.setdefault(ids, Guess(ids, text, log_p, unexplained))
    return sorted(by_ids.values(), key=lambda guess: -guess.log_p)[:_MOST_GUESSES]


def _parts(word: str, senses: Senses, shortest: int, least_p: float) -> list[str]:
    """The longest and surest subwords that do not overlap."""
    best = [_Division(0.0, [])]  # Of each beginning of the word.
    for end in range(1, len(word) + 1):
        best.append(best[-1])
        for start in range(end - shortest + 1):
            part = word[start:end]
            if part in senses and senses[part][0].p >= least_p:
                score = best[start].score + len(part) ** _LENGTH_POWER * senses[part][0].p
                best[end] = max(best[end], _Division(score, [*best[start].parts, part]))
    return best[-1].parts


def likeness(one: str, other: str) -> float:
    """Dice's coefficient of their runs of three letters."""
    first = _trigrams(one)
    second = _trigrams(other)
    return 2 * (first & second).total() / (first.total() + second.total())


def _trigrams(word: str) -> Counter[str]:
    padded = f" {word} "
    return Counter(padded[k : k + 3] for k in range(len(word)))


def learn(task: Task) -> dict[str, Any] | None:
    """Saves `subwords` and returns how to use them, unless copying does as well."""
    store = task.store
    store.run("phrases/word_links", longest_word=LONGEST_WORD, most=_MOST_HELD_OUT)
    held_out = [_HeldOut(*row) for row in store.rows("phrases/held_out")]
    if len(held_out) < _LEAST_HELD_OUT:
        return None
    senses = senses_of(store.rows("phrases/subwords", is_trial=True, shortest=min(_SHORTEST)))
    plain = [word for word in held_out if not word.is_capital]
    capitalised = [word for word in held_out if word.is_capital]  # These may be names.
    best_gain: float = _LEAST_GAIN
    best_rule = None
    for shortest, least_p in product(_SHORTEST, _LEAST_P):
        gain = _gain(plain, senses, shortest, least_p)
        gain_on_capitals = _gain(capitalised, senses, shortest, least_p)
        guesses_capitals = gain_on_capitals > _LEAST_GAIN
        if guesses_capitals:
            gain += gain_on_capitals
        if gain > best_gain:
            best_gain = gain
            best_rule = {"shortest": shortest, "least_p": least_p, "capitals": guesses_capitals}
    if best_rule is None:
        return None
    task.save("subwords", "phrases/subwords", is_trial=False, shortest=best_rule["shortest"])
    copied = sum(word.copy_score for word in held_out)
    return best_rule | {
        "copied": round(copied / len(held_out), 3),
        "guessed": round((copied + best_gain) / len(held_out), 3),
    }


def _gain(words: list[_HeldOut], senses: Senses, shortest: int, least_p: float) -> float:
    """How much better guessing does than copying."""
    gain = 0.0
    for held_out in words:
        if found := guesses(held_out.word, senses, shortest, least_p):
            gain += likeness(found[0].text, held_out.translation) - held_out.copy_score
    return gain
