"""What `check` prints and writes, its exit codes, and its baseline."""

import json
from urllib.parse import unquote

import pytest
from typer.testing import CliRunner

from smtdb._cli import app
from tests.formats import tools
from tests.support import refusal, run, write

SOUND = "Save this image\tDieses Bild speichern"
ERROR = "Save <script>{0}</script> [a](b) 8\t<script>{0}</script> [a](b) 6 speichern"
WARNING = "You can open this book today.\tDas Fenster ist wieder leer."


@pytest.fixture
def check(german, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(lines, *options, name="de.tsv"):
        write(tmp_path / name, ["en\tde", *lines])
        arguments = ["check", str(german.path), name, *options]
        return CliRunner().invoke(app, arguments, catch_exceptions=False)

    return command


@pytest.mark.parametrize(
    ("line", "codes"), [(SOUND, [0, 0, 0]), (WARNING, [0, 3, 0]), (ERROR, [3, 3, 0])]
)
def test_the_exit_code_follows_the_gravest_finding(check, line, codes):
    options = [], ["--fail-on", "warning"], ["--fail-on", "never"]
    assert [check([line], *some).exit_code for some in options] == codes


def test_a_line_has_the_file_s_own_line_and_the_kind(check):
    lines = check([SOUND, ERROR, WARNING]).stdout.splitlines()
    assert [line.split(": ")[:2] for line in lines] == [
        ["de.tsv:3", "numbers"],
        ["de.tsv:4", "misaligned"],
    ]
    assert check([ERROR], "--ignore", "numbers").exit_code == 0


def test_json_has_a_line_for_every_pair(check):
    sound, wrong = map(json.loads, check([SOUND, ERROR], "--format", "json").stdout.splitlines())
    assert sound.keys() >= {"file", "file_line", "id", "quality", "findings"}
    assert (sound["findings"], wrong["file_line"]) == ([], 3)
    ((start, end),) = wrong["findings"][0]["target"]
    assert wrong["target"][start:end] == "6"


@pytest.mark.parametrize("lines", [[SOUND], [ERROR, WARNING]])
def test_sarif_is_valid_by_its_schema(check, lines):
    log = tools.sarif_log(check(lines, "--format", "sarif", name="é a#.tsv").stdout)
    (run,) = log["runs"]
    levels = [result["level"] for result in run["results"]]
    assert levels == ([] if lines == [SOUND] else ["error", "warning"])
    for result in run["results"]:
        place = result["locations"][0]["physicalLocation"]
        assert unquote(place["artifactLocation"]["uri"]) == "é a#.tsv"
        assert result["ruleId"] in [rule["id"] for rule in run["tool"]["driver"]["rules"]]


def test_the_page_marks_the_words_and_keeps_text_as_text(check, tmp_path):
    check([SOUND, ERROR], "--html", "page.html")
    page = (tmp_path / "page.html").read_text()
    assert ">8</mark>" in page and ">6</mark>" in page and "<script" not in page


def test_only_a_new_finding_fails_beside_a_baseline(check, tmp_path):
    baseline = "--baseline", "accepted.jsonl"
    with refusal("does not exist"):
        check([ERROR], *baseline)
    assert check([ERROR], *baseline, "--accept", "all").exit_code == 0
    assert check([SOUND, SOUND, ERROR], *baseline, name="moved.tsv").exit_code == 0

    changed = ERROR.replace("6", "7")
    result = check([ERROR, changed], *baseline)
    (line,) = [line for line in result.stdout.splitlines() if "numbers" in line]
    assert result.exit_code == 3 and line.startswith("de.tsv:3:")
    before = (tmp_path / "accepted.jsonl").read_text()
    with refusal("no finding has the fingerprint"):
        check([changed], *baseline, "--accept", "0123456789ab")
    assert (tmp_path / "accepted.jsonl").read_text() == before
    fingerprint = line.split()[-1].rstrip("]")
    assert check([changed], *baseline, "--accept", fingerprint).exit_code == 0
    assert check([ERROR, changed], *baseline).exit_code == 0


def test_bad_input_is_no_finding_and_leaves_no_output(german, tmp_path):
    path = write(tmp_path / "de.tsv", [ERROR, SOUND, "no tab here"])
    result = run("check", german.path, path, "-o", tmp_path / "out.txt")
    assert result.returncode == 1 and "line 3" in result.stderr and "Traceback" not in result.stderr
    assert not (tmp_path / "out.txt").exists()


def test_a_folder_is_checked_file_by_file(german, tmp_path):
    entry = 'msgid ""\nmsgstr "Language: {}\\n"\n\nmsgid "Save 8"\nmsgstr "6 speichern"'
    for language in ("de", "fr"):
        (tmp_path / language).mkdir()
        write(tmp_path / language / "app.po", [entry.format(language)])
    (pair,) = german.check(tmp_path)
    assert (pair.file, pair.file_line) == (str(tmp_path / "de/app.po"), 4)
