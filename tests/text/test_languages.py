"""A database knows its two languages, and text is matched to them."""

import pytest

from smtdb import SmtError
from smtdb._text import languages, plurals
from tests.corpus.writers import po
from tests.support import demo_sides, run, write


def pairs(db):
    return list(db.sql("select source, target from sentences order by line"))


def test_later_files_are_matched_to_the_first_one_s_languages(db, tmp_path):
    db.load(["French,English", "un,one"])
    db.load(["English,Deutsch,French", "two,zwei,deux"])
    db.load(write(tmp_path / "a.po", [po([("three", "trois")])]))
    db.load(write(tmp_path / "b.po", ['msgid "four"', 'msgstr "quatre"']))
    db.load(write(tmp_path / "c.en", ["five"]), write(tmp_path / "c.fr", ["cinq"]))
    assert [source for source, _ in pairs(db)] == ["un", "deux", "trois", "quatre", "cinq"]
    assert db.info()["languages"] == ["fr", "en"]


def test_languages_can_be_given_checked_and_corrected(db, caplog):
    db.load(["English,Kinyakyusa", "a,x"], languages="Kinyakyusa,eng")
    assert pairs(db) == [("x", "a")]
    with pytest.raises(SmtError, match="is kinyakyusa to en, not fr to en"):
        db.load(["b"], ["y"], languages=["fr", "en"])
    assert run("load", db.path, "--languages", "fr,en").returncode == 0
    db.load(["de,en", "z,c"])
    assert "is de to en, but the database is fr to en" in caplog.text
    with pytest.raises(SmtError, match="is de to en, not fr to en"):
        db.load(["de,en", "w,d"], languages="fr,en")
    with pytest.raises(SmtError, match="not two languages"):
        db.load(["b"], ["y"], languages="fr")


def test_a_folder_gives_only_the_languages_asked_for(db, tmp_path):
    (folder := tmp_path / "locale").mkdir()
    write(folder / "a.po", [po([("one", "eins")]).replace("Language: fr", "Language: de")])
    write(folder / "b.po", [po([("one", "un")])])
    write(folder / "c.en", ["two"]), write(folder / "c.fr", ["deux"])
    db.load(folder, languages="fr,en")
    assert pairs(db) == [("un", "one"), ("deux", "two")]


def test_without_names_swapped_sides_show_by_their_words(demo, db, caplog):
    french, english = (side[:5] for side in demo_sides())
    list(demo.align(french, english))
    assert "swapped" not in caplog.text
    list(demo.align(english, french))
    assert "look swapped" in caplog.text
    db.load(*demo_sides())
    db.load(["en\tfr", *map("\t".join, zip(english, french, strict=True))])
    assert caplog.text.count("look swapped") == 2 and db.info()["languages"] == [None, None]


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("news.de-en.en.gz", "news.de-en.de.gz", ("en", "de")),
        ("fr/train.txt", "pt_BR/train.txt", ("fr", "pt-BR")),
        ("french.txt", "english.txt", ("fr", "en")),
        ("train.src", "train.tgt", (None, None)),
        ("train.fr", "dev.en", (None, None)),
    ],
)
def test_file_names_show_languages(one, other, expected):
    assert languages.of_files(one, other) == expected


def test_unspaced_text_gets_a_hint_about_positions(db, caplog):
    english = ["The cat sleeps here.", "The dog eats."]
    chinese = ["那只猫在这里睡觉。", "那只狗在吃饭。"]
    db.train(english, ["那 只 猫 在 这里 睡觉 。", "那 只 狗 在 吃饭 。"])
    list(db.align(english, chinese, positions="tokens"))
    assert 'positions="tokens"' not in caplog.text
    list(db.align(english, chinese))
    assert 'positions="tokens"' in caplog.text


@pytest.mark.parametrize("language", ["fr.", "ca", "lld", "scn", "vec"])
def test_a_plural_rule_from_cldr_is_one_that_gettext_can_read(language):
    rule = plurals.usual_rule(language)
    assert rule is None or len(plurals.numbers_by_form(rule)) == rule.forms
