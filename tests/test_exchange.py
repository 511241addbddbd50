import csv
import lzma

import duckdb
import pytest

from smtdb import Database, SmtError
from tests.support import ROOT, demo_sides, write

ODD = ["<s> a </s>", "<unk> \\<s> NULL # a", "||| a|b &#124; ({ })", "=SUM(A1) a"]
TEXT = [line.lower() for line in demo_sides()[1]] + ODD
TEST = ["the cat eats bread.", "a zebra sleeps", *ODD]


def log_probabilities(db, lines=TEST):
    return [one.log_probability for one in db.sentence_perplexities(lines)]


@pytest.mark.parametrize(
    ("order", "alpha"), [(1, None), (3, None), (5, None), (1, 0.1), (2, 0.1), (3, 0.1), (4, 0.1)]
)
def test_an_arpa_file_holds_the_same_model_for_us_and_for_kenlm(db, tmp_path, order, alpha):
    db.load_monolingual(TEXT, tokenized=True, keep_case=True)
    db.build_lm(order=order, alpha=alpha)
    db.export("arpa", tmp_path / "lm.arpa")
    other = Database(tmp_path / "other")
    other.import_file("arpa", tmp_path / "lm.arpa")
    assert log_probabilities(other) == pytest.approx(log_probabilities(db), abs=1e-4)
    if order > 1:  # KenLM reads no unigram models.
        model = pytest.importorskip("kenlm").Model(str(tmp_path / "lm.arpa"))
        theirs = [model.score(line) * 2.302585093 for line in TEST[:2]]
        assert theirs == pytest.approx(log_probabilities(db)[:2], abs=1e-3)


@pytest.mark.parametrize("name", ["kenlm-test.arpa", "srilm-fa.arpa", "moses/lm.arpa.en"])
def test_other_tools_arpa_files_score_as_kenlm_scores_them(db, data, name):
    model = pytest.importorskip("kenlm").Model(str(data / "formats" / name))
    db.import_file("arpa", data / "formats" / name)
    longest = db.sql(
        "select context || ' ' || word from ngrams where n > 2 and not contains(context "
        "|| word, '<') order by all limit 60"
    )
    lines = [f"{text} zzz {text}" for (text,) in longest]
    # We undo Moses's escapes, and KenLM does not.
    escaped = [line.replace('"', "&quot;").replace("'", "&apos;") for line in lines]
    assert log_probabilities(db, lines) == pytest.approx(
        [model.score(line) * 2.302585093 for line in (escaped if "moses" in name else lines)],
        abs=1e-3,
    )


@pytest.mark.parametrize(
    ("kind", "lines", "message"),
    [
        (
            "arpa",
            ["\\data\\", "ngram 1=2", "\\1-grams:", "-1 a", "x b", "\\end\\"],
            "line 5: not a log",
        ),
        ("arpa", ["\\data\\", "ngram 1=2", "\\1-grams:", "-1 a"], "line 4: its n-grams are not"),
        (
            "arpa",
            [
                "\\data\\",
                "ngram 1=1",
                "ngram 2=1",
                "\\1-grams:",
                "-1 a",
                "\\2-grams:",
                "-1 a b",
                "\\end\\",
            ],
            "line 7: a word",
        ),
        ("phrase-table", ["a ||| b ||| 1 1 1 1", "a ||| c ||| 1 1"], "line 2: not two phrases"),
        ("lexicon", ["a b 0.5", "a b c"], "line 2: not two words"),
    ],
)
def test_a_bad_model_file_is_refused_by_line(db, kind, lines, message):
    with pytest.raises(SmtError, match=message):
        db.import_file(kind, lines)
    assert not db.path.exists()


