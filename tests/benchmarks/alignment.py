"""Alignment on real corpora: the first tables of docs/results.md."""

from smtdb import Database, evaluate_alignment
from tests.benchmarks.bench import ONE_THREAD
from tests.benchmarks.harness import COST_COLUMNS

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
    folder = lab.data / "europarl-es-en"
    db = Database(lab.folder / "europarl.db")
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
        folder = lab.data / "xlwa" / language
        db = Database(lab.folder / f"{language}.db")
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
    yield ["Hansards 100k, French given English", *COST_COLUMNS[::2], "AER"]
    for model in ("hmm", "ibm3", "ibm4", "ibm5"):
        cost = lab.smtdb("train", db.path, "--model", model)
        yield [
            f"`{model}`",
            *cost.cells()[::2],
            aer(db, dev, model=model, direction="forward", links="best"),
        ]
