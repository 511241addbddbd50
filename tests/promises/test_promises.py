"""Programs written against a release keep working, and its databases keep opening."""

import json
import lzma
import re
import subprocess
import sys
from pathlib import Path

import pytest

from smtdb import Database
from tests.promises import release_1

HERE = Path(__file__).parent
RECORDED = json.loads(lzma.decompress((HERE / "release-1.json.xz").read_bytes()))
NUMBER = re.compile(r"(-?\d+\.\d+(?:e-?\d+)?)")


def unpacked(folder, version):
    path = folder / f"format-{version}.duckdb"
    path.write_bytes(lzma.decompress((HERE / f"{path.name}.xz").read_bytes()))
    return Database(path)


def differences(old, new, where=""):
    """A dictionary may gain keys, and a number may round differently. Nothing else may change."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            yield from differences(old[key], new.get(key, "missing"), f"{where}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for k, (one, other) in enumerate(zip(old, new, strict=True)):
            yield from differences(one, other, f"{where}/{k}")
    elif isinstance(old, str) and isinstance(new, str) and NUMBER.search(old) and old != new:
        parts = (
            [float(x) if k % 2 else x for k, x in enumerate(NUMBER.split(s))] for s in (old, new)
        )
        yield from differences(*parts, where)
    elif new != (pytest.approx(old, rel=1e-3, abs=2e-4) if isinstance(old, float) else old):
        yield f"{where}: {old!r:.200} became {new!r:.200}"


def test_a_program_for_release_1_gives_what_it_gave_then(tmp_path):
    command = [sys.executable, HERE / "release_1.py", tmp_path]
    result = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    assert list(differences(RECORDED, json.loads(result.stdout)))[:20] == []


def test_a_format_1_file_is_read_whole_without_being_rewritten(tmp_path):
    db = unpacked(tmp_path, 1)
    before = db.path.read_bytes()
    assert list(differences(RECORDED["python"]["read"], release_1.reading(db)))[:20] == []
    assert db.path.read_bytes() == before and list(tmp_path.iterdir()) == [db.path]
