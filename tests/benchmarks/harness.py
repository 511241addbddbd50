"""Run commands and measure them, prepare corpora, and write tables into the docs."""

import argparse
import gzip
import hashlib
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections import Counter, deque
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from smtdb import evaluate_alignment
from smtdb._formats.streams import zstd
from tests.support import COMMAND, ROOT, write


@dataclass
class Cost:
    cpu: float
    wall: float
    memory: float  # Peak resident size, MB.
    disk: float  # Peak growth of the working folder, MB.

    def __add__(self, other):
        memory = max(self.memory, other.memory)
        disk = max(self.disk, other.disk)
        return Cost(self.cpu + other.cpu, self.wall + other.wall, memory, disk)

    def cells(self):
        return [f"{value:,.0f}" if value >= 20 else f"{value:.1f}" for value in vars(self).values()]


COST_COLUMNS = ["CPU s", "Wall s", "Peak MB", "Disk MB"]

# A child's peak RSS starts from its parent's, so commands are started by a small interpreter.
_LAUNCH = """import resource, subprocess, sys
code = subprocess.call(sys.argv[2:])
used = resource.getrusage(resource.RUSAGE_CHILDREN)
open(sys.argv[1], "w").write(f"{used.ru_utime + used.ru_stime} {used.ru_maxrss}")
sys.exit(code)"""


def _folder_size(folder):
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):
                total += os.stat(os.path.join(parent, name)).st_blocks * 512
    return total


@dataclass
class Lab:
    data: Path
    folder: Path
    peers: Path

    def measure(self, *command, stdin=os.devnull, stdout="out", path=True):
        sizes = [_folder_size(self.folder)]
        finished = threading.Event()

        def watch():
            while not finished.wait(0.5):
                sizes.append(_folder_size(self.folder))

        threading.Thread(target=watch, daemon=True).start()
        began = time.monotonic()
        usage = self.folder / "usage"
        log = self.folder / "log"
        with open(stdin) as given, (self.folder / stdout).open("w") as out, log.open("w") as errors:
            code = subprocess.call(
                [sys.executable, "-S", "-c", _LAUNCH, usage, *map(str, command)],
                **{"stdin": given, "stdout": out, "stderr": errors},
                cwd=self.folder,
                env={**os.environ, "OMP_NUM_THREADS": "1", "PYTHONPATH": str(ROOT) * path},
            )
        wall = time.monotonic() - began
        finished.set()
        if code:
            sys.exit(f"failed: {command}\n{log.read_text()[-3000:]}")
        cpu, peak = map(float, usage.read_text().split())
        disk = max(*sizes, _folder_size(self.folder)) - sizes[0]
        cost = Cost(cpu, wall, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, disk / 1e6)
        print(" ".join(map(str, command))[-110:], *cost.cells(), sep=" | ", file=sys.stderr)
        return cost

    def smtdb(self, *arguments, **streams):
        return self.measure(*COMMAND, *arguments, **streams)

    def release(self, *arguments, **streams):
        return self.measure(self.peers / "release/bin/smtdb", *arguments, **streams, path=False)

    def peer(self, name, *files):
        return self.measure(
            self.peers / "bin/python", Path(__file__).parent / "peer.py", name, *files
        )

    def lines(self, name="out"):
        return (self.folder / name).read_text(encoding="utf-8").split("\n")[:-1]

    def last_lines(self, name, count):
        with (self.folder / name).open(encoding="utf-8") as file:
            return list(deque(file, count))

    def hansards(self, name, stop=None, step=1, gold=True):
        """French and English files: part of the training text, then the gold pairs."""
        for language in ("fr", "en"):
            with gzip.open(self.data / f"hansards/train.{language}.gz") as file:
                text = b"".join(islice(file, 0, stop, step))
            text += (self.data / f"hansards/dev.{language}").read_bytes() if gold else b""
            (self.folder / f"{name}.{language}").write_bytes(text)
        return self.folder / f"{name}.fr", self.folder / f"{name}.en"

    def respelled(self, copies):
        """Copies of the Hansards. In each but the last, words seen under ten times are new ones."""
        for path in self.hansards("all"):
            lines = [line.split() for line in path.read_text("utf-8").split("\n")[:-1]]
            counts = Counter(chain.from_iterable(lines))
            rare = {word: "\1" + word for word, count in counts.items() if count < 10}
            text = "".join(" ".join(map(rare.get, words, words)) + "\n" for words in lines).encode()
            with zstd.open(self.folder / f"many{path.suffix}.zst", "wb", level=1) as file:
                for k in reversed(range(copies)):
                    file.write(text.replace(b"\1", bytes([97 + k, 120]) if k else b""))
        return self.folder / "many.fr.zst", self.folder / "many.en.zst"

    def recast(self, pairs):
        """Copies of the Hansards that share few phrases, until there are so many pairs.

        In copy k, each word but the 50 commonest becomes the one that is k places rarer. A third
        of the words that are seen under ten times then become new ones.
        """
        for path in self.hansards("all", gold=False):
            lines = [line.split() for line in path.read_text("utf-8").split("\n")[:-1]]
            counts = Counter(chain.from_iterable(lines))
            ranked = [word for word, _ in counts.most_common()[50:]]
            with zstd.open(self.folder / f"recast{path.suffix}.zst", "wb", level=1) as file:
                for k, done in enumerate(range(0, pairs, len(lines))):
                    swaps = dict(zip(ranked, ranked[k:] + ranked[:k], strict=True))
                    for word in ranked[k % 3 :: 3] if k else ():
                        swaps[word] += f"{chr(97 + k)}x" * (counts[word] < 10)
                    copy = (map(swaps.get, words, words) for words in lines[: pairs - done])
                    file.write("".join(" ".join(words) + "\n" for words in copy).encode())
        return self.folder / "recast.fr.zst", self.folder / "recast.en.zst"

    def hansards_aer(self, name="out"):
        gold = self.data / "hansards/dev.gold"
        return f"{100 * evaluate_alignment(self.last_lines(name, 37), gold, swap=True).aer:.1f}"

    def compile_kernels(self, *models):
        """So that no measurement includes compiling."""
        files = (
            write(self.folder / "warm.f", ["a b", "b"]),
            write(self.folder / "warm.e", ["x y", "y"]),
        )
        for model in models:
            self.smtdb("train", "warm.db", *files, "--model", model)
            if model in ("ibm2", "phrase"):
                self.smtdb("decode", "warm.db", files[0], "--model", model)
            if model != "phrase":
                self.smtdb("align", "warm.db", "--model", model)


