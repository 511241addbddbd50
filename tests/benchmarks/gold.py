"""Learning from gold links and from an encoder: the tables and the plot of docs/gold.md."""

import logging
import random
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from smtdb import Database, evaluate_alignment
from smtdb._formats.links import read_links
from smtdb._models.classifier import inputs
from tests.benchmarks.bench import ONE_THREAD
from tests.benchmarks.harness import COST_COLUMNS
from tests.support import ROOT, write

ENCODERS = {
    "mBERT": "google-bert/bert-base-multilingual-cased",
    "XLM-R": "FacebookAI/xlm-roberta-base",
}
SIZES = (10, 25, 50, 100)
DRAWS = 4
FOLDS = 4


class Corpus(NamedTuple):
    name: str
    text: list  # Pairs, the gold ones among them.
    gold: list  # Source, target and links.
    test: list  # Likewise. If it is empty, `gold` is cross-validated.


def _lines(path):
    return Path(path).read_text(encoding="utf-8").split("\n")[:-1]


def xlwa(lab, language, with_test=False):
    def rows(part):
        return [
            tuple(line.split("\t")) for line in _lines(lab.data / f"xlwa/{language}/{part}.tsv")
        ]

    gold = rows("dev")
    test = rows("test") if with_test else []
    name = f"XL-WA {language}" + ", test" * with_test
    return Corpus(name, [row[:2] for row in rows("train") + gold + test], gold, test)


def _with_key(name, files, dev, key):
    links = [str(link_set.swapped()) for link_set in read_links(key)]
    gold = list(zip(*map(_lines, dev), links, strict=True))
    return Corpus(name, list(zip(*map(_lines, files), strict=True)), gold, [])


def europarl(lab):
    files, dev = (
        [lab.data / f"europarl-es-en/{x}.{y}" for y in ("es", "en")] for x in ("corpus", "dev")
    )
    return _with_key("Europarl", files, dev, lab.data / "europarl-es-en/dev.key")


def hansards(lab, pairs=20_000):
    files = lab.hansards("part", pairs)
    dev = [lab.data / f"hansards/dev.{x}" for x in ("fr", "en")]
    return _with_key(f"Hansards {pairs // 1000}k", files, dev, lab.data / "hansards/dev.gold")


def dev_sets(lab):
    return [*(xlwa(lab, language) for language in ("es", "ru", "et")), europarl(lab), hansards(lab)]


def loaded(lab, corpus):
    db = Database(lab.folder / f"{corpus.name}.db", threads=1)
    db.load(*zip(*corpus.text, strict=True), tokenized=True)
    return db


def links(db, taught, rows, name=None):
    options = {"gold": ["\t".join(row) for row in taught]} if taught else {"no_gold": True}
    logging.disable(logging.WARNING)  # Each draw replaces the last.
    db.train(model="hmm", **options, **{"encoder": name} if name else {"no_encoder": True})
    return list(map(str, db.align([row[0] for row in rows], [row[1] for row in rows])))


def error(found, rows):
    return 100 * evaluate_alignment(found, [row[2] for row in rows]).aer


def _held_out(db, corpus, name):
    if corpus.test:
        return error(links(db, corpus.gold, corpus.test, name), corpus.test)
    found = []
    rows = []
    for k in range(FOLDS):
        taught = [row for n, row in enumerate(corpus.gold) if n % FOLDS != k]
        found += links(db, taught, corpus.gold[k::FOLDS], name)
        rows += corpus.gold[k::FOLDS]
    return error(found, rows)


def _remember_cosines():
    """The folds would otherwise encode the same pairs again and again."""
    compute = inputs.cosines_of
    known = cache(lambda encoder: {})

    def remembered(encoder, text, rows, threads):
        pairs = [(text.source.lines[row], text.target.lines[row]) for row in rows]
        cached = known(encoder)
        if not all(pair in cached for pair in pairs):
            cached.update(zip(pairs, compute(encoder, text, rows, threads), strict=True))
        return map(cached.get, pairs)

    inputs.cosines_of = remembered


