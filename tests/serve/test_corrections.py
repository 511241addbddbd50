"""What was last saved holds at once, everywhere."""

import json
import random
import unicodedata
from contextlib import ExitStack

import polib
import pytest

from smtdb import Database
from smtdb._corrections.inbox import Inbox
from tests.serve.serving import serving
from tests.support import in_process, refusal, write

DOG = "Le gros chien jaune aboie très fort ce soir."
CAT = "Un petit chat gris miaule sous la table."
BIRD = "Trois oiseaux bleus chantent dans le bois."


def waiting_and_taken_in(db):
    yield
    db.load(languages="fr,en")
    assert not db.info()["waiting_corrections"]
    yield


def one(db, text):
    return db.translate([text])[0]


def test_a_replaced_translation_is_gone_everywhere(french, tmp_path):
    french.remember(CAT, "A cat mews.")
    french.remember(DOG, "FIRST")
    french.load()
    french.remember(DOG, "The dog barks.")
    for _ in waiting_and_taken_in(french):
        assert one(french, f"{DOG} Merci.").target.startswith("The dog barks. ")
        assert one(french, DOG[:-1]).pair.target == "The dog barks."
        french.export("memory", tmp_path / "memory.tsv")
        assert "FIRST" not in (tmp_path / "memory.tsv").read_text()
        assert "FIRST" not in json.dumps(french.lookup("chien"))
        assert [saved.target for saved in french.saved()] == ["A cat mews.", "The dog barks."]
        (checked,) = french.check([DOG], ["The dog barks."])
        assert "inconsistent" not in [finding.kind for finding in checked.findings]
    assert not list(french.sql("from sentences where target = 'FIRST'"))


def test_a_translation_that_is_taken_back_uncovers_the_loaded_one(french):
    source, loaded = next(iter(french.sql("select source, target from sentences limit 1")))
    french.remember(source, "OURS")
    french.remember(DOG, "OURS")
    french.load()
    assert one(french, source.rstrip(".")).pair.target == "OURS"
    assert french.forget(source) and french.forget(DOG) and not french.forget(DOG)
    for _ in waiting_and_taken_in(french):
        assert one(french, source).target == loaded
        assert one(french, DOG[:-1]).pair is None


def test_a_pair_that_outlives_its_neighbour_is_no_newer_for_it(french):
    french.remember(CAT, "saved")
    french.remember(DOG, "saved")
    french.load([CAT], ["loaded later"])
    french.forget(DOG)
    for _ in waiting_and_taken_in(french):
        assert one(french, CAT).target == "loaded later"


def test_a_paragraph_is_kept_sentence_by_sentence(french):
    french.remember(f"{DOG} {CAT}", "A big dog barks loudly. A small cat mews.")
    for _ in waiting_and_taken_in(french):
        whole = one(french, f"{DOG} {CAT}")
        assert (whole.target, whole.review) == ("A big dog barks loudly. A small cat mews.", False)
        assert one(french, CAT).target == "A small cat mews."
        assert one(french, f"{CAT} {BIRD}").target.startswith("A small cat mews. ")
    french.remember(CAT, "A kitten mews.")
    assert one(french, f"{DOG} {CAT}").target == "A big dog barks loudly. A kitten mews."
    french.forget(f"{DOG} {CAT}")
    assert not list(french.saved())


def test_sentences_that_were_merged_stay_together(french):
    french.remember(f"{DOG} {CAT}", "Dog and cat make noise.")
    assert one(french, f"Bonjour. {DOG} {CAT} {BIRD}").parts[1].target == "Dog and cat make noise."
    assert one(french, CAT).match != "exact"


def test_sentences_of_unlike_lengths_are_not_paired(french):
    french.remember(f"Oui. {DOG}", "Yes, the big yellow dog barks very loudly. Tonight.")
    assert one(french, "Oui.").match != "exact"


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("- Zut alors\n- Quel dommage", "- Oh bother\n- What a pity"),
        ("1. Zut alors", "1. Oh bother"),
        ("Zut alors\n\nQuel dommage", "Oh bother\n\nWhat a pity"),
    ],
)
def test_lines_and_bullets_come_back_from_a_string_and_from_a_file(
    french, tmp_path, source, target
):
    french.remember(source, target)
    for _ in waiting_and_taken_in(french):
        assert one(french, source).target == target
        assert (
            in_process("translate", french.path, write(tmp_path / "a.txt", [source]))
            == target + "\n"
        )
        assert one(french, "Quel temps\nZut alors").target.endswith("\nOh bother")


