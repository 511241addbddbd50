"""Toy corpora and shortcuts that many tests share."""

import contextlib
import io
import os
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

from smtdb import SmtError

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "smtdb"]


def toy_pairs(seed, count=30, words=6, longest=5):
    """Noisy word-for-word translations: f3 mostly stands for e3."""
    rng = random.Random(seed)
    pairs = []
    for _ in range(count):
        meaning = rng.choices(range(words), range(words, 0, -1), k=rng.randint(1, longest))
        source = [k if rng.random() < 0.85 else rng.randrange(words) for k in meaning]
        if len(source) > 1 and rng.random() < 0.4:
            k = rng.randrange(len(source) - 1)
            source[k : k + 2] = rng.choice([source[k : k + 2][::-1], source[k : k + 1]])
        pairs.append(([f"f{k}" for k in source], [f"e{k}" for k in meaning]))
    return pairs


def sides(pairs):
    return [" ".join(f) for f, _ in pairs], [" ".join(e) for _, e in pairs]


def demo_sides():
    lines = (ROOT / "smtdb/_demo/corpus.tsv").read_text(encoding="utf-8").splitlines()
    return [list(side) for side in zip(*(line.split("\t") for line in lines), strict=True)]


def write(path, lines):
    path.write_text("".join(line + "\n" for line in lines), encoding="utf-8")
    return path


def t_of(db, model, direction="forward"):
    query = "select source, target, p from t where model = ? and direction = ?"
    return {(f, e): p for f, e, p in db.sql(query, [model, direction])}


def q_of(db, model="ibm2"):
    query = "select j, i, l, m, p from q where model = ? and direction = 'forward'"
    return {tuple(row[:4]): row[4] for row in db.sql(query, [model])}


def run(*arguments, stdin="", environment=(), module="smtdb", **options):
    return subprocess.run(
        [sys.executable, "-m", module, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, **dict(environment)},
        timeout=300,
        **options,
    )


@contextlib.contextmanager
def refusal(pattern):
    """Expect an SmtError, whose wording for the command line has the pattern."""
    try:
        yield
    except SmtError as error:
        assert re.search(pattern, error.message), error.message
    else:
        raise AssertionError(f"nothing was refused with: {pattern}")


def message_of(function, *arguments, **options):
    """The wording, for the command line, of the SmtError that the call raises."""
    try:
        function(*arguments, **options)
    except SmtError as error:
        return error.message
    raise AssertionError("nothing was refused")


def checkout(folder, with_kernels=True):
    """A copy of the project, which `python -m smtdb` uses when it is run in that folder."""
    left_out = shutil.ignore_patterns("*.pyc" if with_kernels else "__pycache__")
    shutil.copytree(ROOT / "smtdb", folder / "smtdb", ignore=left_out)
    shutil.copytree(ROOT / "sql", folder / "sql")
    return folder


def cut_small(set_value=setattr):
    """Make a toy corpus several shards, stripes, blocks and bands."""
    from smtdb._em import shards, sizes, stripes
    from smtdb._models.hmm import training as hmm
    from smtdb._models.phrases import training as phrases

    set_value(sizes, "STRIPE_SCALE", 40)
    set_value(shards, "SHARD_CELLS", 2500)
    set_value(hmm, "BATCH_CELLS", 12_500)
    set_value(stripes, "BLOCK_CELLS", 1500)
    set_value(stripes, "BAND_ROWS", 300)
    set_value(phrases, "SHARD_CELLS", 20_000)
    set_value(phrases, "STRIPE_CELLS", 3000)
    set_value(phrases, "WAVE_CELLS", 20_000)
    set_value(phrases, "SCORED_CELLS", 15_000)


def contents(db):
    """Every row of every view, but for wall times."""
    views = [view for (view,) in db.sql("show tables")]
    queries = {v: f"select columns(lambda c: c != 'seconds') from {v} order by all" for v in views}
    return {view: list(db.sql(query)) for view, query in queries.items()}


def links_of(db, model=None):
    return [str(pair) for pair in db.align(model=model)]


def in_process(*arguments):
    """What a command prints. A refusal is raised as SmtError."""
    from smtdb._cli import app

    with contextlib.redirect_stdout(io.StringIO()) as printed:
        app([*map(str, arguments)], standalone_mode=False)
    return printed.getvalue()
