"""A program that uses every function, command and flag in the manual of release 1. It is frozen.

    python release_1.py FOLDER            prints what each call gave, as JSON
    python release_1.py FOLDER DATABASE   writes a database that holds every model

release-1.json.xz and format-1.duckdb.xz are what that release itself made of it.
"""

import contextlib
import dataclasses
import io
import json
import os
import sys
from pathlib import Path

import smtdb

NOUNS = {"chat": "cat", "chien": "dog", "lapin": "rabbit", "cheval": "horse", "loup": "wolf"}
COLOURS = {"noir": "black", "blanc": "white", "gris": "grey"}
VERBS = {"dort": "sleeps", "mange": "eats", "ne court pas": "does not run", "boit": "drinks"}
PAIRS = [
    (f"Le {noun} {colour} {verb}.", f"The {COLOURS[colour]} {NOUNS[noun]} {VERBS[verb]}.")
    if (a + b + c) % 3
    else (f"Un {noun} {verb}.", f"A {NOUNS[noun]} {VERBS[verb]}.")
    for a, noun in enumerate(NOUNS)
    for b, colour in enumerate(COLOURS)
    for c, verb in enumerate(VERBS)
    if (a + 2 * b + c) % 5
]
FRENCH, ENGLISH = ([pair[side] for pair in PAIRS] for side in (0, 1))
NEW_FRENCH = ["Le loup gris dort.", "Un cheval blanc ne court pas.", "Zorro mange."]
NEW_ENGLISH = ["The grey wolf sleeps.", "A white horse does not run.", "Zorro eats."]
LINKS = ["0-0 1-2 2-1" if line.startswith("Le") else "0-0 1-1" for line in FRENCH]
ALIGNERS = ("ibm1", "ibm2", "diagonal", "hmm", "bayes", "ibm3", "ibm4", "ibm5", "lexicon")
VIEWS = {
    "sentences": "line, corpus, file_line, id, source, target, source_length, target_length",
    "vocabulary": "side, id, word, count",
    "models": "model, direction, settings, facts",
    "training_log": "model, direction, iteration, log_likelihood, seconds >= 0",
    "t": "model, direction, source, target, p",
    "t_history": "model, direction, iteration, source, target, p",
    "q": "model, direction, j, i, l, m, p",
    "jumps": "model, direction, kind, word, jump, p",
    "fertility": "model, direction, word, fertility, p",
    "distortion": "model, direction, opens_cept, given_class, generated_class, distance, p",
    "word_classes": "model, direction, side, word, class",
    "ngrams": "n, context, word, count, context_total, p, backoff",
    "phrases": "source, target, count, p_source, lex_source, p_target, lex_target, "
    "previous_monotone, previous_swap, previous_discontinuous, "
    "next_monotone, next_swap, next_discontinuous",
    "given_links": "line, source, target",
    "weights": "model, feature, weight",
}


def write(name, lines, encoding="utf-8"):
    Path(name).write_text("".join(line + "\n" for line in lines), encoding=encoding)
    return name


def plain(value):
    if dataclasses.is_dataclass(value):
        return plain(vars(value))
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items() if key != "bytes"}
    if value is None or isinstance(value, str | int | float):
        return value
    return [plain(item) for item in value]


def every_model(path):
    db = smtdb.Database(path, memory="600MB", threads=1, temp_dir=".")
    db.load(write("pairs.tsv", map("\t".join, PAIRS)))
    db.train(direction="both", keep_iterations=True, iterations=2)
    db.train(model="diagonal", direction="both")
    db.train(model="bayes", iterations=60, seed=3)
    db.train(model="hmm", dictionary=["loup wolf", "gris grey"])
    db.train(model="ibm5")
    db.import_file("alignments", LINKS)
    db.train(model="phrase")
    db.import_file("lexicon", ["chat cat 0.9", "chien dog 0.8"], direction="forward")
    db.load_monolingual(["The grey wolf sleeps in a cave.", "A wolf eats."])
    db.build_lm(order=4)
    db.set_weights({"lm": 0.9})
    db.close()
    return db


