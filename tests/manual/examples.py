"""Find the examples of a page, and run them in order in one folder.

A block marked `console` has commands after `$ `, and one marked `pycon` has Python after `>>> `.
What follows a prompt's lines is what it prints on stdout. A page that links to docs/examples runs
in a copy of it. A command that ends in `&` is a server, which runs until the page ends.
"""

import contextlib
import fcntl
import io
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from tests.support import ROOT, checkout

_BLOCK = re.compile(r"(?ms)^```(console|pycon)\n(.*?)^```$")
_PROMPTS = {"console": ("$ ", "> "), "pycon": (">>> ", "... ")}
# Its exercises edit the SQL, so it runs in a copy of the project.
_LABORATORY = "laboratory.md"


class Example(NamedTuple):
    language: str
    code: str
    shown: str  # Its output, as the page has it.
    output_start: int  # In the page's text.


def all_pages():
    return [
        ROOT / "README.md",
        *sorted(ROOT.glob("docs/*.md")),
        *sorted(ROOT.glob("docs/guides/*")),
    ]


def pages():
    return [page for page in all_pages() if _BLOCK.search(page.read_text(encoding="utf-8"))]


def examples_in(text):
    for block in _BLOCK.finditer(text):
        language = block[1]
        first, more = map(re.escape, _PROMPTS[language])
        example = re.compile(rf"(?m)^({first}.*\n(?:{more}.*\n)*)((?:(?!{first}).*\n)*)")
        for found in example.finditer(text, *block.span(2)):
            code = re.sub(rf"(?m)^(?:{first}|{more})", "", found[1])
            yield Example(language, code, found[2], found.start(2))


def run_page(page, folder):
    """Each example, with what it prints now."""
    text = page.read_text(encoding="utf-8")
    if page.name == _LABORATORY:
        folder = checkout(folder / "checkout")
    if "examples/](" in text:
        shutil.copytree(ROOT / "docs/examples", folder, dirs_exist_ok=True)
    names = {}
    with contextlib.chdir(folder), contextlib.ExitStack() as servers:
        for example in examples_in(text):
            if example.language == "pycon":
                printed = _in_python(example.code, names)
            elif example.code.endswith(" &\n"):
                printed = servers.enter_context(_serving(example.code.removesuffix(" &\n")))
            else:
                printed = _in_a_shell(example.code)
            yield example, "".join(line.rstrip() + "\n" for line in printed.splitlines())


def _environment():
    return {
        **os.environ,
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": os.pathsep.join([os.getcwd(), str(ROOT)]),
        "no_proxy": "127.0.0.1",
    }


@contextlib.contextmanager
def _serving(code):
    """Gives the server's first line. Pages take turns, since they all use the default port."""
    with open(__file__) as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)
        with subprocess.Popen(
            code.split(), stdout=subprocess.PIPE, encoding="utf-8", env=_environment()
        ) as server:
            try:
                yield server.stdout.readline()
            finally:
                server.send_signal(signal.SIGINT)


def _in_a_shell(code):
    """It must succeed, unless it shows an error by `2>&1`."""
    result = subprocess.run(
        ["bash", "-c", code], capture_output=True, encoding="utf-8", env=_environment(), timeout=600
    )
    has_failed = result.returncode != 0 or "error: " in result.stderr
    assert not has_failed or "2>&1" in code, (code, result.stderr)
    return result.stdout.replace(os.getcwd() + os.sep, "")


def _in_python(code, names):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(code, "the manual", "single"), names)
    return printed.getvalue()
