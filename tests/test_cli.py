import csv
import json
import os
import pty
import subprocess
import sys

import duckdb
import pytest

from tests.support import COMMAND, ROOT, demo_sides, in_process, run, write


def test_the_two_commands_translate_raw_text(tmp_path):
    french, english = demo_sides()
    files = write(tmp_path / "fr", french), write(tmp_path / "en", english)
    trained = run("train", tmp_path / "it's [a] b=c.duckdb", *files)
    assert trained.stdout == "" and "ibm2 iteration 5: log-likelihood" in trained.stderr
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    text = "Ma sœur lit.\n\n中\n"
    decoded = run("decode", tmp_path / "it's [a] b=c.duckdb", stdin=text, environment=ascii_only)
    assert decoded.stdout == "My sister reads.\n\n中\n" and "using model ibm2" in decoded.stderr
    assert len(list(tmp_path.iterdir())) == 3


def test_the_demo_translates_sentences_that_it_has_not_seen(tmp_path):
    unseen = (ROOT / "smtdb/_demo/unseen.fr").read_text(encoding="utf-8").splitlines()
    assert not set(unseen) & set(demo_sides()[0])
    assert "-> The dog sleeps in the garden." in run("demo", cwd=tmp_path).stdout


def test_help_imports_neither_duckdb_nor_numba():
    command = [sys.executable, "-X", "importtime", "-m", "smtdb", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imports and "duckdb" not in imports and "numba" not in imports


def test_a_line_sent_down_a_pipe_is_answered_at_once(demo):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "decode", "-q", demo.path], **pipes) as decoder:
        print("Le chat dort.", file=decoder.stdin, flush=True)
        assert decoder.stdout.readline() == "The cat sleeps.\n"


