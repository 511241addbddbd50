"""Tasks go from files to files, so it does not matter who runs them, or how often."""

import multiprocessing
import pickle
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from smtdb import Database
from tests.support import contents, cut_small, sides, toy_pairs

TEXT = sides(toy_pairs(5, count=200, words=25, longest=8))


def train_all(path, pool=None, threads=1):
    db = Database(path, threads=threads)
    db._pool = pool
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
    return train_all(tmp_path_factory.mktemp("one thread") / "db")


class Twice(ThreadPoolExecutor):
    """Runs every task twice at once, from its pickle, and counts the parts of each kind."""

    def __init__(self):
        super().__init__(2)
        self.most_parts = Counter()

    def submit(self, function, task):
        name = f"{task.function.__module__}.{task.function.__name__}"
        self.most_parts[name] = max(self.most_parts[name], task.part + 1)
        first = super().submit(*pickle.loads(pickle.dumps((function, task))))

        def second():
            done = function(task)
            assert done == first.result()
            return done

        return super().submit(second)


def test_threads_make_no_difference(tmp_path, expected):
    assert train_all(tmp_path / "db", threads=2) == expected


def test_a_pool_of_processes_trains_the_same_models(tmp_path, expected):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert train_all(tmp_path / "db", pool) == expected
    assert list(tmp_path.iterdir()) == [tmp_path / "db"]


def test_every_task_is_safe_to_run_twice_at_once(tmp_path, expected):
    with Twice() as pool:
        assert train_all(tmp_path / "db", pool) == expected
    assert len(pool.most_parts) >= 14 and min(pool.most_parts.values()) >= 2
