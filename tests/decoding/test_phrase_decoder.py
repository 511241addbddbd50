import random
import shutil
from collections import defaultdict

import pytest

from smtdb import Database
from smtdb._models.phrases import fitting
from tests.oracles import lm, phrases
from tests.oracles.network import Network
from tests.support import sides, toy_pairs


def table_of(db):
    """Without the rare pairs that drop a word."""
    query = """from phrases anti join (
        from coded.phrase_pair where drops and (count < 3 or p_target < 0.03)
    ) using (source, target)"""
    table = defaultdict(list)
    found = db.sql(query)
    for row in found:
        table[row[0]].append(dict(zip(found.columns, row, strict=True)))
    return table


@pytest.mark.parametrize(("seed", "limit"), [(1, 6), (2, 2), (3, 0)])
def test_without_pruning_the_decoder_equals_exhaustive_search(db, seed, limit):
    pairs = toy_pairs(seed, 40, 4)
    rng = random.Random(seed)
    letters = str.maketrans("0123", "abcd")  # A phrase may not change a digit.
    pairs = [[[word.translate(letters) for word in side] for side in pair] for pair in pairs]
    db.train(*sides(pairs), model="phrase")
    language = lm.KneserNey([e for _, e in pairs], 5)
    table = table_of(db)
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
    source = ["le chat de Tom ( deux tiers ) ."]
    target = ["then Tom ' s cat ( two - thirds ) ."]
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


def test_with_a_network_the_decoder_still_equals_exhaustive_search(db, monkeypatch):
    monkeypatch.setattr(fitting, "LEAST_TOKENS", 0)
    rng = random.Random(0)
    pairs = []
    for _ in range(150):
        source = rng.choices("abcd", k=rng.randint(1, 5))
        pairs.append((source, [word + rng.choice("xy") for word in source]))
    links = [" ".join(f"{k}-{k}" for k in range(len(source))) for source, _ in pairs]
    db.train(*sides(pairs), model="phrase", alignments=links)
    language = lm.KneserNey([e for _, e in pairs], 5)
    network = Network(db)
    weights = db.weights()
    table = table_of(db)
    source = ["c", "a", "d"]
    best = {}
    for derivation in phrases.derivations(source, table, 6):
        text, features = phrases.features(derivation, len(source), language)
        origins = [i for first, end, _ in derivation for i in range(first, end)]
        features["context"] = network.score(source, text.split(), origins)
        best[text] = max(best.get(text, -1e9), sum(weights[k] * v for k, v in features.items()))
    (ours,) = db.nbest([" ".join(source)], 8, beam=5000)
    assert all(one.features["context"] for one in ours)
    assert {one.text: one.score for one in ours} == pytest.approx(
        dict(sorted(best.items(), key=lambda item: -item[1])[:8]), abs=1e-3
    )
    forced = db.explain(" ".join(source), reference=ours[3].text)["reference"]
    assert forced["translation"]["score"] == pytest.approx(ours[3].score, abs=1e-3)


def test_the_network_sees_what_no_phrase_or_ngram_spans(db, monkeypatch):
    """The word `k` has a translation that depends on the source word three before it."""
    rng = random.Random(0)
    pairs = []
    fillers = ["".join(rng.choices("bcdfghlmnp", k=4)) for _ in range(300)]
    for _ in range(1500):
        cue = rng.choice("uv")
        between = rng.choices(fillers, k=2)
        pairs.append(([cue, *between, "k"], ["the", *between, "k" + cue]))
    train = sides(pairs[100:])
    test = sides(pairs[:100])
    right = []
    for least in (10**9, 0):
        monkeypatch.setattr(fitting, "LEAST_TOKENS", least)
        db.train(*train, model="phrase", alignments=["0-0 1-1 2-2 3-3"] * 1400)
        right.append(
            sum(a[-2:] == b[-2:] for a, b in zip(db.decode(test[0]), test[1], strict=True))
        )
    assert right[0] < 70 and right[1] > 90


def test_a_content_word_is_not_dropped(db):
    source = ["le chat noir", "le chien", "le chat"]
    target = ["the cat", "the dog", "the cat"]
    db.train(source, target, model="phrase", alignments=["0-0 1-1"] * 3)
    assert list(db.decode(["le chat noir"])) == ["the cat noir"]


def test_weights_can_be_set_and_reset(phrased, tmp_path):
    db = Database(shutil.copy(phrased.path, tmp_path / "copy"))
    defaults = phrased.weights()
    db.set_weights({"words": 50})
    assert db.weights() == defaults | {"words": 50}
    assert len(next(db.decode(["Il mange du pain."]))) > len(
        next(phrased.decode(["Il mange du pain."]))
    )
    db.set_weights(None)
    assert db.weights() == defaults
