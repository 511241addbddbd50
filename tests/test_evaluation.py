import pytest

from smtdb import SmtError, evaluate_alignment, evaluate_translation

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
