"""No command loses what a user has made."""

import json
import os
import resource
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import polib
import pytest

from smtdb import Database, SmtError
from smtdb._corpus import gold
from smtdb._store import folders
from tests.faults.files import answer, catalogue, save, template, text_of, unit, xliff
from tests.formats import tools
from tests.support import COMMAND, ROOT, in_process

CAT = "The cat sleeps."
DOG = "The dog sleeps."
NEW = "The horse reads."


def entries(name):
    return {one.msgid: (one.msgstr, one.fuzzy, one.obsolete) for one in polib.pofile(name)}


def test_a_catalogue_keeps_people_s_translations_as_msgmerge_does(french):
    theirs = catalogue({CAT: "Minou dort.", "Gone": "Parti", DOG: ""})
    theirs += '\n# Ask Ana.\n#, fuzzy\nmsgid "Sure?"\nmsgstr "Sûr ?"\n'
    theirs += '\n#~ msgid "Back"\n#~ msgstr "Revenu"\n'
    save("fr.po", theirs.replace("Language: fr", "Last-Translator: Ana\\nLanguage: fr"))
    save(
        "a.pot", template(CAT, DOG, "Back", "Sure?").replace('msgid "Sure', '#: a.c:9\nmsgid "Sure')
    )
    french.translate("a.pot", "fr.po")
    assert entries("fr.po") == {
        CAT: ("Minou dort.", False, False),
        DOG: ("Le chien dort.", False, False),
        "Back": ("Revenu", False, False),
        "Sure?": ("Sûr ?", True, False),
        "Gone": ("Parti", False, True),
    }
    assert "# Ask Ana.\n#: a.c:9\n#, fuzzy\n" in text_of("fr.po") and "Ana\\n" in text_of("fr.po")
    tools.msgfmt(before := Path("fr.po").read_bytes())
    french.translate("a.pot", "fr.po")
    assert Path("fr.po").read_bytes() == before


def test_only_drafts_that_no_one_has_touched_are_made_again(writable):
    sources = [NEW, "The horse sings.", "The horse eats.", "The horse drinks."]
    writable.translate(save("a.pot", template(*sources)), "fr.po")
    reviewed = polib.pofile("fr.po")
    reviewed[1].msgstr = "Edited, and still fuzzy"
    reviewed[2].flags = []
    reviewed.save()
    for source in sources:
        writable.remember(source, "Saved")
    writable.translate("a.pot", "fr.po")
    assert [(one.msgstr, one.fuzzy) for one in polib.pofile("fr.po")] == [
        ("Saved", False),
        ("Edited, and still fuzzy", True),
        (reviewed[2].msgstr, False),
        ("Saved", False),
    ]


def test_translations_that_came_with_the_input_are_people_s_in_the_output(french):
    french.translate(save("old.po", catalogue({CAT: "Minou dort.", DOG: ""})), "fr.po")
    french.translate(save("a.pot", template(CAT, DOG)), "fr.po")
    assert entries("fr.po")[CAT][0] == "Minou dort."


def test_xliff_keeps_people_s_targets_and_marks_one_whose_source_has_changed(french):
    done = '<target state="final">{}</target>'.format
    theirs = (
        unit("a", CAT, done("Minou"))
        + unit("b", "Old", done("Vieux"))
        + unit("z", "Z", done("Zed"))
    )
    save("fr.xlf", xliff(("fr", theirs)))
    save(
        "a.xlf",
        xliff(("fr", unit("a", CAT) + unit("b", NEW) + unit("c", DOG)), ("fr", unit("a", DOG))),
    )
    french.translate("a.xlf", "fr.xlf")
    text = text_of("fr.xlf")
    assert unit("a", CAT, done("Minou")) in text and done("Zed") in text
    marks = 'state="needs-review-translation" state-qualifier="fuzzy-match"'
    assert f"{NEW}</source><target {marks}>Vieux" in text
    assert text.count(">Le chien dort.<") == 2 and tools.xliff_errors(text.encode()) == []


