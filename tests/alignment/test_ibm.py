import logging
import math
from collections import defaultdict
from itertools import pairwise

import pytest

from smtdb import Database, SmtError, evaluate_alignment
from smtdb._em import sizes, stripes
from tests.oracles import ibm
from tests.support import q_of, sides, t_of, toy_pairs


def likelihoods(db):
    query = "select log_likelihood from training_log order by model, iteration"
    return [value for (value,) in db.sql(query)]


@pytest.mark.parametrize(("seed", "init"), [(1, "cooccurrence"), (2, "uniform")])
def test_models_1_and_2_match_the_textbook_loop(db, seed, init):
    pairs = toy_pairs(seed, words=12)
    db.train(*sides(pairs), iterations={"ibm1": 3, "ibm2": 4}, init=init, language_model=False)
    t, q, expected = ibm.train(pairs, 3, 4, init)
    assert t_of(db, "ibm1") == pytest.approx(ibm.train(pairs, 3, 0, init)[0], abs=1e-9)
    assert t_of(db, "ibm2") == pytest.approx(t, abs=1e-9)
    assert q_of(db) == pytest.approx(q, abs=1e-9)
    assert likelihoods(db) == pytest.approx(expected, abs=1e-7)


def test_many_stripes_and_blocks_give_the_same_model(db, monkeypatch):
    monkeypatch.setattr(sizes, "STRIPE_SCALE", 40)
    monkeypatch.setattr(stripes, "BLOCK_CELLS", 700)
    monkeypatch.setattr(stripes, "BAND_ROWS", 300)
    pairs = toy_pairs(3, count=400, longest=7)
    db.train(*sides(pairs), iterations=2, language_model=False)
    t, q, _ = ibm.train(pairs, 2, 2)
    assert t_of(db, "ibm2") == pytest.approx(t, abs=1e-9)
    assert q_of(db) == pytest.approx(q, abs=1e-9)


@pytest.mark.parametrize(("seed", "prune"), [(4, 0), (5, 0), (6, 0.001)])
def test_likelihood_rises_and_distributions_sum_to_one(db, seed, prune):
    db.train(*sides(toy_pairs(seed, 60, 15)), prune=prune, language_model=False)
    assert all(before <= after for before, after in pairwise(likelihoods(db)))
    for query in ("from t group by model, target", "from q group by i, l, m"):
        totals = [total for (total,) in db.sql(f"select sum(p) {query}")]
        assert len(totals) > 10 and totals == pytest.approx([1] * len(totals), abs=1e-9)


def test_reverse_is_forward_with_the_sides_swapped(db):
    pairs = toy_pairs(6)
    db.train(*sides(pairs), model="ibm1", direction="reverse", language_model=False)
    t = ibm.train([(e, f) for f, e in pairs], 5, 0)[0]
    assert t_of(db, "ibm1", "reverse") == pytest.approx({(f, e): p for (e, f), p in t.items()})


def test_diagonal_matches_the_textbook_loop(db):
    pairs = toy_pairs(7, 60, longest=8)
    t = ibm.variational(ibm.expect(pairs, defaultdict(lambda: 1), ibm.diagonal(4))[0])
    tension = 4
    for iterations in (1, 2):
        db.train(*sides(pairs), model="diagonal", iterations=iterations, language_model=False)
        counts, cells, likelihood = ibm.expect(pairs, t, ibm.diagonal(tension))
        t = ibm.variational(counts)
        tension = db.info()["models"][0]["facts"]["tension"]
        assert t_of(db, "diagonal") == pytest.approx(t, rel=1e-3, abs=1e-9)
        assert likelihoods(db)[-1] == pytest.approx(likelihood, rel=1e-5)

        def fit(value, cells=cells):
            return sum(n * math.log(ibm.diagonal(value)(*cell)) for cell, n in cells.items())

        assert fit(tension) > max(fit(tension * 0.7), fit(tension * 1.3))


def test_score_is_the_sum_over_all_alignments(db):
    pairs = toy_pairs(8, longest=4)
    db.train(*sides(pairs), language_model=False)
    t = t_of(db, "ibm2")
    q = q_of(db)
    expected = [math.log(ibm.probability(f, e, t, lambda *cell: q[cell])) for f, e in pairs]
    assert [pair.forward for pair in db.score()] == pytest.approx(expected)
    assert [pair.forward for pair in db.score(*sides(pairs))] == pytest.approx(expected)


