import json
import random
import shlex
from pathlib import Path

import pyarrow as pa
import pytest

import smtdb
from smtdb._jobs.pair import band
from tests.benchmarks import pairing as benchmarks
from tests.pairing import made_up
from tests.support import refusal, run, write

MADE = made_up.groups(0, 150)
SOURCE = made_up.side(MADE, 0)
TARGET = made_up.side(MADE, 1)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(name, lines):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    return str(write(Path(name), lines))


def texts(groups):
    return {(group.source, group.target) for group in groups}


def assert_nearly(found, made, least=0.93):
    wanted = made_up.as_pairs(made)
    assert len(found & wanted) >= least * len(wanted)
    assert len(found - wanted) <= 0.02 * len(wanted)


def test_languages_that_share_no_word_are_paired_from_running_text():
    rng = random.Random(0)
    files = [
        save(name, ["".join(sentence + rng.choice(["\n\n", " ", " "]) for sentence in side)])
        for name, side in (("a.txt", SOURCE), ("b.txt", TARGET))
    ]
    assert_nearly(texts(smtdb.pair(*files)), MADE)


def test_a_missing_section_is_left_alone_and_a_moved_one_is_found():
    translated = MADE[:20] + MADE[110:125] + MADE[20:60] + MADE[80:110] + MADE[125:]
    assert_nearly(texts(smtdb.pair(SOURCE, made_up.side(translated, 1), lines=True)), translated)


@pytest.mark.parametrize("seed", range(4))
def test_every_sentence_is_in_exactly_one_group_even_across_stretches(seed, monkeypatch):
    monkeypatch.setattr(band, "_MOST_NODES", 900)
    monkeypatch.setattr(band, "_BLOCK", 40)
    rng = random.Random(seed)
    source, target = ([line for line in side if rng.random() < 0.93] for side in (SOURCE, TARGET))
    groups = list(smtdb.pair(source, target, lines=True, all_groups=True))
    assert [k for group in groups for k in group.source_sentences] == list(range(len(source)))
    assert sorted(k for group in groups for k in group.target_sentences) == list(range(len(target)))
    for group in groups:
        assert group.target == " ".join(target[k] for k in group.target_sentences)
        assert 0 <= group.confidence <= 1


def test_json_has_the_numbers_of_lines_and_stdout_has_the_sure_pairs():
    files = save("a.txt", ["", *SOURCE]), save("b.txt", [*TARGET, "Lalala lalala pa."])
    result = run("pair", *files, "--lines", "--format", "json")
    groups = list(map(json.loads, result.stdout.splitlines()))
    source, target = MADE[0]
    assert groups[0] == {
        "source_file": "a.txt",
        "target_file": "b.txt",
        "source_sentences": list(range(1, len(source) + 1)),
        "target_sentences": list(range(len(target))),
        "source": " ".join(source),
        "target": " ".join(target),
        "confidence": pytest.approx(1, abs=0.2),
    }
    sure = [one for one in groups if one["source"] and one["target"] and one["confidence"] >= 0.8]
    result = run("pair", *files, "--lines")
    assert result.stdout.splitlines() == [f"{one['source']}\t{one['target']}" for one in sure]
    assert f"{len(sure)} sure pairs" in result.stderr


@pytest.mark.parametrize("size", [8, 150])
def test_texts_that_are_not_translations_give_no_pairs_and_no_file(size):
    files = save("a.txt", SOURCE[:size]), save("b.txt", made_up.side(made_up.groups(1, size), 1))
    with refusal("a.txt and b.txt do not seem to be translations"):
        smtdb.write_paired(*files, lines=True, output="out.tsv")
    assert not Path("out.tsv").exists()


def test_documents_are_matched_by_name_or_by_content_and_strangers_are_named(caplog):
    articles = [made_up.groups(seed, 40) for seed in range(8)]
    names = {
        "en/guide/intro.en.txt": "de/guide/intro.de.md",
        "en/use.txt": "de/use.txt",
        "en/one.txt": "de/two.txt",  # These names mislead.
        "en/two.txt": "de/one.txt",
        "en/x.txt": "de/7.txt",
        "en/y.txt": "de/8.txt",
    }
    for (source, target), article in zip(names.items(), articles, strict=False):
        save(source, [" ".join(made_up.side(article, 0))])
        save(target, [" ".join(made_up.side(article, 1))])
    save("en/stranger.txt", made_up.side(articles[6], 0))
    save("de/stranger.txt", made_up.side(articles[7], 1))
    save("de/empty.txt", [])
    Path("en/logo.png").write_bytes(b"\x89PNG\0\0\0\0")
    groups = list(smtdb.pair("en", "de"))
    assert {group.source_file: group.target_file for group in groups} == names
    assert_nearly(texts(groups), sum(articles[:6], []))
    assert "2 documents with no translation: en/stranger.txt, de/stranger.txt" in caplog.text
    assert "no text: de/empty.txt" in caplog.text and "paired: en/logo.png" in caplog.text


def test_a_folder_may_hold_both_sides_or_lie_within_the_other():
    save("both/a.en.txt", SOURCE)
    save("both/a.pt_BR.txt", TARGET)
    with refusal("given for both sides"):
        smtdb.pair("both", "both")
    assert_nearly(texts(smtdb.pair("both", "both", languages="en,pt-BR")), MADE)
    save("site/a.txt", SOURCE)
    save("site/de/a.txt", TARGET)
    assert_nearly(texts(smtdb.pair("site", "site/de")), MADE)


