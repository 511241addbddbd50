import math

import pytest

from smtdb import Database
from smtdb._models.lm import training
from tests.oracles import lm
from tests.support import demo_sides, run, toy_pairs, write

TRAIN = [target for _, target in toy_pairs(1, count=150, words=25, longest=9)]
TEST = [target for _, target in toy_pairs(2, count=12, words=30, longest=9)] + [["new", "e0"]]


def log_probabilities(db):
    return [one.log_probability for one in db.sentence_perplexities(map(" ".join, TEST))]


@pytest.mark.parametrize("stripes", [1, 3])
@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
def test_both_smoothings_match_their_definitions(db, monkeypatch, order, stripes):
    monkeypatch.setattr(training, "_stripe_count", lambda *_: stripes)
    db.load_monolingual(map(" ".join, TRAIN))
    db.build_lm(order=order)
    expected = map(lm.KneserNey(TRAIN, order).log_probability, TEST)
    assert log_probabilities(db) == pytest.approx(list(expected), abs=1e-9)
    db.build_lm(order=order, alpha=0.01)
    expected = map(lm.AddAlpha(TRAIN, order, 0.01).log_probability, TEST)
    assert log_probabilities(db) == pytest.approx(list(expected), abs=1e-9)


def test_kneser_ney_sums_to_one_in_every_context(db):
    db.load_monolingual(map(" ".join, TRAIN))
    db.build_lm()
    rows = list(db.sql("select context, word, p, backoff from ngrams"))
    p = {(tuple(context.replace(lm.START, "^").split()), word): p for context, word, p, _ in rows}
    backoff = {
        (*c, "^" if w == lm.START else w): row[3] for (c, w), row in zip(p, rows, strict=True)
    }

    def interpolated(context, word):
        if (context, word) in p:
            return p[context, word]
        return backoff[context] * interpolated(context[1:], word)

    words = [word for context, word in p if not context]
    for context in {context for context, _ in p}:
        assert sum(interpolated(context, word) for word in words) == pytest.approx(1)


def test_add_alpha_gives_the_thesis_s_values(db):
    """A count of 2 in a context seen 290 times, with 277,875 words that can be predicted."""
    fillers = [f"w{k}" for k in range(277_875 - 6)]
    lines = [" ".join(fillers[k : k + 100]) for k in range(0, len(fillers), 100)]
    db.load_monolingual(["a b c"] * 2 + ["a b d"] * 288 + lines, tokenized=True)
    query = "select count, context_total, p from ngrams where context = 'a b' and word = 'c'"
    known = {1: 1.078496575773372e-5, 0.1: 7.479298370581427e-5, 0.0001: 0.006293828423081462}
    for alpha, p in known.items():
        db.build_lm(alpha=alpha)
        assert list(db.sql(query)) == [(2, 290, pytest.approx(p, rel=1e-12))]


def test_maximum_likelihood_gives_unseen_text_no_probability(db):
    db.load_monolingual(["a b", "a c"])
    db.build_lm(smoothing="mle")
    seen, unseen = db.sentence_perplexities(["a b", "b a"])
    assert seen.log_probability == pytest.approx(math.log(0.5))
    assert unseen.with_unknowns == math.inf


def test_alpha_auto_is_the_best_on_held_out_lines(db):
    english = demo_sides()[1]
    db.load_monolingual(english, tokenized=True, keep_case=True)
    db.build_lm(alpha="auto")
    sentences = [line.split() for line in english]

    def held_out(alpha):
        model = lm.AddAlpha([s for k, s in enumerate(sentences) if k % 10], 3, alpha)
        model.words |= {word for sentence in sentences for word in sentence}
        return sum(map(model.log_probability, sentences[::10]))

    best = max([1, 0.1, 0.01, 0.001, 0.0001, 0.00001], key=held_out)
    assert db.info()["models"][0]["facts"]["alpha"] == best > 0.00001


def test_perplexity_is_reported_with_and_without_unknown_words(demo):
    found = demo.perplexity(["The cat eats zzz.", "", "The dog sleeps."])
    assert (found.sentences, found.tokens, found.unknown) == (2, 11, 1)
    assert 1 < found.without_unknowns < found.with_unknowns < 1000


def test_tiny_text_falls_back_on_fixed_discounts_with_a_warning(db, caplog):
    db.load_monolingual(["a a a"] * 5)
    db.build_lm()
    assert "0.5, 1 and 1.5" in caplog.text
    assert math.isfinite(db.perplexity(["a b"]).with_unknowns)


def test_marker_spellings_are_ordinary_words(db):
    sentences = [["<s>", "a", "</s>"], ["<unk>", "null", "|||", "#"], ["a", "<s>"]]
    db.load_monolingual(map(" ".join, sentences), tokenized=True)
    db.build_lm()
    found = db.perplexity(["</s> <unk> <s>"])
    expected = lm.KneserNey(sentences, 3).log_probability(["</s>", "<unk>", "<s>"])
    assert found.unknown == 0 and found.log_probability == pytest.approx(expected)


def test_hansards_perplexity_matches_kenlm(db, data):
    db.load_monolingual(data / "hansards/train.en.gz", tokenized=True)
    db.build_lm()
    found = db.perplexity(data / "hansards/dev.en")
    assert (found.with_unknowns, found.without_unknowns) == pytest.approx((79.27, 76.35), rel=1e-3)


def test_lm_loads_its_files_first(tmp_path):
    text = write(tmp_path / "text.en", ["The cat sleeps", "the dog sleeps", "a cat eats"])
    run("load", tmp_path / "apart", text, "--monolingual", "--keep-case")
    run("lm", tmp_path / "apart", "--order", "2")
    for _ in range(2):
        run("lm", tmp_path / "at once", text, "--keep-case", "--order", "2")
    apart, at_once = (
        list(Database(tmp_path / name).sql("from ngrams order by all").rows)
        for name in ("apart", "at once")
    )
    assert at_once == apart
    assert any("The" in row for row in apart)
