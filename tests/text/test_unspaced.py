"""Words in scripts without spaces."""

import itertools
import json
import random
import unicodedata

import duckdb
import pytest

from smtdb import Database
from smtdb._corpus import word_finding
from smtdb._text import word_starts
from smtdb._text.word_list import WordList
from tests.support import links_of, refusal, write

THINGS = {"user": "用户", "file": "文件", "password": "密码", "group": "小组", "page": "网页"}
DEEDS = {"Delete": "删除", "Change": "修改", "Add": "添加", "Save": "保存"}
THAI = {
    **{"user": "สมาชิก", "file": "แฟ้ม", "password": "รหัส", "group": "กลุ่ม", "page": "หน้า"},
    **{"Delete": "ลบ", "Change": "เปลี่ยน", "Add": "เพิ่ม", "Save": "บันทึก"},
}
ORDERS = list(itertools.product(DEEDS, THINGS))
ENGLISH = [f"{deed} {thing}" for deed, thing in ORDERS]
CHINESE = [DEEDS[deed] + THINGS[thing] for deed, thing in ORDERS]


def cut(db, *lines):
    return [" ".join(words) for words in db.tokenize(lines, side="target")]


@pytest.fixture
def chinese(db):
    db.train(ENGLISH, CHINESE, model="hmm")
    return db


def slow_cost(words, costs):
    def cost(word):
        unknown = word_starts._UNKNOWN_WORD_COST + word_starts._UNKNOWN_LETTER_COST * len(word)
        is_one_word = len(word) == 1 or set(word) <= set("กขค")
        return min(costs.get(word, 1e9), unknown if is_one_word else 1e9)

    return sum(map(cost, words))


@pytest.mark.parametrize("seed", range(40))
def test_a_run_is_cut_into_the_cheapest_of_all_its_cuts(seed):
    rng = random.Random(seed)

    def drawn(size):
        return "".join(rng.choices("กขค一二", k=size))

    costs = {drawn(rng.randint(1, 3)): rng.uniform(1, 20) for _ in range(25)}
    run = drawn(8)
    every = (
        "".join(map("".join, zip(run, [*gaps, ""], strict=True))).split()
        for gaps in itertools.product(["", " "], repeat=7)
    )
    found = WordList.of(costs).parted(run).text.split()
    assert "".join(found) == run
    assert slow_cost(found, costs) == pytest.approx(min(slow_cost(x, costs) for x in every))


def test_no_word_parts_a_vowel_or_a_mark_from_its_consonant():
    words = WordList.of({"เ": 0, "ก": 0, "า": 0, "\u0e48": 0, "ョ": 0, "キ": 0})
    assert words.parted("กเก\u0e48าก キョキ").text == "ก เก\u0e48า ก キョ キ"


@pytest.mark.parametrize(
    ("words", "user"), [(THINGS | DEEDS, "用户"), (THAI, "สมาชิก")], ids=["zh", "th"]
)
def test_links_lookups_and_lengths_count_words(db, words, user):
    translated = [words[deed] + words[thing] for deed, thing in ORDERS]
    db.train(ENGLISH, translated, model="hmm", max_length=2)
    assert db.info()["models"][0]["facts"]["pairs"] == len(ORDERS)
    assert set(links_of(db)) == {"0-0 1-1"}
    (entry,) = db.lookup("user")
    assert entry["translations"][0]["word"] == user


def test_the_corpus_joins_a_name_that_icu_cuts_up(db):
    assert word_finding.icu_pieces(["蓬佩奥"]) == list("蓬佩奥")
    db.load(["x"] * 403, CHINESE * 20 + ["蓬佩奥删除文件", "用户添加蓬佩奥", "保存蓬佩奥网页"])
    assert cut(db, "蓬佩奥修改密码") == ["蓬佩奥 修改 密码"]


def test_the_corpus_joins_a_common_term_and_the_endings_of_verbs():
    thai = [THAI[deed] + thing for deed in DEEDS for thing in ("ผู้ใช้", "แฟ้ม", "กลุ่ม", "หน้า")]
    assert word_finding.proposed(thai * 2, least_meetings=1)["ผู้ใช้"] == 8
    japanese = [f"{verb}しました" for verb in ("追加", "削除", "変更", "保存", "選択")]
    assert word_finding.proposed(japanese, least_meetings=1)["しました"] == 5


