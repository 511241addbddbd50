import importlib.util
import shutil
import string

import numpy as np
import pytest

from smtdb import Database, SmtError, evaluate_alignment
from smtdb._aligning.encoder import cosines as comparing
from smtdb._aligning.encoder import loading
from smtdb._corpus.tokens import locate
from smtdb._models.classifier import teaching
from tests.support import demo_sides, links_of, refusal

QUICK = {"model": "hmm", "iterations": {"ibm1": 1, "hmm": 1}}
VIEWED = teaching._viewed


def test_without_the_extra_one_message_says_what_to_install(db, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(SmtError, match=r"pip install 'smtdb\[encoder\]'"):
        db.train(["a"], ["x"], model="hmm", encoder="some/model")
    assert not db.path.exists()


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    """A BERT with random weights, which knows the letters a to z and has room for 32 pieces."""
    transformers = pytest.importorskip("transformers")
    folder = tmp_path_factory.mktemp("tiny")
    letters = [*string.ascii_lowercase, *(f"##{c}" for c in string.ascii_lowercase)]
    (folder / "vocab.txt").write_text(
        "\n".join(["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *letters])
    )
    transformers.set_seed(0)
    sizes = {"hidden_size": 64, "intermediate_size": 64, "max_position_embeddings": 32}
    config = transformers.BertConfig(
        vocab_size=57, num_hidden_layers=3, num_attention_heads=2, initializer_range=0.1, **sizes
    )
    transformers.BertModel(config).save_pretrained(folder)
    return folder


def cosines(name, lines):
    tokens = [locate(line.split(), line) for line in lines]
    encoded = list(loading.encoder_of(loading.EncoderName(str(name), None), 0.58).encoded(lines, 1))
    return [
        comparing.cosines(encoded[k], tokens[k], encoded[k + 1], tokens[k + 1])
        for k in range(0, len(lines), 2)
    ]


def test_batches_in_8_bits_agree_with_single_sentences_in_floats(tiny):
    import torch
    import transformers

    model, cutter = (
        x.from_pretrained(tiny) for x in (transformers.AutoModel, transformers.AutoTokenizer)
    )

    def words(line):
        cut = cutter(line, return_tensors="pt")
        pieces = model(**cut, output_hidden_states=True).hidden_states[2][0, 1:-1].detach()
        return (pieces - pieces.mean(0)).split([len(word) for word in line.split()])

    def cosine(f, e):
        return float(torch.cosine_similarity(f, e, 0))

    lines = ["the cat sleeps", "le chat dort bien", "a dog", "un tres grand chien noir"]
    for found, source, target in zip(cosines(tiny, lines), lines[::2], lines[1::2], strict=True):
        expected = [
            [
                (max(cosine(a, b) for a in f for b in e) + cosine(f.mean(0), e.mean(0))) / 2
                for e in words(target)
            ]
            for f in words(source)
        ]
        assert found == pytest.approx(np.array(expected), abs=0.03)


def test_long_lines_are_read_to_their_end_and_unknown_letters_are_not(tiny):
    line = " ".join(f"{a}{b}" for a in "abcdefgh" for b in "stuvwxyz")
    long, unknown = cosines(tiny, [line, line, "ab ᏣᎳᎩ \u200b cd", "ᏣᎳᎩ ab"])
    assert list(long.argmax(1)) == list(range(64))
    assert np.argwhere(~np.isnan(unknown)).tolist() == [[0, 1], [3, 1]]


def test_a_script_that_it_cannot_read_is_aligned_by_the_hmm(tiny, db):
    cherokee = {ord(c): 0x13A0 + k for k, c in enumerate(string.ascii_lowercase)}
    french, english = demo_sides()
    french = [
        " ".join(w for w in x.lower().split() if w.isalpha()).translate(cherokee) for x in french
    ]
    db.train(french, english, **QUICK)
    before = list(map(str, db.align(threshold=0.45)))
    db.train(encoder=tiny, **QUICK)
    assert evaluate_alignment(links_of(db), before).aer < 0.01


def test_the_encoder_is_kept_until_it_is_removed_and_is_never_fetched_unasked(
    tiny, db, tmp_path, monkeypatch
):
    shutil.copytree(tiny, tmp_path / "own")
    db.train(*demo_sides(), **QUICK)
    plain = links_of(db)
    with monkeypatch.context() as patch:
        patch.chdir(tmp_path)
        db.train(encoder="own", **QUICK)
    db.train(model="phrase")
    assert links_of(db) != plain
    shutil.rmtree(tmp_path / "own")
    loading._loaded.clear()
    with refusal("not on this machine.*\n.*--no-encoder"):
        links_of(db)
    assert db.lookup("chat")[0]["examples"]
    db.train(no_encoder=True, **QUICK)
    assert links_of(db) == plain


def test_weights_that_have_changed_are_refused_until_training_again(tiny, db, tmp_path):
    import transformers

    shutil.copytree(tiny, tmp_path / "own")
    db.train(*demo_sides(), encoder=tmp_path / "own", **QUICK)
    before = links_of(db)
    transformers.set_seed(1)
    config = transformers.AutoConfig.from_pretrained(tiny)
    transformers.BertModel(config).save_pretrained(tmp_path / "own")
    loading._loaded.clear()
    with refusal("weights have changed"):
        links_of(db)
    db.train(encoder=tmp_path / "own", **QUICK)
    assert links_of(db) != before


def test_a_roberta_with_few_positions_reads_a_long_line(tiny, tmp_path):
    import transformers

    shutil.copytree(tiny, tmp_path / "own")
    transformers.AutoTokenizer.from_pretrained(tiny).save_pretrained(tmp_path / "own")
    sizes = {"hidden_size": 64, "intermediate_size": 64, "max_position_embeddings": 34}
    config = transformers.RobertaConfig(
        vocab_size=57, num_hidden_layers=2, num_attention_heads=2, **sizes
    )
    transformers.RobertaModel(config).save_pretrained(tmp_path / "own")
    line = " ".join(
        f"a{letter}" for letter in string.ascii_lowercase[:16]
    )  # 32 pieces, and two for the ends.
    (found,) = cosines(tmp_path / "own", [line, line])
    assert list(found.argmax(1)) == list(range(16))


def test_a_pytorch_without_8_bits_is_named(tiny, db, monkeypatch, caplog):
    monkeypatch.delattr("torch.quantize_per_channel")
    db.train(["a b"], ["x y"], encoder=tiny, **QUICK)
    assert "cannot run the encoder in 8 bits" in caplog.text
    loading._loaded.clear()


def facts_of(db):
    return db.info()["models"][0]["facts"]


def without_the_extra(monkeypatch):
    loading._loaded.clear()
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)


def test_a_taught_model_aligns_and_trains_again_without_the_encoder(tiny, db, monkeypatch):
    french, english = demo_sides()
    db.train(french, english, **QUICK)
    plain = links_of(db)
    db.train(teacher=tiny, **QUICK)
    assert facts_of(db)["taught_pairs"] == len(set(zip(french, english, strict=True)))
    assert facts_of(db)["teacher"] == str(tiny)
    assert len(facts_of(db)["teacher_revision"]) == 16
    without_the_extra(monkeypatch)
    assert links_of(db) != plain
    db.train(["Un mot neuf."], ["A new word."], model="phrase")
    assert facts_of(db)["taught_pairs"] > 200
    db.unload("2")
    db.train(no_teacher=True, **QUICK)
    assert links_of(db) == plain
    assert list(db.sql("from coded.lesson")) == []


def viewed_pairs(monkeypatch, fails_after=None):
    """The size of each batch that the teacher views."""
    sizes = []

    def viewed(teacher, tokeniser, batch, threads):
        if len(sizes) == fails_after:
            raise KeyboardInterrupt
        sizes.append(len(batch))
        return VIEWED(teacher, tokeniser, batch, threads)

    monkeypatch.setattr(teaching, "_viewed", viewed)
    return sizes


def test_the_teacher_views_each_pair_of_a_bounded_sample_once(tiny, db, tmp_path, monkeypatch):
    monkeypatch.setattr(teaching, "MOST_PAIRS", 200)
    db.load(*demo_sides())
    viewed_pairs(monkeypatch, fails_after=1)
    with pytest.raises(KeyboardInterrupt):
        db.train(teacher=tiny, **QUICK)
    sizes = viewed_pairs(monkeypatch)
    db.train(teacher=tiny, **QUICK)
    db.train(teacher=tiny, **QUICK)
    assert sizes == [200 - 128]
    unbroken = Database(tmp_path / "unbroken.duckdb")
    unbroken.train(*demo_sides(), teacher=tiny, **QUICK)
    assert links_of(db) == links_of(unbroken)

    sizes.clear()
    db.train(
        [f"mot {k}" for k in range(30)], [f"word {k}" for k in range(30)], teacher=tiny, **QUICK
    )
    assert 0 < sum(sizes) <= 30
    assert facts_of(db)["taught_pairs"] == 200


def test_gold_takes_the_place_of_a_lesson_and_counts_for_more(tiny, db):
    db.train(["a b", "c d"], ["x y", "z w"], teacher=tiny, gold=["a b\tx y\t0-1 1-0"], **QUICK)
    assert facts_of(db)["taught_pairs"] == 1
    assert links_of(db)[0] == "0-1 1-0"
    assert str(next(iter(db.align(["a b c"], ["x y z"])))).startswith("0-1 1-0")


def test_a_teacher_is_refused_where_it_has_no_use(tiny, db):
    with refusal("ibm2 has no use for --teacher"):
        db.train(["a"], ["x"], teacher=tiny)
    with refusal("--teacher needs the directions to agree"):
        db.train(["a"], ["x"], teacher=tiny, independent=True, **QUICK)
    with refusal("cannot be loaded(.|\n)*--no-teacher"):
        db.train(["a"], ["x"], teacher="./nowhere", **QUICK)
    assert not db.path.exists()


@pytest.mark.slow
def test_a_real_teacher_takes_much_of_the_error_off(data, db):
    pytest.importorskip("transformers")
    train, dev = ((data / f"xlwa/ru/{x}.tsv").read_text().splitlines() for x in ("train", "dev"))
    db.load(train + dev, source_column="1", target_column="2", tokenized=True)
    db.train(model="hmm", teacher="FacebookAI/xlm-roberta-base")
    source, target, gold = zip(*(line.split("\t") for line in dev), strict=True)
    assert len(facts_of(db)["teacher_revision"]) == 40
    assert evaluate_alignment(map(str, db.align(source, target)), gold).aer < 0.16


@pytest.mark.parametrize("lacks", ["config.json", "model.safetensors", "vocab.txt"])
def test_a_folder_that_lacks_a_part_is_refused(tiny, db, tmp_path, lacks):
    shutil.copytree(tiny, tmp_path / "own", ignore=shutil.ignore_patterns(lacks))
    with pytest.raises(SmtError, match="cannot be loaded"):
        db.train(["a"], ["x"], encoder=tmp_path / "own", **QUICK)


@pytest.mark.parametrize(
    "name", ["google-bert/bert-base-multilingual-cased", "FacebookAI/xlm-roberta-base"]
)
def test_real_encoders_take_much_of_the_error_off(data, db, name):
    pytest.importorskip("transformers")
    train, dev = ((data / f"xlwa/ru/{x}.tsv").read_text().splitlines() for x in ("train", "dev"))
    db.load(train + dev, source_column="1", target_column="2", tokenized=True)
    db.train(model="hmm", encoder=name, gold=dev[:50])
    source, target, gold = zip(*(line.split("\t") for line in dev[50:]), strict=True)
    facts = db.info()["models"][0]["facts"]
    assert facts["error_gold"] < facts["error_encoder"] < facts["error_plain"] - 0.04
    assert evaluate_alignment(map(str, db.align(source, target)), gold).aer < 0.14
