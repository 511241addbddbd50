"""The cache of compiled code."""

import ast
import os
import shutil
import subprocess
import sys

import pytest

from smtdb import _kernel
from tests.support import ROOT

OUTER = """from smtdb._kernel import kernel
from smtdb._inner import inner
@kernel
def outer():
    return inner()
"""
INNER = """from smtdb._kernel import kernel
CONSTANT = {}
@kernel
def inner():
    return CONSTANT
"""
# Root may write anywhere, so a read-only installation is played by refusing what would write.
CALL = """import os, pathlib
if os.environ.get("READ_ONLY"):
    def refuse(*arguments, **options): raise PermissionError
    pathlib.Path.write_bytes = refuse
from smtdb._outer import outer
print(outer(), sum(outer.stats.cache_hits.values()))"""


@pytest.fixture
def call(tmp_path):
    shutil.copytree(
        ROOT / "smtdb", tmp_path / "smtdb", ignore=shutil.ignore_patterns("__pycache__")
    )
    (tmp_path / "smtdb/_outer.py").write_text(OUTER)

    def call(constant, **more):
        (tmp_path / "smtdb/_inner.py").write_text(INNER.format(constant))
        environment = {
            **os.environ,
            "XDG_CACHE_HOME": str(tmp_path / "home"),
            "NUMBA_CACHE_DIR": "",
            **more,
        }
        command = [sys.executable, "-B", "-c", CALL]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return call


def test_a_change_to_another_file_s_constant_compiles_anew(call):
    assert [call(k).stdout for k in (1, 1, 2)] == ["1 0\n", "1 1\n", "2 0\n"]


def test_a_read_only_installation_uses_its_cache_or_says_how_to_get_one(call):
    assert call(1, READ_ONLY="yes").stderr.count("Set NUMBA_CACHE_DIR") == 1
    call(1)
    cached = call(1, READ_ONLY="yes")
    assert (cached.stdout, cached.stderr) == ("1 1\n", "")


def test_kernels_take_nothing_from_a_file_that_the_cache_ignores():
    watched = _kernel.sources()
    taken = set()
    for text in watched.values():
        tree = ast.parse(text)
        origin = {
            name.asname or name.name: ROOT.joinpath(*node.module.split("."), name.name)
            for node in tree.body
            if isinstance(node, ast.ImportFrom) and node.module.startswith("smtdb")
            for name in node.names
        }
        for node in tree.body:
            if isinstance(node, ast.FunctionDef) and any(
                ast.unparse(one).endswith(("kernel", "inline")) for one in node.decorator_list
            ):
                taken |= {origin[x.id] for x in ast.walk(node) if getattr(x, "id", None) in origin}
    files = {
        next(f for x in (path, path.parent) if (f := x.with_suffix(".py")).exists())
        for path in taken
    }
    assert len(files) > 8 and files <= set(watched)
