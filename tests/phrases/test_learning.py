"""Subwords, corrections, and the compact model of a large corpus."""

import math
import random

import pytest

from smtdb._models.phrases import training
from tests.oracles import lm
from tests.support import demo_sides, sides, toy_pairs


def coined(rng, letters, count):
    return ["".join(rng.choices(letters, k=6)) for _ in range(count)]


def test_an_unseen_form_is_translated_by_its_stem_and_its_ending(db):
    rng = random.Random(0)
    stems = dict(zip(coined(rng, "abcdefgh", 60), coined(rng, "mnopqrst", 60), strict=True))
    endings = ["ssa", "lla", "ksi", "tta", "ine", "lle", "sta", "lta"]
    pairs = [(stem + end, word) for stem, word in stems.items() for end in endings]
    rng.shuffle(pairs)
    db.train(*zip(*pairs[30:], strict=True), model="phrase", alignments=["0-0"] * 450)
    unseen, expected = zip(*pairs[:30], strict=True)
    assert list(db.decode(unseen)) == list(expected)
    names = [unseen[0].upper(), unseen[0] + "_2", "zzzzzz"]
    assert list(db.decode(names)) == names


def test_subwords_are_not_used_where_they_tell_nothing(db):
    rng = random.Random(0)
    source = coined(rng, "abcd", 400)
    target = coined(rng, "mnopqrst", 400)
    db.train(source, target, model="phrase", alignments=["0-0"] * 400)
    assert not list(db.sql("from subwords")) and "guesses" not in db.weights()


@pytest.mark.parametrize("update", [True, False])
def test_a_changed_term_is_used_in_new_sentences(db, update):
    source, target = demo_sides()
    db.train(source, target, model="phrase")
    with_term = [
        (f, e) for f, e in zip(source, target, strict=True) if " voiture" in f and " car" in e
    ]
    fixed = {f: e.replace(" car", " automobile") for f, e in with_term[:3]}
    new = ["Nous aimons la voiture.", "Mon frère a une voiture."]
    assert len(with_term) > 5 and not set(new) & set(source)
    assert all(" car" in text for text in db.decode(new))
    db.train(list(fixed), list(fixed.values()), model="phrase", update=update)
    assert [one.target for one in db.translate(list(fixed))] == list(fixed.values())
    assert [row[:4] for row in db.sql("from corrections")] == [("voiture", "car", 3, 0)]
    for found in (db.decode(new), map(str, db.translate(new))):
        assert all(" automobile" in text for text in found)


def test_variety_within_one_load_corrects_nothing(db):
    db.train(["a b", "a b", "a b"], ["x y", "x y", "x z"], model="phrase")
    assert not list(db.sql("from corrections")) and list(db.decode(["a b"])) == ["x y"]


def test_a_compact_model_is_pruned_and_still_a_distribution(db, monkeypatch):
    monkeypatch.setattr(training, "COMPACT_FROM", 0)
    pairs = toy_pairs(1, 120)
    db.train(*sides(pairs), model="phrase", prune=0.001)
    long_singles = "from phrases where count = 1 and len(string_split(source, ' ')) > 2"
    assert not list(db.sql(long_singles)) and not list(
        db.sql("from ngrams where n > 2 and count = 1")
    )
    oracle = lm.KneserNey([e for _, e in pairs], 5, pruned=True)
    unseen = [e for _, e in toy_pairs(2, 20)]
    found = [one.log_probability for one in db.sentence_perplexities(map(" ".join, unseen))]
    assert found == pytest.approx([oracle.log_probability(e) for e in unseen], abs=1e-4)
    assert math.fsum(oracle.p(("e0", "e1"), word) for word in oracle.words) == pytest.approx(1)
