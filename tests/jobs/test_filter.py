import csv
import io
import json
import random
from collections import Counter
from xml.etree import ElementTree

import duckdb
import polib
import pytest
from typer.testing import CliRunner

from smtdb import Database, SmtError
from smtdb._cli import app
from tests.benchmarks import jobs
from tests.benchmarks.gold import xlwa
from tests.benchmarks.harness import Lab
from tests.support import demo_sides, run, write

FRENCH, ENGLISH = demo_sides()
GOOD = list(zip(FRENCH[:3], ENGLISH[:3], strict=True))
LONG = "Le chat noir dort dans le jardin.", "The black cat sleeps in the garden."
BAD = {
    "empty": (LONG[0], ""),
    "too-long": (LONG[0], " ".join(ENGLISH * 2)),
    "copy": (LONG[0], LONG[0]),
    "swapped": LONG[::-1],
    "wrong-language": (LONG[0], "Die schwarze Katze schläft heute lange im Garten."),
    "misaligned": (LONG[0], "My sister reads a book with her friends."),
    "cut-or-padded": (LONG[0], f"{LONG[1]} The children are sleeping."),
    "numbers": ("Le chat noir dort dans le jardin 12.", "The black cat sleeps in the garden 21."),
    "placeholders": (
        "Le chat noir %s dort dans le jardin.",
        "The black cat %d sleeps in the garden.",
    ),
    "repeat": (GOOD[0][0].upper(), GOOD[0][1] + " "),
}
MIXED = [GOOD[0], BAD["copy"], GOOD[1], BAD["numbers"], GOOD[2]]


def filtered(db, *arguments):
    result = CliRunner().invoke(
        app, ["filter", str(db.path), *map(str, arguments)], catch_exceptions=False
    )
    return result.stdout


def test_each_fault_gets_its_reason(aligned):
    found = list(aligned.filter(*zip(*GOOD, *BAD.values(), strict=True)))
    assert [verdict.reasons for verdict in found] == [()] * 3 + [(reason,) for reason in BAD]
    assert all(verdict.keep == (verdict.quality >= 0) == (not verdict.reasons) for verdict in found)


@pytest.mark.parametrize(
    ("source", "target", "differ"),
    [
        ("4 808,45", "4,808.45", False),
        ("١٢", "12", False),
        ("à 17 h 05", "at 5:05", False),
        ("2", "two", False),
        ("%2$s, %1$d", "%d, %s", False),
        ("<a title='é'>x</a>", "<a title='e'>x</a>", False),
        ("1998", "1989", True),
        ("47", "", True),
        ("{name}", "{nom}", True),
        ("<b>x</b>", "x", True),
    ],
)
def test_numbers_and_placeholders_may_be_written_differently(aligned, source, target, differ):
    (found,) = aligned.filter([f"{LONG[0]} {source}"], [f"{LONG[1]} {target}"])
    assert bool({"numbers", "placeholders"} & set(found.reasons)) == differ


@pytest.mark.parametrize("share", [0, 0.31, 0.9, 1])
def test_a_share_keeps_the_best_however_the_text_is_cut_up(aligned, monkeypatch, share):
    pairs = random.Random(0).choices([*zip(FRENCH, ENGLISH, strict=True), *MIXED], k=200)
    whole = list(aligned.filter(*zip(*pairs, strict=True), keep=share))
    sound = [verdict for verdict in whole if verdict.quality >= 0]
    best = sorted(sound, key=lambda verdict: -verdict.quality)[: round(200 * share)]
    assert {verdict.line for verdict in whole if verdict.keep} == {verdict.line for verdict in best}
    assert all(verdict.keep or verdict.reasons for verdict in whole)
    assert sum("repeat" in verdict.reasons for verdict in whole) == 200 - len(set(pairs))
    monkeypatch.setattr("smtdb._jobs.check.running.BATCH", 4000)
    assert list(aligned.filter(*zip(*pairs, strict=True), keep=share)) == whole


