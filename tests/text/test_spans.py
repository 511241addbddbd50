"""Protected spans come back whole, and models see only their kinds."""

import lzma
import random
import re
from collections import Counter
from xml.etree import ElementTree

import pytest

from smtdb import Database, SmtError
from smtdb._text.spans import Finder
from tests.support import ROOT, demo_sides, links_of, refusal, run

WORDLIKE = [
    r"%s",
    r"%d",
    r"%5.2f",
    r"%1$s",
    r"%(name)s",
    r"%(n)03d",
    r"%%",
    r"%{user}",
    r"%<count>d",
    r"%1",
    r"{}",
    r"{0}",
    r"{chat}",
    r"{0:>8}",
    r"{{user}}",
    r"${maison}",
    r"$HOME",
    r"$1",
    r"[X12X]",
    r"&amp;",
    r"&#8364;",
    r"<x/>",
    r"https://example.org/le/chat?livre=rouge&a=1",
    r"www.example.org/maison",
    r"chat.noir@example.org",
    r"/usr/local/chat",
    r"~/livre.txt",
    r"C:\Users\chat\a.txt",
    r"rapport.pdf",
    r"chat.tar.gz",
    r"@chat",
    r"#maison",
    r"--force",
    r"%Y-%m-%d",
    r"{nom}.txt",
] + ["{{ le chat }}"]
BREAKS = ["<br/>", "{% if chat %}", "\\n", "<!-- le chat -->", "\n", "\t"]
TAGS = [("<b>", "</b>"), ('<a href="/la/maison" title="le chat">', "</a>"), ('<g id="1">', "</g>")]
SPAN = re.compile(
    "|".join(map(re.escape, sorted([*WORDLIKE, *BREAKS, *sum(TAGS, ())], key=len, reverse=True)))
)


def found(text, *patterns):
    return [(span.kind.name.lower(), span.text) for span in Finder(patterns).spans(text)]


@pytest.mark.parametrize("span", [*WORDLIKE, *BREAKS[:4]])
def test_each_kind_of_span_is_found_whole(span):
    for text in (f"voir {span} ici", f"({span}),", f"« {span} »."):
        assert [found_text for _, found_text in found(text)] == [span]


@pytest.mark.parametrize(
    "text",
    [
        "50% off, 10%ige, 5 % de plus, $5.50 or $10",
        "e.g. U.S. p.ex. z.B. EE.UU. 3.5 No.1 etc. fin.Le chat",
        "and/or 1/2 km/h a / b 12/03/2024",
        "a < b > c, AT&T, R & D, C#, #1, wait--no, at 10:30 : oui",
    ],
)
def test_prose_has_no_spans(text):
    assert found(text) == []


def test_tags_are_paired_only_if_they_nest():
    kinds = [kind for kind, _ in found("<p>a <b>b <i> c</b></i> <u>d</u> <img/> e<x/>f")]
    assert kinds == [
        "break",
        "open",
        "placeholder",
        "close",
        "break",
        "open",
        "close",
        "placeholder",
        "break",
    ]


def test_a_user_s_patterns_add_spans_and_swallow_what_they_overlap():
    assert found("le Chat Noir %s v2", "Chat Noir", r"s v\d", "x*") == [
        ("protected", "Chat Noir"),
        ("protected", "%s v2"),
    ]
    with pytest.raises(SmtError, match="not a regular expression"):
        Finder(["(a"])


def mixture(rng, words, depth=0):
    parts = []
    for _ in range(rng.randint(1, 5 - depth)):
        dice = rng.random()
        if dice < 0.5:
            parts.append(" ".join(rng.choice(words).split()[: rng.randint(1, 4)]))
        elif dice < 0.8:
            parts.append(
                rng.choice(["{}", "{}", "({})", '"{}"', "{},"]).format(rng.choice(WORDLIKE))
            )
        elif dice < 0.86:
            parts.append(rng.choice(BREAKS))
        elif depth < 2:
            parts.append(mixture(rng, words, depth + 1).join(rng.choice(TAGS)))
    return " ".join(parts) or "chat"


@pytest.fixture(scope="module")
def databases(tmp_path_factory):
    """One that has seen spans in noisy translations, one of the user's tokens, and an old one."""
    folder = tmp_path_factory.mktemp("spans")
    rng = random.Random(0)
    (french, english) = demo_sides()
    for k in range(0, len(french), 2):
        spans = rng.choices([span for span in WORDLIKE if span != "--force"], k=2)
        for side in (french, english):
            words = side[k].split()
            for span in spans[: rng.choice([1, 2, 2, 2])]:
                words.insert(rng.randint(0, len(words)), span)
            side.append(" ".join(words).replace(words[0], words[0].join(TAGS[0]), k % 3))
    made = {name: Database(folder / name) for name in ("raw", "tokenized", "old")}
    made["old"].path.write_bytes(
        lzma.decompress((ROOT / "tests/promises/format-1.duckdb.xz").read_bytes())
    )
    for name, db in made.items():
        db.train(french, english, model="phrase", tokenized=name == "tokenized")
        db.train()
    return made