def test_a_number_is_no_bullet_unless_both_sides_have_it(french):
    french.remember("1. Mai", "May Day")
    assert one(french, "1. Mai").target == "May Day" and one(french, "Mai").match != "exact"


def filled(db, tmp_path, *entries):
    catalogue = polib.POFile()
    catalogue.metadata = {"Plural-Forms": "nplurals=2; plural=n != 1;", "Language": "en"}
    catalogue.extend(polib.POEntry(**entry) for entry in entries)
    catalogue.save(tmp_path / "in.po")
    (tmp_path / "out.po").unlink(missing_ok=True)
    db.translate(tmp_path / "in.po", tmp_path / "out.po")
    found = polib.pofile(tmp_path / "out.po")
    assert not found.fuzzy_entries()
    return [entry.msgstr or list(entry.msgstr_plural.values()) for entry in found]


def test_contexts_are_kept_apart(french, tmp_path):
    french.remember("Ouvert", "Open", "shop")
    french.remember("Ouvert", "Frank", "person")
    french.remember("Ouvert", "Opened")
    entries = [{"msgid": "Ouvert", "msgctxt": context} for context in ("shop", "person", None)]
    for _ in waiting_and_taken_in(french):
        assert filled(french, tmp_path, *entries) == ["Open", "Frank", "Opened"]
    french.forget("Ouvert", "shop")
    assert filled(french, tmp_path, *entries) == ["Opened", "Frank", "Opened"]


def test_a_translation_without_a_context_corrects_a_text_that_has_only_one(french, tmp_path):
    header = 'msgid ""\nmsgstr "Language: en\\n"\n'
    stored = [("shop", "Ouvert", "Open"), ("month", "Mai", "May"), ("tree", "Mai", "Hawthorn")]
    lines = [
        f'msgctxt "{c}"\nmsgid "{source}"\nmsgstr "{target}"\n' for c, source, target in stored
    ]
    french.load(write(tmp_path / "en.po", [header, *lines]))
    french.remember("Ouvert", "Unlocked")
    french.remember("Mai", "Maypole")
    entries = [{"msgid": source, "msgctxt": context} for context, source, _ in stored]
    for _ in waiting_and_taken_in(french):
        assert filled(french, tmp_path, *entries) == ["Unlocked", "May", "Hawthorn"]


def test_plural_forms_are_saved_together_or_one_by_one(french, tmp_path):
    entry = {"msgid": "%d oie", "msgid_plural": "%d oies", "msgstr_plural": {0: "", 1: ""}}
    french.remember("%d oie", ["%d goose", "%d gooses"], plural="%d oies")
    for _ in waiting_and_taken_in(french):
        assert filled(french, tmp_path, entry) == [["%d goose", "%d gooses"]]
        assert [saved.forms for saved in french.saved()] == [["%d goose", "%d gooses"]]
    french.remember("%d oies", "%d geese")
    for _ in waiting_and_taken_in(french):
        assert filled(french, tmp_path, entry) == [["%d goose", "%d geese"]]
    with refusal("forms of a plural"):
        french.remember("a", ["x", "y"])


@pytest.mark.parametrize("model", ["hmm", "ibm1"])
def test_saved_links_hold_at_once_and_until_they_are_taken_back(french, model):
    french.train(model=model)
    pair = ["Le café chaud"], ["The hot coffee"]

    def links():
        return str(*french.align(*pair, model=model))

    usual = links()
    french.save_gold(unicodedata.normalize("NFD", "Le café chaud"), "The hot coffee", "0-2 2-0")
    for _ in waiting_and_taken_in(french):
        assert links() == "0-2 2-0"
    french.train(model="hmm")
    french.save_gold("Le café chaud", "The hot coffee", None)
    assert links() == usual


