"""Language models from their definitions."""

import math
from collections import Counter
from functools import cache

START = "<sentence start>"
END = "<sentence end>"
UNKNOWN = "<unknown word>"


class Model:
    markers = 1

    def log_probability(self, sentence):
        words = [START] * self.markers + [w if w in self.words else UNKNOWN for w in sentence]
        words.append(END)
        return sum(
            math.log(self.p(tuple(words[max(0, k - self.order + 1) : k]), words[k]))
            for k in range(self.markers, len(words))
        )


class AddAlpha(Model):
    def __init__(self, sentences, order, alpha):
        self.order = order
        self.alpha = alpha
        self.markers = order - 1
        self.words = {word for sentence in sentences for word in sentence} | {END, UNKNOWN}
        self.counts = Counter()
        self.totals = Counter()
        for sentence in sentences:
            words = (*[START] * self.markers, *sentence, END)
            for k in range(self.markers, len(words)):
                self.counts[words[k - self.markers : k], words[k]] += 1
                self.totals[words[k - self.markers : k]] += 1

    def p(self, context, word):
        total = self.totals[context] + self.alpha * len(self.words)
        return (self.counts[context, word] + self.alpha) / total


class KneserNey(Model):
    """Heafield, Pouzyrevsky, Clark and Koehn (2013), section 3."""

    def __init__(self, sentences, order, pruned=False):
        self.order = order
        self.words = {word for sentence in sentences for word in sentence} | {END, UNKNOWN}
        raw = Counter()
        for sentence in sentences:
            words = (START, *sentence, END)
            for n in range(1, order + 1):
                raw.update(words[k : k + n] for k in range(len(words) - n + 1))
        del raw[START,]
        self.dropped = {ngram for ngram in raw if pruned and len(ngram) > 2 and raw[ngram] == 1}
        before = Counter(ngram[1:] for ngram in raw)
        self.adjusted = {
            ngram: count if len(ngram) == order or ngram[0] == START else before[ngram]
            for ngram, count in raw.items()
        }
        self.discounts = {n: self._discounts(n) for n in range(1, order + 1)}
        self.p = cache(self._p)

    def _discounts(self, n):
        t = Counter(count for ngram, count in self.adjusted.items() if len(ngram) == n)
        if t[1] and t[2] and t[3]:
            y = t[1] / (t[1] + 2 * t[2])
            found = [k - (k + 1) * y * t[k + 1] / t[k] for k in (1, 2, 3)]
            if min(found) > 0:
                return [0, *found]
        return [0, 0.5, 1, 1.5]

    def _p(self, context, word):
        lower = self.p(context[1:], word) if context else 1 / len(self.words)
        counts = {w: self.adjusted.get((*context, w), 0) for w in self.words}
        taken = {w: self.discounts[len(context) + 1][min(c, 3)] for w, c in counts.items()}
        taken |= {w: c for w, c in counts.items() if (*context, w) in self.dropped}
        if not any(counts.values()):
            return lower
        return (counts[word] - taken[word] + sum(taken.values()) * lower) / sum(counts.values())
