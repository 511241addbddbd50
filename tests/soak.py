"""Kill commands at random moments, and check that running them again ends in the same database.

python -m tests.soak KILLS [--seed N] [--workers N]
"""

import argparse
import contextlib
import gzip
import multiprocessing
import os
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from smtdb import Database
from tests.support import contents, cut_small, sides, toy_pairs, write

FEW = "--iterations ibm1=2,hmm=2"
# Each command, and the one whose result it starts from.
COMMANDS = {
    "load": (None, "load db f e"),
    "new": (None, "train db f e --iterations 2"),
    "folder": ("load", "load db more"),
    "replace": ("new", "train db f e --model ibm1 --replace --iterations 2"),
    "unload": ("folder", "unload db f"),
    "ibm1": ("load", "train db --model ibm1 --no-null --iterations 3 --keep-iterations"),
    "ibm2": ("load", "train db --direction both --iterations 2 --prune 0.001"),
    "continue": ("new", "train db --iterations ibm2=4"),
    "counted": ("load", "train db --alignments links"),
    "diagonal": ("load", "train db --model diagonal"),
    "bayes": ("new", "train db --model bayes --iterations 120"),
    "hmm": ("load", f"train db --model hmm --dictionary dictionary {FEW}"),
    "gold": ("hmm", "train db --model hmm --gold gold"),
    "apart": ("hmm", "train db --model hmm --independent"),
    "ibm3": ("hmm", "train db --model ibm3 --iterations ibm3=2"),
    "ibm5": ("ibm3", "train db --model ibm5 --iterations ibm4=1,ibm5=1"),
    "phrase": ("hmm", "train db --model phrase"),
    "lm": ("new", "lm db --order 4"),
    "lm with text": ("new", "lm db dev.e --order 2"),
    "tune": ("phrase", "tune db dev.f dev.e --rounds 3"),
    "import": ("new", "import db alignments links"),
    "export": ("phrase", "export db phrase-table out.gz"),
    "parquet": ("new", "export db t out.parquet"),
    "interlinear": ("hmm", "export db interlinear out.html"),
    "pair": ("hmm", "pair f e --database db -o out.tmx --languages fr,en"),
    "translate": ("phrase", "translate db dev.f -o out.txt"),
    "filter": ("hmm", "filter db -o out.tsv"),
    "remember": ("hmm", "remember db f1 e2"),
    "take in": ("remember", "train db --model hmm --update"),
    "restore": ("replace", "restore db"),
}
# What `unload` and `restore` say, if they had finished when they were struck.
_NOTHING_LEFT = ("no corpus is called", "no reload has taken anything out")
SIGNALS = [signal.SIGKILL] * 4 + [signal.SIGTERM, signal.SIGINT]

# Commands are forked from a process that has done the importing, so that kills land in the work.
CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(["smtdb._cli", "smtdb._database", "smtdb._models.phrases.training"])


def write_inputs(folder):
    pairs = toy_pairs(1, count=300, words=30, longest=8)
    (folder / "more").mkdir(parents=True)
    (folder / "tmp").mkdir()
    for name, lines in zip(
        ("f", "e", "dev.f", "dev.e"), sides(pairs[:220]) + sides(pairs[220:250]), strict=True
    ):
        write(folder / name, lines)
    for k in (250, 275):
        write(folder / f"more/{k}.tsv", map("\t".join, zip(*sides(pairs[k : k + 25]), strict=True)))
    write(folder / "links", ["0-0"] * 220)
    gold = [
        (*pair, " ".join(f"{i}-{i}" for i in range(0, len(f), 2)))
        for (f, _), pair in zip(pairs, zip(*sides(pairs), strict=True), strict=True)
    ]
    write(folder / "gold", map("\t".join, gold[200:240]))
    write(folder / "dictionary", ["f1 e1", "f9 e9"])


