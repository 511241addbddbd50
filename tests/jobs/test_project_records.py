"""The files that data engineers have: no offset is left stale, and a tree stays a tree."""

import json
import random

import pytest

from smtdb import Database, SmtError
from smtdb._formats.known import trees
from tests.jobs.test_project import ENGLISH, FRENCH, projected
from tests.support import message_of, write

BLACK = {"text": "noir", "answer_start": 8}
MOVED = {"text": "black", "answer_start": 4}


def moved(db, record, target=ENGLISH):
    text = projected(db, json.dumps(record), [target])
    return json.loads(text, object_hook=lambda x: {k: x[k] for k in x if k != "confidence"})


@pytest.mark.parametrize(
    "shape",
    [
        lambda text, start, word: {
            "context": text,
            "answers": [{"text": word, "answer_start": start}],
        },
        lambda text, start, word: {
            "text": text,
            "answers": {"text": [word], "answer_start": [start]},
        },
        lambda text, start, word: {
            "text": text,
            "spans": {"sc": [[start, start + len(word), "A"]]},
        },
        lambda text, start, word: {
            "data": {"text": text},
            "annotations": [{"result": [{"value": {"start": start, "end": start + len(word)}}]}],
        },
    ],
)
def test_a_span_is_moved_at_any_depth(aligned, shape):
    assert moved(aligned, shape(FRENCH, 8, "noir")) == shape(ENGLISH, 4, "black")


def test_a_relation_goes_with_its_spans(aligned):
    span = {"start": 8, "end": 12, "token_start": 2}
    record = {"text": FRENCH, "spans": [span], "relations": [{"head": 2, "head_span": span}]}
    assert moved(aligned, record)["relations"] == [{"head_span": {"start": 4, "end": 9}}]
    lost = moved(aligned, record, "")
    assert lost["relations"] == lost["spans"] == [] and len(lost["unplaced"]) == 2


def test_squad_s_file_takes_a_line_for_each_paragraph(aligned, tmp_path):
    def squad(*paragraphs):
        articles = [{"title": "T", "paragraphs": [one]} for one in paragraphs]
        return {"version": "2", "data": articles}

    def paragraph(text, *answers):
        return {"context": text, "qas": [{"id": "q", "answers": some} for some in answers]}

    source = squad(paragraph(FRENCH, [BLACK], []), paragraph(FRENCH, [BLACK]))
    path = write(tmp_path / "a.json", [json.dumps(source, indent=1)])
    found = json.loads("\n".join(map(str, aligned.project(path, [ENGLISH, ""]))))
    assert found == squad(paragraph(ENGLISH, [MOVED], []), paragraph("") | {"unplaced": [BLACK]})


def test_more_memory_lets_a_larger_squad_file_in(aligned, tmp_path):
    article = {"paragraphs": [{"context": FRENCH, "qas": []}]}
    text = json.dumps({"version": "2", "data": [article] * 200}).replace("}]}", "}]}" + " " * 10**5)
    path = write(tmp_path / "a.json", [text])
    with pytest.raises(SmtError, match="too large"):
        list(Database(aligned.path, memory="512MB").project(path, [ENGLISH] * 200))
    assert len(list(Database(aligned.path, memory="1GB").project(path, [ENGLISH] * 200))) == 200


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        (["O", "B-A", "I-A", "B-V"], ["O", "B-A", "I-A", "B-V"]),
        (["O", "B-A", "B-C", "O"], ["O", "B-C", "B-A", "O"]),
        ([0, 1, 3, 0], [0, 3, 1, 0]),
        ([0, 5, 6, 1], [0, 5, 6, 1]),
    ],
)
def test_tokens_keep_their_tags(aligned, tags, expected):
    record = {"tokens": "Le chat noir dort".split(), "ner_tags": tags, "pos_tags": [7, 8, 9, 4]}
    assert moved(aligned, record, "The black cat sleeps") == {
        "tokens": "The black cat sleeps".split(),
        "ner_tags": expected,
        "pos_tags": [7, 9, 8, 4],
    }


@pytest.mark.parametrize(
    ("record", "words"),
    [
        ({"text": "😀 le chat", "spans": [{"start": 3, "end": 5, "text": "le"}]}, "UTF-16"),
        ({"text": "le chat", "answers": [{"text": "chat", "answer_start": 2}]}, "says 'chat'"),
        ({"tokens": ["le", "chat"], "ner_tags": [0, 4]}, "Give their names"),
        ({"text": "le", "tokens": ["le"], "tags": ["O"], "spans": [[0, 2]]}, "both"),
    ],
)
def test_offsets_that_cannot_be_trusted_are_refused(aligned, record, words):
    assert words in message_of(moved, aligned, record)


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("Le\tO\nchat\tX-B\nnoir\tX-I\ndort\tY-B", "The\tO\nblack\tX-B\ncat\tX-I\nsleeps\tY-B\n"),
        (
            "#\ta.org\t[2009]\n# newpar\n1\tLe\tO\n2\tchat\tB-X\n3\tnoir\tO\n4\tdort\tO",
            "#\ta.org\t[2009]\n# newpar\n1\tThe\tO\n2\tblack\tO\n3\tcat\tB-X\n4\tsleeps\tO\n",
        ),
        (
            "# global.columns = ID FORM HEAD DEPREL\n"
            "1\tLe\t2\tdet\n2\tchat\t4\tnsubj:x\n3\tnoir\t2\tamod\n4\tdort\t0\troot",
            "# global.columns = ID FORM HEAD DEPREL\n"
            "1\tThe\t3\tdet\n2\tblack\t3\tamod\n3\tcat\t4\tnsubj\n4\tsleeps\t0\troot\n",
        ),
    ],
)
def test_other_columns(aligned, source, target):
    assert projected(aligned, source, ["The black cat sleeps"], format="conll") == target


@pytest.mark.parametrize("seed", range(50))
def test_any_links_and_any_heads_give_one_tree(seed):
    rng = random.Random(seed)
    source = {"HEAD": [str(rng.randrange(8)) for _ in range(6)], "DEPREL": ["root", *["obj"] * 5]}
    words = rng.choices(["a", "b", ","], k=7)
    found = trees.projected(source, words, [rng.randrange(-1, 6) for _ in words])
    heads = list(map(int, found["HEAD"]))
    assert [head == 0 for head in heads] == [name == "root" for name in found["DEPREL"]]
    assert heads.count(0) == 1
    for word in range(1, 8):
        for _ in words:
            word = word and heads[word - 1]
        assert word == 0


def test_what_is_beside_verses_stays_and_a_bridge_takes_its_lines(aligned):
    start = "\\id XXA\n\\tr \\tc1 La table\n\\c 1\n\\p\n\\v 1-2 "
    sidebar = "\n\\esb\n\\p Le jardin\n\\esbe\n\\p\n\\v 3 "
    book = f"{start}Le chat dort.{sidebar}Le chien dort."
    found = projected(aligned, book, ["The cat sleeps.", "<range>", "The dog sleeps."])
    assert found == f"{start}The cat sleeps.{sidebar}The dog sleeps."
