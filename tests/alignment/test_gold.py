import csv
import json
import random

import openpyxl
import pytest

from smtdb import Database, evaluate_alignment
from smtdb._models.classifier import study
from tests.support import contents, cut_small, links_of, refusal, run, t_of, write


def glossed(seed, count):
    """Source, target and links. The gold links join the target's articles to their nouns."""
    rng = random.Random(seed)
    rows = []
    for _ in range(count):
        meaning = rng.sample(range(40), rng.randint(3, 7))
        target = []
        links = []
        for i, k in enumerate(meaning):
            for word in [rng.choice(["the", "a"])] * (k % 2 and rng.random() < 0.7) + [f"e{k}"]:
                links.append(f"{i}-{len(target)}")
                target.append(word)
        rows.append((" ".join(f"wo{k}rd" for k in meaning), " ".join(target), " ".join(links)))
    return rows


ROWS = glossed(0, 200)
SOURCE, TARGET, LINKS = map(list, zip(*ROWS, strict=True))
QUICK = {"model": "hmm", "iterations": {"ibm1": 1, "hmm": 1}}


def lines(rows):
    return ["\t".join(row) for row in rows]


def error(db, rows):
    source, target, links = zip(*rows, strict=True)
    return evaluate_alignment(map(str, db.align(source, target)), links).aer


def facts(db):
    return db.info()["models"][0]["facts"]


def stored(db):
    return list(db.sql("select source, target, links from gold order by pair"))


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    with Database(tmp_path_factory.mktemp("plain") / "db") as db:
        db.train(SOURCE, TARGET, model="hmm")
        yield db


@pytest.fixture(scope="module")
def taught(tmp_path_factory):
    """Half of its gold pairs are in its corpus."""
    with Database(tmp_path_factory.mktemp("taught") / "db") as db:
        db.train(SOURCE, TARGET, model="hmm", gold=lines(ROWS[:15] + glossed(1, 15)))
        yield db


def copy_of(db, tmp_path, **options):
    (tmp_path / "copy").write_bytes(db.path.read_bytes())
    return Database(tmp_path / "copy", **options)


def test_a_convention_is_learnt_for_the_corpus_and_for_new_text(plain, taught):
    for rows in (ROWS[15:], glossed(2, 100)):
        assert error(plain, rows) > 0.1 and error(taught, rows) < 0.02
    found = facts(taught)
    assert found["error_plain"] > 0.1 and found["error_gold"] < 0.03 and found["gold_pairs"] == 30
    habits = dict(taught.sql("select word, with_next from word_habits where side = 'target'"))
    assert habits["the"] > 1 > 0 > habits["e1"]
    assert taught.info()["pairs"] == len(links_of(taught)) == 200


def test_phrases_follow_the_convention(plain, taught, tmp_path):
    strays = []
    for db in (plain, taught):
        with copy_of(db, tmp_path) as copied:
            copied.train(model="phrase")
            strays += copied.sql("select count(*) from phrases where target like '% the'")
    assert strays[1][0] < strays[0][0] / 10


def test_gold_is_returned_as_given_whatever_the_options(db, tmp_path):
    source = ['Voilà l\'homme, <b class="x y">ici</b> !', "我 喜欢 猫", "a b", "c d"]
    target = ['Here\'s the man, <b class="x y">here</b>!', "I like cats", "x y", "z w"]
    links = ["0-5 1-1 1-2 3-0", "0-0 1-1 2-2", "", "0-1 1?0"]
    loaded = [source[0].replace(" !", "\xa0 !"), "我喜欢猫", *source[2:]]
    db.train(loaded, target, gold=lines(zip(source, target, links, strict=True)), **QUICK)
    expected = [*links[:3], "0-1"]
    for options in ({}, {"links": "viterbi"}, {"direction": "reverse", "threshold": 1}):
        assert list(map(str, db.align(**options))) == expected
    assert list(map(str, db.align(source, target))) == expected
    assert str(list(db.align(positions="tokens"))[1]) == links[1]
    db.export("alignments", tmp_path / "out")
    assert (tmp_path / "out").read_text().splitlines() == expected
    assert list(db.sql("from gold_links where pair = 4 order by all")) == [
        (4, 0, 1, "c", "w", True),
        (4, 1, 0, "d", "z", False),
    ]


