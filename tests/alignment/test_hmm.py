import math
from itertools import pairwise, product

import numpy as np
import pytest

from smtdb import Database, evaluate_alignment
from smtdb._em import shards, sizes
from smtdb._models.hmm import chain as hmm_chain
from tests.oracles import hmm
from tests.support import sides, t_of, toy_pairs


@pytest.mark.parametrize(("m", "l"), [(1, 1), (4, 3), (3, 10), (5, 2), (2, 16), (2, 35)])
def test_forward_backward_and_viterbi_match_enumeration(m, l):
    rng = np.random.default_rng(m * l)
    t = rng.random((m, l), np.float32) ** 4
    t_null = rng.random(m, np.float32)
    rows = rng.integers(2, 5, l, np.int32)
    jumps = rng.dirichlet(np.ones(15), 5)
    every = {
        a: hmm.probability(a, t.tolist(), t_null.tolist(), rows, jumps)
        for a in product(range(l + 1), repeat=m)
    }
    total = sum(every.values())
    posterior = np.zeros((m, l + 1))
    counts = np.zeros((5, 15))
    for links, p in every.items():
        posterior[range(m), links] += p / total
        path = [0, *filter(None, links), l + 1]
        for a, b in pairwise(path):
            counts[1 if b > l else rows[a - 1] if a else 0, max(-7, min(7, b - a)) + 7] += p / total

    chain = hmm_chain.Chain.up_to(max(m, l))
    moves = hmm_chain.Jumps.of(jumps, 0.07, 0.02, True)
    found = hmm_chain.matrix(max(m, l))
    best = np.zeros(m, np.int32)
    for leftovers in (*chain, found):
        leftovers[:] = rng.random(leftovers.shape)
    found[:m, :l] = t
    chain.vectors[hmm_chain.NULL_T, :m] = t_null
    chain.vectors[hmm_chain.ROW, :l] = rows
    hmm_chain.set_moves(chain, moves, l)
    hmm_chain.viterbi(chain, moves, found, m, l, best)
    assert tuple(best) == max(every, key=every.get)
    log_probability = hmm_chain.forward_backward(chain, moves, found, m, l)
    assert log_probability == pytest.approx(math.log(total), abs=1e-5)
    assert found[:m, :l] == pytest.approx(posterior[:, 1:], abs=1e-5)
    assert moves.counted() == pytest.approx(counts, abs=1e-5)


def test_agreement_and_the_m_step_match_training_by_enumeration(db):
    french = ["aeioa", "aeiou", "ou", "ea"]
    english = ["mnpr", "mnprt", "tb", "dg"]
    pairs = [
        ([french[int(f[1])] for f in source], [english[int(e[1])] for e in target])
        for source, target in toy_pairs(4, count=12, words=4, longest=3)
    ]
    db.train(*sides(pairs), model="hmm", iterations={"ibm1": 2, "hmm": 2})
    counts, target, likelihoods = hmm.train(pairs, warm_up=2, iterations=2)
    total = {e: sum(n for (_, other), n in counts.items() if other == e) for _, e in counts}
    found = dict.fromkeys(counts, 0) | {pair: p for pair, p in t_of(db, "hmm").items() if pair[1]}
    assert found == pytest.approx({(f, e): n / total[e] for (f, e), n in counts.items()}, abs=1e-4)
    jumps = "select word, list(p order by jump) from jumps "
    jumps += "where direction = 'forward' and kind = 'word' group by word"
    assert dict(db.sql(jumps)) == {
        word: pytest.approx(target.jumps[row], abs=1e-5) for word, row in target.rows.items()
    }
    assert db.info()["models"][0]["log_likelihoods"] == pytest.approx(likelihoods, rel=1e-5)


@pytest.mark.parametrize("independent", [False, True])
def test_the_hmm_learns_a_toy_language_both_ways(db, independent):
    db.train(*sides(toy_pairs(1, 300, 10, 8)), model="hmm", independent=independent)
    for direction in ("forward", "reverse"):
        t = t_of(db, "hmm", direction)
        assert all(t[f"f{k}", f"e{k}"] > 0.5 for k in range(8))
    for view in (
        "t group by direction, if(direction = 'forward', target, source)",
        "jumps group by direction, kind, word",
    ):
        totals = [total for (total,) in db.sql(f"select sum(p) from {view}")]
        assert totals and totals == pytest.approx([1] * len(totals))
    assert str(next(db.align(["f1 f2 f1 f3"], ["e1 e2 e1 e3"]))) == "0-0 1-1 2-2 3-3"


@pytest.mark.parametrize("model", ["hmm", "ibm3"])
def test_shards_and_continuing_make_no_difference(tmp_path, monkeypatch, model):
    text = sides(toy_pairs(2, 200, 12))
    whole = Database(tmp_path / "a")
    parts = Database(tmp_path / "b")
    whole.train(*text, model=model, iterations={model: 3})
    monkeypatch.setattr(shards, "SHARD_CELLS", 900)
    monkeypatch.setattr("smtdb._models.hmm.training.BATCH_CELLS", 4500)
    monkeypatch.setattr(sizes, "STRIPE_SCALE", 25)
    parts.train(*text, model=model, iterations={model: 2})
    parts.train(model=model, iterations={model: 3})
    one = t_of(whole, model)
    other = t_of(parts, model)
    assert max(abs(one.get(key, 0) - other.get(key, 0)) for key in one | other) < 2e-3
    assert (
        len(list(parts.sql("from training_log where model = ? and direction = 'forward'", [model])))
        == 3
    )


def test_new_text_gets_the_links_that_it_got_in_training(aligned):
    source, target = zip(*aligned.sql("select source, target from sentences"), strict=True)
    for model in ("hmm", "ibm5"):
        in_training = [pair.links for pair in aligned.align(model=model)]
        assert [
            pair.links for pair in aligned.align(source[:40:3], target[:40:3], model=model)
        ] == in_training[:40:3]


def test_unknown_words_are_linked_by_spelling_and_by_prefix(aligned):
    source = ["Москва et Chicago", "deux voiturettes rouges"]
    names, forms = aligned.align(source, ["Chicago and Moskva", "two red car"])
    assert {(0, 2), (2, 0)} <= set(names.links) and (1, 2) in forms.links


def test_a_dictionary_settles_what_the_corpus_cannot(db):
    db.train(["ab cd"] * 2, ["uv xy"] * 2, model="hmm")
    assert str(next(db.align())) == "0-0 1-1"
    db.train(model="hmm", dictionary=["ab xy", "cd uv", "unheard of"])
    assert str(next(db.align())) == "0-1 1-0"


def test_junk_of_rare_words_scores_badly_although_it_was_trained_on(db):
    source, target = sides(toy_pairs(3, 200))
    db.train([*source, "qa wsx edc"], [*target, "plm okn ijb"], model="hmm")
    *good, junk = (pair.forward_per_word + pair.reverse_per_word for pair in db.score())
    assert junk < np.quantile(good, 0.02)


def test_europarl_is_aligned_better_than_eflomal_does(db, data):
    folder = data / "europarl-es-en"
    db.train(folder / "corpus.es", folder / "corpus.en", model="hmm")
    links = map(str, db.align(folder / "dev.es", folder / "dev.en"))
    assert evaluate_alignment(links, folder / "dev.key", swap=True).f1 > 0.76
