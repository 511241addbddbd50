import itertools
import json
import random
import re

import numpy as np
import pytest

from smtdb import Database, SmtError
from smtdb._aligning.linking import Links
from smtdb._arrays import Both
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._jobs.project import placing, runs
from smtdb._jobs.word_kinds import CONTENT, FUNCTION, NUMBER, SIGN
from tests.benchmarks import jobs
from tests.support import run, write

FRENCH = "Le chat noir dort dans le jardin."
ENGLISH = "The black cat sleeps in the garden."


def projected(db, source, target=(ENGLISH,), **options):
    return "\n".join(map(str, db.project(source.split("\n"), target, **options)))


def random_line(rng, size):
    return runs.LineTraits(
        kind=rng.integers(0, 4, size),
        share=rng.dirichlet(np.ones(size)),
        brackets=rng.choice([-1, 0, 0, 0, 1], size),
        is_quote=rng.choice([0, 0, 0, 1], size),
        is_small=rng.random(size) < 0.5,
        may_open=np.append(True, rng.random(size - 1) < 0.8),
        follows_letters=rng.random(size) < 0.3,
        cohesion=rng.random(size) ** 4,
    )


def slow_gain(p, source, target, first, end, is_name):
    """Of a run, for the span of source tokens 1 and 2."""
    w = runs.WEIGHTS
    inside = p[1:3].sum(0)
    outside = p.sum(0) - inside
    content = sum(p[i] for i in (1, 2) if source.kind[i] in (CONTENT, NUMBER)) + 0 * inside
    content = content * (target.kind != SIGN)
    share = source.share[1:3].sum()
    shortfall = 1 - np.minimum(inside, 1) @ target.share / share
    lack = np.clip(2 - inside.sum(), 0, 1) * np.clip(3 * shortfall, 0, 1)
    gain = w.length * abs(np.log(target.share[first:end].sum() / share))
    for j in range(first, end):
        gain += w.inside * min(inside[j], 1) + w.inside_content * min(content[j], 1)
        gain += w.outside * min(outside[j], 1)
        gain += w.spare * lack * (target.kind[j] == CONTENT) * max(1 - p[:, j].sum(), 0)
    for j, cut, beyond, neighbour in ((first, first, first - 1, 0), (end - 1, end, end, 3)):
        gain += w.end_inside * min(inside[j], 1) + w.end_small * (is_name and target.is_small[j])
        if target.kind[j] not in source.kind[1:3]:
            gain += {FUNCTION: w.end_function, SIGN: w.end_sign}.get(target.kind[j], 0)
        if cut < 7:
            gain += w.cuts_letters * target.follows_letters[cut]
            gain += w.cuts_term * target.cohesion[cut]
        if 0 <= beyond < 7:
            gain += w.beside_neighbour * p[neighbour, beyond]
    if source.kind[0] != SIGN and (first == 0 or target.kind[first - 1] == SIGN):
        gain += w.opens_after_sign
    brackets = target.brackets[first:end].sum() - source.brackets[1:3].sum()
    quotes = target.is_quote[first:end].sum() - source.is_quote[1:3].sum()
    return gain + w.brackets * bool(brackets or quotes % 2)


@pytest.mark.parametrize("seed", range(30))
def test_a_span_takes_the_best_of_all_runs(seed):
    rng = np.random.default_rng(seed)
    p = (rng.random((6, 7)) ** 5).astype(np.float32)
    (i, j) = np.nonzero(p)
    source = random_line(rng, 6)
    target = random_line(rng, 7)
    is_name = seed % 2 == 0
    spans = placing.SourceSpans(*np.array([[0], [1], [3], [-1], [0]]), np.array([is_name]))
    text = Both(placing.Lines(np.array([0, 6]), source), placing.Lines(np.array([0, 7]), target))
    found = placing.placed(Links(0 * i, i, j, p[i, j]), text, spans)
    bounds = [*np.flatnonzero(target.may_open), 7]
    every = itertools.combinations(bounds, 2)
    linked = [(a, b) for a, b in every if p[1:3].sum(0)[a:b].max() >= 0.05]
    gains = {run: slow_gain(p, source, target, *run, is_name) for run in linked}
    assert (found.first[0], found.end[0]) == max(gains, key=gains.get)
    assert found.gain[0] == pytest.approx(max(gains.values()), abs=1e-4)


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (
            "Le <b>chat</b> <i class='a>b'>noir</i> dort dans le jardin.",
            "The <i class='a>b'>black</i> <b>cat</b> sleeps in the garden.",
        ),
        (
            "<p><a>Le chat <b>noir</b></a> dort<br/> dans le jardin.</p>",
            "<p><a>The <b>black</b> cat</a> sleeps<br/> in the garden.</p>",
        ),
        (
            "Le <u>ch</u>at noir dort dans le <bx/>jardin<ex/>.<!-- x -->",
            "The black <u>cat</u> sleeps in the <bx/>garden<ex/>.<!-- x -->",
        ),
        (
            "</i>Le chat noir <ph>{1}</ph>dort dans <b>le jardin.",
            "</i>The black cat <ph>{1}</ph>sleeps in <b>the garden.",
        ),
        (
            r'\v 1 Le \w chat|lemma="c"\w* noir dort\f + \ft note\f* dans le \nd jardin\nd*.',
            r'\v 1 The black \w cat|lemma="c"\w* sleeps\f + \ft note\f* in the \nd garden\nd*.',
        ),
    ],
)
def test_tags_and_markers_follow_their_words(aligned, source, target):
    assert projected(aligned, source) == target