def gold_accuracy(lab):
    corpora = [*dev_sets(lab), xlwa(lab, "et", True)]
    databases = [(loaded(lab, corpus), corpus, corpus.test or corpus.gold) for corpus in corpora]
    _remember_cosines()
    yield ["AER", *(corpus.name for corpus in corpora)]
    for label, name in {"": None, **ENCODERS}.items():
        title = ", ".join(filter(None, ["`hmm`", label]))
        yield [
            title,
            *(f"{error(links(db, [], rows, name), rows):.1f}" for db, _, rows in databases),
        ]
        yield [f"{title}, gold", *(f"{_held_out(db, c, name):.1f}" for db, c, _ in databases)]


def _taught(lab, corpus, name):
    """The errors with the encoder; and with it as a teacher, before and after it has seen gold."""
    db = Database(lab.folder / f"{corpus.name} {name.replace('/', ' ')}.db", threads=1)
    gold_text = {row[:2] for row in corpus.gold}
    others = [pair for pair in corpus.text if pair not in gold_text]

    def trained(*text, **options):
        db.train(*text, model="hmm", **options)
        found = db.align([row[0] for row in corpus.gold], [row[1] for row in corpus.gold])
        return f"{error(list(map(str, found)), corpus.gold):.1f}"

    trained(*zip(*others, strict=True), tokenized=True, teacher=name)
    unseen = trained(*zip(*(row[:2] for row in corpus.gold), strict=True))
    seen = trained(teacher=name)
    return trained(no_teacher=True), trained(encoder=name), seen, unseen


def teacher(lab):
    corpora = [*dev_sets(lab)[:-1], hansards(lab, 100_000)]
    yield ["AER", *(corpus.name for corpus in corpora)]
    for number, (label, name) in enumerate(ENCODERS.items()):
        plain, *rows = zip(*(_taught(lab, corpus, name) for corpus in corpora), strict=True)
        if not number:
            yield ["`hmm`", *plain]
        titles = (f"With {label}", f"Taught by {label}", "The same, on pairs that it did not see")
        yield from ([title, *row] for title, row in zip(titles, rows, strict=True))


def simalign(lab):
    """The better of its Argmax and Itermax on each corpus, at its own layer 8."""
    corpora = [*dev_sets(lab), xlwa(lab, "et", True)]
    sets = [corpus.test or corpus.gold for corpus in corpora]
    files = [
        write(lab.folder / x, [row[k] for rows in sets for row in rows]) for k, x in enumerate("fe")
    ]
    yield ["AER", *(corpus.name for corpus in corpora), "Pairs per CPU s"]
    for label, name in ENCODERS.items():
        cost = lab.peer("simalign", *files, "found", name)
        ways = [iter(lab.lines(f"found.{way}")) for way in ("inter", "itermax")]
        errors = []
        for rows in sets:
            errors.append(min(error([next(way) for _ in rows], rows) for way in ways))
        speed = sum(map(len, sets)) / cost.cpu
        yield [f"SimAlign, {label}", *(f"{x:.1f}" for x in errors), f"{speed:.0f}"]


def learning_curves(lab):
    """Each draw is scored on the gold pairs that it left, beside the plain model on the same."""
    curves = {}
    yield ["Change in AER: mean (worst)", *(f"{size} pairs" for size in SIZES)]
    for corpus in dev_sets(lab):
        db = loaded(lab, corpus)
        cells = []
        curves[corpus.name] = [(0, 0)]
        plain = dict(zip(corpus.gold, links(db, [], corpus.gold), strict=True))
        for size in SIZES:
            changes = []
            size = min(size, len(corpus.gold) - 10)
            for draw in range(DRAWS * (size > curves[corpus.name][-1][0] + 5)):
                turn = draw * len(corpus.gold) // DRAWS
                order = random.Random(0).sample(corpus.gold, len(corpus.gold))
                order = order[turn:] + order[:turn]
                taught = order[:size]
                rest = order[size:]
                changes.append(
                    error(links(db, taught, rest), rest) - error(map(plain.get, rest), rest)
                )
            cells.append(f"{fmean(changes):+.1f} ({max(changes):+.1f})" if changes else "")
            curves[corpus.name] += [(size, fmean(changes))] if changes else []
        yield [corpus.name, *cells]
    (ROOT / "docs/curves.svg").write_text(_plot(curves))