def test_new_words_and_lengths_get_finite_scores_and_empty_pairs_a_status(demo):
    unseen, empty = demo.score(["zzz " * 30, "chat"], ["the yyy", ""])
    assert -1000 < unseen.forward < -30 and unseen.forward_per_word == unseen.forward / 30
    assert (empty.status, empty.forward, empty.reverse) == ("empty", None, None)


def test_more_iterations_carry_on_from_the_published_model(db, caplog):
    pairs = toy_pairs(9)
    db.train(*sides(pairs), iterations=2, language_model=False)
    with caplog.at_level(logging.INFO, "smtdb"):
        db.train(iterations={"ibm2": 4}, language_model=False)
        db.train(*sides(pairs), language_model=False)
    trained = [line.split(":")[0] for line in caplog.messages if "log-likelihood" in line]
    assert trained == ["ibm2 iteration 3", "ibm2 iteration 4"]
    assert t_of(db, "ibm2") == pytest.approx(ibm.train(pairs, 2, 4)[0], abs=1e-9)


def test_training_says_why_it_stopped(db):
    db.train(["a", "b"], ["x", "y"], iterations={"ibm1": 50, "ibm2": 1}, language_model=False)
    first, second = (model["facts"] for model in db.info()["models"])
    assert first["stopped"] == "converged" and first["iterations"] < 50
    assert second["stopped"] == "iteration limit"


def test_long_and_empty_pairs_are_left_out_but_keep_their_lines(db, caplog):
    source = ["a b", "", "a b a", "a " * 2001, "b"]
    target = ["x y", "x", "x y x", "x", "y"]
    db.train(source, target, max_length=2, language_model=False)
    facts = db.info()["models"][0]["facts"]
    assert (facts["pairs"], facts["empty_pairs"], facts["long_pairs"]) == (2, 1, 2)
    assert [bool(pair.links) for pair in db.align()][:4] == [True, False, True, False]
    assert "line 4 is not aligned" in caplog.text


def test_given_alignments_give_relative_frequencies(db):
    links = ["0-0 1-1", "0-0", "0-0 0-1"]
    db.train(["a b", "a c", "b"], ["x y", "x z", "x y"], alignments=links, language_model=False)
    expected = {("a", "x"): 0.8, ("b", "x"): 0.2, ("b", "y"): 1, ("c", None): 1}
    assert t_of(db, "ibm2") == pytest.approx(expected)
    assert {k: p for k, p in q_of(db).items() if k[3] == 2} == pytest.approx(
        {(1, 1, 2, 2): 1, (2, 2, 2, 2): 0.5, (0, 2, 2, 2): 0.5}
    )


@pytest.mark.parametrize(
    ("links", "message"), [(["0-0"], "1 pair but"), (["0-0", "0-2"], "pair 2: link 0-2")]
)
def test_given_alignments_must_fit_the_corpus(db, links, message):
    with pytest.raises(SmtError, match=message):
        db.train(["a", "b"], ["x", "y z"], alignments=links)


def test_a_model_older_than_the_corpus_warns(db, caplog):
    db.train(["a"], ["x"], model="ibm1", language_model=False)
    db.load(["b"], ["y"])
    assert len(list(db.align())) == 2 and "older than the corpus" in caplog.text


def test_europarl_f1_matches_the_published_table(data, tmp_path):
    folder = data / "europarl-es-en"
    db = Database(tmp_path / "europarl.duckdb")
    db.load(folder / "corpus.es", folder / "corpus.en", tokenized=True)
    published = {"ibm1": {1: 0.214, 5: 0.420}, "ibm2": {1: 0.440, 5: 0.450}}
    for model, values in published.items():
        for count, f1 in values.items():
            db.train(model=model, iterations={model: count}, max_length=0, language_model=False)
            links = map(str, db.align(folder / "dev.es", folder / "dev.en", model=model))
            found = evaluate_alignment(links, folder / "dev.key", swap=True).f1
            assert found == pytest.approx(f1, abs=0.005)
