import os
import signal
from pathlib import Path

import pytest

from smtdb import Database
from tests.support import demo_sides

# `make test` leaves out these files, the tests on real corpora, and those that are marked slow.
SLOW_FILES = {
    *("test_soak", "test_limits", "test_survival", "test_files", "test_loads", "test_choices"),
    *("test_promises", "test_release_2", "test_guides", "test_exchange"),
    *(
        "test_cluster",
        "test_executor",
        "test_page",
        "test_page_mishaps",
        "test_routes",
        "test_clients",
    ),
    *("test_gold", "test_scale", "test_encoder"),
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The longest come first, so that no worker is left to finish one alone."""
    for item in items:
        if item.path.stem in SLOW_FILES or "data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: item.path.stem not in ("test_soak", "test_limits"))


@pytest.fixture
def db(tmp_path):
    with Database(tmp_path / "test.duckdb") as database:
        yield database


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """Model 2 in both directions on the bundled corpus. Tests must not change it."""
    with Database(tmp_path_factory.mktemp("demo") / "demo.duckdb") as database:
        database.train(*demo_sides(), direction="both")
        yield database


@pytest.fixture(scope="session")
def aligned(tmp_path_factory):
    """The HMM and Models 3 to 5 on the same corpus."""
    with Database(tmp_path_factory.mktemp("aligned") / "aligned.duckdb") as database:
        database.train(*demo_sides(), model="ibm5")
        yield database


@pytest.fixture(scope="session")
def phrased(tmp_path_factory):
    """The phrase model on the same corpus."""
    with Database(tmp_path_factory.mktemp("phrased") / "phrased.duckdb") as database:
        database.train(*demo_sides(), model="phrase")
        yield database


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("SMTDB_DATA"):
        pytest.skip("needs real corpora: set SMTDB_DATA")
    return Path(os.environ["SMTDB_DATA"]).resolve()


@pytest.fixture(scope="session", autouse=True)
def listening_for_ctrl_c():
    """A shell ignores Ctrl-C for its background jobs, and their children would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
