from html.parser import HTMLParser

import pytest

from smtdb import Database, SmtError
from tests.oracles import ibm
from tests.support import run, sides, toy_pairs


def test_lookup_shows_translations_phrases_and_marked_examples(phrased):
    shown = run("lookup", phrased.path, "Chien").stdout
    assert "[chien]" in shown and "[dog]" in shown and "le chien" in shown
    (entry,) = phrased.lookup("dog")
    assert entry["side"] == "target" and entry["translations"][0]["word"] == "chien"
    assert min(entry["translations"][0]["p"], entry["translations"][0]["p_back"]) > 0.8
    with pytest.raises(SmtError, match="neither language"):
        phrased.lookup("'; drop table t; --")


@pytest.mark.parametrize("fixture", ["phrased", "demo"])
def test_explain_tells_the_model_s_fault_from_the_search_s(request, fixture):
    db = request.getfixturevalue(fixture)
    sentence = "Zorro boit du vin rouge."
    about = db.explain(sentence)
    for rival in about["runners_up"]:
        found = db.explain(sentence, reference=rival["text"])["reference"]
        assert found["verdict"] == "model" and found["translation"]["score"] == pytest.approx(
            rival["score"]
        )
    assert db.explain(sentence, reference=about["best"]["text"])["reference"]["verdict"] == "same"
    assert "quaffs" in db.explain(sentence, reference="Zorro quaffs wine.")["reference"]["reason"]
    hard = "Une robe bleue et une voiture verte, mais un sac blanc pour le chat noir."
    wide = next(db.decode([hard], beam=1000))
    assert db.explain(hard, reference=wide, beam=1)["reference"]["verdict"] == "search"


def test_every_iteration_s_t_can_be_kept(db):
    pairs = toy_pairs(1)
    db.train(*sides(pairs), model="ibm1", iterations=2, keep_iterations=True)
    db.train(model="ibm1", iterations=3)
    for iteration in range(4):
        kept = db.sql("select source, target, p from t_history where iteration = ?", [iteration])
        assert {(f, e): p for f, e, p in kept} == pytest.approx(ibm.train(pairs, iteration, 0)[0])


def test_the_prompt_answers_one_statement_after_another(demo):
    script = "select ';' as a\n; -- it's a note\n.tables\nselect 41 + 1"
    shown = run("sql", demo.path, "--format", "csv", stdin=script).stdout.splitlines()
    assert (
        shown[1] == '";"'
        and shown[-1] == "42"
        and any(line.startswith("training_log,") for line in shown)
    )


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags = set()
        self.attributes = set()
        self.text = ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


def test_pages_and_grids_keep_markup_as_text(tmp_path):
    word = '"><script>x</script>'
    db = Database(tmp_path / "db")
    db.train([f"{word} a", "a \x1b[2J"], [f"{word} x", "x y"], tokenized=True, keep_case=True)
    for command in (["align"], ["info"], ["explain", f"{word} a"]):
        assert run(command[0], db.path, *command[1:], "--html", tmp_path / "page").returncode == 0
        page = Page(tmp_path / "page")
        assert (
            word in page.text
            and "script" not in page.tags
            and not page.attributes & {"src", "href"}
        )
    grid = run("align", db.path, "--format", "grid").stdout
    assert "· ■ a\n" in grid and "\x1b" not in grid
