import logging
import random
import shutil
from collections import defaultdict

import numpy as np
import pytest
from sacrebleu.metrics import BLEU

from smtdb import Database, evaluate_translation
from smtdb._arrays import Ragged
from smtdb._decoding.tuning import mira
from tests.oracles import lm, phrases
from tests.support import demo_sides, sides, toy_pairs


@pytest.mark.parametrize(("seed", "limit"), [(1, 6), (2, 2), (3, 0)])
def test_without_pruning_the_decoder_equals_exhaustive_search(db, seed, limit):
    pairs, rng = toy_pairs(seed, 40, 4), random.Random(seed)
    letters = str.maketrans("0123", "abcd")  # A phrase may not change a digit.
    pairs = [[[word.translate(letters) for word in side] for side in pair] for pair in pairs]
    db.train(*sides(pairs), model="phrase")
    language, table, found = (
        lm.KneserNey([e for _, e in pairs], 5),
        defaultdict(list),
        db.sql("from phrases"),
    )
    for row in found:
        table[row[0]].append(dict(zip(found.columns, row, strict=True)))
    weights = {name: value * rng.uniform(0.2, 2) for name, value in db.weights().items()}
    for source in (["fa", "fb", "fc"], ["fd", "fc", "fa", "fb"], ["fb"]):
        best = {}
        for derivation in phrases.derivations(source, table, limit):
            text, features = phrases.features(derivation, len(source), language)
            best[text] = max(best.get(text, -1e9), sum(weights[k] * v for k, v in features.items()))
        (ours,) = db.nbest(
            [" ".join(source)], 5, beam=5000, weights=weights, distortion_limit=limit
        )
        assert [one.score for one in ours] == pytest.approx(
            sorted(best.values())[::-1][:5], abs=1e-3
        )
        assert [one.score for one in ours] == pytest.approx(
            [best[one.text] for one in ours], abs=1e-3
        )


def test_raw_text_comes_out_readable(phrased):
    lines = [
        "Elle a une petite voiture.",
        "",
        "Merci, McDonald !",
        "Nous avons 12 chats.",
        "Le chat dort. " * 40,
    ]
    expected = [
        "She has a small car.",
        "",
        "Thanks, McDonald!",
        "We have 12 cats.",
        "The cat sleeps. " * 40,
    ]
    assert list(phrased.decode(lines)) == expected


def test_a_tokenised_corpus_still_gives_readable_output_for_raw_input(db):
    source, target = ["le chat de Tom ( deux tiers ) ."], ["then Tom ' s cat ( two - thirds ) ."]
    db.train(
        source, target, model="phrase", alignments=["0-0 1-4 2-3 2-2 3-1 4-5 5-6 5-7 6-8 7-9 8-10"]
    )
    raw, tokenised = db.decode(["Le chat de Tom (deux tiers).", *source])
    assert (raw, tokenised) == ("Then Tom's cat (two-thirds).", *target)


def test_a_number_is_never_changed(db):
    db.train(["page 12", "page 12", "2 chats"], ["page 15", "page 15", "two cats"], model="phrase")
    assert list(db.decode(["page 12", "2 chats"])) == ["page 12", "two cats"]


@pytest.mark.parametrize("fixture", ["phrased", "demo"])
def test_a_glossary_forces_its_translations(request, fixture):
    glossary = ["source,target", "Chat,Maine Coon", "vin,plonk", "vin rouge,claret"]
    found = request.getfixturevalue(fixture).decode(
        ["Le chat aime le vin rouge."], glossary=glossary
    )
    assert list(found) == ["The Maine Coon likes the claret."]


def test_the_segmentation_covers_the_sentence(phrased):
    ((best,),) = phrased.nbest(["Mon père achète une robe blanche"], 1)
    assert sorted(" ".join(source for source, _ in best.segments).split()) == sorted(
        ["Mon", "père", "achète", "une", "robe", "blanche"]
    )
    assert " ".join(target for _, target in best.segments) == best.text.lower()


@pytest.mark.parametrize("seed", range(5))
def test_bleu_counts_match_sacrebleu_s(seed):
    words, reference = np.random.default_rng(seed).integers(0, 3, (2, 25), np.int32)
    counts = mira.bleu_counts(Ragged(np.array([0, 20]), words), reference)
    theirs = BLEU(tokenize="none").corpus_score(
        [" ".join(map(str, words[:20]))], [[" ".join(map(str, reference))]]
    )
    assert counts[0, :4].tolist() == theirs.counts and 100 * mira.corpus_bleu(
        counts
    ) == pytest.approx(theirs.score)


@pytest.mark.parametrize("model", ["phrase", "ibm2"])
def test_tuning_helps_resumes_and_repeats(tmp_path, monkeypatch, caplog, model):
    (source, target), db = demo_sides(), Database(tmp_path / "a")
    db.train(
        [s for k, s in enumerate(source) if k % 3],
        [s for k, s in enumerate(target) if k % 3],
        model=model,
    )
    dev, copy = (source[::3], target[::3]), Database(shutil.copy(db.path, tmp_path / "b"))
    before = evaluate_translation(db.decode(dev[0]), dev[1], lowercase=True).bleu
    weights = db.tune(*dev, rounds=2)
    assert evaluate_translation(db.decode(dev[0]), dev[1], lowercase=True).bleu > before
    assert weights == db.weights() == dict(db.sql("select feature, weight from weights"))

    optimise, calls = mira.optimise, iter([True, False, True])
    monkeypatch.setattr(mira, "optimise", lambda *a: optimise(*a) if next(calls) else 1 / 0)
    with pytest.raises(ZeroDivisionError):
        copy.tune(*dev, rounds=2)
    with caplog.at_level(logging.INFO, "smtdb"):
        assert copy.tune(*dev, rounds=2) == weights and "resuming" in caplog.text


def test_weights_can_be_set_and_reset(phrased, tmp_path):
    db, defaults = Database(shutil.copy(phrased.path, tmp_path / "copy")), phrased.weights()
    db.set_weights({"words": 50})
    assert db.weights() == defaults | {"words": 50}
    assert len(next(db.decode(["Il mange du pain."]))) > len(
        next(phrased.decode(["Il mange du pain."]))
    )
    db.set_weights(None)
    assert db.weights() == defaults