def _replace_table(name, rows):
    header, *body = ([str(cell).replace("|", "\\|") for cell in row] for row in rows)
    lines = [header, ["---"] + ["---:"] * (len(header) - 1), *body]
    table = "".join("| " + " | ".join(line) + " |\n" for line in lines)
    print(f"\n{name}\n{table}", flush=True)
    place = re.compile(rf"(<!-- table: {name} -->\n)(?:\|.*\n)*")
    for page in (ROOT / "docs").glob("*.md"):
        if place.search(text := page.read_text()):
            page.write_text(place.sub(lambda found: found[1] + table, text))


def _rows(table, options):
    with tempfile.TemporaryDirectory(prefix="smtdb-bench-") as folder:
        places = options.data, options.folder or folder, options.peers
        return list(table(Lab(*(Path(place).resolve() for place in places))))


def _marks_folder():
    """A table that is finished has a mark here, for as long as the product stays as it is."""
    digest = hashlib.sha256()
    for path in sorted([*ROOT.glob("smtdb/**/*.py"), *ROOT.glob("sql/**/*.sql")]):
        digest.update(path.read_bytes())
    return ROOT / ".bench" / digest.hexdigest()[:16]


def main(*tables, at_once=1):
    """Each function yields a header and rows. The docs mark where its table goes, by its name.

    Each has a new process, and one that fails does not stop the rest. A run that failed or was cut
    off carries on with the tables that it lacks.
    """
    parser = argparse.ArgumentParser()
    parser.add_argument("data", type=Path)
    parser.add_argument("--peers", type=Path, default=ROOT / ".peers")
    parser.add_argument("--folder", type=Path, help="work here, and keep the files")
    parser.add_argument("--only", nargs="*", choices=[table.__name__ for table in tables])
    options = parser.parse_args()
    marks = _marks_folder()
    marks.mkdir(parents=True, exist_ok=True)
    if options.only:
        chosen = [table for table in tables if table.__name__ in options.only]
    else:
        chosen = [table for table in tables if not (marks / table.__name__).exists()]
    failed = []
    waiting = deque(chosen)
    at_once = 1 if options.folder else at_once
    with ProcessPoolExecutor(at_once, max_tasks_per_child=1) as pool:
        names = {}  # Only of those that are running, so that Ctrl-C begins no more.
        while waiting or names:
            while waiting and len(names) < at_once:
                table = waiting.popleft()
                names[pool.submit(_rows, table, options)] = table.__name__
            done = next(as_completed(names))
            name = names.pop(done)
            if error := done.exception():
                traceback.print_exception(error)
                failed.append(name)
            else:
                _replace_table(name, done.result())
                (marks / name).touch()
    if failed:
        sys.exit(f"failed: {', '.join(failed)}")
    if not options.only:  # The next run starts afresh.
        for table in tables:
            (marks / table.__name__).unlink()
