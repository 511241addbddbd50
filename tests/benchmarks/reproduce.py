"""Accuracy on real corpora: the tables of docs/results.md."""

from smtdb import Database, evaluate_alignment, evaluate_translation
from tests.benchmarks.bench import ONE_THREAD, file_size
from tests.benchmarks.harness import COST_COLUMNS, main

PUBLISHED_F1 = {
    "ibm1": [0.214, 0.380, 0.408, 0.416, 0.420],
    "ibm2": [0.440, 0.444, 0.447, 0.449, 0.450],
}


def quality(db, dev, **options):
    *texts, gold = dev
    return evaluate_alignment(map(str, db.align(*texts, **options)), gold, swap=True)


def aer(db, dev, **options):
    return f"{100 * quality(db, dev, **options).aer:.1f}"


def europarl_database(lab):
    folder, db = lab.data / "europarl-es-en", Database(lab.folder / "europarl.db")
    db.load(folder / "corpus.es", folder / "corpus.en", tokenized=True)
    return db, [folder / f"dev.{end}" for end in ("es", "en", "key")]


def hansards_database(lab):
    db = Database(lab.folder / "hansards.db")
    db.load(*lab.hansards("100k", 100_000), tokenized=True)
    return db, [lab.data / f"hansards/dev.{end}" for end in ("fr", "en", "gold")]


def europarl(lab):
    db, dev = europarl_database(lab)
    yield ["F1 after iteration", 1, 2, 3, 4, 5]
    for model, published in PUBLISHED_F1.items():
        found = []
        for count in range(1, 6):
            db.train(model=model, iterations={model: count}, max_length=0, language_model=False)
            found.append(quality(db, dev, model=model).f1)
        yield [f"`{model}`", *(f"{f1:.3f}" for f1 in found)]
        yield ["published", *(f"{f1:.3f}" for f1 in published)]


def small_corpora(lab):
    corpora = [europarl_database(lab)]
    for language in ("es", "ru"):
        folder, db = lab.data / "xlwa" / language, Database(lab.folder / f"{language}.db")
        train, dev = (
            (folder / f"{p}.tsv").read_text("utf-8").splitlines() for p in ("train", "dev")
        )
        db.load(train + dev, source_column="2", target_column="1", tokenized=True)
        english, other, _ = zip(*(line.split("\t") for line in dev), strict=True)
        corpora.append((db, [other, english, folder / "dev.tsv"]))
    yield ["", "Europarl es-en, F1", "XL-WA es, AER", "XL-WA ru, AER"]
    for model, direction in (("hmm", None), ("ibm4", "both"), ("diagonal", "both"), ("ibm1", None)):
        for db, _ in corpora:
            db.train(model=model, direction=direction, language_model=False)
        first = f"{quality(*corpora[0], model=model).f1:.3f}"
        name = f"`{model}`" + ", both directions" * bool(direction)
        yield [name, first, *(aer(*corpus, model=model) for corpus in corpora[1:])]
    cost = lab.smtdb("train", "europarl.db", "--model", "bayes", "--iterations", 1000, *ONE_THREAD)
    name = f"`bayes`, 1,000 sweeps ({cost.cpu:.0f} CPU s)"
    yield [name, f"{quality(*corpora[0], model='bayes').f1:.3f}", "", ""]


def link_rules(lab):
    """As in the report, Model 1 gets 15 iterations and thresholds are tuned on the gold pairs."""
    db, dev = hansards_database(lab)
    db.train(direction="both", language_model=False)
    db.train(model="hmm")
    db.train(model="bayes", iterations=100)
    db.train(model="ibm1", direction="forward", iterations=15)

    def cell(model, options, published):
        if model == "bayes" and "symmetrize" in options:
            return ""
        thresholds = [None] if options["links"] == "best" else [k / 10 for k in range(1, 9)]
        found = [(quality(db, dev, model=model, threshold=t, **options).aer, t) for t in thresholds]
        error, threshold = min(found)
        return (
            f"{100 * error:.1f}"
            + f" at {threshold}" * bool(threshold)
            + f" ({published})" * bool(published)
        )

    rules = {
        "best per word": ({"links": "best", "direction": "forward"}, [33.0, 25.9, 23.8, None]),
        "above a threshold": (
            {"links": "threshold", "direction": "forward"},
            [30.6, 24.0, None, None],
        ),
        "best, and above a threshold": (
            {"links": "both", "direction": "forward"},
            [None, 21.3, None, None],
        ),
        "both directions": (
            {"links": "best", "symmetrize": "intersection"},
            [28.2, 21.2, None, None],
        ),
    }
    models = ("ibm1", "ibm2", "hmm", "bayes")
    yield ["AER (the report's)", *(f"`{model}`" for model in models)]
    for name, (options, published) in rules.items():
        yield [name, *(cell(m, options, x) for m, x in zip(models, published, strict=True))]