def reading(db):
    """What can be asked of a database without changing it."""
    found = {
        view: db.sql(f"select {columns} from {view} order by all")
        for view, columns in VIEWS.items()
    }
    found = {view: list(table) for view, table in found.items()}
    for model in ALIGNERS:
        found[f"align {model}"] = [a.links for a in db.align(model=model)]
        found[f"score {model}"] = list(db.score(NEW_FRENCH, NEW_ENGLISH, model=model))
    for model in ("phrase", "ibm2", "diagonal"):
        found[f"decode {model}"] = list(db.nbest(NEW_FRENCH, 1, model=model))
        found[f"weights {model}"] = db.weights(model=model)
    found["perplexity"] = db.perplexity(NEW_ENGLISH, encoding=None)
    found["sentence_perplexities"] = list(db.sentence_perplexities(NEW_ENGLISH, encoding=None))
    found["tokenize"] = list(db.tokenize(["L'homme, ici."], encoding=None))
    found["lookup"] = db.lookup("chat", model="hmm")
    found["info"] = db.info() | {"file": None}
    return plain(found)


def from_python():
    found = {"read": reading(every_model("every.duckdb"))}
    table = write("table.csv", ["en,fr", *(f"{e},{f}" for f, e in PAIRS)], "cp1252")
    columns = {"source_column": "fr", "target_column": "en", "format": "csv"}
    columns |= {"encoding": "cp1252", "on_error": "blank"}
    with smtdb.Database("api.duckdb") as db:
        text = {"keep_case": True, "strip_punctuation": True, "word_characters": "'"}
        found["load"] = [db.load(table, **columns, **text), db.load(table, **columns)]
        db.train(
            NEW_FRENCH,
            NEW_ENGLISH,
            model="ibm2",
            direction="both",
            iterations={"ibm1": 3, "ibm2": 2},
            tolerance=0,
            init="uniform",
            max_length=50,
            prune=0,
            language_model=False,
            tokenized=False,
        )
        db.train(model="hmm", independent=True, iterations={"ibm1": 2, "hmm": 2})
        db.build_lm(order=2, smoothing="add-alpha", alpha=0.1)
        options = {"model": "ibm2", "beam": 20, "length_margin": 1, "weights": {"lm": 1.0}}
        found["decode"] = list(db.decode(NEW_FRENCH, glossary=["Zorro\tFox"], **options))
        rule = {"links": "both", "threshold": 0.4, "symmetrize": "union", "direction": "both"}
        pairs = list(db.align(table, positions="tokens", with_words=True, **rule, **columns))
        word = pairs[0].source[1]
        found["align"] = [pairs[:3], str(pairs[0]), word.text, word.start, word.end]
        found["score"] = list(db.score(table, direction="reverse", **columns))[:3]
        found["explain"] = db.explain("Un chat dort", reference="A dog", model="ibm2", beam=30)
        tuned = db.tune(NEW_FRENCH, NEW_ENGLISH, model="ibm2", rounds=1, seed=1, encoding=None)
        found["tune"] = list(tuned)
        db.set_weights(None, model="ibm2")
        result = db.sql("select ? as a", [1])
        found["sql"] = [result.columns, list(result.rows), list(db.sql("select $a", {"a": 2}))]
        limits = {"top": 1, "min_probability": 0.5, "direction": "both"}
        db.export("lexicon", "words.csv", format="csv", model="ibm2", **limits)
        found["export"] = Path("words.csv").read_text().splitlines()
        found["path"] = str(db.path)
    swapped = [" ".join(link[::-1] for link in line.split()) for line in LINKS]
    with smtdb.Database("counted.duckdb") as db:
        db.train(FRENCH, ENGLISH, alignments=swapped, swap=True)
        found["counted"] = list(db.sql("from t order by all"))
        db.import_file("alignments", swapped, swap=True, encoding=None)
        try:
            db.lookup("nothing")
        except smtdb.SmtError:
            found["error"] = True
    links = smtdb.evaluate_alignment(["0-0 1-2"], ["0-0 2?1 1-1"], swap=True)
    found["links"] = [links, links.precision, links.recall, links.f1, links.aer]
    text = smtdb.evaluate_translation(
        ["a b c d E"], ["a b c d x"], tokenize="none", lowercase=True, encoding=None
    )
    found["bleu"] = [text.bleu, "tok:none" in text.bleu_signature, bool(text.chrf_signature)]
    found["chrf"] = text.chrf
    return plain(found)