def test_markup_is_taken_out_and_untranslated_text_is_no_pair():
    kept = "This sentence wasn't translated."
    markdown = "---\ntitle: No\n---\n# Step 1\n\nRun `make 2` on **day 3**. ![Logo](a.png)\n\n"
    page = (
        "<h1>Schritt 1</h1><script>no()</script><p>Am <b>Tag 3</b> <code>make 2</code> starten.</p>"
    )
    save("a.md", [markdown, " ".join(SOURCE), "", kept])
    save("b.html", [page, f"<p>{' '.join(TARGET)}</p><p>This sentence wasn’t translated.</p>"])
    found = texts(smtdb.pair("a.md", "b.html"))
    assert ("Step 1", "Schritt 1") in found
    assert ("Run `make 2` on day 3.", "Am Tag 3 make 2 starten.") in found
    assert kept not in str(found) and "no()" not in str(found)


@pytest.mark.parametrize(
    "ending", ["tsv", "csv", "jsonl", "json", "parquet", "tmx", "po", "tmx.gz"]
)
def test_each_output_loads_with_the_same_pairs(ending, db):
    files = save("book.en", SOURCE), save("book.de", TARGET)
    smtdb.write_paired(*files, output=f"out.{ending}")
    db.load(f"out.{ending}")
    assert set(db.sql("select source, target from sentences")) == texts(smtdb.pair(*files))
    assert ending in ("parquet", "tmx.gz") or "book.en" in Path(f"out.{ending}").read_text("utf-8")


def test_two_outputs_follow_their_names_and_the_page_marks_what_is_not_a_pair():
    lone = "<script>Pa & la ta</script> " + "ra sa " * 20 + "ta."
    files = save("book.en", SOURCE), save("book.de", [*TARGET, lone])
    smtdb.write_paired(*files, lines=True, output=["out.de", "out.en"], html="page.html")
    sides = (Path(name).read_text("utf-8").splitlines() for name in ("out.en", "out.de"))
    assert_nearly(set(zip(*sides, strict=True)), MADE)
    page = Path("page.html").read_text("utf-8")
    assert '<tr class="alone"><td dir="auto"></td><td dir="auto">&lt;script&gt;Pa &amp;' in page


@pytest.mark.parametrize("is_turned", [False, True])
def test_a_database_pairs_what_is_too_short_to_learn_from(db, is_turned):
    pairs = sorted(made_up.as_pairs(made_up.groups(5, 400)))
    db.train([pair[::-1] for pair in pairs] if is_turned else pairs, model="hmm")
    short = [group for group in MADE if len(group[0]) == len(group[1])][:12]
    translated = short[6:9] + short[:3]
    sides = made_up.side(short, 0), made_up.side(translated, 1)
    with refusal("too short to tell"):
        smtdb.pair(*sides, lines=True)
    assert texts(smtdb.pair(*sides, lines=True, database=db.path)) == made_up.as_pairs(translated)


def test_groups_become_a_table():
    table = pa.table(smtdb.pair(SOURCE, TARGET, lines=True))
    assert table.slice(0, 1).to_pylist()[0]["source"] == " ".join(MADE[0][0])


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("a.txt", {"output": "a.txt"}, "an input of this command"),
        ("a.txt", {"output": "out.tmx"}, "--languages en,fr"),
        ("a.txt", {"output": "out.xlsx"}, "cannot write these pairs"),
        ("a.txt", {"database": "none.duckdb"}, "none.duckdb"),
        ("b.txt", {}, "given twice"),
        ("empty.txt", {}, "empty.txt has no text"),
        ("a.po", {}, "paired already"),
        ("latin.txt", {}, "line 2: not valid UTF-8"),
        ("long.txt", {"memory": "512MB"}, "too large for the"),
        ("long.txt", {"memory": "512MB", "lines": True}, "too large for the"),
    ],
)
def test_bad_input_is_refused_with_its_cause(source, options, message):
    save("a.txt", SOURCE)
    save("b.txt", TARGET)
    save("empty.txt", [""])
    save("a.po", ['msgid "a"', 'msgstr "b"'])
    Path("latin.txt").write_bytes(b"One.\nCaf\xe9.\n")
    if source == "long.txt":
        save("long.txt", ["A sentence of some words."] * 400_000)
    with refusal(message):
        smtdb.write_paired(source, "b.txt", **options)


def test_load_gives_a_command_that_pairs_files_of_unequal_length():
    files = save("my book.en", SOURCE), save("my book.de", TARGET[:-1])
    command = run("load", "db", *files).stderr.partition("run: smtdb ")[2]
    assert run(*shlex.split(command)).returncode == 0
    assert run("load", "db", "pairs.tsv").returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "least"), [("yearbook", 0.92), ("magazine", 0.975), ("novels", 0.92)]
)
def test_real_documents_get_the_groups_that_people_gave_them(data, tmp_path, name, least):
    found, gold = zip(*benchmarks.paired_gold(data, tmp_path, name), strict=True)
    numbers = [set(map(benchmarks.numbers_of, groups)) for groups in found]
    assert benchmarks.strict_f1(numbers, gold) >= least


@pytest.mark.slow
def test_real_articles_are_matched_and_paired(data, tmp_path):
    right, covered = benchmarks.judge_articles(
        *benchmarks.paired_news(data, tmp_path, "Chinese", 0)
    )
    assert right >= 0.98 and covered >= 0.9


@pytest.mark.slow
def test_real_texts_that_are_unrelated_do_not_confirm_themselves(data):
    english, chinese = (benchmarks.lines_of(data / f"answers/corpus.{tag}") for tag in ("en", "zh"))
    with refusal("do not seem to be translations"):
        smtdb.pair(english[600:900], chinese[1100:1400], lines=True)
