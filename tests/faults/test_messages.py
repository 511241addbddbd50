"""Messages and pages are true, readable and short."""

import html
import re
import signal
import subprocess
from pathlib import Path

import pytest

from tests.support import COMMAND, run, write

HEADER = 'msgid ""\nmsgstr "Language: fr\\n"\n'


@pytest.mark.parametrize("command", ["translate", "filter"])
def test_an_interrupted_job_that_cannot_resume_does_not_speak_of_training(french, command):
    with subprocess.Popen(
        [*COMMAND, command, french.path, "-"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        # This is more than a pipe holds, so the command has begun to read when the call returns.
        process.stdin.write(b"The cat sleeps.\tLe chat dort.\n" * 5000)
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=120)
    assert process.returncode == 130
    assert errors.decode().splitlines()[-1] == "interrupted."


def test_the_page_of_info_has_settings_in_words(french):
    french.info(html="info.html")
    body = Path("info.html").read_text(encoding="utf-8").partition("</style>")[2]
    text = html.unescape(re.sub("<[^>]*>", " ", body))
    assert "phrase pairs" in text
    assert not re.search(r"[{}]|\b(None|True|False)\b", text)


def test_many_empty_catalogues_get_one_warning():
    Path("locale").mkdir()
    write(Path("locale/full.po"), [HEADER, 'msgid "Open"\nmsgstr "Ouvrir"'])
    for number in range(12):
        write(Path(f"locale/empty{number}.po"), [HEADER, 'msgid "Close"\nmsgstr ""'])
    result = run("load", "db", "locale", "--quiet")
    assert result.returncode == 0
    (warning,) = result.stderr.splitlines()
    assert "empty0.po" in warning and "no lines to load" in warning