@pytest.mark.parametrize("model", ["phrase", "ibm2"])
@pytest.mark.parametrize("kind", ["raw", "tokenized", "old"])
def test_any_mixture_of_words_and_spans_keeps_its_spans(databases, kind, model):
    rng = random.Random(kind + model)
    french = demo_sides()[0]
    lines = [
        rng.choice(["", " "]) + mixture(rng, french) + rng.choice(["", " "]) for _ in range(120)
    ]
    for line, best in zip(lines, databases[kind].nbest(lines, 2, model=model), strict=True):
        for text in (translation.text for translation in best):
            before = SPAN.findall(line)
            after = SPAN.findall(text)
            assert Counter(after) == Counter(before), (line, text)
            for ordered in (("%s", "%d", "%5.2f", "{}"), BREAKS):
                assert [x for x in after if x in ordered] == [x for x in before if x in ordered]
            trees = (
                ElementTree.fromstring(f"<r>{''.join(x for x in lines if x in sum(TAGS, ()))}</r>")
                for lines in (before, after)
            )
            shapes = [Counter((n.tag, c.tag) for n in tree.iter() for c in n) for tree in trees]
            assert shapes[0] == shapes[1], (line, text)
            assert re.findall(r"^\s*|\s*\Z", text) == re.findall(r"^\s*|\s*\Z", line)
    assert databases["old"].info()["text"]["version"] == 1


@pytest.mark.parametrize("fixture", ["demo", "phrased"])
def test_spans_land_in_sensible_places(request, fixture):
    expected = {
        "Le chat mange %s dans la maison.": "The cat eats %s in the house.",
        'Le <b>chat</b> dort dans la <a href="/la/maison">maison</a>.': (
            'The <b>cat</b> sleeps in the <a href="/la/maison">house</a>.'
        ),
        "Elle a une <i>robe rouge</i>.": "She has a <i>red dress</i>.",
        "Le livre est sur https://example.org/le/chat.": "The book is on https://example.org/le/chat.",
        "<p>Le chat dort.</p><p>Le chien mange.</p>": "<p>The cat sleeps.</p><p>The dog eats.</p>",
        "{n, plural, one {# chat} other {# chats}}": "{n, plural, one {# cat} other {# cats}}",
        "%(a)s: {b} / %d": "%(a)s: {b} / %d",
    }
    assert list(request.getfixturevalue(fixture).decode(list(expected))) == list(expected.values())


def test_models_learn_from_the_kind_and_not_the_spelling(db):
    source = ["delete %s", "delete {name}", "open %(file)s", "delete", "open"]
    target = ["%s löschen", "{name} löschen", "%(file)s öffnen", "löschen", "öffnen"]
    db.train(source, target, model="phrase")
    words = {word for (word,) in db.sql("select word from vocabulary")}
    assert words == {"delete", "open", "löschen", "öffnen", "<placeholder>"}
    assert list(db.decode(["delete $user", "open [X1X]"])) == ["$user löschen", "[X1X] öffnen"]
    assert list(db.decode(["<b>delete</b> <i>%d</i>"])) == ["<i>%d</i> <b>löschen</b>"]


def test_protect_is_kept_by_a_load_and_can_be_added_to_a_decode(db, phrased):
    db.load(["Acme Pro dort"], ["Acme Pro sleeps"], protect=[r"Acme \w+"])
    assert list(db.tokenize(["Acme Max!"])) == [["<protected>", "!"]]
    with refusal("--protect differs"):
        db.load(["a"], ["b"], protect=["other"])
    result = run("decode", phrased.path, "--protect", "Le chat", stdin="Le chat dort.\n")
    assert result.stdout == "Le chat sleeps.\n"


def test_a_glossary_s_address_stands_for_that_address_alone(phrased):
    lines = ["Le livre est sur a.example.fr", "Le livre est sur b.example.fr"]
    output = phrased.decode(lines, glossary=["a.example.fr\ta.example.com"])
    assert [line.split()[-1] for line in output] == ["a.example.com", "b.example.fr"]


def test_spans_are_linked_by_their_text_and_positions_still_count_written_words(aligned):
    source = 'Le <a href="x">chat</a> {b} mange {a} du caf&eacute;'
    target = 'The <a href="x">cat</a> {a} eats {b} some coffee'
    (pair,) = aligned.align([source], [target], model="hmm")
    assert {(1, 1), (2, 2), (3, 5), (5, 3), (7, 7)} <= set(pair.links)
    assert not {(3, 3), (5, 5)} & set(pair.links)
    (pair,) = aligned.align([source], [target], positions="tokens", with_words=True)
    assert [source[w.start : w.end] for w in pair.source] == [w.text for w in pair.source]
    assert [w.text for w in pair.source[1:4] + pair.source[-1:]] == [
        '<a href="x">', "chat", "</a>", "caf&eacute;"
    ]  # fmt: skip


def test_given_links_pass_through_spans_of_several_words(db):
    db.train(["{{ a b }} un"], ["one {{ a b }}"], alignments=["4-0 0-1"])
    assert links_of(db) == ["0-1 1-2 2-3 3-4 4-0"]