def review(lab):
    """Pairs are chosen among three quarters of the gold ones, and scored on the rest."""
    yield ["Change in AER after 10 pairs", "At random", "By `--review`", "Words, as a multiple"]
    for corpus in dev_sets(lab)[:-1]:
        db = loaded(lab, corpus)
        changes = ([], [])
        words = [0, 0]
        for draw in range(2 * DRAWS):
            order = random.Random(draw).sample(corpus.gold, len(corpus.gold))
            rest = order[: len(order) // 4]
            pool = order[len(order) // 4 :]
            before = error(links(db, [], rest), rest)
            chosen = db.align(*list(zip(*pool, strict=True))[:2], review=10)
            for k, taught in enumerate([pool[:10], [pool[pair.line - 1] for pair in chosen]]):
                changes[k].append(error(links(db, taught, rest), rest) - before)
                words[k] += sum(len(row[0].split()) for row in taught)
        yield [
            corpus.name,
            *(f"{fmean(change):+.1f}" for change in changes),
            f"{words[1] / words[0]:.1f}",
        ]


def _plot(curves):
    def point(size, change):
        return f"{50 + 4 * size},{60 - 36 * change:.0f}"

    def label(size, change, text, more=""):
        x, y = point(size, change).split(",")
        return f'<text x="{x}" y="{y}" dy="4" {more}>{text}</text>'

    parts = [
        '<rect width="580" height="330" fill="white"/>',
        label(-10, 1.2, "Change in AER from the plain model"),
    ]
    for change in range(0, -7, -1):
        parts.append(
            f'<path d="M{point(0, change)} h400" stroke="{"#ddd" if change else "black"}"/>'
        )
        parts.append(label(-2, change, change, 'text-anchor="end"'))
    parts += [label(size, -6.4, size, 'text-anchor="middle"') for size in (0, *SIZES)]
    parts.append(label(50, -7, "Gold pairs", 'text-anchor="middle"'))
    colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#555"]
    for k, (name, curve) in enumerate(curves.items()):
        line = " ".join(point(*spot) for spot in curve)
        parts.append(
            f'<polyline points="{line}" fill="none" stroke="{colours[k]}" stroke-width="2"/>'
        )
        parts.append(label(104, -0.5 - 0.6 * k, name, f'fill="{colours[k]}"'))
    head = '<svg xmlns="http://www.w3.org/2000/svg" width="580" height="330"'
    head += ' font-family="sans-serif" font-size="13">'
    return "\n".join([head, *parts, "</svg>\n"])


def gold_speed(lab):
    """The encoders align 1,000 of the pairs, and the others all. The gold links are made up, so
    that the classifier has something to learn."""
    files = lab.hansards("100k", 100_000)
    some = [write(lab.folder / f"some{f.suffix}", lab.lines(f.name)[::100][:1000]) for f in files]
    lab.compile_kernels("hmm")
    lab.smtdb("load", "db", *files, "--tokenized")
    lab.smtdb("train", "few", *some, "--tokenized", "--model", "hmm")
    lab.smtdb("align", "few", "--symmetrize", "union", "--review", 100, stdout="gold.tsv")
    pairs = lab.folder / "gold.tsv"
    yield ["Hansards 100k", "Training CPU s", *COST_COLUMNS[::2], "Pairs per CPU s"]
    for label, options in {
        "`hmm`": [],
        "With gold": ["--gold", pairs],
        **{f"With {label}": ["--no-gold", "--encoder", name] for label, name in ENCODERS.items()},
        "Taught by XLM-R": ["--no-encoder", "--teacher", ENCODERS["XLM-R"]],
    }.items():
        training = lab.smtdb("train", "db", "--model", "hmm", *options, *ONE_THREAD)
        facts = Database(lab.folder / "db").info()["models"][0]["facts"]
        assert bool(facts.get("trust")) == ("--gold" in options or "--teacher" in options)
        lab.smtdb("align", "db", *some if "--gold" in options else [pairs])
        cost = lab.smtdb("align", "db", *some * ("--encoder" in options), *ONE_THREAD)
        yield [
            label,
            training.cells()[0],
            *cost.cells()[::2],
            f"{len(lab.lines()) / cost.cpu:,.0f}",
        ]
