"""The cost of each format at two sizes, and loading beside the last release."""

import json
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from smtdb._formats import registry
from smtdb._formats.registry import Use
from tests.formats import samples
from tests.support import demo_sides, write

SEGMENTS = 1000  # Of a document. A corpus has ten times as many.
READ_WHOLE = ("eaf", "squad")  # As documents are.
ONE_THREAD = ("--threads", "1", "--quiet")

# In one process, since the noise in starting one can be more than a small file costs.
_TIME_EACH = """import json, sys, time
from tests.support import in_process
seconds = []
for command in json.loads(sys.argv[1]):
    began = time.process_time()
    in_process(*command)
    seconds.append(time.process_time() - began)
print(json.dumps(seconds))"""


def _commands(lab, entry, size):
    """One for each use of the format, on a seeded file of this many segments."""
    size *= 1 if Use.DOCUMENT in entry.uses or entry.name in READ_WHOLE else 10
    path = lab.folder / f"{size}.{samples.BY_TITLE[entry.title].ending}"
    path.write_bytes(samples.made(entry, random.Random(0), size))
    if Use.DOCUMENT in entry.uses:
        yield "translate", (path,)
    if Use.PAIRS in entry.uses:
        yield "filter", (path,)
    if entry.uses == (Use.SENTENCES,):
        yield "tokenize", (path,)
    if Use.LABELS in entry.uses:
        yield "project", (path, write(lab.folder / f"{size}.fr", ["Le chat dort."] * size))


def formats(lab):
    """The fixed cost of a command, which is that of a file of three segments, is taken off."""
    french, english = demo_sides()
    files = write(lab.folder / "a.en", english), write(lab.folder / "a.fr", french)
    lab.smtdb("train", "db", *files, "--model", "phrase")
    lab.smtdb("compile", "hmm", "phrase")
    yield ["Format", "Command", "Larger file, MB", "CPU s", "Times a tenth's CPU", "Peak MB"]
    for entry in registry.ENTRIES:
        sizes = (list(_commands(lab, entry, size)) for size in (3, SEGMENTS, 10 * SEGMENTS))
        for runs in zip(*sizes, strict=True):
            commands = [[verb, "db", *map(str, arguments), *ONE_THREAD] for verb, arguments in runs]
            warm_up = commands[0]
            cost = lab.measure(sys.executable, "-c", _TIME_EACH, json.dumps([warm_up, *commands]))
            _, fixed, small, large = json.loads(lab.lines()[-1])
            verb, (path, *_) = runs[-1]
            ratio = (large - fixed) / (small - fixed)
            size = f"{path.stat().st_size / 1e6:.1f}"
            figures = f"{large - fixed:.1f}", f"{ratio:.1f}", f"{cost.memory:.0f}"
            yield [entry.title, f"`{verb}`", size, *figures]


def side_by_side(lab, *commands):
    """The release's cost and ours, at the same moment on a core each, and their last outputs."""

    def run(name):
        format_lab = replace(lab, folder=lab.folder / name)
        format_lab.folder.mkdir(exist_ok=True)
        program = format_lab.release if name == "release" else format_lab.smtdb
        costs = [program(*command, "--threads", "1") for command in commands]
        return sum(cost.cpu for cost in costs), format_lab.lines()

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(run, ("release", "now")))


def last_release(lab):
    """This is only printed. The docs have no earlier release in them."""
    raw = lab.data / "multi30k/raw"
    hansards = lab.hansards("200k", 200_000)
    pairs = zip(*(lab.lines(path.name) for path in hansards), strict=True)
    table = write(lab.folder / "200k.tsv", map("\t".join, pairs))
    tokenized = (*hansards, "--tokenized")
    jobs = {
        "`load` Hansards 200k": [("load", "l", *tokenized)],
        "`hmm`, text to links": [("train", "h", *tokenized, "--model", "hmm"), ("align", "h")],
        "`ibm2`": [("train", "i", *tokenized, "--no-lm")],
        "`load` them as TSV": [("load", "t", table)],
        "`load` raw Multi30k": [("load", "m", raw / "train.fr", raw / "train.en")],
        "`phrase` and `decode`": [
            ("train", "m", "--model", "phrase"),
            ("decode", "m", raw / "test2016.fr"),
        ],
        "`ibm4` and `align`": [
            ("train", "m", "--model", "ibm4"),
            ("align", "m", "--model", "ibm4"),
        ],
        "`bayes` and `align`": [
            ("train", "m", "--model", "bayes"),
            ("align", "m", "--model", "bayes"),
        ],
    }
    lab.smtdb("compile")
    yield ["", "Last release, CPU s", "Now", "Ratio", "Lines that differ"]
    for job, commands in jobs.items():
        (old, old_lines), (new, new_lines) = side_by_side(lab, *commands)
        different = sum(a != b for a, b in zip(old_lines, new_lines, strict=True))
        lines = f"{different:,} of {len(new_lines):,}" if new_lines else ""
        yield [job, f"{old:.1f}", f"{new:.1f}", f"{new / old:.2f}", lines]