def test_json_gains_what_it_lacks_and_nothing_else_changes(writable):
    save("en.json", json.dumps({"a": CAT, "b": {"c": DOG, "d": "OK"}, "e": NEW, "f": DOG}))
    theirs = '{\n  "b": {\n    "d": "OK"\n  },\n  "a": "Minou",\n'
    theirs += '  "mine": "À moi",\n  "f": "Toutou", "x": 1\n}\n'
    writable.translate("en.json", save("fr.json", theirs))
    found = json.loads(text_of("fr.json"))
    assert found["b"] == {"c": "Le chien dort.", "d": "OK"} and "e" in found
    assert '"a": "Minou",\n  "mine": "À moi",\n  "f": "Toutou", "x": 1' in text_of("fr.json")
    writable.remember(NEW, "Saved")
    writable.remember(CAT, "Saved")
    writable.translate("en.json", "fr.json")
    assert json.loads(text_of("fr.json")) == found | {"e": "Saved"}


def test_a_copy_of_the_source_is_no_one_s_translation(french):
    for name, text in {"json": json.dumps({"a": CAT}), "md": f"# {CAT}\n"}.items():
        french.translate(save(f"en.{name}", text), save(f"fr.{name}", text))
        assert "Le chat dort." in text_of(f"fr.{name}")


DOCUMENTS = {
    "md": lambda *texts: "---\ntitle: A\n---\n" + "".join(f"\n{text}\n" for text in texts),
    "html": lambda *texts: "".join(f"<p>{text}</p>\n" for text in texts),
    "txt": lambda *texts: "".join(f"{text}\n" for text in texts),
    "srt": lambda *texts: "".join(f"1\n00:00:01,000 --> 00:00:02,000\n{x}\n\n" for x in texts),
}


@pytest.mark.parametrize("ending", DOCUMENTS)
def test_a_document_keeps_the_paragraphs_that_people_changed(writable, ending):
    document = DOCUMENTS[ending]
    source = f"en.{ending}"
    output = f"fr.{ending}"
    writable.translate(save(source, document(CAT, DOG, NEW)), output)
    save(output, text_of(output).replace("Le chien", "Médor"))
    writable.remember(NEW, "Saved")
    save(source, document(CAT, "The baby sleeps in the bedroom.", DOG, NEW))
    expected = document("Le chat dort.", "Le bébé dort dans la chambre.", "Médor dort.", "Saved")
    for _ in range(2):
        writable.translate(source, output)
        assert text_of(output) == expected

    with pytest.raises(SmtError, match=f"{output}, line \\d+: a person has changed this"):
        writable.translate(save(source, document(CAT, NEW)), output)
    assert text_of(output) == expected


@pytest.mark.parametrize("ending", DOCUMENTS)
def test_a_paragraph_that_people_added_stays(french, ending):
    document = DOCUMENTS[ending]
    french.translate(save(f"en.{ending}", document(CAT, DOG)), f"fr.{ending}")
    expected = document("Le chat dort.", "Une note.", "Le chien dort.")
    save(f"fr.{ending}", expected)
    for _ in range(2):
        french.translate(f"en.{ending}", f"fr.{ending}")
        assert text_of(f"fr.{ending}") == expected


@pytest.mark.parametrize("ending", DOCUMENTS)
def test_a_document_that_people_wrote_is_kept_or_refused(french, ending):
    document = DOCUMENTS[ending]
    theirs = document("Minou dort.", "Médor dort.").replace("title: A", "title: Un")
    french.translate(save(f"en.{ending}", document(CAT, DOG)), save(f"fr.{ending}", theirs))
    with pytest.raises(SmtError, match="may hold people's work"):
        french.translate(save(f"en.{ending}", document(CAT, DOG, NEW)), f"fr.{ending}")
    assert text_of(f"fr.{ending}") == theirs


ONTO = {
    "own.duckdb": "a database",
    "own.duckdb.inbox": "a database keeps",
    "own.duckdb.wal": "a database keeps",
    "loaded.txt": "has loaded",
    "link": "has loaded",
    "gold": "has loaded",
    "input": "an input",
}
WRITING = [
    "translate own.duckdb input -o",
    "translate own.duckdb loaded.txt --input-format text --glossary input -o",
    "filter own.duckdb input -o",
    "filter own.duckdb input --rejected",
    "filter own.duckdb input --html",
    "align own.duckdb input --html",
    "export own.duckdb lexicon",
    "info own.duckdb --html",
    "explain own.duckdb cat --html",
]


