"""Findings that are learnt from the corpus, quality, and the decoder's negations."""

from itertools import permutations

import numpy as np
import pytest

from smtdb import Database
from smtdb._jobs.check.standard import batch_of
from tests.benchmarks.checking import judged_rows
from tests.checking.conftest import CHINESE_NOUNS, corpus, findings, kinds
from tests.oracles import support

SOURCE = "You can delete this image today."
TARGET = "Sie können dieses Bild heute löschen."
NEGATED = "You cannot delete this image."


@pytest.mark.parametrize(
    ("source", "target", "kind", "words"),
    [
        (NEGATED, "Sie können dieses Bild löschen.", "negation", ["cannot"]),
        (SOURCE, "Sie können dieses Bild heute nicht löschen.", "negation", ["nicht"]),
        (
            "The book is not empty. The form is not ready.",
            "Das Buch ist nicht leer. Das Formular ist fertig.",
            "negation",
            ["not"],
        ),
        (f"{SOURCE} We must print your book.", TARGET, "omission", ["We must print your book"]),
        (SOURCE, f"{TARGET} Wir müssen Ihr Buch drucken.", "addition", None),
        (SOURCE, "Das Fenster ist wieder leer.", "misaligned", None),
        (SOURCE, SOURCE, "copy", None),
        (TARGET, SOURCE, "swapped", None),
        (SOURCE, "Puedes borrar esta imagen durante el día.", "wrong-language", None),
        (SOURCE, "Sie können dieses Bild Bild Bild Bild heute löschen.", "loop", None),
        (SOURCE, "Sie kÃ¶nnen dieses Bild heute löschen.", "mojibake", ["kÃ¶nnen"]),
        (SOURCE, "", "empty", []),
    ],
)
def test_each_mistake_is_found_with_its_words(german, source, target, kind, words):
    found = findings(german, source, target)[0]
    assert found.kind == kind
    assert words is None or found.source_words + found.target_words == words
    sound, spoilt = german.check([(SOURCE, TARGET), (source, target)])
    assert 0 <= spoilt.quality < sound.quality <= 1


def test_another_word_s_translation_is_found(german):
    assert kinds(german, SOURCE, "Sie können dieses Bild heute speichern.")


def test_the_characters_of_a_new_chinese_word_are_not_another_language(tmp_path):
    things = {noun: f"{name}子" for noun, name in CHINESE_NOUNS.items()}
    pairs = [
        (f"You can see the {a} and the {b}.", f"你 可以 看到 {things[a]} 和 {things[b]} 。")
        for a, b in permutations(things, 2)
    ]
    db = Database(tmp_path / "db")
    db.train(pairs, model="hmm")
    assert "wrong-language" not in kinds(db, "Mahajani", "马哈佳尼文")
    assert kinds(db, "Mahajani", "Puedes borrar esta imagen durante el día.") == ["wrong-language"]


def test_new_sound_pairs_have_no_finding(german):
    new = [pair for pair in corpus(1500) if pair not in corpus()]
    flagged = [pair for pair in german.check(new) if pair.findings]
    assert len(new) > 200 and len(flagged) < 0.02 * len(new)


def test_a_pair_does_not_speak_for_itself_however_often_it_is_repeated(tmp_path):
    junk = "Subscribe for weekly offers from our partners.", "Leider wurde jene Seite entfernt."
    qualities = []
    for times in (0, 1, 30):
        db = Database(tmp_path / f"{times}.duckdb")
        db.train(corpus() + [junk] * times, model="hmm")
        (pair,) = db.check([junk])
        assert any(finding.severity != "note" for finding in pair.findings)
        qualities.append(pair.quality)
    assert max(qualities) - qualities[0] < 0.02


def test_a_pair_is_judged_alone(german):
    pairs = [(SOURCE, TARGET), (NEGATED, TARGET), *corpus(40)]
    together = [(pair.quality, pair.findings) for pair in german.check(pairs)]
    alone = [(pair.quality, pair.findings) for one in pairs[:5] for pair in german.check([one])]
    assert alone == together[:5]


def test_support_agrees_with_a_slow_oracle(german, monkeypatch):
    # No spelling overlaps so much, so the counts alone decide.
    monkeypatch.setattr("smtdb._jobs.check.support._LEAST_OVERLAP", 2)
    monkeypatch.setattr("smtdb._jobs.check.support._FULL_OVERLAP", 3)
    aligner, _ = german._handle.aligner(None)
    known = corpus()[:20]
    pairs = [*known, *((f, e) for (f, _), (_, e) in zip(known, known[1:], strict=False))]
    batch = batch_of(aligner, *map(list, zip(*pairs, strict=True)))
    assert batch.repeats[:20].min() >= 1 and batch.repeats[20:].min() == 0
    text = [side.tokens.ids for side in batch.sides]
    for row in range(len(pairs)):
        expected = support.found(aligner, *(ids.row(row) for ids in text), batch.repeats[row])
        for side, values in zip(batch.sides, expected, strict=True):
            assert side.support.found[side.of_row(row)] == pytest.approx(values, abs=1e-4)


@pytest.mark.parametrize("model", ["phrase", "ibm2"])
def test_a_draft_keeps_its_negation_and_adds_none(tmp_path, german, model):
    db = german
    if model != "phrase":
        db = Database(tmp_path / "db")
        db.train(corpus(), model=model, languages="en,de")
    sources = [NEGATED, "You cannot delete this image later.", "You cannot save your book."]
    positive = [source.replace("cannot", "can") for source in sources]
    for translations in (db.decode, lambda texts: map(str, db.translate(texts))):
        drafts = list(translations(sources + positive))
        assert ["nicht" in draft for draft in drafts] == [True] * 3 + [False] * 3


def test_translate_says_why_it_marks_a_text(german):
    source, _ = next(pair for pair in corpus() if "image" in pair[0])
    plain, new = german.translate([source, "Print this book later again"])
    assert (plain.review, plain.reasons, new.reasons[0]) == (False, [], new.match)
    (marked,) = german.translate([source], glossary=[("image", "Grafik")])
    assert (marked.match, marked.review, marked.reasons) == ("exact", True, ["glossary"])
    assert "“Grafik”" in marked.findings[0].message


def test_quality_follows_people_s_scores(data, db):
    db.train(data / "judged/et-en/memory.tsv", model="hmm")
    source, target, scores, _ = judged_rows(data / "judged/et-en/dev.tsv")
    qualities = [pair.quality for pair in db.check(source, target)]
    assert np.corrcoef(np.array(scores, float), qualities)[0, 1] > 0.48
