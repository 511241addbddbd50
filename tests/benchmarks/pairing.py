"""How well `pair` does: on documents with gold groups, on made-up articles, and at scale."""

import json
import random
import re
from bisect import bisect_left, bisect_right
from collections import Counter
from itertools import accumulate, pairwise
from typing import NamedTuple

import smtdb
from tests.benchmarks.harness import COST_COLUMNS
from tests.oracles.gale_church import gale_church
from tests.support import write

GOLD_SETS = {"yearbook": ("de", "fr"), "magazine": ("en", "zh"), "novels": ("zh", "en")}
NEWS = {
    "French": ("news/newstest2009.en", "news/newstest2009.fr", 2500),
    "Spanish": ("answers/corpus.en", "answers/corpus.es", 1997),
    "Chinese": ("answers/corpus.en", "answers/corpus.zh", 1997),
    "Thai": ("answers/corpus.en", "answers/corpus.th", 1997),
}
BINS = (0, 0.5, 0.7, 0.85, 0.95, 0.99, 1.01)


def lines_of(path):
    return path.read_text("utf-8").split("\n")[:-1]


def gold_documents(data, name):
    """Each is a source, a target, and a set of groups."""
    for path in sorted((data / "documents" / name).glob("*.gold")):
        sides = (line.split(":")[:2] for line in lines_of(path))
        gold = {(tuple(json.loads(source)), tuple(json.loads(target))) for source, target in sides}
        texts = [path.with_suffix(f".{language}") for language in GOLD_SETS[name]]
        yield *texts, gold


def numbers_of(group):
    return tuple(group.source_sentences), tuple(group.target_sentences)


def strict_f1(found, gold):
    """Each has a set of groups for each document. Lone sentences count in precision alone."""
    right = [one & other for one, other in zip(found, gold, strict=True)]
    precision = sum(map(len, right)) / sum(map(len, found))
    paired_right = sum(all(group) for groups in right for group in groups)
    recall = paired_right / sum(all(group) for groups in gold for group in groups)
    return 2 * precision * recall / (precision + recall)


def paired_gold(data, folder, name):
    """For each document, our groups and the gold's. A set's documents are paired together."""
    documents = list(gold_documents(data, name))
    folders = folder / name / "source", folder / name / "target"
    for side, side_folder in enumerate(folders):
        side_folder.mkdir(parents=True)
        for number, document in enumerate(documents):
            write(side_folder / f"{number}.txt", lines_of(document[side]))
    groups = list(smtdb.pair(*folders, lines=True, all_groups=True))
    for number, (_, _, gold) in enumerate(documents):
        yield [group for group in groups if group.source_file.endswith(f"/{number}.txt")], gold


def pairing_accuracy(lab):
    yield ["Strict F1", "Gale and Church", "`pair --lines`", "Each document alone"]
    for name in GOLD_SETS:
        documents = list(gold_documents(lab.data, name))
        gold = [groups for _, _, groups in documents]
        by_length = [gale_church(lines_of(one), lines_of(other)) for one, other, _ in documents]
        together = [groups for groups, _ in paired_gold(lab.data, lab.folder, name)]
        alone = [smtdb.pair(one, other, lines=True, all_groups=True) for one, other, _ in documents]
        ours = ([set(map(numbers_of, groups)) for groups in way] for way in (together, alone))
        yield [name, *(f"{strict_f1(found, gold):.3f}" for found in (by_length, *ours))]


def pairing_confidence(lab):
    judged = [
        (group.confidence, numbers_of(group) in gold)
        for name in GOLD_SETS
        for groups, gold in paired_gold(lab.data, lab.folder, name)
        for group in groups
    ]
    yield ["Confidence", "Groups", "Their mean", "Exactly right"]
    for low, high in pairwise(BINS):
        confidences, are_right = zip(*(one for one in judged if low <= one[0] < high), strict=True)
        means = (f"{sum(values) / len(values):.3f}" for values in (confidences, are_right))
        yield [f"{low} to {min(1, high)}", f"{len(confidences):,}", *means]


class Article(NamedTuple):
    """One side's file, and the lines of the corpus that it has, by their numbers."""

    path: str
    lines: dict


def make_articles(folder, sides, rng, sizes=(15, 60)):
    """Write two folders of running text, and return their articles by path.

    Each side has its own paragraph breaks and its own names. A tenth of one side of each article is
    removed in stretches, and a tenth of the articles are on one side alone.
    """
    articles = {}
    for side in ("a", "b"):
        (folder / side).mkdir(parents=True)
    first = 0
    while first < len(sides[0]):
        numbers = range(first, min(len(sides[0]), first + rng.randint(*sizes)))
        first = numbers.stop
        shortened = rng.randrange(2)
        is_stranger = rng.random() < 0.1
        for side, name in enumerate("ab"):
            if side == shortened and is_stranger:
                continue
            kept = _without_a_tenth(numbers, rng) if side == shortened else numbers
            lines = {number: sides[side][number].strip() for number in kept}
            text = "".join(line + rng.choice([" ", " ", " ", "\n\n"]) for line in lines.values())
            path = str(write(folder / name / f"{rng.getrandbits(48):x}.txt", [text]))
            articles[path] = Article(path, lines)
    return articles


