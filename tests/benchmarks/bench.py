"""Speed and memory, beside the peers: the tables of docs/performance.md."""

import re
import subprocess
from itertools import product

from smtdb import Database
from tests.benchmarks.harness import COST_COLUMNS, main
from tests.support import COMMAND, write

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
    files, gold = (
        lab.hansards("part", pairs),
        [lab.data / f"hansards/dev.{x}" for x in ("fr", "en")],
    )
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
    english, dev = lab.hansards("all", gold=False)[1], lab.data / "hansards/dev.en"
    lower = write(lab.folder / "lower", map(str.lower, lab.lines(english.name)))
    yield ["Trigram of all Hansards English", *COST_COLUMNS, "Perplexity", "CPU / lmplz's"]
    base = lab.measure(lab.peers / "bin/lmplz", "-o3", "-S1G", "-T.", stdin=lower, stdout="arpa")
    query = [lab.peers / "bin/query", lab.folder / "arpa"]
    report = subprocess.run(query, input=dev.read_text().lower(), capture_output=True, text=True)
    perplexities = re.findall(r"Perplexity \w+ OOVs:\s+(\S+)", report.stdout)
    yield [
        "KenLM's `lmplz`",
        *base.cells(),
        "; ".join(f"{float(p):.4f}" for p in perplexities),
        "1",
    ]
    cost = lab.smtdb("load", "db", english, "--monolingual", "--tokenized", *ONE_THREAD)
    cost += lab.smtdb("lm", "db", *ONE_THREAD)
    lab.smtdb("perplexity", "db", dev)
    ours = "; ".join(line.split("\t")[1] for line in lab.lines()[:2])
    yield ["**smtdb**", *cost.cells(), ours, f"{cost.cpu / base.cpu:.2f}"]


def last_release(lab):
    """Every command by the release and by this checkout in turn. The least of three runs counts."""
    texts = lab.data / "multi30k/tok"
    files, test = [texts / "train.fr", texts / "train.en"], texts / "test2016.fr"
    jobs = {}
    for model in ("ibm1", "ibm2", "diagonal", "hmm", "bayes", "ibm3", "ibm4", "ibm5"):
        jobs[model] = [("train", *files, "--tokenized", "--no-lm"), ("align",)]
        jobs[model] = [(*command, "--model", model) for command in jobs[model]]
    jobs["ibm2, translating"] = [("train",), ("decode", test)]
    jobs["phrase"] = [("train", "--model", "phrase"), ("decode", test)]
    programs = {"old": [lab.peers / "release/bin/smtdb"], "new": COMMAND}
    seconds = {(job, name): [] for job in jobs for name in programs}
    outputs = {}
    for attempt, (job, commands) in product(range(3), jobs.items()):
        for name, program in programs.items():
            costs = [
                lab.measure(
                    *program, verb, f"{name}{attempt}.db", *rest, *ONE_THREAD, path=name == "new"
                )
                for verb, *rest in commands
            ]
            seconds[job, name].append(sum(cost.cpu for cost in costs))
            outputs[job, name] = lab.lines()
    yield ["Multi30k, training and use", "Release 1, CPU s", "Now", "Ratio", "Lines that differ"]
    for job in jobs:
        old, new = (min(seconds[job, name]) for name in programs)
        different = sum(a != b for a, b in zip(*(outputs[job, x] for x in programs), strict=True))
        yield [
            f"`{job}`".replace(", translating`", "`, translating"),
            f"{old:.1f}",
            f"{new:.1f}",
            f"{new / old:.2f}",
            different,
        ]


def file_size(lab, name):
    return f"{(lab.folder / name).stat().st_size / 1e6:,.0f}"


def threads(lab):
    files = lab.hansards("tenth", step=10)
    yield ["Every tenth line, default training", *COST_COLUMNS, "Speed-up"]
    costs = [lab.smtdb("train", f"{n}.db", *files, "--tokenized", "--threads", n) for n in (1, 2)]
    for name, cost in zip(("One thread", "Two threads"), costs, strict=True):
        yield [name, *cost.cells(), f"{costs[0].wall / cost.wall:.2f}"]


def scale(lab):
    """From text to links. The disk includes the database, and the links as they are written."""
    lab.compile_kernels("hmm")
    yield ["`hmm`, text to links, 2GB", *COST_COLUMNS, "File MB", "Words", "CPU µs a pair", "AER"]
    for name, files in (("all", lab.hansards("all")), ("many", lab.respelled(22))):
        limit = ("--memory", "2GB")
        cost = lab.smtdb("train", name, *files, "--tokenized", "--model", "hmm", *limit)
        aligning = lab.smtdb("align", name, *limit)
        aligning.disk += (lab.folder / name).stat().st_size / 1e6
        aer, about = lab.hansards_aer(), Database(lab.folder / name).info()
        cost, words = cost + aligning, about["source"]["words"] + about["target"]["words"]
        facts = file_size(lab, name), f"{words:,}", f"{1e6 * cost.cpu / about['pairs']:.0f}", aer
        yield [f"{about['pairs']:,} pairs", *cost.cells(), *facts]
        (lab.folder / "out").unlink()


if __name__ == "__main__":
    main(last_release, aligners, model2, model4, language_model, threads, scale)