def test_the_corpus_splits_a_rare_word_that_is_two_common_ones(db):
    assert word_finding.icu_pieces(["我的"]) == ["我的"]
    db.load(["x"] * 201, ["我", "的"] * 100 + ["我的文件"])
    assert cut(db, "我的文件") == ["我 的 文件"]


def test_another_icu_changes_no_cut(chinese, monkeypatch):
    lines = [*CHINESE, "用户保存新密码。"]
    before = cut(chinese, *lines)
    monkeypatch.setattr(word_finding, "icu_pieces", lambda runs: list(" ".join(runs)))
    chinese.load(ENGLISH, [line + "了" for line in CHINESE])
    assert cut(Database(chinese.path), *lines) == before
    assert before[-1] == "用户 保存 新 密码 。"


def test_later_text_adds_words_but_none_that_would_cut_the_old_again(db):
    db.load(["x"] * 201, ["我", "的"] * 100 + ["我的文件"])
    db.load(["y"] * 20, ["我的电脑"] * 20)
    assert cut(db, "我的文件", "电脑文件") == ["我 的 文件", "电脑 文件"]
    db.unload("1")
    counts = db.sql("select word, count from coded.word where side = 'target' and count != 0")
    assert dict(counts) == {"我": 20, "的": 20, "电脑": 20}


def test_words_that_a_user_has_spaced_stay_as_they_are(db):
    spaced = ["北京大学 的 学生 。", "北京 的 大学", "2020年 5月", "大学 在 北京 。"]
    db.train(["a b c .", "a b c", "a b", "a b c ."], spaced, model="hmm")
    assert cut(db, spaced[0], "北京大学的学生") == [spaced[0], "北京大学 的 学生"]
    for line, alignment in zip(spaced, db.align(with_words=True), strict=True):
        assert [word.text for word in alignment.target] == line.split()


def test_a_line_counts_by_its_spaces_only_if_it_has_them_between_its_words(chinese):
    lines = ["删除用户 %s，保存文件", "删除用户 保存 文件", "Open 'it', then"]
    found = chinese.align(["x"] * 3, lines, with_words=True)
    assert [[word.text for word in alignment.target] for alignment in found] == [
        ["删除", "用户", "%s", "，", "保存", "文件"],
        ["删除用户", "保存", "文件"],
        ["Open", "'it',", "then"],
    ]
    assert cut(chinese, "用 户") == ["用 户"]


def test_decomposed_kana_are_cut_as_composed_ones(db):
    lines = ["データベースをダウンロードします", "パスワードが違います"]
    db.load(["x", "y"], lines)
    decomposed = [unicodedata.normalize("NFD", line) for line in lines]
    assert cut(db, *decomposed) == cut(db, *lines)
    assert cut(db, lines[1])[0].startswith("パスワード が")


def test_gold_and_supplied_links_count_the_words_that_align_counts(chinese):
    chinese.train(model="hmm", gold=["Delete user\t删除用户\t0-1 1-0"])
    assert links_of(chinese)[0] == "0-1 1-0"
    assert list(chinese.sql("select target from gold")) == [("删除 用户",)]
    chinese.train(model="ibm1", alignments=["0-1 1-0"] * len(ORDERS))
    assert chinese.lookup("user", model="ibm1")[0]["translations"][0]["word"] in DEEDS.values()
    with refusal("points past the 2 target words"):
        chinese.train(model="ibm1", alignments=["0-2"] * len(ORDERS))


def test_spans_and_columns_get_whole_words(chinese, tmp_path):
    record = json.dumps({"text": "Delete user", "spans": [[7, 11, "X"]]})
    (found,) = chinese.project([record], ["删除用户。"])
    assert [(span.start, span.end) for span in found.spans] == [(2, 4)]
    columns = write(tmp_path / "ner.conll", ["Delete\tO", "user\tB-X", ""])
    assert str(*chinese.project(columns, ["删除用户。"])) == "删除\tO\n用户\tB-X\n。\tO\n"


def test_a_translation_is_written_without_spaces(chinese):
    chinese.train(model="phrase")
    assert list(map(str, chinese.decode(["Save password"]))) == ["保存密码"]


def test_a_database_with_an_earlier_tokeniser_keeps_its_characters(db):
    db.load(["x"], ["y"])
    db.close()
    with duckdb.connect(db.path) as connection:
        connection.execute(
            "update coded.setting set value = json_merge_patch(value, '{\"version\": 2}') "
            "where name = 'text'"
        )
    db.load(ENGLISH, CHINESE)
    assert cut(db, "删除用户") == ["删 除 用 户"]