def test_a_book_of_usfm_takes_a_line_for_each_verse(aligned):
    book = "\\id GEN\n\\c 1\n\\s Titre\n\\p\n\\v 1 Le \\em chat\\em* dort\n"
    book += "\\q1 dans le jardin. \\v 2 Le chien dort.\n\\p\n\\v 3 Le \\em chien\\em* dort."
    verses = ["The cat sleeps in the garden.", "The dog sleeps.", "The dog sleeps."]
    assert projected(aligned, book, verses) == (
        "\\id GEN\n\\c 1\n\\s Titre\n\\p\n\\v 1 The \\em cat\\em* sleeps \n"
        "\\q1 in the garden.\n\\v 2 The dog sleeps.\n\\p\n\\v 3 The \\em dog\\em* sleeps."
    )


@pytest.mark.parametrize("seed", range(3))
def test_any_markup_is_kept_whole_and_nested_and_the_text_is_unchanged(aligned, seed):
    rng = random.Random(seed)
    sources = []
    targets = []
    words = [
        *FRENCH.split(),
        *ENGLISH.split(),
        "l'eau",
        "%s",
        "猫犬",
        "well-known",
        "&amp;",
        "\u200b",
        "e\u0301",
    ]

    def marked(depth):
        parts = [
            rng.choice(words) + rng.choice(["", " ", " ", "\t"]) for _ in range(rng.randint(0, 4))
        ]
        for _ in range(rng.randint(0, 2) * (depth < 3)):
            name = f"t{next(numbers)}"
            element = rng.choice([f"<{name}/>", f"<{name}>{marked(depth + 1)}</{name}>"])
            parts.insert(rng.randint(0, len(parts)), element)
        return "".join(parts)

    def parents(line):
        found = {}
        opened = [""]
        for closes, name, is_empty in re.findall(r"<(/?)(t\d+)(/?)>", line):
            assert not closes or opened.pop() == name
            if not closes:
                found[name], opened = opened[-1], opened + [name] * (not is_empty)
        return found

    for _ in range(300):
        numbers = itertools.count()
        sources.append(marked(0))
        targets.append(" ".join(rng.choices(words, k=rng.randint(0, 8))))
    for source, target, projection in zip(
        sources, targets, aligned.project(sources, targets, format="tags"), strict=True
    ):
        assert jobs.TAG.sub("", projection.text) == target and parents(projection.text) == parents(
            source
        )
        assert not re.search(r"[a-z](<[^>]*>)+[a-z]", projection.text)
    tokens = Tokeniser(aligned._handle.reader()).encode(sources + targets, "source")
    located = [word[1:] for row in range(600) for word in tokens.located(row)]
    assert list(zip(*tokens.offsets(), strict=True)) == located


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("O B-A I-A O O O B-B O", "O B-A I-A O O O B-B O"),
        ("O B-A B-B O O O O O", "O B-B B-A O O O O O"),
        ("O I-A B-A O O O I-B O", "O I-A B-A O O O I-B O"),
        ("B-A I-A E-A O O O S-B O", "B-A I-A E-A O O O S-B O"),
        ("O U-A U-B O B-C I-C L-C O", "O U-B U-A O B-C I-C L-C O"),
        ("DET NOUN ADJ VERB ADP DET NOUN PUNCT", "DET ADJ NOUN VERB ADP DET NOUN PUNCT"),
    ],
)
@pytest.mark.parametrize("separator", [" ", "\t"])
def test_columns_keep_their_scheme(aligned, source, target, separator):
    def rows(text, labels):
        return (
            "\n".join(
                map(
                    separator.join,
                    zip(text.replace(".", " .").split(), labels.split(), strict=True),
                )
            )
            + "\n"
        )

    start = f"-DOCSTART-{separator}O\n\n"
    assert projected(
        aligned, start + rows(FRENCH, source), [ENGLISH.replace(".", " .")]
    ) == start + rows(ENGLISH, target)


