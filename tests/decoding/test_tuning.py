import logging
import re
import shutil

import numpy as np
import pytest
from sacrebleu.metrics import BLEU, CHRF

from smtdb import Database, evaluate_translation
from smtdb._arrays import Ragged
from smtdb._decoding.tuning import risk
from smtdb._decoding.tuning.metrics import METRICS
from tests.support import demo_sides


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("name", "theirs"), [("bleu", BLEU(tokenize="none")), ("chrf", CHRF())])
def test_the_metrics_are_sacrebleu_s(seed, name, theirs):
    rng = np.random.default_rng(seed)
    metric = METRICS[name]
    pairs = [[rng.integers(0, 2, rng.integers(8, 30), np.int32) for _ in "fe"] for _ in range(5)]
    totals = sum(metric.counts(Ragged(np.array([0, len(a)]), a), b)[0] for a, b in pairs)
    ours, references = ([" ".join(map(str, x)) for x in side] for side in zip(*pairs, strict=True))
    assert 100 * metric.score(totals) == pytest.approx(
        theirs.corpus_score(ours, [references]).score
    )


@pytest.mark.parametrize("metric", METRICS.values())
def test_the_gradient_is_the_slope(metric):
    rng = np.random.default_rng(0)
    words = rng.integers(0, 2, 400, np.int32)
    reference = rng.integers(0, 2, 11, np.int32)
    counts = metric.counts(Ragged(np.arange(0, 401, 10), words), reference)
    pool = risk.NbestLists(np.arange(0, 41, 8), rng.normal(size=(40, 3)), counts)
    weights = np.ones(3)
    value, gradient = risk.slope(pool, metric, weights)
    moved = [risk.slope(pool, metric, weights + step)[0] for step in 1e-6 * np.eye(3)]
    assert (np.array(moved) - value) / 1e-6 == pytest.approx(gradient, rel=1e-2)


def test_a_gain_in_one_sentence_of_many_is_not_trusted():
    old = np.tile([8, 6, 4, 2, 10, 9, 8, 7, 10, 9, 8, 7], (50, 1))
    lucky = old.copy()
    better = old.copy()
    lucky[0, :4] += 2
    better[:10, :4] += 1
    assert [risk.is_better(METRICS["bleu"], new, old, 0) for new in (lucky, better)] == [
        False,
        True,
    ]


@pytest.mark.parametrize(("model", "metric"), [("phrase", "chrf"), ("ibm2", "bleu")])
def test_tuning_helps_resumes_and_repeats(tmp_path, monkeypatch, caplog, model, metric):
    """The defaults suit this corpus, so the references lack its commonest words."""
    (source, target) = demo_sides()
    db = Database(tmp_path / "a")
    db.train(
        [s for k, s in enumerate(source) if k % 3],
        [s for k, s in enumerate(target) if k % 3],
        model=model,
    )
    short = [re.sub(r"(?i)\b(the|is|my) ", "", text) for text in target[::3]]
    dev = (source[::3], short)
    copy = Database(shutil.copy(db.path, tmp_path / "b"))
    before = evaluate_translation(db.decode(dev[0]), dev[1], lowercase=True)
    weights = db.tune(*dev, rounds=2, metric=metric)
    after = evaluate_translation(db.decode(dev[0]), dev[1], lowercase=True)
    assert getattr(after, metric) > getattr(before, metric)
    assert weights == db.weights() == dict(db.sql("select feature, weight from weights"))

    optimise = risk.optimise
    calls = iter([True, False, True])
    monkeypatch.setattr(risk, "optimise", lambda *a: optimise(*a) if next(calls) else 1 / 0)
    with pytest.raises(ZeroDivisionError):
        copy.tune(*dev, rounds=2, metric=metric)
    with caplog.at_level(logging.INFO, "smtdb"):
        assert copy.tune(*dev, rounds=2, metric=metric) == weights and "resuming" in caplog.text
