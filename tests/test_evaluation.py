import pytest

from smtdb import SmtError, evaluate_alignment, evaluate_translation
from tests.corpus.writers import wmt
from tests.support import write

OUTPUT = ["0-0 1-2 2-2", "0-1"]


@pytest.mark.parametrize(
    ("gold", "swap"),
    [
        (["0-0 1?2 1-1", "0-1"], False),
        (["0-0 2p1 1-1", "1-0", ""], True),
        (["a b\tc d\t0-0 1?2 1-1", "a\tb c\t0-1"], False),
        (["0001 1 1 S", "0001 2 3 P", "1 2 2 S 1.0", "", "2 1 2", "2 1 2", "2 0 1 S"], False),
    ],
)
def test_every_gold_format_gives_och_and_ney_s_measures(gold, swap):
    found = evaluate_alignment(OUTPUT, gold, swap=swap)
    assert (found.precision, found.recall) == (3 / 4, 2 / 3)
    assert (found.f1, found.aer) == pytest.approx((12 / 17, 1 - (2 + 3) / (4 + 3)))


@pytest.mark.parametrize(
    ("gold", "message"),
    [(["0-0"], "2 pairs but .* 1"), (["0-0", "0_1"], "line 2"), (["1 1 1", "x"], "line 2")],
)
def test_gold_that_does_not_fit_is_refused(gold, message):
    with pytest.raises(SmtError, match=message):
        evaluate_alignment(OUTPUT, gold)


def test_bleu_is_the_geometric_mean_of_the_precisions():
    found = evaluate_translation(["a b c d e"], ["a b c d x"])
    assert found.bleu == pytest.approx(100 * (4 / 5 * 3 / 4 * 2 / 3 * 1 / 2) ** 0.25)
    assert "tok:13a" in found.bleu_signature


def test_gold_that_counts_from_one_is_noticed_and_read(caplog):
    output = ["0-0 1-1 ||| -3.5", "0-1 ||| -2"]
    gold = ["1-1 2-2", "1-2"]
    assert evaluate_alignment(output, gold, one_based=True).aer == 0 and not caplog.text
    assert evaluate_alignment(output, gold).aer > 0.5 and "looks 1-based" in caplog.text
    with pytest.raises(SmtError, match="0-0 does not count from 1"):
        evaluate_alignment(output, output, one_based=True)


def test_numbered_gold_may_be_an_extract_or_start_with_a_pair_without_links():
    assert evaluate_alignment(["0-0", "0-1"], ["0008 1 1 S", "0009 1 2 S"]).aer == 0
    assert evaluate_alignment(["", "0-1"], ["0002 1 2 S"]).aer == 0


def test_several_references_count_whether_in_files_or_in_one(tmp_path):
    output, one, two = (
        ["a b c d e", "f g h i j"], ["a b c d e", "v w x y z"], ["q r s t u", "f g h i j"]
    )  # fmt: skip
    documents = [(2, one[1]), (1, one[0]), (1, two[0]), (2, two[1])]
    sgml = ["<refset>", *(f'<doc docid="{k}"><seg id="1">{x}</seg></doc>' for k, x in documents)]
    ours = [
        "<tstset>",
        *(f'<doc docid="{k}"><seg id="1">{x}</seg></doc>' for k, x in enumerate(output, 1)),
    ]
    xml = write(tmp_path / "wmt.xml", [wmt(list(zip("ab", one, two, strict=True)))])
    for texts in ((output, one, two), (ours, sgml), (output, xml)):
        quality = evaluate_translation(*texts)
        assert quality.bleu == pytest.approx(100) and "nrefs:2" in quality.bleu_signature
    assert evaluate_translation(output, one).bleu < 60


def test_bleu_s_tokeniser_fits_the_script_and_chrf_keeps_case():
    for text, name in (("猫在沙发上睡觉。", "zh"), ("ねこがソファでねている。", "char")):
        quality = evaluate_translation([text], [text])
        assert quality.bleu == pytest.approx(100) and f"tok:{name}" in quality.bleu_signature
    quality = evaluate_translation(["A B C D"], ["a b c d"], lowercase=True)
    assert (round(quality.bleu), quality.chrf) == (100, 0)