def upper_models(lab):
    lab.compile_kernels("ibm5")
    db, dev = hansards_database(lab)
    yield ["Hansards 100k, French given English", *COST_COLUMNS, "AER"]
    for model in ("hmm", "ibm3", "ibm4", "ibm5"):
        cost = lab.smtdb("train", db.path, "--model", model)
        yield [
            f"`{model}`",
            *cost.cells(),
            aer(db, dev, model=model, direction="forward", links="best"),
        ]


def translated(lab, name, source, reference, *options):
    """BLEU, and sentences per CPU second, start-up included."""
    cost = lab.smtdb("decode", name, source, *ONE_THREAD, *options)
    tokenize = "none" if source.parent.name == "tok" else "13a"
    found = evaluate_translation(lab.lines(), reference, tokenize=tokenize)
    return f"{found.bleu:.1f}", f"{len(lab.lines()) / cost.cpu:.0f}"


def multi30k(lab, kind, part, source, target):
    return [lab.data / f"multi30k/{kind}/{part}.{language}" for language in (source, target)]


def word_translation(lab):
    lab.compile_kernels("ibm2")
    yield ["Multi30k test2016, `ibm2`", "BLEU", "Sentences per CPU s"]
    for kind, source in (("tok", "fr"), ("raw", "fr"), ("tok", "de"), ("raw", "de")):
        name, test = f"{kind}-{source}.db", multi30k(lab, kind, "test2016", source, "en")
        lab.smtdb(
            "train",
            name,
            *multi30k(lab, kind, "train", source, "en"),
            *["--tokenized"] * (kind == "tok"),
        )
        yield [f"{source}-en, {kind}", *translated(lab, name, *test)]
    lab.smtdb("lm", "tok-fr.db", "--alpha", "auto")
    yield [
        "fr-en, tok, add-α",
        *translated(lab, "tok-fr.db", *multi30k(lab, "tok", "test2016", "fr", "en")),
    ]


def phrase_translation(lab):
    lab.compile_kernels("phrase")
    lab.smtdb("tune", "warm.db", "warm.f", "warm.e")
    yield [
        "Multi30k test2016, `phrase`",
        "BLEU untuned",
        "BLEU tuned",
        "Sentences per CPU s",
        "Training CPU s",
        "Tuning CPU s",
    ]
    for kind, *pair in (
        ("tok", "fr", "en"),
        ("tok", "de", "en"),
        ("tok", "en", "de"),
        ("raw", "fr", "en"),
    ):
        name, test = f"{kind}-{pair[0]}.db", multi30k(lab, kind, "test2016", *pair)
        options = ["--model", "phrase", *ONE_THREAD, *["--tokenized"] * (kind == "tok")]
        training = lab.smtdb("train", name, *multi30k(lab, kind, "train", *pair), *options)
        untuned = translated(lab, name, *test)[0]
        tuning = lab.smtdb("tune", name, *multi30k(lab, kind, "val", *pair), *ONE_THREAD)
        costs = f"{training.cpu:.0f}", f"{tuning.cpu:.0f}"
        yield [f"{'-'.join(pair)}, {kind}", untuned, *translated(lab, name, *test), *costs]


def news_training(lab):
    lab.compile_kernels("hmm", "phrase")
    commentary = sorted((lab.data / "news").glob("*commentary*"), reverse=True)
    yield ["All Hansards and the commentary, 1GB", *COST_COLUMNS, "File MB", "Result"]
    lab.smtdb("load", "news.db", *commentary)
    cost = lab.smtdb("train", "news.db", *lab.hansards("all"), "--model", "hmm")
    lab.smtdb("align", "news.db", *(lab.data / f"hansards/dev.{x}" for x in ("fr", "en")))
    yield [
        "`train --model hmm`",
        *cost.cells(),
        file_size(lab, "news.db"),
        f"AER {lab.hansards_aer()}",
    ]
    cost = lab.smtdb("train", "news.db", "--model", "phrase")
    yield ["then `--model phrase`", *cost.cells(), file_size(lab, "news.db"), ""]


def news_translation(lab):
    if not (lab.folder / "news.db").exists():
        list(news_training(lab))
    dev, test = ([lab.data / f"news/newstest{y}.{x}" for x in ("fr", "en")] for y in (2008, 2009))
    yield ["With that model", *COST_COLUMNS, "Result"]
    yield [
        "`tune --rounds 2` on newstest2008",
        *lab.smtdb("tune", "news.db", *dev, "--rounds", 2).cells(),
        "",
    ]
    cost = lab.smtdb("decode", "news.db", test[0])
    cased, lower = (evaluate_translation(lab.lines(), test[1], lowercase=x) for x in (False, True))
    result = f"BLEU {cased.bleu:.1f} ({lower.bleu:.1f} ignoring case), chrF {cased.chrf:.1f}"
    yield ["`decode` newstest2009", *cost.cells(), result]


if __name__ == "__main__":
    main(
        europarl,
        small_corpora,
        link_rules,
        upper_models,
        word_translation,
        phrase_translation,
        news_training,
        news_translation,
    )
