"""Tasks go from files to files, so it does not matter who runs them, or how often."""

import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from smtdb import Database
from smtdb._store.budget import Budget
from smtdb._store.files import open_reader
from tests.engine.clusters import scheduler
from tests.support import contents, cut_small, sides, toy_pairs

TEXT = sides(toy_pairs(5, count=200, words=25, longest=8))


def train_all(db):
    db.train(*TEXT, iterations=1, keep_iterations=True, prune=0.001, language_model=False)
    db.train(model="diagonal", iterations=1, language_model=False)
    db.train(model="bayes", iterations=60)
    db.train(model="ibm4", iterations={"ibm1": 1, "hmm": 1, "ibm3": 1, "ibm4": 1})
    db.train(model="phrase", language_model=False)
    return contents(db)


@pytest.fixture(scope="module", autouse=True)
def small_parts():
    with pytest.MonkeyPatch.context() as patch:
        cut_small(patch.setattr)
        yield


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return train_all(Database(tmp_path_factory.mktemp("one thread") / "db", threads=1))


class Twice:
    """A pool that runs every task twice at once, from its pickle, and counts each kind's parts."""

    def __init__(self):
        self.most_parts = Counter()

    def check(self):
        """It is always there."""

    def run(self, store, work, items, folder, kernels):
        def alone(pickled):
            with closing(open_reader(store.path, Budget(10**9, 1, None), kernels)) as reader:
                return work(reader, pickle.loads(pickled))

        with ThreadPoolExecutor(2) as pool:
            for task in items:
                name = f"{task.function.__module__}.{task.function.__name__}"
                self.most_parts[name] = max(self.most_parts[name], task.part + 1)
                first, second = pool.map(alone, [pickle.dumps(task)] * 2)
                assert first == second
                yield first


def test_threads_make_no_difference(tmp_path, expected):
    assert train_all(Database(tmp_path / "db", threads=2)) == expected


def test_a_cluster_trains_the_same_models(tmp_path, expected):
    with scheduler(tmp_path / "dask", 2) as cluster:
        shared = tmp_path / "shared"
        shared.mkdir()
        assert (
            train_all(Database(tmp_path / "db", temp_dir=shared, cluster=cluster.client))
            == expected
        )
    assert not list(shared.iterdir())


def test_every_task_is_safe_to_run_twice_at_once(tmp_path, expected):
    db = Database(tmp_path / "db")
    pool = Twice()
    db._handle.pool = pool
    assert train_all(db) == expected
    assert len(pool.most_parts) >= 14 and min(pool.most_parts.values()) >= 2
