"""Projecting, filtering and dictionaries: the tables of docs/jobs.md."""

import csv
import json
import random
import re
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np

from smtdb import Database, evaluate_translation
from tests.benchmarks.bench import ONE_THREAD
from tests.benchmarks.gold import ENCODERS, error, xlwa
from tests.benchmarks.harness import COST_COLUMNS
from tests.support import ROOT, write

TAG = re.compile(r"<[^<>]*>")
NOISE = ("wrong partner", "copy", "repeat", "wrong language", "swapped", "cut", "padded", "numbers")


def lines_of(path):
    return Path(path).read_text(encoding="utf-8").split("\n")[:-1]


def conll(lines):
    blocks = "\n".join(lines).strip().split("\n\n")
    return [[row.split("\t") for row in block.split("\n")] for block in blocks]


def entities(sentences):
    found = set()
    for n, rows in enumerate(sentences):
        labels = [row[1] for row in rows] + ["O"]
        for k, label in enumerate(labels):
            if label[0] == "B" or label[0] == "I" and labels[k - 1][2:] != label[2:]:
                end = next(e for e in range(k + 1, len(labels)) if labels[e] != f"I{label[1:]}")
                found.add((n, k, end, label[2:]))
    return found


def entity_scores(db, folder, language="es", **options):
    english, other = (conll(lines_of(folder / f"{x}.conll")) for x in ("en", language))
    texts = [[" ".join(row[0] for row in rows) for rows in side] for side in (english, other)]
    db.train(*texts, model="hmm", **options)
    found = entities(conll(map(str, db.project(folder / "en.conll", texts[1]))))
    right = len(found & (wanted := entities(other)))
    return (
        100 * right / len(found),
        100 * right / len(wanted),
        200 * right / (len(found) + len(wanted)),
    )


def entity_projection(lab):
    yield ["F1 of entities, from English", "Spanish", "German"]
    for label, name in {"`hmm`": None, **{f"With {k}": v for k, v in ENCODERS.items()}}.items():
        scores = (
            entity_scores(Database(lab.folder / x), lab.data / "entities", x, encoder=name)
            for x in ("es", "de")
        )
        yield [label, *(f"{f1:.1f}" for *_, f1 in scores)]


def _without_spaces_at_answers(paragraph):
    """XQuAD's translators left a space at the edges of many answers, which gives them away."""
    text = paragraph["text"]
    edges = {at for span in paragraph["spans"] for at in (span["start"] - 1, span["end"])}
    is_between_latin = re.compile(r"(?a)(?<=\w) (?=\w)").match
    dropped = {at for at in edges if text[at : at + 1] == " " and not is_between_latin(text, at)}
    return "".join(character for at, character in enumerate(text) if at not in dropped)


def answer_score(db, folder, language, as_published=True):
    paragraphs = list(map(json.loads, lines_of(folder / f"{language}.jsonl")))
    wanted = {
        span["label"]: paragraph["text"][span["start"] : span["end"]]
        for paragraph in paragraphs
        for span in paragraph["spans"]
    }
    texts = [x["text"] if as_published else _without_spaces_at_answers(x) for x in paragraphs]
    right = sum(
        projection.target[span.start : span.end].replace(" ", "")
        == wanted[span.label].replace(" ", "")
        for projection in db.project(folder / "en.jsonl", texts)
        for span in projection.spans
    )
    return 100 * right / len(wanted)


def answer_projection(lab):
    folder = lab.data / "answers"
    yield ["Exact answers from English, %", "Spanish", "Chinese", "Thai"]
    databases = {language: Database(lab.folder / language) for language in ("es", "zh", "th")}
    for label, options in {"`hmm`": {}, "With `--max-length 0`": {"max_length": 0}}.items():
        for language, db in databases.items():
            db.train(folder / "corpus.en", folder / f"corpus.{language}", model="hmm", **options)
        yield [label, *(f"{answer_score(db, folder, x):.1f}" for x, db in databases.items())]
        bare = (answer_score(databases[x], folder, x, as_published=False) for x in ("zh", "th"))
        yield [f"{label}, without those spaces", "", *(f"{score:.1f}" for score in bare)]


def tag_places(line):
    """Each tag, named with the tag that it closes, and the letters before it but for spaces."""
    places = {}
    opened = []
    for tag in TAG.finditer(line):
        name = tag[0] + (opened.pop() if tag[0][1] == "/" and opened else "")
        opened += [name] * (name[1] != "/" and name[-2] != "/")
        before, after = (TAG.sub("", x) for x in (line[: tag.start()], line[tag.end() :]))
        places[name] = len("".join(before.split())), bool(before.strip() and after.strip())
    return places


