import math
from itertools import product

import pytest

from smtdb import Database
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.word import model as word_model
from tests.oracles import ibm, lm
from tests.support import q_of, sides, t_of, toy_pairs

WEIGHTS = {"translation": 1, "lm": 0.8, "length": 0, "words": 0.5}


@pytest.mark.parametrize(("seed", "alpha"), [(1, None), (2, None), (3, 0.1)])
def test_a_wide_beam_finds_what_enumeration_finds(db, monkeypatch, seed, alpha):
    monkeypatch.setattr(word_model, "_Q_PRIOR_PAIRS", 1e-12)
    pairs = toy_pairs(seed, count=80, words=4, longest=4)
    db.train(*sides(pairs), iterations=2)
    db.build_lm(alpha=alpha)
    t = t_of(db, "ibm2")
    q = q_of(db)
    targets = [target for _, target in pairs]
    language = lm.AddAlpha(targets, 3, alpha) if alpha else lm.KneserNey(targets, 3)

    def score(source, target):
        channel = ibm.probability(source, target, t, lambda *c: q.get(c) or ibm.diagonal(8)(*c))
        return math.log(channel) + 0.8 * language.log_probability(target) + 0.5 * len(target)

    sources = [source for source, _ in toy_pairs(seed + 10, 25, 4, 3) if len(source) > 1][:6]
    found = db.nbest(map(" ".join, sources), 3, beam=500, length_margin=1, weights=WEIGHTS)
    for source, translations in zip(sources, found, strict=True):
        lengths = range(len(source) - 1, len(source) + 2)
        every = [e for l in lengths for e in product(["e0", "e1", "e2", "e3"], repeat=l)]
        best = sorted(((score(source, e), " ".join(e)) for e in every), reverse=True)[:3]
        assert [one.score for one in translations] == pytest.approx([s for s, _ in best], abs=1e-4)
        assert translations[0].text == best[0][1]


def test_output_is_cased_and_spaced(demo):
    lines = ["Ma sœur boit du café.", "Où est mon vélo ?"]
    assert list(demo.decode(lines)) == ["My sister drinks coffee.", "Where is my bike?"]


def test_unknown_words_are_copied_as_written_and_empty_lines_kept(demo):
    lines = ["", "McÉtoile mange du pain.", " \t", "12,5"]
    assert list(demo.decode(lines)) == ["", "McÉtoile eats bread.", "", "12,5"]


def test_a_very_long_line_is_split_and_translated_whole(demo):
    sentences, run_on = demo.decode(["Le chat mange du poisson. " * 60, "chat " * 300])
    assert sentences.count("cat") == sentences.count("fish") == 60
    assert len(run_on.split()) > 200


def test_nbest_lists_are_distinct_ordered_and_explained_by_their_features(demo):
    for found in demo.nbest(["Le chien dort.", "Le chien dort. " * 15], 8, weights=WEIGHTS):
        assert len({one.text for one in found}) == 8
        assert [one.score for one in found] == sorted((one.score for one in found), reverse=True)
        for one in found:
            assert one.score == pytest.approx(sum(WEIGHTS[k] * v for k, v in one.features.items()))
        assert ("chien", "dog") in found[0].segments


def test_translations_do_not_depend_on_threads_memory_or_company(demo):
    lines = ["Le chien boit du vin dans la rue.", "Marie lit.", "Nous avons trois pommes rouges."]
    together = list(Database(demo.path, threads=2).nbest(lines, 5))
    small = Database(demo.path, threads=1, memory="512MB")
    assert [next(small.nbest([line], 5)) for line in lines] == together


def test_the_cache_drops_what_was_used_least_recently():
    cache = SliceCache(1000)
    fetched = []

    def fetch(keys):
        fetched.extend(keys)
        return {key: key.upper() for key in keys}

    for key in "abacab":
        assert cache.get("kind", [key], fetch) == {key: key.upper()}
    assert fetched == list("abcb")