def test_conll_u_keeps_its_notes_and_loses_what_is_the_source_s(aligned):
    rows = ["1-2 Lechat _ _", "1 Le le DET", "2 chat chat NOUN", "3 noir noir ADJ"]
    source = [
        "# sent_id = 1",
        "# text = Le chat noir",
        *(f"{x} _ A=b 0 dep _ _".replace(" ", "\t") for x in rows),
    ]
    found = projected(aligned, "\n".join(source), ["The black cat"]).split("\n")
    assert found[:2] == ["# sent_id = 1", "# text = The black cat"]
    assert found[3].split("\t") == ["2", "black", "_", "ADJ", "_", "_", "1", "dep", "_", "_"]


def test_json_spans_nest_and_the_unplaced_are_reported(aligned, caplog):
    spans = [
        {"start": 0, "end": 12, "label": "NP"},
        {"start": 8, "end": 12, "label": "A", "text": "noir"},
    ]
    record = {"id": 7, "text": FRENCH, "spans": spans, "label": [[26.0, 32, "N"]], "tokens": ["x"]}
    lines = [json.dumps(record), "", json.dumps(record)]
    found, blank, lost = aligned.project(lines, [ENGLISH, "", ""])
    record = json.loads(found.text)
    assert [span.pop("confidence") > 0.3 for span in record["spans"]] == [True, True]
    assert record == {
        "id": 7,
        "text": ENGLISH,
        "spans": [
            {"start": 0, "end": 13, "label": "NP"},
            {"start": 4, "end": 9, "label": "A", "text": "black"},
        ],
        "label": [[28, 34, "N"]],
    }
    assert not blank.text and len(json.loads(lost.text)["unplaced"]) == 3
    assert "line 3: found no place for N 'jardin'" in caplog.text and "3 of 6 spans" in caplog.text


def test_labels_may_be_on_the_database_s_target(aligned):
    assert projected(
        aligned, "The <b>black</b> cat sleeps in the garden.", [FRENCH]
    ) == FRENCH.replace("noir", "<b>noir</b>")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (["<b>Le</b> chat", "Le chien", "Le loup"], "3 sentences, read as tags, but .* 2 lines"),
        (["Le\tO", "", "Le\tO", "chat"], "line 4: 1 of 2 columns"),
        (
            ['{"text": "Le chat"}', '{"text": "Le", "spans": [[0, 3, "X"]]}'],
            "line 2: item 1 of 'spans'",
        ),
        (['{"text": "Le chat"}', '{"text": '], "line 2: not a JSON object"),
        (["Le chat", "<x/>" * 2001], "line 2: over 2,000 spans"),
    ],
)
def test_a_fault_is_found_before_any_output(aligned, source, message):
    with pytest.raises(SmtError, match=message):
        next(aligned.project(source, ["The cat", "The dog"]))


def test_the_command_prints_confidences(aligned, tmp_path):
    files = (
        write(tmp_path / "source", ["Le <b>chat</b> dort.", "<i>" * 2000 + "Le" + "</i>" * 2000]),
        "-",
    )
    result = run(
        "project", aligned.path, *files, "--format", "json", stdin="The cat sleeps.\r\nThe\r\n\r\n"
    )
    first, deep = map(json.loads, result.stdout.splitlines())
    (span,) = first["spans"]
    assert span.pop("confidence") > 0.8 and span == {
        "label": "<b>",
        "source": "chat",
        "start": 4,
        "end": 7,
    }
    assert deep["text"] == "<i>" * 2000 + "The" + "</i>" * 2000


def test_real_entities_and_tags_are_projected(data, tmp_path):
    assert jobs.entity_scores(Database(tmp_path / "entities"), data / "entities")[2] > 92
    found = [
        right for _, right in jobs.tag_scores(Database(tmp_path / "tags"), data / "markup", "fr")
    ]
    assert np.mean(found) > 0.92


def test_a_conll_note_with_as_many_words_as_there_are_columns_is_no_row(aligned):
    source = "# text = Chat\nChat\t_\t_\tB-PET\n"
    (projection,) = aligned.project(source.split("\n"), ["Cat"], format="conll")
    assert [(span.label, span.source) for span in projection.spans] == [("PET", "Chat")]
    assert "text\t" not in projection.text


@pytest.mark.parametrize(
    ("translation", "words"),
    [
        ("The cat sleeps, too.", ["The", "cat", "sleeps", ",", "too", "."]),
        ("The cat , Mr. Tom , sleeps .", ["The", "cat", ",", "Mr.", "Tom", ",", "sleeps", "."]),
    ],
)
def test_columns_set_punctuation_apart_unless_the_translation_has(aligned, translation, words):
    rows = projected(aligned, "Le\tO\nchat\tB-X\ndort\tO\n.\tO\n", [translation], format="conll")
    assert rows.splitlines() == [f"{word}\t{'B-X' if word == 'cat' else 'O'}" for word in words]