def _command(folder, line):
    from smtdb._cli import main

    os.chdir(folder)
    cut_small()
    os.dup2(os.open(folder.with_suffix(".log"), os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 2)
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.argv = ["smtdb", *line.split()]
    tempfile.tempdir = str(folder / "tmp")
    try:
        main()
    finally:  # A forked process skips these.
        import atexit

        atexit._run_exitfuncs()


def attempt(folder, line, seconds=None, blow=None):
    """Returns whether the command was cut off, and what it printed."""
    process = CONTEXT.Process(target=_command, args=(folder, line))
    process.start()
    process.join(seconds)
    is_struck = process.exitcode is None
    if is_struck:
        with contextlib.suppress(ProcessLookupError):
            os.kill(process.pid, blow)
        process.join(120)
    printed = folder.with_suffix(".log").read_text() if folder.with_suffix(".log").exists() else ""
    assert process.exitcode is not None, f"{line} hangs after signal {blow}"
    is_done = process.exitcode == 0 or any(message in printed for message in _NOTHING_LEFT)
    assert is_done or is_struck and "error: " not in printed, f"{line}\n{printed}"
    return not is_done


def state(folder):
    """All that a user could find in the folder."""
    found = {"files": sorted(str(path.relative_to(folder)) for path in folder.rglob("*"))}
    if (folder / "out.gz").exists():
        found["table"] = gzip.decompress((folder / "out.gz").read_bytes())
    for name in ("out.html", "out.tmx", "out.txt", "out.tsv"):
        if (folder / name).exists():
            found[name] = (folder / name).read_bytes()
    if (folder / "out.parquet").exists():
        with Database(folder / "db") as db:
            found["t"] = list(
                db.sql("from read_parquet(?) order by all", [str(folder / "out.parquet")])
            )
    with Database(folder / "db") as db:
        return found | contents(db) | {"saved": list(db.saved())}


class Soak:
    def __init__(self, root, seed):
        self.root = root
        self.rng = random.Random(seed)
        self.undisturbed = {}
        write_inputs(root / "None")

    def fresh(self, name):
        folder = self.root / "work"
        start = COMMANDS[name][0]
        if start:
            self.reference(start)
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(self.root / str(start), folder)
        if name == "replace":
            write(folder / "f", ["f1", *(folder / "f").read_text().splitlines()[1:]])
        return folder

    def reference(self, name):
        """The command's result and its time, when nothing disturbs it."""
        if name not in self.undisturbed:
            for _ in range(2):  # The first may have to compile.
                folder = self.fresh(name)
                began = time.monotonic()
                attempt(folder, COMMANDS[name][1])
                seconds = time.monotonic() - began
                if seconds < 3:
                    break
            self.undisturbed[name] = state(folder), seconds
            shutil.copytree(folder, self.root / name)
        return self.undisturbed[name]

    def trial(self, name, most_kills):
        """Strike the command until it gets to its end. Returns the number of kills."""
        (expected, seconds) = self.reference(name)
        line = COMMANDS[name][1]
        folder = self.fresh(name)
        kills = 0
        blows = []
        while True:
            delay = self.rng.uniform(0, seconds) if kills < most_kills else None
            blows.append((delay, self.rng.choice(SIGNALS)))
            if not attempt(folder, line, *blows[-1]):
                break
            kills += 1
            if (folder / "db").exists():
                assert next(
                    iter(Database(folder / "db").sql("select count(*) > 0 from sentences"))
                )[0]
        found = state(folder)
        different = [key for key in expected if found.get(key) != expected[key]]
        assert not different, f"{line}, struck at {blows}: {different} differ; {found['files']}"
        return kills


def soak(kills, seed, names=tuple(COMMANDS)):
    """Returns how often each command was killed, which is at least once."""
    with tempfile.TemporaryDirectory(prefix="smtdb-soak-") as root:
        runner = Soak(Path(root), seed)
        done = Counter(dict.fromkeys(names, 0))
        while done.total() < kills or not all(done.values()):
            name = min(done, key=done.get)
            before = done.total()
            most_kills = min(runner.rng.randint(1, 4), max(1, kills - done.total()))
            done[name] += runner.trial(name, most_kills)
            if done.total() // 50 > before // 50:
                print(f"seed {seed}: {done.total()} kills", file=sys.stderr, flush=True)
    return done


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("kills", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    shares = [len(range(k, options.kills, options.workers)) for k in range(options.workers)]
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn")) as pool:
        total = sum(
            pool.map(soak, shares, range(options.seed, options.seed + options.workers)), Counter()
        )
    print(f"{total.total():,} kills, each ending in the same database: {dict(total)}")
