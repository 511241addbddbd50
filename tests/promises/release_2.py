"""A program that follows the manual of the release with format 2. It is frozen.

    python release_2.py FOLDER            prints what each call gave, as JSON
    python release_2.py FOLDER DATABASE   writes a localiser's database, and its waiting inbox

release-2.json.xz, work-2.duckdb.xz and work-2.inbox are what that release itself made of it.
release_1.py covers the commands and flags that the release before it had already.
"""

import json
import os
import sys
from pathlib import Path

import smtdb

sys.path.insert(0, str(Path(__file__).parent))
from release_1 import ENGLISH, FRENCH, plain, smtdb_command, write  # noqa: E402

CATALOGUE = r"""msgid ""
msgstr ""
"Language: fr\n"
"Content-Type: text/plain; charset=UTF-8\n"
"Plural-Forms: nplurals=2; plural=(n > 1);\n"

msgid "Open"
msgstr "Ouvrir"

msgctxt "state"
msgid "Open"
msgstr "Ouvert"

msgid "  Two\tlines\n"
msgstr "  Deux\tlignes\n"

#, fuzzy
msgid "Close"
msgstr "Proche"

#, python-format
msgid "%d wolf"
msgid_plural "%d wolves"
msgstr[0] "%d loup"
msgstr[1] "%d loups"
"""
XLIFF = """<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2">
<file original="a" datatype="plaintext" source-language="en" target-language="fr"><body>
<trans-unit id="a"><source>A <g id="1">grey</g> horse</source>{}</trans-unit>
</body></file></xliff>"""
TMX = """<tmx version="1.4"><header srclang="en"/><body>
<tu tuid="7"><tuv xml:lang="en"><seg>Good night</seg></tuv>
<tuv xml:lang="fr"><seg>Bonne nuit</seg></tuv></tu>
</body></tmx>"""
TEMPLATE = """msgid ""
msgstr "Content-Type: text/plain; charset=CHARSET\\n"

msgctxt "state"
msgid "Open"
msgstr ""

#, python-format
msgid "%d wolf"
msgid_plural "%d wolves"
msgstr[0] ""
msgstr[1] ""

msgid "A horse sleeps here."
msgstr ""
"""
DOCUMENTS = {
    "messages.pot": TEMPLATE,
    "new.xlf": XLIFF.format(""),
    "en.json": '{"open": "Open", "night": {"message": "Good night"}}',
    "help.html": '<html lang="en"><p>Good night</p><img alt="Open"></html>',
    "film.srt": "1\n00:00:01,000 --> 00:00:02,000\nGood night\n",
    "notes.txt": "Good night\n\n- Open",
}
QUESTIONS = ["Open", "  Two\tlines\n", "Good night", "Thank you", "See you", "A white wolf eats."]
VIEWS = {
    "sentences": "line, corpus, file_line, id, source, target",
    "messages": "line, source, target, context, plural, forms, rule",
    "gold": "pair, source, target, links",
    "gold_links": "pair, source, target, source_word, target_word, sure",
    "link_classifier": "feature, unit, weight",
    "word_habits": "side, word, unlinked, with_previous, with_next, several",
    "phrases": "source, target, count, p_source, p_target",
    "subwords": "subword, target, p",
    "corrections": "source, target, removed, kept, p",
}


def write_files():
    Path("locale").mkdir(exist_ok=True)
    write("locale/fr.po", [CATALOGUE])
    write("locale/app.xlf", [XLIFF.format('<target>Un cheval <g id="1">gris</g></target>')])
    write("locale/old.tmx", [TMX])
    write("pairs.tsv", ["en\tfr", *map("\t".join, zip(ENGLISH, FRENCH, strict=True))])
    gold = [f"{ENGLISH[k]}\t{FRENCH[k]}\t0-0 1-1 2?2" for k in (0, 1, 2)]
    write("gold.tsv", gold)
    write("terms.csv", ["English,French", "wolf,loup"])
    for name, text in DOCUMENTS.items():
        write(name, [text])


def localiser_s_work(path):
    """Two corrections and a gold pair are taken in, and then three more wait in the inbox."""
    write_files()
    db = smtdb.Database(path, threads=1)
    db.load([Path("locale"), Path("pairs.tsv")], languages="en,fr")
    db.train(model="hmm", gold=[Path("gold.tsv")], dictionary="terms.csv")
    db.remember("Thank you", "Merci")
    db.remember("See you", "Salut")
    db.save_gold("A cat eats.", "Un chat mange.", "0-0 1-1 2-2")
    db.train(model="phrase")
    db.remember("See you", "À bientôt")
    db.save_gold("A dog drinks.", "Un chien boit.", "0-0 1-1 2?2")
    db.save_gold(ENGLISH[2], FRENCH[2], None)
    db.close()
    return db


