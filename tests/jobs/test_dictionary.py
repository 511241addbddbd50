import csv
import gzip
import json
import random
from collections import Counter
from xml.etree import ElementTree

import pytest

from smtdb import Database, SmtError
from tests.support import run, t_of

TERMS = {
    "password": "mot de passe",
    "credit card": "carte de crédit",
    "Paris": "Paris",
    "=R&D": "=R&D",
    **{f"thing{k}": f"chose{k}" for k in range(60)},
}


@pytest.fixture(scope="module")
def corpus():
    rng = random.Random(0)
    pairs = [("Rare!", "Insolite !")]
    for _ in range(400):
        terms = rng.sample(sorted(TERMS), 3)
        sides = " of ".join(terms), " de ".join(map(TERMS.get, terms))
        pairs.append(tuple(f"{x[0].upper()}{x[1:]} {len(terms[0])}, <b>ok</b>." for x in sides))
    return pairs


@pytest.fixture(scope="module")
def termed(tmp_path_factory, corpus):
    with Database(tmp_path_factory.mktemp("terms") / "db") as db:
        db.train(*zip(*corpus, strict=True), model="hmm", languages="en,fr")
        yield db


def exported(db, path, kind="dictionary", **options):
    db.export(kind, path, **options)
    with (gzip.open if kind == "bicleaner" else open)(path, "rt", newline="") as file:
        return list(csv.DictReader(file)) if path.suffix == ".csv" else file.read().splitlines()


def test_it_has_whole_terms_as_they_are_usually_written(termed, corpus, tmp_path):
    rows = exported(termed, tmp_path / "a.csv", examples=2)
    expected = {k.lstrip("="): v.lstrip("=") for k, v in TERMS.items()} | {"of": "de", "ok": "ok"}
    expected |= {"credit": "crédit", "card": "carte"}
    found = {(row["source"], row["target"]) for row in rows if " of " not in row["source"]}
    assert found == set(expected.items()) and len(rows) <= len(found) + 1
    (row,) = (row for row in rows if row["source"] == "thing7")
    count = Counter(" ".join(f for f, _ in corpus).lower().split())["thing7"]
    assert (int(row["count"]), float(row["p"])) == (count, 1)
    assert float(row["score"]) == pytest.approx(count / (count + 1.96**2), abs=1e-3)
    examples = {(row[f"source_example_{k}"], row[f"target_example_{k}"]) for k in (1, 2)}
    assert len(examples) == 2 and examples < set(corpus) and all("hing7 " in f for f, _ in examples)


def test_one_occurrence_is_left_out_or_scores_low(termed, tmp_path):
    rows = exported(termed, tmp_path / "a.csv", min_count=1, direction="forward")
    (rare,) = (row for row in rows if row["target"] == "Insolite")
    assert float(rare["score"]) < 0.25 < float(rows[0]["score"]) and rows[0]["target"] == "carte"


def test_tbx_and_the_page_keep_text_as_text(termed, tmp_path):
    termed.export("dictionary", tmp_path / "a.tbx", examples=1)
    concepts = [
        {
            language.get("{http://www.w3.org/XML/1998/namespace}lang"): language.findtext(
                "tig/term"
            )
            for language in entry.iter("langSet")
        }
        for entry in ElementTree.parse(tmp_path / "a.tbx").iter("termEntry")
    ]
    assert {"en": "R&D", "fr": "R&D"} in concepts and {
        "en": "password",
        "fr": "mot de passe",
    } in concepts
    page = "".join(exported(termed, tmp_path / "a.html"))
    assert (
        "<mark>thing7</mark>" in page.lower() and "&lt;b&gt;" in page and page.count("<script") == 1
    )


def test_other_tools_get_their_own_forms(termed, tmp_path):
    t = t_of(termed, "hmm", "reverse")
    for kind in ("shortlist", "bicleaner"):
        rows = [line.split(" ") for line in exported(termed, tmp_path / "a", kind)]
        assert ["chose7", "thing7"] in [row[:2] for row in rows]
        assert any(row[1] == "NULL" for row in rows) == (kind == "bicleaner")
        for target, source, p in rows:
            assert float(p) == pytest.approx(
                t[None if source == "NULL" else source, target], rel=1e-4
            )
    priors = {
        tuple(x.split("\t")[:3]): float(x.split("\t")[3])
        for x in exported(termed, tmp_path / "a", "priors")
    }
    assert priors["LEX", "ok", "ok"] == pytest.approx(400, abs=2)
    assert run("align", termed.path, "--format", "tsv").stdout.startswith(
        "Rare!\tInsolite !\t0-0 0-1\n"
    )


def test_lookup_takes_wildcards(termed, caplog):
    assert [(entry["side"], entry["word"]) for entry in termed.lookup("PASS*")] in (
        [("source", "password"), ("target", "passe")],
        [("target", "passe"), ("source", "password")],
    )
    assert len(termed.lookup("thing1?")) == 10 and json.dumps(termed.lookup("*"))
    assert "the commonest 12 of" in caplog.text
    with pytest.raises(SmtError, match="neither"):
        termed.lookup("thing_*")
