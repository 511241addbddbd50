"""Speed and memory, beside the peers: the tables of docs/performance.md."""

import filecmp
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from smtdb import Database
from tests.benchmarks.cluster import cluster
from tests.benchmarks.documents import formats, last_release
from tests.benchmarks.harness import COST_COLUMNS, main
from tests.benchmarks.pairing import pairing_scale
from tests.benchmarks.serving import server_load, waiting_corrections
from tests.support import ROOT, write

ONE_THREAD = ("--threads", "1")


def align_from_text(lab, files, model):
    options = ("--model", model, *ONE_THREAD)
    cost = lab.smtdb("train", f"{model}.db", *files, "--tokenized", "--no-lm", *options)
    return cost + lab.smtdb("align", f"{model}.db", *options)


def aligners(lab):
    lab.compile_kernels("diagonal", "hmm")
    files = lab.hansards("100k", 100_000)
    yield ["Hansards 100k, text to links", *COST_COLUMNS, "AER", "CPU / fast_align's"]
    base = lab.peer("fast_align", *files, "fast")
    tails = [write(lab.folder / f"gold{f.suffix}", lab.lines(f.name)[-37:]) for f in files]
    lab.peer("fast_align-links", *tails, "fast")
    yield ["fast_align, both directions", *base.cells(), lab.hansards_aer("fast"), "1"]
    cost = align_from_text(lab, files, "hmm")
    yield [
        "**`hmm`**, both directions",
        *cost.cells(),
        lab.hansards_aer(),
        f"{cost.cpu / base.cpu:.2f}",
    ]
    cost = align_from_text(lab, files, "diagonal")
    share = f"{2 * cost.cpu / base.cpu:.2f} of half"
    yield ["**`diagonal`**, one direction", *cost.cells(), lab.hansards_aer(), share]
    cost = lab.peer("eflomal", *files, "eflomal")
    yield [
        "eflomal, intersected",
        *cost.cells(),
        lab.hansards_aer("eflomal"),
        f"{cost.cpu / base.cpu:.2f}",
    ]


def beside_thot(lab, model, pairs):
    files = lab.hansards("part", pairs)
    gold = [lab.data / f"hansards/dev.{x}" for x in ("fr", "en")]
    yield [f"Hansards {pairs // 1000}k, text to `{model}`", *COST_COLUMNS, "AER", "CPU / Thot's"]
    base = lab.peer(f"thot-{model}", *files, "thot")
    yield ["Thot", *base.cells(), lab.hansards_aer("thot"), "1"]
    cost = lab.smtdb("train", "db", *files, "--tokenized", "--no-lm", "--model", model, *ONE_THREAD)
    lab.smtdb("align", "db", *gold, "--model", model)
    yield ["**smtdb**", *cost.cells(), lab.hansards_aer(), f"{cost.cpu / base.cpu:.2f}"]


def model2(lab):
    yield from beside_thot(lab, "ibm2", 100_000)


def model4(lab):
    lab.compile_kernels("ibm4")
    yield from beside_thot(lab, "ibm4", 3_000)


def language_model(lab):
    """The two run at the same moment, on a core each."""
    english = lab.hansards("all", gold=False)[1]
    dev = lab.data / "hansards/dev.en"
    lower = write(lab.folder / "lower", map(str.lower, lab.lines(english.name)))
    yield ["All Hansards English, text to model", *COST_COLUMNS, "Perplexity", "CPU / lmplz's"]
    for order in (3, 5):
        ours, theirs = (replace(lab, folder=lab.folder / f"{x}{order}") for x in ("ours", "theirs"))
        ours.folder.mkdir()
        theirs.folder.mkdir()
        lmplz = (lab.peers / "bin/lmplz", "-o", order, "-S1G", "-T.")
        with ThreadPoolExecutor(1) as pool:
            estimating = pool.submit(theirs.measure, *lmplz, stdin=lower, stdout="arpa")
            cost = ours.smtdb("lm", "db", english, "--tokenized", "--order", order, *ONE_THREAD)
        base = estimating.result()
        query = [lab.peers / "bin/query", theirs.folder / "arpa"]
        text = dev.read_text().lower()
        report = subprocess.run(query, input=text, capture_output=True, text=True)
        perplexities = re.findall(r"Perplexity \w+ OOVs:\s+(\S+)", report.stdout)
        shown = "; ".join(f"{float(perplexity):.4f}" for perplexity in perplexities)
        yield [f"KenLM's `lmplz`, order {order}", *base.cells(), shown, "1"]
        ours.smtdb("perplexity", "db", dev)
        shown = "; ".join(line.split("\t")[1] for line in ours.lines()[:2])
        yield [f"**smtdb**, order {order}", *cost.cells(), shown, f"{cost.cpu / base.cpu:.2f}"]


def file_size(lab, name):
    return f"{(lab.folder / name).stat().st_size / 1e6:,.0f}"


def hmm_speed(lab):
    """The update adds the last 1% of the pairs, which the gold ones are among."""
    lab.compile_kernels("hmm")
    files = lab.hansards("300k", 300_000)
    options = ("--model", "hmm", *ONE_THREAD)
    yield ["Hansards 300k, `hmm`", *COST_COLUMNS, "AER"]
    training = lab.smtdb("train", "all", *files, "--tokenized", *options)
    aligning = lab.smtdb("align", "all", *options)
    yield ["Text to links", *(training + aligning).cells(), lab.hansards_aer()]
    yield ["Of which training", *training.cells(), ""]
    old, new = (
        [write(lab.folder / f"{part}{f.suffix}", lab.lines(f.name)[lines]) for f in files]
        for part, lines in (("old", slice(-3000)), ("new", slice(-3000, None)))
    )
    lab.smtdb("train", "updated", *old, "--tokenized", "--model", "hmm")
    cost = lab.smtdb("train", "updated", *new, "--update", *options)
    lab.smtdb("align", "updated", *new)
    yield ["`--update` with 1%", *cost.cells(), lab.hansards_aer()]