def tag_scores(db, folder, language, **options):
    sides = [
        [*lines_of(folder / f"eurlex.{x}"), *lines_of(folder / f"glossary.{x}")]
        for x in ("en", language)
    ]
    plain = [[TAG.sub("", line) for line in side] for side in sides]
    db.train(*plain, model="hmm", **options)
    for source, reference, projection in zip(*sides, db.project(sides[0], plain[1]), strict=True):
        assert TAG.sub("", projection.text) == projection.target and sorted(
            TAG.findall(projection.text)
        ) == sorted(TAG.findall(source))
        found = tag_places(projection.text)
        wanted = tag_places(reference)
        yield from (
            (projection.line, found[x][0] == wanted[x][0])
            for x, (_, is_inner) in tag_places(source).items()
            if is_inner and x in wanted
        )


def tag_projection(lab):
    yield ["Tags among words that are in place, %", "French", "German"]
    for label, name in {"`hmm`": None, "With XLM-R": ENCODERS["XLM-R"]}.items():
        scores = (
            tag_scores(Database(lab.folder / x), lab.data / "markup", x, encoder=name)
            for x in ("fr", "de")
        )
        yield [label, *(f"{100 * np.mean([right for _, right in tags]):.1f}" for tags in scores)]


def auc(values, is_good, is_bad):
    good = np.array(values)[is_good]
    bad = np.array(values)[is_bad][:, None]
    return (bad < good).mean() + (bad == good).mean() / 2


def crawl(lab):
    yield ["AUC", "`score`'s sum", "`filter`'s quality", "Good pairs kept, %", "Bad pairs kept, %"]
    for language, name in (("it", "Italian"), ("nl", "Dutch")):
        source, target, verdicts = zip(
            *(x.split("\t") for x in lines_of(lab.data / f"crawl/en-{language}.tsv")), strict=True
        )
        db = Database(lab.folder / language)
        db.train(source, target, model="hmm")
        classes = [
            np.flatnonzero(np.isin(verdicts[:2000], labels)) for labels in (["V", "F"], ["A", "L"])
        ]
        scores = [
            pair.forward_per_word + pair.reverse_per_word if pair.status == "ok" else -99
            for pair in db.score()
        ]
        _, keep, quality, *_ = map(np.array, list(zip(*db.filter(), strict=True))[:3])
        yield [
            name,
            *(f"{auc(x, *classes):.3f}" for x in (scores, quality)),
            *(f"{100 * keep[labels].mean():.0f}" for labels in classes),
        ]