SHARED = "--memory 700MB --threads 1 --temp-dir . --quiet"
TABLE = "table.csv --source fr --target en --encoding cp1252 --on-error stop"
TEXT = "--tokenized --keep-case --strip-punctuation --word-characters @"
# What a command marked ! prints is meant for programs, and must stay as it is.
COMMANDS = f"""
--version
--help
!demo --keep demo.duckdb --quiet
load a.duckdb {TABLE} --format csv {TEXT} {SHARED}
load a.duckdb new.en --monolingual --input-format text -q
train b.duckdb {TABLE} --format csv {TEXT} --model ibm1 --init uniform --no-keep-iterations {SHARED}
train b.duckdb --alignments links --swap --model ibm2 --input-format csv --no-lm
train c.duckdb fr en --direction both --iterations ibm1=2,ibm2=2 --tolerance 0 --keep-iterations
train c.duckdb --model hmm --independent --max-length 0 --prune 0 --dictionary glossary
train c.duckdb --model phrase --agree --iterations 2 --lm
train c.duckdb --model bayes --seed 1 --iterations 10
lm c.duckdb --order 2 --smoothing add-alpha --alpha auto {SHARED}
!decode c.duckdb new.fr --beam 30 --distortion-limit 4 --glossary glossary --encoding utf-8 {SHARED}
!decode c.duckdb new.fr --model ibm2 --length-margin 1 --weights lm=1 --format segments
!decode c.duckdb new.fr --nbest 1
!decode c.duckdb new.fr --nbest 1 --format json
!weights c.duckdb --model phrase --set lm=0.6 {SHARED}
tune c.duckdb new.fr new.en --model phrase --rounds 1 --seed 2 --encoding utf-8 {SHARED}
!weights c.duckdb --reset
!align c.duckdb {TABLE} --input-format csv --model ibm2 --direction both --links best {SHARED}
!align c.duckdb new.fr new.en --threshold 0.4 --symmetrize mean --positions tokens --format json
!align c.duckdb new.fr new.en --links viterbi --format grid --html page.html
!score c.duckdb {TABLE} --format csv --model hmm --direction forward {SHARED}
!score c.duckdb new.fr new.en --input-format text
!perplexity c.duckdb new.en --encoding utf-8 {SHARED}
!perplexity c.duckdb new.en --by-sentence
!tokenize c.duckdb new.fr --encoding utf-8 {SHARED}
!evaluate alignment links links --swap
!evaluate translation new.en new.en --tokenize none --lowercase --encoding utf-8
!lookup c.duckdb chat --model hmm --format json {SHARED}
!explain c.duckdb chat --reference dog --model phrase --beam 9 --format json --html x.html {SHARED}
info c.duckdb --format json --html info.html {SHARED}
!sql c.duckdb from(values(1,2)) --format csv {SHARED}
!export c.duckdb lexicon --format tsv --model hmm --direction forward --top 1 {SHARED}
!export c.duckdb alignments --format giza
!export c.duckdb ngram-counts
export c.duckdb alignments links.gz
export c.duckdb t t.parquet --model ibm2
export c.duckdb arpa arpa.xz
export c.duckdb phrase-table table.bz2
export c.duckdb reordering-table reordering
import d.duckdb arpa arpa.xz --encoding utf-8 {SHARED}
import d.duckdb phrase-table table.bz2
import d.duckdb reordering-table reordering
import d.duckdb lexicon lexicon --direction reverse
import c.duckdb alignments links --swap
!decode d.duckdb lower.fr
""".strip().splitlines()


def smtdb_command(line):
    """In this process, since starting fifty interpreters would take a minute."""
    from importlib.metadata import entry_points

    (script,) = entry_points(group="console_scripts", name="smtdb")
    sys.argv, printed = ["smtdb", *line.split()], io.StringIO()
    with contextlib.redirect_stdout(printed):
        try:
            script.load()()
        except SystemExit as ending:
            assert not ending.code, (line, ending.code)
    return printed.getvalue()


def from_the_shell():
    for name, lines in {
        "fr": FRENCH,
        "en": ENGLISH,
        "new.fr": NEW_FRENCH,
        "new.en": NEW_ENGLISH,
        "lower.fr": ["le chat noir dort ."],
        "links": LINKS,
        "glossary": ["Zorro\tFox", "loup\twolf"],
        "lexicon": ["cat chat 0.9"],
    }.items():
        write(name, lines)
    found = {}
    for line in COMMANDS:
        printed = smtdb_command(line.lstrip("!"))
        if line.startswith("!") and "json" in line:
            is_whole = line.startswith(("!lookup", "!explain"))
            found[line] = list(map(json.loads, [printed] if is_whole else printed.splitlines()))
        elif line.startswith("!"):
            found[line] = printed
    return found


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    if len(sys.argv) > 2:
        every_model(sys.argv[2])
    else:
        json.dump({"python": from_python(), "shell": from_the_shell()}, sys.stdout)