def test_one_pair_from_outside_teaches_its_words(db):
    db.train(SOURCE, TARGET, gold=["uno dos\tfish bird\t0-1 1-0"], model="hmm")
    assert t_of(db, "hmm")["uno", "bird"] > 0.9 and not facts(db)["trust"]
    assert str(next(db.align(["wo2rd uno dos"], ["e2 fish bird"]))) == "0-0 1-2 2-1"


def test_gold_is_kept_replaced_and_removed(plain, taught, tmp_path, caplog):
    db = copy_of(taught, tmp_path)
    db.train(model="hmm", gold=lines(glossed(1, 15) + ROWS[:15]))
    db.train(model="hmm")
    assert contents(db) == contents(taught)
    files = [
        write(tmp_path / "one", lines(ROWS[:2])),
        write(tmp_path / "two", [lines(ROWS)[1][:-4]]),
    ]
    db.train(model="hmm", gold=files)
    assert stored(db) == [ROWS[0], (*ROWS[1][:2], LINKS[1][:-4])]
    assert (
        "28 gold pairs from files before" in caplog.text
        and "1 gold pair given twice" in caplog.text
    )
    db.train(model="hmm", no_gold=True)
    assert not stored(db) and t_of(db, "hmm") == t_of(plain, "hmm")
    assert list(db.align()) == list(plain.align())


def test_an_update_keeps_what_was_learnt(taught, tmp_path):
    db = copy_of(taught, tmp_path)
    (source, target, _) = zip(*glossed(3, 20), strict=True)
    db.train(source, target, model="hmm", update=True)
    assert facts(db)["updated_pairs"] == 20 and error(db, glossed(3, 20)) < 0.02


def test_results_do_not_depend_on_threads(tmp_path, monkeypatch):
    def links(threads):
        db = Database(tmp_path / str(threads), threads=threads)
        db.train(SOURCE, TARGET, model="hmm", gold=lines(ROWS[:15] + glossed(1, 15)))
        return list(db.align())

    cut_small(monkeypatch.setattr)  # With one shard, a second thread would have no work.
    assert links(1) == links(2)


def test_gold_that_the_classifier_has_no_room_for_still_counts(db, monkeypatch):
    monkeypatch.setattr(study, "MOST_CELLS", 3000)
    gold = [f"x{k} y{k}\tp{k} q{k}\t0-1 1-0" for k in range(20)]
    db.train(SOURCE, TARGET, gold=lines(ROWS[:60]) + gold, model="hmm")
    t = t_of(db, "hmm")
    assert facts(db)["fitted_pairs"] == 10 and all(t[f"x{k}", f"q{k}"] > 0.6 for k in range(20))


def test_random_links_teach_nothing(plain, tmp_path, caplog):
    rng = random.Random(0)
    db = copy_of(plain, tmp_path)
    noise = [f"{rng.randrange(3)}-{rng.randrange(len(e.split()))}" for e in TARGET[:40]]
    db.train(model="hmm", gold=noise)
    assert "learns nothing" in caplog.text and links_of(db) == noise + links_of(plain)[40:]


def test_gold_that_says_nothing_new_leaves_the_classifier_out(plain, tmp_path):
    db = copy_of(plain, tmp_path)
    db.train(model="hmm", gold=links_of(plain)[:20])
    assert facts(db)["error_plain"] == facts(db)["trust"] == 0
    assert not list(db.sql("from link_classifier"))


def test_every_form_of_a_gold_file_reads_alike(taught, tmp_path, monkeypatch):
    monkeypatch.setattr("smtdb._pipeline.building.build", lambda *_: None)
    rows = ROWS[:6]
    db = copy_of(taught, tmp_path)

    def changed(form):
        return [
            " ".join(form(*map(int, x.split("-"))) for x in links.split()) for links in LINKS[:6]
        ]

    turned = changed(lambda i, j: f"{j}-{i}")
    from_one = changed(lambda i, j: f"{i + 1}-{j + 1}")
    with (tmp_path / "a.csv").open("w", encoding="utf-8-sig", newline="") as file:
        header = ["id", "Source", "Target", "Links"]
        csv.writer(file, delimiter=";").writerows([header, *([7, *row] for row in rows)])
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    numbered = [
        f"{k} {x.replace('-', ' ')} S" for k, links in enumerate(from_one, 1) for x in links.split()
    ]
    for gold, options in (
        (tmp_path / "a.csv", {}),
        (tmp_path / "a.xlsx", {}),
        ([json.dumps({"src": f, "tgt": e, "links": links}) for f, e, links in rows], {}),
        ([" ||| ".join(row) for row in rows], {}),
        (lines(zip(TARGET, SOURCE, turned, strict=False)), {}),
        (lines(zip(TARGET, SOURCE, turned, strict=False)), {"swap": True}),
        (lines(zip(SOURCE, TARGET, turned, strict=False)), {"swap": True}),
        (["Our corrections\t\t", "", *lines(rows)], {}),
        (["Words\tGlosses\tWhich goes where", *lines(rows)], {}),
        (from_one, {"one_based": True}),
        (numbered, {}),
    ):
        db.train(model="hmm", no_gold=True)
        db.train(model="hmm", gold=gold, **options)
        assert stored(db) == rows
    assert db.info()["models"][0]["older_than"] == "the gold links"