def test_a_phrase_model_survives_export_and_import(db, tmp_path):
    source, target = (side[:60] + ODD for side in demo_sides())
    db.train(source, target, model="phrase", tokenized=True, keep_case=True)
    other = Database(tmp_path / "other")
    for kind in ("phrase-table", "reordering-table", "arpa"):
        db.export(kind, tmp_path / "file.gz")
        other.import_file(kind, tmp_path / "file.gz")
    ours, theirs = ({row[:3]: row[3:] for row in x.sql("from phrases")} for x in (db, other))
    assert set(ours) == set(theirs) and all(
        ours[k] == pytest.approx(theirs[k], abs=1e-5) for k in ours
    )
    lines = ["Le chien mange du pain.", "Ma sœur boit du thé.", *ODD]
    assert [line.lower() for line in other.decode(lines)] == [
        line.lower() for line in db.decode(lines)
    ]


def test_five_scores_and_cased_phrases_import_into_a_lower_casing_database(db):
    db.load_monolingual(["I see Paris"])
    db.build_lm()
    db.import_file(
        "phrase-table",
        ["Je vois ||| I see ||| 1 1 1 1 2.718", "Londres ||| London ||| 1 1 1 1 2.718"],
    )
    assert list(db.decode(["je vois londres"])) == ["I see London"]


@pytest.mark.parametrize("format", ["links", "giza"])
def test_alignments_survive_export_and_import(db, tmp_path, format):
    db.train(ODD + ["", "a b"], ODD + ["x", "a"], model="hmm", tokenized=True, keep_case=True)
    db.export("alignments", tmp_path / "file", format=format)
    db.import_file("alignments", tmp_path / "file")
    expected = [(pair.line, *link) for pair in db.align() for link in pair.links]
    assert len(expected) > 10 and list(db.sql("from given_links")) == expected


def test_moses_s_own_files_make_a_system_that_translates(db, data):
    folder = data / "formats/moses"
    files = {
        "phrase-table": "phrase-table.gz",
        "reordering-table": "reordering-table.wbe-msd-bidirectional-fe.gz",
        "arpa": "lm.arpa.en",
    }
    for kind, name in [*files.items(), ("lexicon", "lex.e2f"), ("lexicon", "lex.f2e")]:
        db.import_file(kind, folder / name)
    assert list(db.decode(["Clopin Trouillefou prêche"])) == ["Clopin Trouillefou preaches"]
    best = db.lookup("je")[0]["translations"][0]
    assert (best["word"], best["p"], best["p_back"]) == (
        "I",
        pytest.approx(0.818182),
        pytest.approx(0.325301),
    )


def test_a_dictionary_has_the_top_translations_each_way(demo, tmp_path):
    demo.export("lexicon", tmp_path / "words.csv", top=2, min_probability=0.1, direction="both")
    rows = list(csv.DictReader((tmp_path / "words.csv").read_text("utf-8").splitlines()))
    for side in ("source", "target"):
        words = [row[side] for row in rows if row["given"] == side]
        assert max(map(words.count, words)) == 2
    assert min(float(row["p"]) for row in rows) >= 0.1
    assert next(row["target"] for row in rows if row["source"] == "chien") == "dog"


def test_views_and_counts_export_with_text_kept_as_text(db, tmp_path):
    db.train(["a", "b"], ["=SUM(A1) x", "x x"], tokenized=True, keep_case=True)
    db.export("t", tmp_path / "t.parquet", model="ibm1")
    db.export("vocabulary", tmp_path / "words.csv")
    db.export("ngram-counts", tmp_path / "counts")
    exported = duckdb.execute(
        "from read_parquet(?) order by all", [str(tmp_path / "t.parquet")]
    ).fetchall()
    assert exported == list(db.sql("from t where model = 'ibm1' order by all"))
    assert ",'=SUM(A1)," in (tmp_path / "words.csv").read_text()
    assert "1\t=SUM(A1)\tx\t</s>\n" in (tmp_path / "counts").read_text()


def test_a_failed_export_overwrites_nothing(db, tmp_path):
    db.load(["a"], ["x"])
    kept = write(tmp_path / "kept", ["precious"])
    for kind, path in (("arpa", kept), ("vocabulary", db.path)):
        with pytest.raises(SmtError):
            db.export(kind, path)
    assert kept.read_text() == "precious\n" and db.info()["pairs"] == 1