def test_no_output_of_any_command_overwrites_what_it_must_not(writable):
    writable.load(save("loaded.txt", "a cat\tun chat\n"))
    writable.train(model="hmm", gold=save("gold", "a cat\tun chat\t0-0 1-1\n"))
    writable.remember("a", "b")
    os.link("loaded.txt", "link")
    save("input", f"{CAT}\tLe chat dort.\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for command in WRITING:
        for name, reason in ONTO.items():
            if name != "input" or " input" in command:
                with pytest.raises(SmtError, match=f"{reason}|an input|is a name for a database"):
                    in_process(*command.split(), name)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_catalogue_that_was_loaded_can_be_filled_in_place(writable):
    writable.load(save("fr.po", catalogue({NEW: "Mien", CAT: ""})))
    writable.translate("fr.po", "fr.po")
    assert entries("fr.po") == {NEW: ("Mien", False, False), CAT: ("Le chat dort.", False, False)}


@pytest.mark.parametrize("how", ["edited", "appended", "replaced", "copied"])
def test_a_pair_is_as_old_as_the_first_load_that_had_it(writable, how):
    old = {"Open it": "Ouvrez la lime", "Close": "Fermer", "Quit": "Quitter"}
    writable.load(save("locale/app.po", catalogue(old)).parent)
    writable.load(save("reviewed.po", catalogue({"Open it": "Ouvrir"})))
    again = save("v2/app.po" if how == "copied" else "locale/app.po", catalogue(old | {"A": "B"}))
    writable.load(again.parent, append=how == "appended", replace=how == "replaced")
    assert answer(writable, "Open it") == ("Ouvrir", False)
    writable.train(model="phrase")
    assert not list(writable.sql("from corrections where target = 'ouvrir'"))


def test_a_translation_that_comes_back_in_another_file_is_marked_unless_it_was_saved(writable):
    for name, target in {"a.po": "Un", "b.po": "Deux", "c.po": "Un"}.items():
        writable.load(save(name, catalogue({"One": target, name: name})))
    assert answer(writable, "One") == ("Un", True)
    writable.remember("One", "Un")
    writable.load()
    assert answer(writable, "One") == ("Un", False)


def test_pairs_that_a_reload_takes_out_are_counted_listed_and_restored(writable, caplog):
    first = {"a": "A", "b": "B", " c\n": " C\n", "d": "D"}
    writable.load(save("batch.po", catalogue(first)))
    writable.load(save("batch.po", catalogue({"a": "A", "b": "B", "d": "New", "e": "E"})))
    assert "took out 2 pairs" in caplog.text and "db.restore()" in caplog.text
    listed = list(writable.sql("select corpus, source, target from removed order by source"))
    assert listed == [("batch.po", "c", "C"), ("batch.po", "d", "D")]
    assert writable.restore("batch.po") == 2
    assert answer(writable, " c\n") == (" C\n", False) and answer(writable, "d") == ("New", False)
    with pytest.raises(SmtError, match="no reload has taken anything out"):
        in_process("restore", writable.path)


def test_a_file_of_gold_replaces_only_what_files_gave(writable):
    writable.train(model="hmm", gold=save("a.tsv", "a cat\tun chat\t0-0\na dog\tun chien\t0-0\n"))
    writable.save_gold("a dog", "un chien", "1-1")
    writable.save_gold("a car", "une voiture", "0-0 1-1")
    writable.train(model="hmm", gold=save("b.tsv", "a book\tun livre\t0-0\na dog\tun chien\t0-0\n"))
    expected = {"a book": "0-0", "a dog": "1-1", "a car": "0-0 1-1"}
    assert {pair.source: pair.links for pair in writable.gold()} == expected


def test_a_kill_while_the_inbox_is_taken_in_doubles_nothing(writable):
    writable.remember("a b", "c d")
    writable.save_gold("a b", "c d", "0-0")
    program = f"""import os, smtdb, {gold.__name__} as gold
gold.change_gold = lambda *given: os.kill(os.getpid(), 9)
smtdb.Database("own.duckdb").load()"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == -signal.SIGKILL
    writable.load()
    assert list(writable.sql("select count(*) from sentences where source = 'a b'")) == [(1,)]
    assert len(list(writable.gold())) == 1


def test_an_inbox_s_last_line_needs_no_line_feed(writable):
    inbox = Path("own.duckdb.inbox")
    for source in ("a b", "c d"):
        writable.remember(source, "x")
        inbox.write_bytes(inbox.read_bytes().rstrip())
    writable.load()
    query = "select source from sentences where corpus = 'saved corrections' order by line"
    assert list(writable.sql(query)) == [("a b",), ("c d",)]


def test_train_stores_all_that_it_is_given_or_nothing(writable):
    before = writable.path.read_bytes()
    for db in (writable, Database("new.duckdb")):
        with pytest.raises(SmtError, match="points past"):
            db.train(["a cat\tun chat"], model="hmm", dictionary=["a\tb"], gold=["a b\tc d\t9-9"])
    assert writable.path.read_bytes() == before and os.listdir() == ["own.duckdb"]


def test_a_full_disk_leaves_every_output_as_it_was(french):
    save("a.en", "The cat sleeps.\n")
    save("a.fr", f"Le chat dort{' ' * 30_000}.\n")
    for name in ("b.en", "b.fr"):
        save(name, "old")
    program = f"""import resource, sys, smtdb._cli, smtdb._formats.selecting as selecting
write = selecting.Selection.write_sides
def limited(*given):
    resource.setrlimit({resource.RLIMIT_FSIZE}, (20_000, 20_000))
    write(*given)
selecting.Selection.write_sides = limited
smtdb._cli.main()"""
    options = ["filter", french.path, "a.en", "a.fr", "-o", "b.en", "-o", "b.fr"]
    result = subprocess.run([COMMAND[0], "-c", program, *options], capture_output=True, text=True)
    assert result.returncode == 1 and "the disk is full" in result.stderr
    assert text_of("b.en") == text_of("b.fr") == "old" and len(os.listdir()) == 4


def test_an_output_that_cannot_take_its_place_puts_the_others_back(french, monkeypatch):
    replace = folders.replace

    def failing(new, path):
        if path.name == "rest.tsv":
            raise PermissionError(13, "It is open in Excel")
        replace(new, path)

    monkeypatch.setattr(folders, "replace", failing)
    save("a.tsv", f"{CAT}\tLe chat dort.\n")
    with pytest.raises(PermissionError):
        in_process(
            "filter", french.path, "a.tsv", "-o", save("b.tsv", "old"), "--rejected", "rest.tsv"
        )
    assert text_of("b.tsv") == "old"


def test_unloading_one_of_two_identical_files_leaves_the_other(db):
    for name in ("a.tsv", "b.tsv"):
        db.load(save(name, "a cat\tun chat\n"))
    assert db.unload("a.tsv") == 0
    assert list(db.sql("select corpus, source from sentences")) == [("b.tsv", "a cat")]
    assert db.unload("b.tsv") == 1 and db.info()["pairs"] == 0


def test_editing_one_of_two_identical_files_leaves_the_other(db):
    db.load([save(name, "a\tx\nb\ty\n") for name in ("a.tsv", "b.tsv")])
    db.load(save("a.tsv", "a\tx\nc\tz\n"))
    rows = list(db.sql("select corpus, source from sentences order by line"))
    assert rows == [("b.tsv", "a"), ("b.tsv", "b"), ("a.tsv", "a"), ("a.tsv", "c")]


def test_unloading_the_saved_corrections_takes_those_that_wait_too(writable):
    writable.remember(CAT, "Un")
    writable.load()
    writable.remember(DOG, "Deux")
    assert writable.unload("saved corrections") == 2
    assert [one.target for one in writable.translate([CAT, DOG])] == [
        "Le chat dort.",
        "Le chien dort.",
    ]


def test_two_processes_never_hold_one_lock():
    required = tomllib.loads(text_of(ROOT / "pyproject.toml"))["project"]["dependencies"]
    assert "filelock>=3.25" in required
    program = """import os, pathlib, smtdb._store.folders as folders
for _ in range(300):
    with folders.locked(pathlib.Path("x.lock"), 60):
        os.mkdir("inside")
        os.rmdir("inside")"""
    workers = [subprocess.Popen([sys.executable, "-c", program]) for _ in range(3)]
    assert [worker.wait() for worker in workers] == [0, 0, 0]