@pytest.mark.parametrize(
    ("gold", "options", "message"),
    [
        (
            ["a b\tx\t0-0", "a\tx y\t1-0"],
            {},
            "line 2: the link from source word 1 .* the 1 source word",
        ),
        (["a\tx\t0-0", "b\ty\t0-0", "a b\tx y\t0-0 1:1"], {}, "line 3: '1:1' is not a link"),
        (["a\tx", "b\ty"], {}, "no columns of links"),
        ([""] * 200 + ["0-0"], {}, "pair 201, which the database lacks"),
        ([], {}, "has no links"),
        (["0-0"], {"independent": True}, "--agree"),
        (["0-0"], {"no_gold": True}, "opposite"),
        (["0-0"], {"model": "ibm2"}, "no use for --gold"),
    ],
)
def test_bad_gold_is_refused_and_the_old_is_kept(taught, tmp_path, gold, options, message):
    db = copy_of(taught, tmp_path)
    with refusal(message):
        db.train(gold=gold, **{"model": "hmm"} | options)
    assert contents(db) == contents(taught)


def test_review_writes_what_gold_reads(db, tmp_path):
    source = [*SOURCE[:30], *['"Oui",\tdit-il'] * 3, ""]
    db.train(source, [*TARGET[:30], *['"Yes," he said'] * 3, "x"], gold=LINKS[:4], **QUICK)
    result = run("align", db.path, "--review", 50)
    chosen = write(tmp_path / "review.tsv", result.stdout.splitlines())
    before = links_of(db)
    assert len(result.stdout.splitlines()) == 27 and SOURCE[0] not in result.stdout
    numbers = [pair.line for pair in db.align(review=50)]
    assert sorted(numbers) == list(range(5, 32))
    assert [line.split("\t")[2] for line in result.stdout.splitlines()] == [
        before[k - 1] for k in numbers
    ]
    assert run("train", db.path, "--model", "hmm", "--gold", chosen).returncode == 0
    assert len(stored(db)) == 27 and links_of(db)[4:] == before[4:]


def test_spanish_gains_and_its_confidences_are_calibrated(data, db):
    train, dev = ((data / f"xlwa/es/{x}.tsv").read_text().splitlines() for x in ("train", "dev"))
    db.train(train + dev, model="hmm", source_column="1", target_column="2", tokenized=True)
    held_out = [line.split("\t") for line in dev[50:]]
    before = error(db, held_out)
    db.train(model="hmm", gold=dev[:50])
    assert error(db, held_out) < before - 0.025
    source, target, gold = zip(*held_out, strict=True)
    bins = [[], [], []]
    for pair, gold_links in zip(db.align(source, target, threshold=0.1), gold, strict=True):
        for (i, j), p in zip(pair.links, pair.confidences, strict=True):
            bins[int(2.99 * p)].append(p - (f"{i}-{j}" in gold_links.split()))
    assert all(abs(sum(errors) / len(errors)) < 0.12 for errors in bins)


def test_estonian_gains_on_text_that_the_model_has_not_seen(data, db):
    train, dev = ((data / f"xlwa/et/{x}.tsv").read_text().splitlines() for x in ("train", "dev"))
    db.train(train, model="hmm", source_column="1", target_column="2", tokenized=True)
    before = error(db, held_out := [line.split("\t") for line in dev[1::2]])
    db.train(model="hmm", gold=dev[::2])
    assert error(db, held_out) < before - 0.01