def test_a_terminal_gets_progress_bars(tmp_path):
    ours, theirs = pty.openpty()
    command = [*COMMAND, "load", tmp_path / "db", *[write(tmp_path / "a", ["a"])] * 2]
    subprocess.run(command, stderr=theirs, env={**os.environ, "TERM": "xterm"}, check=True)
    shown = os.read(ours, 100_000).decode()
    assert "\x1b[" in shown and "loading" in shown


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["decode", "missing.duckdb"], "missing.duckdb does not exist"),
        (["train", "text", "text", "text"], "text is not an smtdb database"),
        (["train", "new", "text", "text", "--iterations", "ibm1:3"], "is not understood"),
        (["train", "new", "text", "text", "--memory", "100MB"], "512MB or more"),
        (["decode", "DB", "--weights", "charm=1"], "Choose from: translation, lm"),
        (["align", "DB", "--model", "diagonal"], "smtdb train DB --model diagonal"),
        (["sql", "DB", "select nothing"], "nothing"),
        (["sql", "DB", "explain analyze copy (select 1) to 'text'"], "only reads"),
    ],
)
def test_mistakes_get_one_message_and_change_nothing(demo, tmp_path, arguments, message):
    write(tmp_path / "text", ["some words"])
    result = run(*[demo.path if a == "DB" else a for a in arguments], "-q", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.startswith("error: ") and message in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["some words\n"]


def test_sql_output_keeps_text_as_text(demo):
    query = "select '=SUM(A1)' as a, 'x;=y' as b, '[red]' || chr(27) as c, -1 as d, 'nan'::double e"
    table, comma, objects = (
        run("sql", demo.path, query, "--format", style).stdout for style in ("table", "csv", "json")
    )
    assert "[red]\\x1b" in table
    assert next(csv.DictReader(comma.splitlines()))["a"] == "'=SUM(A1)" and '"x;=y"' in comma
    assert json.loads(objects) == [
        {"a": "=SUM(A1)", "b": "x;=y", "c": "[red]\x1b", "d": -1, "e": None}
    ]


def test_align_score_perplexity_and_info_print_their_tables(demo, tmp_path):
    files = (
        write(tmp_path / "f", ["Le chat dort.", ""]),
        write(tmp_path / "e", ["The cat sleeps.", "x"]),
    )
    assert run("align", demo.path, *files, "--positions", "tokens").stdout == "0-0 1-1 2-2 3-3\n\n"
    scores = list(
        csv.DictReader(run("score", demo.path, *files).stdout.splitlines(), delimiter="\t")
    )
    assert float(scores[0]["forward"]) < 0 and scores[1]["status"] == "empty"
    assert run("perplexity", demo.path, files[1], "--by-sentence").stdout.count("\n") == 3
    assert "ibm2 reverse" in run("info", demo.path).stdout


def test_the_views_work_in_plain_duckdb(demo):
    with duckdb.connect() as plain:
        plain.execute(f"attach '{demo.path}' as anything (read_only); use anything")
        query = "from t where model = 'ibm2' and direction = 'forward' and target = 'dog'"
        assert plain.execute(f"select arg_max(source, p) {query}").fetchall() == [("chien",)]
        for (view,) in plain.execute("show tables").fetchall():
            assert plain.execute(f"from {view} limit 1").description


@pytest.mark.parametrize("command", ["decode", "score", "project"])
def test_output_gets_what_would_be_printed_and_is_never_an_input(phrased, tmp_path, command):
    files = [write(tmp_path / "fr", ["Le <b>chat</b> dort."]), write(tmp_path / "en", ["The cat."])]
    arguments = [command, phrased.path, *files[: 1 if command == "decode" else 2]]
    assert in_process(*arguments, "-o", tmp_path / "out.txt") == ""
    assert (tmp_path / "out.txt").read_text() == in_process(*arguments) != ""
    for name, message in ((files[0], "input"), (tmp_path / "out.tmx", "a name for TMX")):
        result = run(*arguments, "-o", name)
        assert result.returncode == 1 and message in result.stderr


def test_figures_and_rows_come_in_each_format(demo, tmp_path):
    def as_json(*arguments):
        return json.loads(run(*arguments, "--format", "json").stdout)

    text = write(tmp_path / "text", ["The cat sleeps in the garden.", ""])
    expected = demo.perplexity(text)
    assert as_json("perplexity", demo.path, text)["with_unknowns"] == expected.with_unknowns
    rows = run("perplexity", demo.path, text, "--by-sentence", "--format", "json").stdout
    perplexities = [json.loads(row)["with_unknowns"] for row in rows.splitlines()]
    assert perplexities == [pytest.approx(expected.with_unknowns), None]
    assert as_json("evaluate", "translation", text, text)["chrf"] == 100
    links = write(tmp_path / "links", ["0-0 1-1"])
    gold = write(tmp_path / "gold", ["0-0 1-2"])
    assert as_json("evaluate", "alignment", links, gold)["aer"] == 0.5
    weights = {row["feature"]: row["weight"] for row in as_json("weights", demo.path)}
    assert weights == demo.weights()
    assert (
        run("sql", demo.path, "select 1 a, 'x,y' b", "--format", "tsv").stdout == "a\tb\n1\tx,y\n"
    )
    run("tokenize", demo.path, text, "-o", tmp_path / "tokens")
    assert (tmp_path / "tokens").read_text() == "the cat sleeps in the garden .\n\n"
    assert "--swap has no effect" in run("evaluate", "translation", text, text, "--swap").stderr


def test_a_database_without_models_says_what_can_be_done(tmp_path):
    def in_folder(*arguments):
        return run(*arguments, cwd=tmp_path)

    write(tmp_path / "pairs.txt", ["le chat ||| the cat"])
    assert in_folder("lm", "db").stderr.startswith("error: db does not exist")
    in_folder("load", "db", "pairs.txt")
    assert "--memory-only" in in_folder("translate", "db").stderr
    found = in_folder("lookup", "db", "chat")
    assert "the cat" in found.stdout and "--model hmm" in found.stderr
    exported = in_folder("export", "db", "dictionary")
    assert (exported.returncode, exported.stdout) == (1, "")