def exported(db, tmp_path, kind, **options):
    db.export(kind, tmp_path / "exported", **options)
    return (tmp_path / "exported").read_text("utf-8").splitlines()


def test_a_table_for_moses_has_its_escapes_its_order_and_true_counts(db, tmp_path):
    source = ["a [sic]", "a", "a", "l' &"]
    target = ["c [sic]", "c", "d", "< |"]
    links = ["0-0 1-1", "0-0", "0-0", "0-0 1-1"]
    db.train(source, target, model="phrase", alignments=links, tokenized=True)
    lines = exported(db, tmp_path, "phrase-table")
    assert lines == sorted(lines, key=str.encode)
    counts = {tuple(fields[:2]): fields[4] for fields in (line.split(" ||| ") for line in lines)}
    assert counts["a", "c"] == "2 3 2" and counts["&#91;sic&#93;", "&#91;sic&#93;"] == "1 1 1"
    assert counts["l&apos; &amp;", "&lt; &#124;"] == "1 1 1"
    assert any("&#91;sic" in line for line in exported(db, tmp_path, "arpa", format="moses"))
    other = Database(tmp_path / "other")
    other.import_file("phrase-table", lines)
    assert exported(other, tmp_path, "phrase-table") == lines
    assert ("l' &", "< |") in list(other.sql("select source, target from phrases"))
    assert list(other.tokenize(["l&apos; &amp;"])) == [["l'", "&"]]


def test_a_corpus_that_moses_escaped_is_not_escaped_twice(db, tmp_path):
    db.train(["l&apos;"], ["&apos;s"], model="phrase", alignments=["0-0"], tokenized=True)
    (line,) = exported(db, tmp_path, "phrase-table")
    db.import_file("phrase-table", [line])
    assert line.startswith("l&apos; ||| &apos;s") and list(db.decode(["l&apos;"])) == ["&apos;s"]


def test_greek_words_are_exported_with_their_final_sigma(db, tmp_path):
    old = Database(tmp_path / "old")
    old.path.write_bytes(lzma.decompress((ROOT / "tests/promises/format-1.duckdb.xz").read_bytes()))
    for either in (db, old):
        either.train(["road", "Road"], ["δρόμος", "ΔΡΌΜΟΣ"], model="phrase")
        for kind in ("arpa", "lexicon", "phrase-table"):
            text = " ".join(exported(either, tmp_path, kind))
            assert "δρόμος" in text and "δρόμοσ" not in text


def arpa_of(word, title=""):
    unigrams = f"-3 <unk>\n-99 <s>\n-0.3 </s>\n-0.3 {word}"
    return f"{title}\n\\data\\\nngram 1=4\n\\1-grams:\n{unigrams}\n\\end\\".split("\n")


def test_a_model_s_words_are_read_as_text_is(db, tmp_path):
    db.import_file("arpa", arpa_of("e\u0301&apos;s"))
    assert db.perplexity(["é's", "é&apos;s"]).unknown == 0
    assert any("é&apos;s" in line for line in exported(db, tmp_path, "arpa"))


def test_tables_of_other_kinds_are_refused_by_name(db, tmp_path):
    db.import_file("phrase-table", ["chat ||| cat ||| 1 1 1 1"])
    for kind, lines, message in (
        ("arpa", arpa_of("a", "iARPA"), "IRSTLM's intermediate"),
        ("phrase-table", ["le [X][X] [X] ||| the [X][X] [X] ||| 1 1 1 1"], "hierarchical"),
        ("reordering-table", ["a ||| b ||| .6 .2 .2 .6 .2 .2"], "none of the phrase table's"),
    ):
        with pytest.raises(SmtError, match=message):
            db.import_file(kind, lines)
    (tmp_path / "run-f2e").mkdir()
    db.import_file("lexicon", write(tmp_path / "run-f2e/lex.e2f", ["chat cat 0.9"]))
    assert list(db.sql("select source, direction from t")) == [("chat", "forward")]