def _without_a_tenth(numbers, rng):
    removed = set()
    while len(removed) < len(numbers) // 10:
        start = rng.choice(numbers)
        removed.update(numbers[start - numbers.start :][: rng.randint(2, 6)])
    return [number for number in numbers if number not in removed]


def _squeezed(text):
    return re.sub(r"\W", "", text)


class _Reader:
    """Finds which lines of the corpus each group of one article has, and how much of each."""

    def __init__(self, article):
        texts = list(map(_squeezed, article.lines.values()))
        self.text = "".join(texts)
        self.lines = list(article.lines)
        self.starts = list(accumulate(map(len, texts), initial=0))
        self.done = 0

    def shares(self, text):
        text = _squeezed(text)
        start = self.text.find(text, self.done)
        if start < 0:
            start = self.text.find(text)
        end = start + len(text)
        self.done = end
        shares = {}
        for place in range(bisect_right(self.starts, start) - 1, bisect_left(self.starts, end)):
            size = min(end, self.starts[place + 1]) - max(start, self.starts[place])
            if size > 0:
                shares[self.lines[place]] = size
        return shares


def judge_articles(articles, groups):
    """The share of the pairs that are right, and of the translated source text that those cover.

    A pair is right if both its sides come from the same lines of the corpus.
    """
    readers = {path: _Reader(article) for path, article in articles.items()}
    covered = 0
    verdicts = []
    for group in groups:
        source = readers[group["source_file"]].shares(group["source"])
        target = readers[group["target_file"]].shares(group["target"])
        verdicts.append(source.keys() == target.keys())
        if verdicts[-1]:
            covered += sum(source.values())
    sides_with = Counter(line for article in articles.values() for line in article.lines)
    sources = (article for path, article in articles.items() if "/a/" in path)
    translated = (
        text for one in sources for line, text in one.lines.items() if sides_with[line] == 2
    )
    return sum(verdicts) / len(verdicts), covered / sum(len(_squeezed(text)) for text in translated)


def paired_news(data, folder, language, seed):
    *paths, size = NEWS[language]
    sides = [lines_of(data / path)[:size] for path in paths]
    articles = make_articles(folder, sides, random.Random(seed))
    return articles, [vars(group) for group in smtdb.pair(folder / "a", folder / "b")]


def pairing_articles(lab):
    yield ["English with", "Files", "Pairs printed", "Right, %", "Text covered, %"]
    for language in NEWS:
        # The defaults were chosen on articles made with seed 0.
        articles, groups = paired_news(lab.data, lab.folder / language, language, seed=1)
        shares = (f"{100 * share:.1f}" for share in judge_articles(articles, groups))
        yield [language, len(articles), f"{len(groups):,}", *shares]


def pairing_scale(lab):
    sides = [lines_of(path) for path in lab.hansards("part", stop=210_000, gold=False)]
    lab.smtdb("pair", *(write(lab.folder / f"warm{k}", side[:300]) for k, side in enumerate(sides)))
    yield [
        "Hansards, 1GB",
        "Sentences",
        *COST_COLUMNS[:3],
        "Sentences per CPU s",
        "Right, %",
        "Covered, %",
    ]
    for size in (20_000, 200_000):
        folder = lab.folder / f"one{size}"
        articles = _one_article(folder, [side[:size] for side in sides])
        yield _measured(lab, "One pair of documents", folder, articles)
    for size in (21_000, 210_000):
        folder = lab.folder / f"many{size}"
        articles = make_articles(
            folder, [side[:size] for side in sides], random.Random(0), (20, 59)
        )
        count = len(articles) // 2
        yield _measured(lab, f"Two folders of {count:,}", folder, articles)


def _one_article(folder, sides):
    """The target lacks ten lines in every hundred."""
    articles = {}
    for name, side in zip("ab", sides, strict=True):
        lines = {k: line for k, line in enumerate(side) if name == "a" or k % 100 >= 10}
        (folder / name).mkdir(parents=True)
        path = str(write(folder / name / "text.txt", lines.values()))
        articles[path] = Article(path, lines)
    return articles


def _measured(lab, label, folder, articles):
    cost = lab.smtdb("pair", folder / "a", folder / "b", "--format", "json", "--memory", "1GB")
    groups = list(map(json.loads, lab.lines()))
    sentences = sum(len(one["source_sentences"] + one["target_sentences"]) for one in groups)
    sure = [one for one in groups if one["source"] and one["target"] and one["confidence"] >= 0.8]
    shares = (f"{100 * share:.1f}" for share in judge_articles(articles, sure))
    return [label, f"{sentences:,}", *cost.cells()[:3], f"{sentences / cost.cpu:,.0f}", *shares]