def model2_scale(lab):
    files = lab.hansards("all")
    gold = [lab.data / f"hansards/dev.{x}" for x in ("fr", "en")]
    cost = lab.smtdb("train", "db", *files, "--tokenized", "--no-lm")
    lab.smtdb("align", "db", *gold)
    yield ["`ibm2`, text to model, 1GB", *COST_COLUMNS, "File MB", "AER"]
    yield ["All of the Hansards", *cost.cells(), file_size(lab, "db"), lab.hansards_aer()]


def threads(lab):
    lab.compile_kernels("hmm")
    files = lab.hansards("all")
    loading = [lab.smtdb("load", f"db{n}", *files, "--tokenized", "--threads", n) for n in (1, 2)]
    lab.smtdb("train", "db2", "--model", "hmm")
    aligning = [lab.smtdb("align", "db2", "--threads", n, stdout=f"out{n}") for n in (1, 2)]
    assert filecmp.cmp(lab.folder / "out1", lab.folder / "out2", shallow=False)
    yield ["All of the Hansards", *COST_COLUMNS, "Speed-up"]
    for command, costs in (("`load`", loading), ("`align` with `hmm`", aligning)):
        for name, cost in zip(("one thread", "two threads"), costs, strict=True):
            yield [f"{command}, {name}", *cost.cells(), f"{costs[0].wall / cost.wall:.2f}"]


_SINGLE_CALLS = """import statistics, sys, time, smtdb
db, pairs = smtdb.Database(sys.argv[1]), list(zip(*map(open, sys.argv[2:])))[:100]
for call in (lambda f, e: db.decode([f.strip()]), lambda f, e: db.align([f], [e])):
    times = [(time.process_time(), list(call(*pair)), time.process_time()) for pair in pairs]
    print(f"{1000 * statistics.median(end - start for start, _, end in times):.1f}")"""


def first_use(lab):
    """The demo runs in a copy of the package that has no compiled code."""
    raw = lab.data / "multi30k/raw"
    lab.smtdb("compile", "hmm", "phrase")
    in_copy = replace(lab, folder=lab.folder / "copy")
    for part in ("smtdb", "sql"):
        shutil.copytree(
            ROOT / part, in_copy.folder / part, ignore=shutil.ignore_patterns("__pycache__")
        )
    demo = in_copy.measure(sys.executable, "-m", "smtdb", "demo", path=False)
    lab.smtdb("train", "db", raw / "train.fr", raw / "train.en", "--model", "phrase")
    lab.measure(sys.executable, "-c", _SINGLE_CALLS, "db", raw / "test2016.fr", raw / "test2016.en")
    yield ["First `demo`, CPU s", "Translate a sentence, CPU ms", "Align one, CPU ms"]
    yield [f"{demo.cpu:.1f}", *lab.lines()]


def scale(lab):
    """From text to links. The disk includes the database, and the links as they are written."""
    lab.compile_kernels("hmm")
    yield ["`hmm`, text to links, 2GB", *COST_COLUMNS, "File MB", "Words", "CPU µs a pair", "AER"]
    for name, files in (("all", lab.hansards("all")), ("many", lab.respelled(22))):
        limit = ("--memory", "2GB")
        cost = lab.smtdb("train", name, *files, "--tokenized", "--model", "hmm", *limit)
        aligning = lab.smtdb("align", name, *limit)
        aligning.disk += (lab.folder / name).stat().st_size / 1e6
        aer = lab.hansards_aer()
        about = Database(lab.folder / name).info()
        cost = cost + aligning
        words = about["source"]["words"] + about["target"]["words"]
        facts = file_size(lab, name), f"{words:,}", f"{1e6 * cost.cpu / about['pairs']:.0f}", aer
        yield [f"{about['pairs']:,} pairs", *cost.cells(), *facts]
        (lab.folder / "out").unlink()


def phrase_scale(lab):
    """The decoder is tuned on one year's news, and translates the next year's."""
    lab.smtdb("compile", "hmm", "phrase")
    news = lab.data / "news"
    dev = [news / f"newstest2008.{language}" for language in ("fr", "en")]
    test = news / "newstest2009.fr"
    sentences = len(test.read_text("utf-8").splitlines())
    limit = ("--memory", "2GB")
    yield [
        "`phrase`, 2GB",
        *COST_COLUMNS,
        "File MB",
        "Words",
        "CPU µs a pair",
        "Sentences a second",
    ]
    for pairs in (1_000_000, 5_000_000):
        name = f"{pairs}.db"
        cost = lab.smtdb("train", name, *lab.recast(pairs), "--model", "phrase", *limit)
        about = Database(lab.folder / name).info()
        words = about["source"]["words"] + about["target"]["words"]
        facts = file_size(lab, name), f"{words:,}", f"{1e6 * cost.cpu / pairs:.0f}"
        yield [f"`train` on {pairs:,} pairs", *cost.cells(), *facts, ""]
    cost = lab.smtdb("tune", name, *dev, "--rounds", 2, *limit)
    yield ["Then `tune --rounds 2`", *cost.cells(), "", "", "", ""]
    cost = lab.smtdb("decode", name, test, *limit)
    yield ["Then `decode`", *cost.cells(), "", "", "", f"{sentences / cost.wall:.0f}"]


if __name__ == "__main__":
    main(
        *(last_release, language_model, threads, cluster, aligners, model2, model4),
        *(hmm_speed, first_use, phrase_scale, scale, model2_scale, pairing_scale),
        *(server_load, waiting_corrections, formats),
    )