def test_the_commands_save_list_and_take_back(french):
    in_process("remember", french.path, "Zut", "Drat", "--context", "oath")
    in_process("remember", french.path, "a b", "x y", "--links", "0-1")
    assert in_process("saved", french.path, "--format", "csv").splitlines()[1] == "Zut,Drat,oath,,"
    assert "0-1" in in_process("saved", french.path, "--links")
    in_process("forget", french.path, "Zut", "--context", "oath")
    in_process("forget", french.path, "a b", "--links-to", "x y")
    assert not list(french.saved()) and not list(french.gold())


class Trial:
    """A database and its server, beside plain dictionaries that model what has been saved."""

    SOURCES = [DOG, CAT, BIRD, "Zut alors"]
    PAIRS = [("a b", "x y"), ("c d", "z w")]

    def __init__(self, db, rng, monkeypatch):
        self.db = db
        self.rng = rng
        self.monkeypatch = monkeypatch
        self.translations = {}
        self.links = {}
        self.loaded = []
        self.stack = ExitStack()
        self.server = self.stack.enter_context(serving(db.path))

    def save(self):
        source = self.rng.choice(self.SOURCES)
        target = f"Number {self.rng.randrange(10**6)}"
        way = self.rng.randrange(3)
        if way == 0:
            self.db.remember(source, target)
        elif way == 1:
            in_process("remember", self.db.path, source, target)
        else:
            assert (
                self.server.post("/suggest", q=source, s=target, source="fr", target="en")[0] == 200
            )
        self.translations[source] = target

    def take_back(self):
        source = self.rng.choice(self.SOURCES)
        assert self.db.forget(source) == (self.translations.pop(source, None) is not None)

    def link(self):
        pair = self.rng.choice(self.PAIRS)
        self.links[pair] = self.rng.choice(["0-0 0-1 1-0", "0-0 1-0 1-1", "0-1 1-0 1-1", None])
        self.db.save_gold(*pair, self.links[pair])

    def load(self):
        name = write(
            self.db.path.with_name(f"{self.rng.random()}.tsv"), [f"mot {self.rng.random()}\tword"]
        )
        self.db.load(name, header=False)
        self.loaded.append(name)

    def unload(self):
        if self.loaded:
            self.db.unload(self.loaded.pop(0))

    def train(self):
        self.db.train(model="hmm")

    def kill_while_taking_in(self):
        if self.db.info()["waiting_corrections"]:
            with self.monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
                patch.setattr(Inbox, "trim", lambda *_: 1 / 0)
                self.db.load()

    def restart(self):
        if self.rng.random() < 0.5:
            self.server.process.kill()
        self.stack.close()
        self.server = self.stack.enter_context(serving(self.db.path))
        self.db = Database(self.db.path)

    def check(self):
        assert {saved.source: saved.target for saved in self.db.saved()} == self.translations
        texts = write(self.db.path.with_name("texts.txt"), self.SOURCES)
        by_command = in_process("translate", self.db.path, texts).splitlines()
        by_route = self.server.translate(self.SOURCES)
        by_method = list(map(str, self.db.translate(self.SOURCES)))
        for answers in (by_command, by_route, by_method):
            found = {
                x: y for x, y in zip(self.SOURCES, answers, strict=True) if y.startswith("Number ")
            }
            assert found == self.translations
        gold = {pair: links for pair, links in self.links.items() if links}
        assert {pair[:2]: pair.links for pair in self.db.gold()} == gold
        for (source, target), links in gold.items():
            assert str(*self.db.align([source], [target])) == links
            _, (found,) = self.server.post("/align", source=source, target=target)
            assert " ".join(f"{x['source']}-{x['target']}" for x in found["links"]) == links


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_any_order_of_work_agrees_with_a_plain_dictionary(french, monkeypatch, seed):
    rng = random.Random(seed)
    trial = Trial(french, rng, monkeypatch)
    weights = {"save": 8, "take_back": 4, "link": 4, "load": 2, "unload": 1, "train": 1}
    weights |= {"kill_while_taking_in": 2, "restart": 1}
    with trial.stack:
        for step in rng.choices(list(weights), weights.values(), k=40):
            getattr(trial, step)()
            trial.check()
