import shutil
from pathlib import Path

import pytest

from smtdb import Database
from tests.support import demo_sides

ELISIONS = {
    "the friend of Anna": "l'ami d'Anna",
    "the house of Eva": "la maison d'Eva",
    "the car of Oscar": "la voiture d'Oscar",
    "The printer {0} is not ready": "L'imprimante {0} n'est pas prête",
    "Photos of {name}": "Photos d'{name}",
    "Hello {name}": "Bonjour {nom}",
}


@pytest.fixture(scope="session")
def french(tmp_path_factory):
    """English to French. Tests must not change it."""
    target, source = demo_sides()
    with Database(tmp_path_factory.mktemp("french") / "en-fr.duckdb") as db:
        db.train(
            [*source, *ELISIONS], [*target, *ELISIONS.values()], model="phrase", languages="en,fr"
        )
        yield db


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def writable(french, tmp_path):
    """A copy of that database."""
    with Database(shutil.copy(french.path, tmp_path / "own.duckdb")) as db:
        yield db


@pytest.fixture
def through(french):
    def translated(name, text):
        Path(name).write_text(text, encoding="utf-8")
        french.translate(name, output := Path(f"fr-{name}"))
        return output.read_text(encoding="utf-8")

    return translated