def test_no_share_brings_back_a_pair_with_a_fault(aligned):
    assert [verdict.keep for verdict in aligned.filter(MIXED, keep=1)] == [True, False] * 2 + [True]


def test_a_near_repeat_differs_in_its_numbers_or_its_signs(aligned):
    numbered = [(f"{LONG[0]} ({k})", f"{LONG[1]} ({k})") for k in (31, 32)]
    wrong = f"{LONG[0]} (30)", f"{LONG[1]} (40)"
    reasons = [verdict.reasons for verdict in aligned.filter([wrong, *numbered])]
    assert reasons == [("numbers",), (), ("near-repeat",)]


def test_a_test_set_of_either_language_or_of_pairs_is_excluded(aligned, tmp_path):
    french = write(tmp_path / "test.fr", [GOOD[0][0].upper().rstrip(".")])
    pairs = write(tmp_path / "test.tsv", [f"Autre chose.\t{GOOD[2][1]}"])
    found = [verdict.reasons for verdict in aligned.filter(GOOD, exclude=[french, pairs])]
    assert found == [("excluded",), (), ("excluded",)]


def test_columns_keep_their_header_their_quoting_and_their_other_cells(aligned, tmp_path):
    rows = [
        ["id", "source", "target", "note"],
        *([str(k), *x, 'two\n"lines"; é'] for k, x in enumerate(MIXED)),
    ]
    with (tmp_path / "in.csv").open("w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter=";").writerows(rows)
    kept = filtered(aligned, tmp_path / "in.csv", "--rejected", tmp_path / "rest")
    assert list(csv.reader(io.StringIO(kept), delimiter=";")) == [rows[0], *rows[1::2]]
    rest = list(csv.reader(io.StringIO((tmp_path / "rest").read_text()), delimiter=";"))
    assert rest == [[*rows[0], "reasons"], [*rows[2], "copy"], [*rows[4], "numbers"]]


def test_json_lines_and_parquet_keep_their_fields(aligned, tmp_path):
    records = [{"src": f, "tgt": e, "n": k} for k, (f, e) in enumerate(MIXED)]
    path = write(tmp_path / "in.jsonl", map(json.dumps, records))
    duckdb.connect().execute(f"copy (from '{path}') to '{tmp_path}/in.parquet'")
    for name in (path, tmp_path / "in.parquet"):
        kept = filtered(aligned, name, "--rejected", tmp_path / "rest")
        assert list(map(json.loads, kept.splitlines())) == records[::2]
        assert json.loads((tmp_path / "rest").read_text().splitlines()[0]) == records[1] | {
            "reasons": ["copy"]
        }


def test_a_memory_and_a_catalogue_stay_whole(aligned, tmp_path):
    units = (
        f'<tu tuid="{k}"><tuv xml:lang="fr"><seg>{f}</seg></tuv>'
        f'<tuv xml:lang="en"><seg>{e}</seg></tuv></tu>'
        for k, (f, e) in enumerate(MIXED)
    )
    head = '<?xml version="1.0" encoding="UTF-16"?><tmx><header srclang="fr"/><body><!-- <tu/> -->'
    (tmp_path / "in.tmx").write_text(f"{head}{''.join(units)}</body></tmx>", "utf-16")
    filtered(aligned, tmp_path / "in.tmx", "-o", tmp_path / "kept", "--rejected", tmp_path / "rest")
    ids = (
        [tu.get("tuid") for tu in ElementTree.parse(tmp_path / x).iter("tu")]
        for x in ("kept", "rest")
    )
    assert list(ids) == [["0", "2", "4"], ["1", "3"]]

    catalogue = polib.POFile(wrapwidth=20)
    catalogue.metadata = {"Language": "en", "Content-Type": "text/plain; charset=UTF-8"}
    catalogue.extend(
        polib.POEntry(msgid=f, msgstr=e, comment=f"about {k}") for k, (f, e) in enumerate(MIXED)
    )
    catalogue.insert(2, polib.POEntry(msgid="untranslated", comment="to do"))
    catalogue.save(tmp_path / "in.po")
    kept = polib.pofile(filtered(aligned, tmp_path / "in.po"))
    assert [entry.comment for entry in kept] == ["about 0", "to do", "about 2", "about 4"]
    assert kept.metadata["Language"] == "en" and kept[2].msgstr == GOOD[1][1]


def test_parallel_files_stay_parallel_and_are_never_overwritten(aligned, tmp_path):
    files = [
        write(tmp_path / name, side)
        for name, side in zip("fe", zip(*MIXED, strict=True), strict=True)
    ]
    assert filtered(aligned, *files).splitlines() == list(map("\t".join, GOOD))
    filtered(aligned, *files, "-o", tmp_path / "1", "-o", tmp_path / "2")
    assert [(tmp_path / x).read_text().splitlines() for x in "12"] == [FRENCH[:3], ENGLISH[:3]]
    with pytest.raises(SmtError, match="would be overwritten"):
        filtered(aligned, *files, "--rejected", files[1])


def test_the_command_reads_a_pipe_sums_up_and_draws(aligned, tmp_path):
    lines = [f"{f}\t{e}\t<script>" for f, e in [*MIXED, ("<script>x</script> a b", "a b")]]
    result = run("filter", aligned.path, "-", "--html", tmp_path / "page", stdin="\n".join(lines))
    assert (
        result.stdout.splitlines() == lines[:5:2]
        and "kept 3 of 6 pairs; dropped 1 copy" in result.stderr
    )
    page = (tmp_path / "page").read_text()
    assert "<script" not in page and "Kept 3 of 6" in page and page.count("<rect") > 2
    first = json.loads(filtered(aligned, "--format", "json").splitlines()[0])
    assert first["keep"] is True and first["reasons"] == [] and first["quality"] > 0


def test_opusfilter_s_class_agrees(aligned):
    pytest.importorskip("opusfilter")
    from smtdb.opusfilter import SmtdbFilter

    step = SmtdbFilter(aligned.path.name, workdir=str(aligned.path.parent))
    assert list(step.filter(iter(MIXED))) == GOOD and list(step.filterfalse(MIXED)) == MIXED[1::2]
    assert list(step.score(MIXED)) == [x.quality for x in aligned.filter(*zip(*MIXED, strict=True))]


def test_real_noise_of_every_kind_is_dropped(data, tmp_path):
    source, target, kinds = zip(*jobs.noisy(Lab(data, tmp_path, None)), strict=True)
    db = Database(tmp_path / "db")
    db.train(source, target, model="hmm")
    dropped = Counter(
        kind for kind, verdict in zip(kinds, db.filter(), strict=True) if not verdict.keep
    )
    assert dropped["clean"] < 0.03 * 23_200 and min(dropped[x] for x in jobs.NOISE) > 0.85 * 725


@pytest.mark.parametrize("language", ["es", "ru"])
def test_a_small_clean_corpus_is_left_nearly_whole(data, db, language):
    corpus = xlwa(Lab(data, None, None), language)
    db.train(*zip(*corpus.text, strict=True), model="hmm", tokenized=True)
    dropped = [not verdict.keep for verdict in db.filter()]
    assert sum(dropped) < 0.04 * len(dropped) and sum(dropped[-100:]) < 10


def test_a_model_that_has_learnt_nothing_calls_no_pair_misaligned(db, caplog):
    source, target = (
        [f"{x}{k}a {x}{k}b {x}{k}c" for k in "abcdefghijklmnopqrst"] for x in ("foo", "έ")
    )
    db.train(
        source,
        [line.translate({97 + k: 0x430 + k for k in range(26)}) for line in target[::-1]],
        model="hmm",
    )
    assert (
        not any("misaligned" in verdict.reasons for verdict in db.filter())
        and "hardly tell" in caplog.text
    )
