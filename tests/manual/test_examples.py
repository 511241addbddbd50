"""Every example prints what its page shows, and the reference leaves nothing out."""

import inspect
import re

import pytest

import smtdb
from tests.manual import examples, options
from tests.support import ROOT

NUMBER = re.compile(r"(-?\d+\.\d+(?:e-?\d+)?)")
COMMANDS = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
PYTHON = (ROOT / "docs/python.md").read_text(encoding="utf-8")


def pieces(output):
    """Another processor may round a kernel's last digit, and so a column's width, otherwise."""
    parts = NUMBER.split(re.sub(r"-{2,}", "--", output))
    words = [part.split() for part in parts[::2]]
    return words, [float(number) for number in parts[1::2]]


@pytest.mark.slow
@pytest.mark.parametrize("page", examples.pages(), ids=lambda page: page.stem)
def test_each_example_prints_what_the_page_shows(page, tmp_path):
    for example, printed in examples.run_page(page, tmp_path):
        words, numbers = pieces(printed)
        shown_words, shown_numbers = pieces(example.shown)
        assert words == shown_words, example.code
        assert numbers == pytest.approx(shown_numbers, rel=0.01, abs=0.002), example.code


def test_every_command_that_can_be_run_here_is_an_example():
    """Those that are only shown install smtdb, or need a download or several machines."""
    only_shown = []
    for page in examples.all_pages():
        prose = re.sub(r"(?ms)^```.*?^```$", "", page.read_text(encoding="utf-8"))
        only_shown += re.findall(r"(?m)^    (?:\$ |.*\| )?smtdb .*", prose)
    assert len(only_shown) == 4
    assert all(re.search("smtdb demo$|--encoder|--teacher|--cluster", line) for line in only_shown)


def test_the_tables_of_options_are_current():
    assert options.with_tables(COMMANDS) == COMMANDS, "Run: make manual"


@pytest.mark.parametrize("name", options.COMMANDS)
def test_every_command_has_its_options_and_an_example(name):
    assert f"Example: smtdb {name}" in options.COMMANDS[name].help
    section = re.search(rf"(?ms)^## {name}\n(.*?)(?=^## |\Z)", COMMANDS)[1]
    assert re.search(rf"(?m)^\$ (.*\| )?smtdb {name}\b", section)
    assert (f"<!-- options: {name} -->" in section) == bool(options.own_options(name))


def test_every_method_and_function_has_an_example():
    code = "".join(example.code for example in examples.examples_in(PYTHON))
    methods = inspect.getmembers(smtdb.Database, inspect.isfunction)
    calls = [f"db.{name}(" for name, _ in methods if not name.startswith("_")]
    functions = [name for name in smtdb.__all__ if name.islower()]
    calls += [f"smtdb.{name}(" for name in functions if name != "serve"]  # It never returns.
    assert len(calls) > 30
    assert [call for call in calls if call not in code] == []


def test_every_public_name_is_described():
    assert [name for name in smtdb.__all__ if f"`{name}`" not in PYTHON] == []