def reading(db):
    """What can be asked of that database without changing it."""
    found = {
        view: list(db.sql(f"select {columns} from {view} order by all"))
        for view, columns in VIEWS.items()
    }
    found["gold()"] = list(db.gold())
    found["translate"] = db.translate(QUESTIONS)
    found["align"] = [pair.links for pair in db.align()]
    found["decode"] = list(db.decode(QUESTIONS))
    info = db.info()
    found["info"] = [info["pairs"], info["languages"], info["waiting_corrections"]]
    return plain(found)


def from_python():
    db = localiser_s_work("work.duckdb")
    found = {"read": reading(db)}
    for name in DOCUMENTS:
        found[name] = db.translate(name, f"fr-{name}", min_similarity=0.9, glossary="terms.csv")
        found[f"fr-{name}"] = Path(f"fr-{name}").read_text("utf-8").splitlines()
    found["documents"] = db.translate(["<p>Good night</p>"], format="html")
    found["project"] = list(db.project(["The <b>black</b> cat eats."], ["Le chat noir mange."]))
    verdicts = db.filter(["A cat eats.", "A cat eats."], ["Un chat mange.", "A cat eats."])
    found["filter"] = [(one.line, one.keep, one.reasons, one.source) for one in verdicts]
    found["review"] = len(list(db.align(review=2)))
    found["tokenize"] = list(db.tokenize(["Delete %s at <b>caf&eacute;</b>"], side="target"))
    found["unload"] = db.unload("locale/old.tmx")
    found["load"] = [db.load("locale", replace=True), db.load("pairs.tsv", append=True)]
    db.train(model="phrase", update=True)
    found["afterwards"] = [one.target for one in db.translate(QUESTIONS[:5])]
    return plain(found)


# What a command marked ! prints is meant for programs, and must stay as it is.
COMMANDS = """
train s.duckdb locale pairs.tsv --languages en,fr --model phrase --protect ZZ[0-9]+
load s.duckdb book.csv --source 2 --target 3 --no-header --on-error blank --append
load s.duckdb --languages en,fr
!translate s.duckdb messages.pot --glossary terms.csv --min-similarity 0.9 --beam 20
!translate s.duckdb notes.txt --input-format text --format json -o notes.fr
!project s.duckdb entities.conll entities.fr --min-confidence 0.1
!project s.duckdb spans.jsonl entities.fr --input-format jsonl --format json
!project s.duckdb verse.usfm entities.fr
!filter s.duckdb crawl.tsv --rejected rejected.tsv --html report.html
!filter s.duckdb crawl.tsv --keep 0.5
!filter s.duckdb locale/old.tmx
filter s.duckdb crawl.tsv -o clean.en -o clean.fr
!align s.duckdb crawl.tsv --format tsv --no-header
!export s.duckdb dictionary --top 1 --min-count 5 --examples 0 --format csv
export s.duckdb dictionary terms.tbx
export s.duckdb dictionary terms.html
!export s.duckdb shortlist --top 1 --min-probability 0.9
export s.duckdb bicleaner words.gz
export s.duckdb priors priors
train s.duckdb --model hmm --gold gold.tsv
train s.duckdb --model hmm --no-gold --no-dictionary
unload s.duckdb book.csv
!sql s.duckdb from"gold" --format csv
""".strip().splitlines()


def from_the_shell():
    write("book.csv", ["1,A horse eats.,Un cheval mange.", "2,A wolf eats.,Un loup mange."])
    write("entities.conll", ["The O", "black O", "cat B-ANIMAL", "eats. O"])
    write("spans.jsonl", ['{"text": "The black cat eats.", "spans": [[10, 13, "ANIMAL"]]}'])
    write("verse.usfm", [r"\v 1 The black \nd cat\nd* eats."])
    write("entities.fr", ["Le chat noir mange."])
    write("crawl.tsv", ["A cat eats.\tUn chat mange.", "A dog eats.\tA dog eats."])
    found = {}
    for line in COMMANDS:
        printed = smtdb_command(line.lstrip("!"))
        if line.startswith("!"):
            is_json = "--format json" in line
            found[line] = list(map(json.loads, printed.splitlines())) if is_json else printed
    for name in ("notes.fr", "rejected.tsv", "clean.en", "clean.fr"):
        found[name] = Path(name).read_text("utf-8")
    return found


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    if len(sys.argv) > 2:
        localiser_s_work(sys.argv[2])
    else:
        json.dump({"python": from_python(), "shell": from_the_shell()}, sys.stdout)