def noisy(lab, source="fr", target="en", third="de", seed=0):
    """Multi30k, with a fortieth of it spoilt in each way. Returns source, target and kind."""
    f, e, other = (lines_of(lab.data / f"multi30k/raw/train.{x}") for x in (source, target, third))
    rng = random.Random(seed)
    rows = [[*pair, "clean"] for pair in zip(f, e, strict=True)]
    spoilt = rng.sample(range(100, len(rows)), len(rows) // 5)
    for n, k in enumerate(spoilt):
        kind = NOISE[n % 8]
        side = rng.randrange(2)
        pair = [f[k], e[k]]
        far = rng.randrange(len(f))
        words = pair[side].split()
        if kind == "numbers":
            marks = rng.choice([rng.sample(range(2, 500), 2), ["%s", "%d"], ["{name}", ""]])
            pair = [f"{x[:-1]} {mark}." for x, mark in zip(pair, marks, strict=True)]
        elif kind in ("repeat", "swapped"):
            pair = [f[far % 100], e[far % 100]] if kind == "repeat" else pair[::-1]
        else:
            pair[side] = {
                "wrong partner": (f, e)[side][far],
                "copy": pair[1 - side],
                "wrong language": other[k],
                "cut": " ".join(words[: max(1, round(len(words) * rng.uniform(0.3, 0.6)))]),
                "padded": f"{pair[side]} {(f, e)[side][far]}",
            }[kind]
        rows[k] = [*pair, kind]
    return rows


def noise(lab):
    yield ["Multi30k: dropped, %", *NOISE, "clean", "BLEU before", "After", "Clean pairs alone"]
    for languages in (("fr", "en", "de"), ("de", "en", "fr")):
        source, target, kinds = zip(*noisy(lab, *languages, seed=1), strict=True)
        before, after, ideal = (Database(lab.folder / f"{languages[0]}-{k}") for k in range(3))
        before.train(source, target, model="phrase")
        verdicts = list(before.filter())
        after.train(
            *zip(*(verdict[-2:] for verdict in verdicts if verdict.keep), strict=True),
            model="phrase",
        )
        clean = (
            verdict[-2:] for verdict, kind in zip(verdicts, kinds, strict=True) if kind == "clean"
        )
        ideal.train(*zip(*clean, strict=True), model="phrase")
        dropped = Counter(
            kind for kind, verdict in zip(kinds, verdicts, strict=True) if not verdict.keep
        )
        sizes = Counter(kinds)
        test, reference = (lab.data / f"multi30k/raw/test2016.{x}" for x in languages[:2])
        bleu = (
            evaluate_translation(db.decode(test), reference).bleu for db in (before, after, ideal)
        )
        yield [
            "-".join(languages[:2]),
            *(f"{100 * dropped[x] / sizes[x]:.1f}" for x in (*NOISE, "clean")),
            *(f"{x:.1f}" for x in bleu),
        ]


def dictionary_precision(lab):
    """Wherever both sides of an entry are in a gold pair, are they linked?"""
    yield ["XL-WA: entries, and precision", "es", "ru", "et"]
    rows = {"`lexicon`": [], "`dictionary`": [], "`dictionary --min-count 1`": []}
    for language in ("es", "ru", "et"):
        corpus = xlwa(lab, language)
        db = Database(lab.folder / language)
        db.train(*zip(*corpus.text, strict=True), model="hmm", tokenized=True)
        for label, cells in rows.items():
            db.export(
                label.strip("`").split()[0],
                lab.folder / "out.csv",
                min_count=1 if "1" in label else None,
            )
            with (lab.folder / "out.csv").open(encoding="utf-8") as file:
                entries = [(r["source"].lower(), r["target"].lower()) for r in csv.DictReader(file)]
            entries = [entry for entry in entries if all(re.search(r"[^\W\d]", x) for x in entry)]
            judged = [
                is_right
                for entry in entries
                if (is_right := _is_linked(entry, corpus.gold)) is not None
            ]
            cells.append(f"{len(entries):,}; {100 * np.mean(judged):.1f}%")
    yield from ([label, *cells] for label, cells in rows.items())


def _is_linked(entry, gold):
    """The share of its occurrences in which every word of its shorter side is; None without any."""
    found = []
    for *texts, links in gold:
        if all(f" {term} " in f" {text.lower()} " for term, text in zip(entry, texts, strict=True)):
            terms = [term.split() for term in entry]
            sides = [text.lower().split() for text in texts]
            f, e = (
                [range(k, k + len(t)) for k in range(len(s)) if s[k : k + len(t)] == t]
                for t, s in zip(terms, sides, strict=True)
            )
            linked = (sum(f"{i}-{j}" in links.split() for i in a for j in b) for a in f for b in e)
            found.append(max(linked) >= min(map(len, terms)))
    return np.mean(found) if found else None


def other_tools(lab):
    """eflomal aligns the gold pairs alone. OpusFilter runs from its own command."""
    corpus = xlwa(lab, "es")
    db = Database(lab.folder / "db")
    db.train(*zip(*corpus.text, strict=True), model="hmm", tokenized=True)
    db.export("priors", lab.folder / "priors")
    files = [write(lab.folder / x, [row[k] for row in corpus.gold]) for k, x in enumerate("fe")]
    yield ["", "Without", "With"]
    errors = []
    for priors in ([], ["priors"]):
        lab.peer("eflomal", *files, "links", *priors)
        errors.append(f"{error(lab.lines('links'), corpus.gold):.1f}")
    yield ["eflomal's AER on 105 Spanish pairs, and our priors", *errors]
    write(files[1], [*lab.lines("f")[:5], *lab.lines("e")[5:]])
    ours = {"SmtdbFilter": {"database": "db"}, "module": "smtdb.opusfilter"}
    step = {"inputs": ["f", "e"], "outputs": ["kept.f", "kept.e"], "filters": [ours]}
    config = write(
        lab.folder / "steps.yaml", [json.dumps({"steps": [{"type": "filter", "parameters": step}]})]
    )
    subprocess.run([lab.peers / "bin/pip", "install", "--quiet", ROOT], check=True)
    lab.measure(lab.peers / "bin/opusfilter", config, path=False)
    yield [
        "Pairs after OpusFilter, five being copies, and our filter",
        len(corpus.gold),
        len(lab.lines("kept.f")),
    ]


def job_speed(lab):
    """Each source line has two tagged words, or two entities."""
    files = lab.hansards("300k", 300_000, gold=False)
    lab.smtdb("compile")
    lab.smtdb("train", "db", *files, "--tokenized", "--model", "hmm")
    source = [line.split() or ["_"] for line in lab.lines(files[0].name)]
    pairs = write(
        lab.folder / "pairs.tsv",
        map("\t".join, zip(*(lab.lines(f.name) for f in files), strict=True)),
    )
    tagged = (
        " ".join(f"<b>{x}</b>" if k in (1, 5) else x for k, x in enumerate(words))
        for words in source
    )
    labelled = (
        "".join(f"{x}\t{'B-X' if k in (1, 5) else 'O'}\n" for k, x in enumerate(words))
        for words in source
    )
    yield ["Hansards 300k, 512MB", *COST_COLUMNS[::2], "Speed beside `align`"]
    base = None
    for label, (verb, *rest) in {
        "`align`": ("align", pairs),
        "`project`, tags": ("project", write(lab.folder / "tagged", tagged), files[1]),
        "`project`, CoNLL": ("project", write(lab.folder / "conll", labelled), files[1]),
        "`check`": ("check", pairs, "--fail-on", "never"),
        "`filter`": ("filter", pairs),
        "`export dictionary`": ("export", "dictionary"),
    }.items():
        cost = lab.smtdb(verb, "db", *rest, *ONE_THREAD, "--memory", "512MB")
        base = base or cost
        yield [label, *cost.cells()[::2], f"{base.cpu / cost.cpu:.2f}"]
