"""Run the models on bundled or made-up text: to show them, or to compile their kernels."""

from pathlib import Path

from smtdb._database import Database
from smtdb._errors import require_choice
from smtdb._jobs.pairing import pair
from smtdb._pipeline import registry
from smtdb._report import log, silenced
from smtdb._store import folders
from smtdb._text.word_list import WordList
from smtdb._types import Name

_DEMO = Path(__file__).parent / "_demo"
_SOURCE = ["a b c", "b c", "a"]
_TARGET = ["x y z", "y z", "x"]
_MORE = [f"word {letter}" for letter in "defghijklm"]  # Enough different pairs to check by.
_COPIES_FOR_A_NETWORK = 3400  # Of those, since a small corpus gets none.


def demo_pairs() -> list[tuple[str, str]]:
    """The bundled corpus, as French and English sentences."""
    lines = (_DEMO / "corpus.tsv").read_text(encoding="utf-8").splitlines()
    return [(french, english) for french, english in (line.split("\t") for line in lines)]


def demo(keep: Name | None = None) -> dict[str, str]:
    """Train on the bundled corpus. Returns some sentences that are not in it, with their
    translations. `keep` is a name for the database, which is otherwise deleted."""
    from smtdb._kernel import is_compiled

    is_compiled("smtdb._decoding.word.search")  # It tells the user, if not.
    unseen = (_DEMO / "unseen.fr").read_text(encoding="utf-8").splitlines()
    french, english = zip(*demo_pairs(), strict=True)
    with folders.temporary(None) as folder, Database(keep or folder / "demo.duckdb") as db:
        db.train(french, english, model=registry.DEFAULT)
        return dict(zip(unseen, db.decode(unseen), strict=True))


def compile_models(*names: str) -> None:
    """Compile for this machine now, so that no model's first use has to. Without names, it
    compiles all the models, and every job."""
    trainable = registry.having("trainer")
    for name in names:
        require_choice("compile", name, sorted(trainable))
    WordList.of({}).parted("字")
    if not names:
        log.info("compiling pair")
        with silenced():
            pair(*zip(*demo_pairs(), strict=True), lines=True)
    with folders.temporary(None) as folder, Database(folder / "db", threads=1) as db:
        for name in names or trainable:
            log.info(f"compiling {name}")
            with silenced():
                _exercise(db, registry.MODELS[name])
                if not names and "gold" in registry.MODELS[name].settings:
                    _exercise_jobs(db, name, folder)


def _exercise(db: Database, model: registry.Model) -> None:
    copies = _COPIES_FOR_A_NETWORK if model.name == "phrase" else 1
    db.train(_SOURCE * copies + _MORE, _TARGET * copies + _MORE, model=model.name, replace=True)
    if model.aligner:
        list(db.align(model=model.name))
        list(db.check(_SOURCE, _TARGET, model=model.name))
    if model.decoder:
        list(db.nbest(_SOURCE, 2, model=model.name))
        db.translate(["a b c a"], model=model.name)
        db.tune(_SOURCE, _TARGET, model=model.name, rounds=1)


def _exercise_jobs(db: Database, model: str, folder: Path) -> None:
    db.train(model=model, gold=["0-0"])
    list(db.project(["<b>a</b> b"], ["x y"], model=model))
    db.export("dictionary", folder / "terms", model=model, min_count=1)
