"""Compile kernels ahead of their use, by running each model on a few made-up pairs."""

import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from smtdb._errors import require_choice
from smtdb._pipeline import registry
from smtdb._report import log
from smtdb._store import folders
from smtdb._store.budget import MB, Budget

_SOURCE, _TARGET = ["a b c", "b c", "a"], ["x y z", "y z", "x"]
_FOR_A_NETWORK = 3400  # Copies of those, since a small corpus gets none.
_LONG_LOAD = 5 * MB


def compile_models(kind: Callable[..., Any], names: Iterable[str]) -> None:
    """`kind` opens a database. Without names, all the models, and every job."""
    from smtdb._corpus.numbering import numbered

    names = (asked := list(names)) or registry.having("trainer")
    for name in names:
        require_choice("compile", name, sorted(registry.having("trainer")))
    numbered("a")
    with folders.temporary(None) as folder, kind(folder / "db", threads=1) as db:
        for name in names:
            log.info(f"compiling {name}")
            level = log.level
            log.setLevel(logging.ERROR)
            try:
                times = _FOR_A_NETWORK if name == "phrase" else 1
                db.train(_SOURCE * times, _TARGET * times, model=name, replace=True)
                if not asked and "gold" in registry.MODELS[name].settings:
                    db.train(model=name, gold=["0-0"])
                    list(db.project(["<b>a</b> b"], ["x y"], model=name))
                    db.export("dictionary", folder / "terms", model=name, min_count=1)
                if registry.MODELS[name].aligner:
                    list(db.align(model=name))
                if registry.MODELS[name].decoder:
                    list(db.nbest(_SOURCE, 2, model=name))
                    db.translate(["a b c a"], model=name)
                    db.tune(_SOURCE, _TARGET, model=name, rounds=1)
            finally:
                log.setLevel(level)


@contextmanager
def beside_loading(model: str, files: list[str], budget: Budget) -> Iterator[None]:
    """While a long load runs, another process compiles what the training after it needs."""
    members = [member for member in registry.chain(model) if member.kernels]
    if members:
        from smtdb._kernel import is_compiled

        members = [member for member in members if not is_compiled(member.kernels)]
    size = sum(os.path.getsize(file) for file in files if os.path.isfile(file))
    if not members or size < _LONG_LOAD or budget.threads < 2 or budget.memory < 1000 * MB:
        yield
        return
    # If it fails, the kernels are compiled when they are needed.
    command, quiet = (
        [sys.executable, "-P", "-m", "smtdb", "compile", members[0].name],
        subprocess.DEVNULL,
    )
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as other:
        try:
            yield
        except BaseException:
            other.terminate()
            raise
