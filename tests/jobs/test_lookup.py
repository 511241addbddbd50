"""The dictionary, the concordance, key terms and interlinear text."""

import json

import html5lib
import pytest

from smtdb import Database
from tests.support import demo_sides, in_process, refusal

MORE = [
    ("Il est en train de lire.", "He is busy reading."),
    ("Elle est en train de manger.", "She is busy eating."),
    ("Il est en train de boire.", "He is busy drinking."),
    ("Un homme en train.", "A man by train."),
    ("Le chien <b> aboie.", "The hound <b> barks."),
    ("Les chiens dorment.", "The dogs sleep."),
]


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    db = Database(tmp_path_factory.mktemp("lookup") / "db")
    pairs = [*zip(*demo_sides(), strict=True), *MORE]
    db.train(pairs, model="hmm", languages="fr,en")
    return db


def test_a_phrase_has_its_own_translations_and_examples(corpus):
    (entry,) = corpus.lookup("en train de")
    assert entry["pairs"] == 3 and "busy" in entry["translations"][0]["word"]
    assert not any("man" in one["word"] for one in entry["translations"])


@pytest.mark.parametrize(("typed", "word"), [("l'", "l'"), ("velo", "vélo"), ("VÉLO", "vélo")])
def test_a_word_is_found_as_people_type_it(corpus, typed, word):
    (entry,) = corpus.lookup(typed)
    assert entry["word"] == word and entry["examples"]


def test_a_wildcard_says_how_many_words_it_left_out(corpus, caplog):
    assert len(corpus.lookup("c*")) == 12
    ((total,),) = corpus.sql("select count(*) from vocabulary where word like 'c%'")
    assert f"12 of the {total} words" in caplog.text


def test_the_pages_have_every_example_once_in_order(corpus):
    lines = []
    for page in range(1, 9):
        (entry,) = corpus.lookup("le", page=page)
        lines += [example["line"] for example in entry["examples"]]
    query = r"select line from sentences where regexp_matches(source, '(?i)\ble\b') order by line"
    assert lines == [line for (line,) in corpus.sql(query)] and len(lines) == entry["pairs"] > 40


def test_a_key_term_s_other_renderings_are_reported(corpus):
    report = corpus.key_term("chien*")
    assert [one["text"] for one in report["renderings"]] == ["dog"]
    assert [pair["target"] for pair in report["lacking"]] == ["The hound <b> barks."]
    assert not corpus.key_term("chien*", renderings=["dog", "hound"])["lacking"]
    printed = in_process("terms", corpus.path, "chien*", "--format", "json")
    assert json.loads(printed) == [report]


def test_a_short_rendering_is_not_found_within_other_words(corpus):
    report = corpus.key_term("chien", renderings=["he"])
    assert report["renderings"][0]["pairs"] < report["pairs"] / 2


def test_interlinear_text_is_html_with_each_gloss_under_its_word(corpus, tmp_path):
    corpus.export("interlinear", tmp_path / "a.html")
    page = html5lib.parse((tmp_path / "a.html").read_bytes(), namespaceHTMLElements=False)
    articles = page.findall(".//article")
    glosses = [[part.text for part in word] for word in articles[0].find("div")]
    assert glosses == [["Le", "The"], ["chat", "cat"], ["dort", "sleeps"], [".", None]]
    assert "The hound <b> barks." in "".join(articles[-2].itertext())


def test_flextext_loads_back(corpus, db, tmp_path):
    corpus.export("interlinear", tmp_path / "a.flextext", direction="reverse")
    db.load(tmp_path / "a.flextext")
    theirs = db.sql("select target, source from sentences order by line")
    assert list(theirs) == list(corpus.sql("select source, target from sentences order by line"))


def test_flextext_needs_the_languages(aligned, tmp_path):
    with refusal("needs both languages"):
        aligned.export("interlinear", tmp_path / "a.flextext")
    assert not list(tmp_path.iterdir())
